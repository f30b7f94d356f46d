package app;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import javax.servlet.http.HttpServlet;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;

/** A wiki, whose text passes through objects, helpers and encodings on its way to the page. */
public class WikiServlet extends HttpServlet {
    private static String lastEditor = "nobody";
    private static String motto = "Write it down";

    private record Link(String address, String caption) {}

    private static class Panel {
        private String body = "";

        Panel with(String more) {
            body += more;
            return this;
        }

        String html() {
            return "<div>" + body + "</div>";
        }
    }

    private static class MissingPage extends Exception {
        MissingPage(String title) {
            super("No page is called " + title);
        }
    }

    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
        PrintWriter out = response.getWriter();
        String title = request.getParameter("title");
        out.println(tag("h1", title)); // bug xss
        out.println(tag("h2", "Contents")); // safe xss

        Panel search = new Panel().with(title);
        Panel help = new Panel().with("Press ? for help");
        out.println(search.html()); // bug xss
        out.println(help.html()); // safe xss

        Link link = new Link("/wiki/index", title);
        out.println("<a href=\"" + link.address() + "\">"); // safe xss
        out.println(link.caption() + "</a>"); // bug xss

        out.println(breadcrumbs(request.getPathInfo())); // bug xss
        out.println("<p>Last edited by " + lastEditor + "</p>"); // bug xss
        out.println("<p>" + motto + "</p>"); // safe xss
        try {
            find(title);
        } catch (MissingPage e) {
            out.println(e.getMessage()); // bug xss
        }
    }

    @Override
    protected void doPost(HttpServletRequest request, HttpServletResponse response) throws IOException {
        lastEditor = request.getParameter("editor");
        PrintWriter out = response.getWriter();

        StringWriter draft = new StringWriter();
        BufferedReader reader = request.getReader();
        for (String line = reader.readLine(); line != null; line = reader.readLine()) {
            draft.write(line);
        }
        out.print(draft.toString()); // bug xss

        byte[] bytes = request.getParameter("summary").getBytes(StandardCharsets.UTF_8);
        String packed = Base64.getEncoder().encodeToString(bytes);
        out.print("<pre>" + packed + "</pre>"); // quiet xss
        out.print(new String(Base64.getDecoder().decode(packed), StandardCharsets.UTF_8)); // bug xss

        StringBuilder row = new StringBuilder("<tr><td>");
        appendCell(row, request.getParameter("comment"));
        out.print(row); // bug xss

        String notice = request.getParameter("notice");
        System.err.println(notice);
        notice = "Saved.";
        out.print(notice); // safe xss
    }

    private static String tag(String name, String content) {
        return "<" + name + ">" + content + "</" + name + ">";
    }

    private static void appendCell(StringBuilder row, String content) {
        row.append(content).append("</td>");
    }

    private static String breadcrumbs(String path) {
        int slash = path.lastIndexOf('/');
        return slash < 0 ? "Home" : breadcrumbs(path.substring(0, slash)) + " / " + path.substring(slash + 1);
    }

    private static void find(String title) throws MissingPage {
        if (!title.equals("Home")) {
            throw new MissingPage(title);
        }
    }
}
