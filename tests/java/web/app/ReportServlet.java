package app;

import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.Enumeration;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import javax.inject.Inject;
import javax.servlet.http.HttpServlet;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import javax.sql.DataSource;

/** Reports whose options travel in collections. */
public class ReportServlet extends HttpServlet {
    @Inject
    private DataSource database;

    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
        try (Connection connection = database.getConnection()) {
            Statement db = connection.createStatement();
            String owner = request.getParameter("owner");
            options(db, owner);
            header(db, owner);
            range(db, owner);
            pending(db, owner);
            grouped(db, owner);
            identifiers(db, request.getParameter("ids"));
            fallback(db, request.getParameter("period"));
            columns(db, request.getParameterNames());
        } catch (SQLException e) {
            response.sendError(500);
        }
    }

    private void options(Statement db, String owner) throws SQLException {
        Map<String, String> options = new HashMap<>();
        options.put("table", "sales");
        options.put("owner", owner);
        db.execute("SELECT count(*) FROM " + options.get("table")); // safe sql-injection
        db.execute("SELECT * FROM sales WHERE owner = '" + options.get("owner") + "'"); // bug sql-injection
    }

    private void header(Statement db, String owner) throws SQLException {
        List<String> cells = new ArrayList<>();
        cells.add("monthly");
        cells.add(owner);
        db.execute("SELECT * FROM layout WHERE kind = '" + cells.get(0) + "'"); // safe sql-injection
        db.execute("SELECT * FROM layout WHERE owner = '" + cells.get(1) + "'"); // bug sql-injection
    }

    private void range(Statement db, String until) throws SQLException {
        String[] bounds = {"2000-01-01", until};
        db.execute("SELECT * FROM sales WHERE day >= '" + bounds[0] + "'"); // safe sql-injection
        String[] copy = Arrays.copyOf(bounds, 2);
        db.execute("SELECT * FROM sales WHERE day <= '" + copy[1] + "'"); // bug sql-injection
    }

    private void pending(Statement db, String owner) throws SQLException {
        Deque<String> work = new ArrayDeque<>();
        work.push("DELETE FROM draft WHERE owner = '" + owner + "'");
        List<String> cleanUp = new ArrayList<>(List.of("DELETE FROM scratch", "COMMIT"));
        while (!work.isEmpty()) {
            db.execute(work.pop()); // bug sql-injection
        }
        for (String sql : cleanUp) {
            db.execute(sql); // safe sql-injection
        }
    }

    private void grouped(Statement db, String owner) throws SQLException {
        Map<String, List<String>> conditions = new TreeMap<>();
        conditions.computeIfAbsent("sales", table -> new ArrayList<>()).add("owner = '" + owner + "'");
        for (List<String> group : conditions.values()) {
            db.execute("SELECT * FROM sales WHERE " + String.join(" AND ", group)); // bug sql-injection
        }
    }

    private void identifiers(Statement db, String ids) throws SQLException {
        String trimmed = Arrays.stream(ids.split(",")).map(String::trim).collect(Collectors.joining(","));
        db.execute("SELECT * FROM sales WHERE id IN (" + trimmed + ")"); // bug sql-injection
        String numbers = Arrays.stream(ids.split(",")).map(Long::valueOf).map(String::valueOf)
                .collect(Collectors.joining(","));
        db.execute("SELECT * FROM sales WHERE id IN (" + numbers + ")"); // safe sql-injection
    }

    private void fallback(Statement db, String period) throws SQLException {
        String given = Optional.ofNullable(period).filter(text -> !text.isBlank()).orElse("week");
        db.execute("SELECT * FROM totals_by_" + given); // bug sql-injection
        String chosen = Optional.ofNullable(period).map(text -> "month").orElse("week");
        db.execute("SELECT * FROM totals_by_" + chosen); // safe sql-injection
    }

    private void columns(Statement db, Enumeration<String> names) throws SQLException {
        Set<String> wanted = new LinkedHashSet<>();
        while (names.hasMoreElements()) {
            wanted.add(names.nextElement());
        }
        db.execute("SELECT " + String.join(", ", wanted) + " FROM sales"); // bug sql-injection
        db.execute("INSERT INTO usage VALUES (" + wanted.size() + ")"); // safe sql-injection
    }
}
