package office.web;

import java.net.Socket;
import office.model.Order;
import office.store.Orders;

public final class Main { // unreached
    public static void main(String[] args) throws InterruptedException {
        Orders orders = new Orders();
        orders.add(new Order("tea\r\n"));
        Order order = orders.await(args.length);
        if (order.compareTo(order) > 0) {
            Orders.connect(new Socket(), args.length, args.length > 1);
        }
        System.out.println(Order.escaper().apply("<p>" + order.name()));
    }
}
