package org.springframework.web.client;

import org.springframework.http.client.support.InterceptingHttpAccessor;

public class RestTemplate extends InterceptingHttpAccessor implements RestOperations {
    public native <T> T getForObject(String url, Class<T> type, Object... variables);

    public native <T> T postForObject(String url, Object body, Class<T> type, Object... variables);
}
