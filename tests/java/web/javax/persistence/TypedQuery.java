package javax.persistence;

import java.util.List;

public interface TypedQuery<X> extends Query {
    List<X> getResultList();

    TypedQuery<X> setParameter(String name, Object value);
}
