package jakarta.servlet.http;

import jakarta.servlet.ServletRequest;

public interface HttpServletRequest extends ServletRequest {
    String getHeader(String name);

    String getPathInfo();

    String getQueryString();

    String getContextPath();

    Cookie[] getCookies();

    HttpSession getSession();
}
