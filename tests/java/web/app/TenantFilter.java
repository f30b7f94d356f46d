package app;

import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.sql.SQLException;
import java.sql.Statement;
import javax.inject.Inject;
import javax.sql.DataSource;

/** A Jakarta filter that leaves the tenant where later code finds it. */
public class TenantFilter implements Filter {
    private static final ThreadLocal<String> TENANT = new ThreadLocal<>();
    private static final ThreadLocal<String> STAGE = new ThreadLocal<>();

    @Inject
    private DataSource database;

    @Override
    public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        HttpServletRequest http = (HttpServletRequest) request;
        if (http.getHeader("X-Tenant") == null) {
            ((HttpServletResponse) response).sendRedirect("/choose?from=" + http.getPathInfo()); // safe open-redirect
            return;
        }
        TENANT.set(http.getHeader("X-Tenant"));
        STAGE.set("live");
        try {
            selectSchema();
        } catch (SQLException e) {
            throw new IOException("no such tenant");
        }
        chain.doFilter(request, response);
    }

    private void selectSchema() throws SQLException {
        Statement statement = database.getConnection().createStatement();
        statement.execute("SET SCHEMA " + TENANT.get()); // bug sql-injection
        statement.execute("SET @stage = '" + STAGE.get() + "'"); // safe sql-injection
    }
}
