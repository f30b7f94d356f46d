package javax.servlet;

import java.io.IOException;
import java.io.PrintWriter;

/** The part of a response that generated servlets use. */
public interface ServletResponse {
    PrintWriter getWriter() throws IOException;
}
