package javax.servlet;

/** The part of a request that generated servlets use. */
public interface ServletRequest {
    String getParameter(String name);

    String[] getParameterValues(String name);
}
