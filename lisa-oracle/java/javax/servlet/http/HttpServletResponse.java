package javax.servlet.http;

import javax.servlet.ServletResponse;

/** An HTTP response, of which generated servlets use only what it inherits. */
public interface HttpServletResponse extends ServletResponse {}
