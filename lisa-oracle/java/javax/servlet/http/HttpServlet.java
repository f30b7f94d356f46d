package javax.servlet.http;

import java.io.IOException;
import javax.servlet.ServletException;
import javax.servlet.ServletRequest;
import javax.servlet.ServletResponse;

/** A servlet whose every request is a GET. */
public abstract class HttpServlet {
    public void service(ServletRequest request, ServletResponse response) throws ServletException, IOException {
        doGet((HttpServletRequest) request, (HttpServletResponse) response);
    }

    protected void doGet(HttpServletRequest request, HttpServletResponse response)
            throws ServletException, IOException {
        throw new UnsupportedOperationException("GET");
    }
}
