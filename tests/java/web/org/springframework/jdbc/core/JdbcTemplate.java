package org.springframework.jdbc.core;

import java.util.List;
import java.util.Map;
import org.springframework.jdbc.support.JdbcAccessor;

public class JdbcTemplate extends JdbcAccessor implements JdbcOperations {
    public native void execute(String sql);

    public native int update(String sql);

    public native int update(String sql, Object... arguments);

    public native List<Map<String, Object>> queryForList(String sql);

    public native List<Map<String, Object>> queryForList(String sql, Object... arguments);

    public native <T> T queryForObject(String sql, Class<T> type);
}
