package app;

import java.io.IOException;
import java.text.MessageFormat;
import java.util.Arrays;
import java.util.stream.Collectors;
import javax.inject.Inject;
import javax.naming.NamingException;
import javax.naming.directory.DirContext;
import javax.naming.directory.InitialDirContext;
import javax.naming.directory.SearchControls;
import javax.servlet.http.HttpServlet;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import javax.xml.xpath.XPath;
import javax.xml.xpath.XPathConstants;
import javax.xml.xpath.XPathExpressionException;
import javax.xml.xpath.XPathFactory;
import org.owasp.encoder.Encode;
import org.w3c.dom.Document;

/** Look-ups of staff in LDAP and in an XML document. */
public class StaffDirectory extends HttpServlet {
    private static final String PEOPLE = "ou=people,dc=shop,dc=example";

    @Inject
    private DirContext directory;

    @Inject
    private Document roster;

    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
        String user = request.getParameter("user");
        SearchControls controls = new SearchControls();
        try {
            directory.search(PEOPLE, "(uid=" + user + ")", controls); // bug ldap-injection
            directory.search(PEOPLE, "(uid={0})", new Object[] {user}, controls); // safe ldap-injection
            directory.search(PEOPLE, "(cn=" + Encode.forHtml(user) + ")", controls); // bug ldap-injection
            directory.search(PEOPLE, "(sn=" + escapeFilter(user) + ")", controls); // safe ldap-injection
            InitialDirContext fresh = new InitialDirContext();
            fresh.search(PEOPLE, anyOf(request.getParameterValues("team")), controls); // bug ldap-injection
            String badge = request.getParameter("badge");
            if (badge.matches("\\d{6}")) {
                fresh.search(PEOPLE, "(employeeNumber=" + badge + ")", controls); // safe ldap-injection
            }
        } catch (NamingException e) {
            response.sendError(502);
        }
    }

    @Override
    protected void doPost(HttpServletRequest request, HttpServletResponse response) throws IOException {
        String name = request.getParameter("name");
        XPath xpath = XPathFactory.newInstance().newXPath();
        try {
            xpath.evaluate("/staff/person[@name='" + name + "']/phone", roster); // bug xpath-injection
            String byDesk = MessageFormat.format("/staff/person[@desk=\"{0}\"]", request.getParameter("desk"));
            xpath.compile(byDesk).evaluate(roster); // bug xpath-injection
            int position = Integer.parseInt(request.getParameter("position"));
            xpath.evaluate("/staff/person[" + position + "]", roster); // safe xpath-injection
            xpath.evaluate("/staff/person[@alias='" + name.replaceAll("\\W", "") + "']", roster); // safe xpath-injection
            xpath.evaluate("/staff/" + name.substring(1), roster, XPathConstants.NODESET); // bug xpath-injection

            XPath bound = XPathFactory.newInstance().newXPath();
            bound.setXPathVariableResolver(variable -> name);
            bound.evaluate("/staff/person[@name=$name]/phone", roster); // safe xpath-injection
        } catch (XPathExpressionException e) {
            response.sendError(400);
        }
    }

    private static String anyOf(String[] teams) {
        return Arrays.stream(teams).map(team -> "(ou=" + team + ")").collect(Collectors.joining("", "(|", ")"));
    }

    private static String escapeFilter(String text) {
        return text.replace("\\", "\\5c").replace("*", "\\2a").replace("(", "\\28")
                .replace(")", "\\29").replace("\0", "\\00");
    }
}
