package office.model;

import java.util.function.Function;
import office.store.Orders;
import office.web.Page;

public class Order implements Comparable<Order> {
    private final String name;
    Page shownOn; // layering

    public Order(String name) {
        this.name = name;
    }

    public String name() {
        return name.trim();
    }

    @Override
    public int compareTo(Order other) {
        return Math.min(name.length(), other.name.length());
    }

    @Deprecated(since = "2\t0")
    void save() { // unreached
        new Orders().add(this); // layering
    }

    public static boolean isPage(Object thing) { // unreached
        return thing instanceof Page[]; // layering
    }

    public static Function<String, String> escaper() {
        return Page::escape; // layering
    }
}
