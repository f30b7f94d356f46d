package jakarta.servlet.http;

import jakarta.servlet.GenericServlet;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import java.io.IOException;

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
