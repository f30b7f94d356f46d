package org.springframework.http.client.support;

public abstract class HttpAccessor {}
