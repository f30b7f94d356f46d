package javax.servlet.http;

import javax.servlet.ServletRequest;

/** The part of an HTTP request that generated servlets use. */
public interface HttpServletRequest extends ServletRequest {
    String getHeader(String name);

    int getIntHeader(String name);
}
