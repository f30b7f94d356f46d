package org.springframework.jdbc.core;

import java.util.List;
import java.util.Map;

public interface JdbcOperations {
    void execute(String sql);

    int update(String sql);

    int update(String sql, Object... arguments);

    List<Map<String, Object>> queryForList(String sql);

    List<Map<String, Object>> queryForList(String sql, Object... arguments);

    <T> T queryForObject(String sql, Class<T> type);
}
