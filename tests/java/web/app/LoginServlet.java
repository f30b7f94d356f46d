package app;

import jakarta.servlet.http.Cookie;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import java.io.IOException;
import java.util.List;
import java.util.UUID;

/** Signing in and out, on the Jakarta servlet API. */
public class LoginServlet extends HttpServlet {
    private static final List<String> LANDINGS = List.of("/home", "/cart", "/orders");

    @Override
    protected void doPost(HttpServletRequest request, HttpServletResponse response) throws IOException {
        HttpSession session = request.getSession();
        session.setAttribute("user", request.getParameter("user")); // bug trust-boundary
        session.setAttribute("remember", Boolean.parseBoolean(request.getParameter("remember"))); // safe trust-boundary
        Cookie token = new Cookie("token", UUID.randomUUID().toString());
        token.setHttpOnly(true);
        response.addCookie(token); // bug insecure-cookie
        response.sendRedirect(request.getParameter("next")); // bug open-redirect
    }

    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
        String next = request.getParameter("next");
        String tab = request.getParameter("tab");
        if (next == null) {
            response.sendRedirect(request.getContextPath() + "/account?tab=" + tab); // quiet open-redirect
        } else if (LANDINGS.contains(next)) {
            response.sendRedirect(next); // safe open-redirect
        } else if (next.startsWith("/")) {
            /* Two slashes begin the name of another host. */
            response.sendRedirect(next); // bug open-redirect
        } else {
            response.sendRedirect("https://shop.example/search?q=" + next); // safe open-redirect
        }
    }

    @Override
    protected void doPut(HttpServletRequest request, HttpServletResponse response) throws IOException {
        String page = request.getParameter("page");
        if (request.getHeader("X-Mobile") != null) {
            /* Without a slash after it, the data can extend the host's name. */
            response.sendRedirect("https://m.shop.example" + page); // bug open-redirect
        } else if (request.getHeader("X-Help") != null) {
            response.sendRedirect("/help/" + page); // safe open-redirect
        } else {
            response.sendRedirect("/" + page); // bug open-redirect
        }
    }

    @Override
    protected void doDelete(HttpServletRequest request, HttpServletResponse response) throws IOException {
        Cookie cleared = new Cookie("token", "");
        cleared.setSecure(true);
        response.addCookie(cleared); // safe insecure-cookie
        response.getWriter().println("<p>Goodbye, " + request.getParameter("user") + "</p>"); // bug xss
    }
}
