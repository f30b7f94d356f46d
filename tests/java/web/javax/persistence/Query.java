package javax.persistence;

import java.util.List;

public interface Query {
    @SuppressWarnings("rawtypes")
    List getResultList();

    int executeUpdate();

    Query setParameter(String name, Object value);
}
