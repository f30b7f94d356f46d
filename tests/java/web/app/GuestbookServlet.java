package app;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import javax.servlet.http.HttpServlet;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.apache.commons.lang.WordUtils;
import org.owasp.encoder.Encode;

/** Pages that are printed by hand. */
public class GuestbookServlet extends HttpServlet {
    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
        response.setContentType("text/html; charset=UTF-8");
        PrintWriter out = response.getWriter();
        String name = request.getParameter("name");
        out.println("<h1>Hello, " + name + "</h1>"); // bug xss
        out.println("<h2>" + Encode.forHtml(name) + "</h2>"); // safe xss
        out.println("<input value=\"" + Encode.forHtmlAttribute(name) + "\">"); // safe xss
        out.printf("<p>You came from %s</p>", request.getHeader("Referer")); // bug xss
        out.println("<p>" + name.length() + " letters</p>"); // safe xss
        out.println("<a href=\"/find?q=" + URLEncoder.encode(name, StandardCharsets.UTF_8) + "\">more</a>"); // safe xss
        out.println("<p>" + WordUtils.capitalize(name) + "</p>"); // bug xss
        out.println("<p>" + WordUtils.capitalize("sign the book") + "</p>"); // safe xss
        footer(out, request.getQueryString());
    }

    @Override
    protected void doPost(HttpServletRequest request, HttpServletResponse response) throws IOException {
        response.setContentType("text/html");
        PrintWriter out = response.getWriter();
        String text = request.getParameter("text");
        out.write(escapeByCharacter(text)); // safe xss
        out.write(escapeByReplacing(text)); // safe xss
        out.write(text.replace("<script>", "")); // bug xss
        out.write(breakLines(text)); // bug xss
        try {
            out.println("<p>" + Integer.parseInt(request.getParameter("stars")) + " stars</p>"); // safe xss
        } catch (NumberFormatException e) {
            out.println("<p class=error>" + e.getMessage() + "</p>"); // bug xss
        }
    }

    @Override
    protected void doPut(HttpServletRequest request, HttpServletResponse response) throws IOException {
        response.setContentType("application/json");
        response.getWriter().write("{\"saved\": \"" + request.getParameter("text") + "\"}"); // quiet xss
    }

    @Override
    protected void doDelete(HttpServletRequest request, HttpServletResponse response) throws IOException {
        String entry = request.getParameter("entry");
        System.out.println("removing " + entry); // safe xss
        StringWriter log = new StringWriter();
        new PrintWriter(log).println("removing " + entry); // safe xss
        response.setContentType("text/html");
        response.getOutputStream().write(("<p>Removed " + entry + "</p>").getBytes(StandardCharsets.UTF_8)); // bug xss
    }

    private static void footer(PrintWriter out, String query) {
        out.append("<footer>").append(query).append("</footer>"); // bug xss
    }

    private static String escapeByCharacter(String text) {
        StringBuilder escaped = new StringBuilder();
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            switch (c) {
                case '<' -> escaped.append("&lt;");
                case '>' -> escaped.append("&gt;");
                case '&' -> escaped.append("&amp;");
                case '"' -> escaped.append("&quot;");
                case '\'' -> escaped.append("&#39;");
                default -> escaped.append(c);
            }
        }
        return escaped.toString();
    }

    private static String escapeByReplacing(String text) {
        return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
                .replace("\"", "&quot;").replace("'", "&#39;");
    }

    private static String breakLines(String text) {
        StringBuilder html = new StringBuilder();
        for (char c : text.toCharArray()) {
            if (c == '\n') {
                html.append("<br>");
            } else {
                html.append(c);
            }
        }
        return html.toString();
    }
}
