package office.store;

import java.io.IOException;
import java.net.Socket;
import office.model.Order;

public class Orders {
    private final Order[] slots = new Order[4];
    private Order last;

    public void add(Order order) {
        slots[0] = order;
        last = order;
    }

    public synchronized Order await(long deadline) throws InterruptedException {
        long left = deadline - System.nanoTime();
        if (left > 0) {
            wait(left);
        }
        if (left >= 0) {
            wait(left); // zero-timeout possible
        }
        return last;
    }

    public static void connect(Socket socket, int seconds, boolean isPatient) {
        try {
            if (seconds != 0) {
                socket.setSoTimeout(seconds);
            }
            socket.setSoTimeout(Math.max(seconds, 1));
            socket.setSoTimeout(isPatient ? 0 : 500); // zero-timeout possible
            socket.connect(null, 0); // zero-timeout definite
        } catch (IOException error) {
            throw new IllegalStateException(isPatient ? "slow" : "down");
        }
    }
}
