package jakarta.servlet.http;

import jakarta.servlet.ServletResponse;
import java.io.IOException;

public interface HttpServletResponse extends ServletResponse {
    void addCookie(Cookie cookie);

    void sendRedirect(String location) throws IOException;

    void sendError(int status) throws IOException;
}
