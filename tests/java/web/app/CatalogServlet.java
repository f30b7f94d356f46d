package app;

import java.io.IOException;
import java.sql.SQLException;
import java.util.Set;
import java.util.UUID;
import javax.servlet.http.HttpServlet;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;

/** The shop's product pages, on plain JDBC. */
public class CatalogServlet extends HttpServlet {
    private static final Set<String> COLUMNS = Set.of("name", "price", "added");

    private final CatalogDao dao = new CatalogDao();

    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
        try {
            dao.search(request.getParameter("q"));
            dao.byBrand(request.getParameter("brand"));
            dao.byId(Long.parseLong(request.getParameter("id")));
            dao.withTags(request.getParameterValues("tag"));
            dao.withSizes(request.getParameterValues("size"));
            dao.ordered(request.getParameter("order"));
            String column = request.getParameter("column");
            if (column != null && COLUMNS.contains(column)) {
                dao.orderedByColumn(column);
            }
            dao.inDirection(request.getParameter("direction"));
        } catch (SQLException e) {
            response.sendError(500);
        }
    }

    @Override
    protected void doPost(HttpServletRequest request, HttpServletResponse response) throws IOException {
        try {
            dao.review(request.getParameter("product"), request.getParameter("text"));
            dao.restock(request.getParameter("warehouse"));
            dao.markSeen(UUID.fromString(request.getParameter("visitor")));
            dao.filter(request.getParameterMap());
            dao.filterBound(request.getParameter("colour"), request.getParameter("maker"));
        } catch (SQLException e) {
            response.sendError(500);
        }
    }
}
