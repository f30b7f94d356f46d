package javax.servlet.http;

import java.io.IOException;
import javax.servlet.ServletException;
import javax.servlet.ServletRequest;

public interface HttpServletRequest extends ServletRequest {
    String getHeader(String name);

    String getPathInfo();

    String getQueryString();

    String getContextPath();

    Cookie[] getCookies();

    HttpSession getSession();

    Part getPart(String name) throws IOException, ServletException;
}
