package app;

import java.time.LocalDate;
import java.util.Locale;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.stereotype.Repository;
import org.springframework.stereotype.Service;

/** The middle layer, and the store that it is given. */
@Service
public class OrderService {
    interface Store {
        int countFor(String customer);

        int countIn(String status, String since);

        void cancel(Long id, String operator);

        void refund(OrderController.Refund refund);

        void route(OrderController.Address address);

        void note(String text);
    }

    @Autowired
    private Store store;

    int countFor(String customer) {
        return store.countFor(customer.strip().toLowerCase(Locale.ROOT));
    }

    int countIn(OrderController.Status status, LocalDate since) {
        return store.countIn(status.name(), since.toString());
    }

    void cancel(Long id, String operator) {
        store.cancel(id, operator);
    }

    void refund(OrderController.Refund refund) {
        store.refund(refund);
    }

    void deliver(OrderController.Delivery delivery) {
        store.route(delivery.getAddress());
        delivery.getNotes().forEach(store::note);
    }

    @Repository
    static class JdbcStore implements Store {
        @Autowired
        private JdbcTemplate jdbc;

        @Value("${orders.archive}")
        private String archive;

        @Override
        public int countFor(String customer) {
            jdbc.queryForList("SELECT * FROM " + archive + " WHERE customer = ?", customer); // quiet sql-injection
            String sql = "SELECT count(*) FROM orders WHERE customer = '" + customer + "'";
            return jdbc.queryForObject(sql, Integer.class); // bug sql-injection
        }

        @Override
        public int countIn(String status, String since) {
            String sql = "SELECT id FROM orders WHERE status = '" + status + "' AND day >= '" + since + "'";
            return jdbc.queryForList(sql).size(); // safe sql-injection
        }

        @Override
        public void cancel(Long id, String operator) {
            jdbc.update("UPDATE orders SET cancelled_by = ? WHERE id = " + id, operator); // safe sql-injection
            jdbc.update("INSERT INTO history VALUES (?, '" + operator + "')", id); // bug sql-injection
        }

        @Override
        public void refund(OrderController.Refund refund) {
            jdbc.execute("DELETE FROM payment WHERE orders = " + refund.order()); // safe sql-injection
            jdbc.execute("INSERT INTO refund VALUES ('" + refund.reason() + "')"); // bug sql-injection
        }

        @Override
        public void route(OrderController.Address address) {
            jdbc.update("UPDATE van SET stops = stops + 1 WHERE city = '" + address.getCity() + "'"); // bug sql-injection
            jdbc.update("UPDATE van SET stairs = stairs + " + address.getFloor()); // safe sql-injection
        }

        @Override
        public void note(String text) {
            jdbc.update("INSERT INTO note VALUES ('%s')".formatted(text)); // bug sql-injection
        }
    }
}
