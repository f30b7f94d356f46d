package app;

import java.time.LocalDate;
import java.util.List;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** Orders, in three layers that are joined by injection. */
@RestController
@RequestMapping("/orders")
public class OrderController {
    public enum Status { OPEN, PAID, SHIPPED }

    public record Refund(long order, String reason) {}

    public static class Address {
        private String city;
        private int floor;

        public String getCity() { return city; }

        public void setCity(String city) { this.city = city; }

        public int getFloor() { return floor; }

        public void setFloor(int floor) { this.floor = floor; }
    }

    public static class Delivery {
        private Address address;
        private List<String> notes;

        public Address getAddress() { return address; }

        public void setAddress(Address address) { this.address = address; }

        public List<String> getNotes() { return notes; }

        public void setNotes(List<String> notes) { this.notes = notes; }
    }

    private final OrderService orders;

    public OrderController(OrderService orders) {
        this.orders = orders;
    }

    @GetMapping("/of/{customer}")
    public int ofCustomer(@PathVariable("customer") String customer) {
        return orders.countFor(customer);
    }

    @GetMapping("/in")
    public int inStatus(@RequestParam("status") Status status, @RequestParam("since") LocalDate since) {
        return orders.countIn(status, since);
    }

    @PostMapping("/{id}/cancel")
    public void cancel(@PathVariable("id") Long id, @RequestHeader("X-Operator") String operator) {
        orders.cancel(id, operator);
    }

    @PostMapping("/refund")
    public void refund(@RequestBody Refund refund) {
        orders.refund(refund);
    }

    @PostMapping("/delivery")
    public void deliver(@RequestBody Delivery delivery) {
        orders.deliver(delivery);
    }
}
