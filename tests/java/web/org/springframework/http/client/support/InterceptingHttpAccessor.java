package org.springframework.http.client.support;

public abstract class InterceptingHttpAccessor extends HttpAccessor {}
