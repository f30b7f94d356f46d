package javax.servlet.http;

import java.io.IOException;
import javax.servlet.GenericServlet;
import javax.servlet.ServletException;
import javax.servlet.ServletRequest;
import javax.servlet.ServletResponse;

public abstract class HttpServlet extends GenericServlet {
    public native void service(ServletRequest request, ServletResponse response)
            throws ServletException, IOException;

    protected native void doGet(HttpServletRequest request, HttpServletResponse response)
            throws ServletException, IOException;

    protected native void doPost(HttpServletRequest request, HttpServletResponse response)
            throws ServletException, IOException;

    protected native void doPut(HttpServletRequest request, HttpServletResponse response)
            throws ServletException, IOException;

    protected native void doDelete(HttpServletRequest request, HttpServletResponse response)
            throws ServletException, IOException;
}
