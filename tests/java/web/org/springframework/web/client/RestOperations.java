package org.springframework.web.client;

public interface RestOperations {
    <T> T getForObject(String url, Class<T> type, Object... variables);

    <T> T postForObject(String url, Object body, Class<T> type, Object... variables);
}
