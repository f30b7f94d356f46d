package app;

import java.io.IOException;
import java.io.PrintWriter;
import javax.servlet.http.Cookie;
import javax.servlet.http.HttpServlet;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import javax.servlet.http.HttpSession;
import org.owasp.encoder.Encode;

/** Settings that are kept in the HTTP session and in cookies. */
public class PreferencesServlet extends HttpServlet {
    private record Signature(String text) {}

    @Override
    protected void doPost(HttpServletRequest request, HttpServletResponse response) {
        HttpSession session = request.getSession();
        session.setAttribute("headline", request.getParameter("headline")); // bug trust-boundary
        session.setAttribute("rows", Integer.valueOf(request.getParameter("rows"))); // safe trust-boundary
        session.setAttribute("edition", "standard"); // safe trust-boundary
        session.setAttribute("role", Encode.forHtml(request.getParameter("role"))); // bug trust-boundary
        session.setAttribute("signature", new Signature(request.getParameter("signature"))); // bug trust-boundary
        String theme = request.getParameter("theme");
        if ("dark".equals(theme) || "light".equals(theme)) {
            session.setAttribute("theme", theme); // safe trust-boundary
        }
    }

    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
        HttpSession session = request.getSession();
        PrintWriter out = response.getWriter();
        out.println("<h1>" + session.getAttribute("headline") + "</h1>"); // bug xss
        out.println("<p>" + session.getAttribute("edition") + "</p>"); // quiet xss
        int rows = (Integer) session.getAttribute("rows");
        out.println("<p>" + rows + " rows</p>"); // safe xss
    }

    @Override
    protected void doPut(HttpServletRequest request, HttpServletResponse response) {
        response.addCookie(new Cookie("visited", "yes")); // bug insecure-cookie
        response.addCookie(hardened("layout", "wide")); // safe insecure-cookie
        response.addCookie(scriptless("basket", "empty")); // bug insecure-cookie

        Cookie first = new Cookie("currency", "EUR");
        Cookie second = new Cookie("country", "PT");
        protect(first);
        second.setSecure(false);
        response.addCookie(first); // safe insecure-cookie
        response.addCookie(second); // bug insecure-cookie

        Cookie sometimes = new Cookie("consent", "given");
        if (request.getParameter("strict") != null) {
            sometimes.setSecure(true);
        }
        response.addCookie(sometimes); // may insecure-cookie
    }

    private static Cookie hardened(String name, String value) {
        Cookie cookie = new Cookie(name, value);
        cookie.setSecure(true);
        cookie.setHttpOnly(true);
        return cookie;
    }

    private static Cookie scriptless(String name, String value) {
        Cookie cookie = new Cookie(name, value);
        cookie.setHttpOnly(true);
        return cookie;
    }

    private static void protect(Cookie cookie) {
        cookie.setSecure(true);
    }
}
