package javax.servlet;

import java.io.Serializable;

public abstract class GenericServlet implements Servlet, ServletConfig, Serializable {
    public native String getInitParameter(String name);
}
