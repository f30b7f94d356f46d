package app;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.UUID;

/** The queries behind {@link CatalogServlet}. */
class CatalogDao {
    private static final String SELECT = "SELECT id, name, price FROM product";

    private Connection open() throws SQLException {
        return DriverManager.getConnection("jdbc:h2:mem:shop");
    }

    boolean search(String words) throws SQLException {
        try (Connection db = open(); Statement statement = db.createStatement()) {
            return statement.executeQuery(SELECT + " WHERE name LIKE '%" + words + "%'").next(); // bug sql-injection
        }
    }

    boolean byBrand(String brand) throws SQLException {
        try (Connection db = open()) {
            PreparedStatement query = db.prepareStatement(SELECT + " WHERE brand = ?"); // safe sql-injection
            query.setString(1, brand);
            return query.executeQuery().next();
        }
    }

    boolean byId(long id) throws SQLException {
        return open().createStatement().executeQuery(SELECT + " WHERE id = " + id).next(); // safe sql-injection
    }

    void withTags(String[] tags) throws SQLException {
        StringJoiner list = new StringJoiner("', '", "('", "')");
        for (String tag : tags) {
            list.add(tag);
        }
        open().createStatement().execute(SELECT + " WHERE tag IN " + list); // bug sql-injection
    }

    void withSizes(String[] sizes) throws SQLException {
        String holes = String.join(", ", Collections.nCopies(sizes.length, "?"));
        PreparedStatement query = open().prepareStatement(SELECT + " WHERE size IN (" + holes + ")"); // safe sql-injection
        for (int i = 0; i < sizes.length; i++) {
            query.setString(i + 1, sizes[i]);
        }
        query.execute();
    }

    void ordered(String order) throws SQLException {
        open().prepareStatement(SELECT + " ORDER BY " + order).execute(); // bug sql-injection
    }

    void orderedByColumn(String column) throws SQLException {
        open().prepareStatement(SELECT + " ORDER BY " + column).execute(); // safe sql-injection
    }

    void inDirection(String direction) throws SQLException {
        String keyword = "desc".equalsIgnoreCase(direction) ? "DESC" : "ASC";
        open().createStatement().execute(SELECT + " ORDER BY price " + keyword); // safe sql-injection
    }

    void review(String product, String text) throws SQLException {
        Statement batch = open().createStatement();
        int id = Integer.parseInt(product);
        batch.addBatch(String.format("UPDATE product SET reviews = reviews + 1 WHERE id = %d", id)); // safe sql-injection
        batch.addBatch(String.format("INSERT INTO review VALUES (%d, '%s')", id, text)); // bug sql-injection
        batch.executeBatch();
    }

    void restock(String warehouse) throws SQLException {
        open().prepareCall("{call restock('" + warehouse.trim().toUpperCase() + "')}").execute(); // bug sql-injection
    }

    void markSeen(UUID visitor) throws SQLException {
        open().createStatement().executeUpdate("INSERT INTO visit VALUES ('" + visitor + "')"); // safe sql-injection
    }

    /** The values are bound, but the visitor also chooses the names. */
    void filter(Map<String, String[]> criteria) throws SQLException {
        StringBuilder sql = new StringBuilder(SELECT).append(" WHERE 1 = 1");
        List<String> values = new ArrayList<>();
        for (Map.Entry<String, String[]> criterion : criteria.entrySet()) {
            sql.append(" AND ").append(criterion.getKey()).append(" = ?");
            values.add(criterion.getValue()[0]);
        }
        run(open().prepareStatement(sql.toString()), values); // bug sql-injection
    }

    void filterBound(String colour, String maker) throws SQLException {
        StringBuilder sql = new StringBuilder(SELECT).append(" WHERE 1 = 1");
        List<String> values = new ArrayList<>();
        if (colour != null) {
            sql.append(" AND colour = ?");
            values.add(colour);
        }
        if (maker != null) {
            sql.append(" AND maker = ?");
            values.add(maker);
        }
        run(open().prepareStatement(sql.toString()), values); // safe sql-injection
    }

    private static void run(PreparedStatement query, List<String> values) throws SQLException {
        for (int i = 0; i < values.size(); i++) {
            query.setString(i + 1, values.get(i));
        }
        query.execute();
    }
}
