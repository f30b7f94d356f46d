package graph;

import java.io.ByteArrayOutputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;

/** Each way in which a method comes to run. */
public class Tour {
    static final CountDownLatch FINALISED = new CountDownLatch(1);

    static { Trace.here(); }

    static Object traced() { Trace.here(); return null; }

    interface Greeter {
        Object CONSTANT = traced();

        default void greet() { Trace.here(); secret(); }

        private void secret() { Trace.here(); }
    }

    static class Parent {
        static { Trace.here(); }

        void inherited() { Trace.here(); }

        void overridden() { Trace.here(); }
    }

    static class Child extends Parent implements Greeter {
        static { Trace.here(); }

        void overridden() { Trace.here(); super.overridden(); }
    }

    enum Suit implements Greeter { HEARTS { public void greet() { Trace.here(); } }, SPADES }

    /** Only the JDK initialises it. */
    enum Lazy { ONE; static { Trace.here(); } }

    static class Worker extends Thread {
        public void run() { Trace.here(); }
    }

    static class Job implements Runnable {
        public void run() { Trace.here(); }
    }

    static class Idle implements Runnable {
        public void run() { Trace.here(); }
    }

    static class ByLength implements Comparator<String> {
        public int compare(String a, String b) { Trace.here(); return a.length() - b.length(); }
    }

    static class Key implements Comparable<Key>, Serializable {
        Key() { Trace.here(); }

        public int compareTo(Key other) { Trace.here(); return 0; }

        public int hashCode() { Trace.here(); return 1; }

        public boolean equals(Object other) { Trace.here(); return true; }

        public String toString() { Trace.here(); return "key"; }

        private void writeObject(ObjectOutputStream out) { Trace.here(); }
    }

    interface Once extends Iterable<String> {
        default Iterator<String> iterator() { Trace.here(); return List.of("a").iterator(); }
    }

    static class Mortal {
        @SuppressWarnings({"deprecation", "removal"})
        protected void finalize() { Trace.here(); FINALISED.countDown(); }
    }

    static class Failure extends RuntimeException {
        public Throwable fillInStackTrace() { Trace.here(); return this; }

        public String getMessage() { Trace.here(); return "the end"; }
    }

    public static class Loaded implements Action {
        static { Trace.here(); }

        public Loaded() { Trace.here(); }

        public void act() { Trace.here(); }
    }

    interface Action {
        void act();
    }

    static int twice(int n) { Trace.here(); return 2 * n; }

    static void dispatch() {
        Parent parent = new Child();
        parent.inherited();
        parent.overridden();
        for (Greeter greeter : new Greeter[] {new Child(), Suit.HEARTS, Suit.SPADES}) {
            greeter.greet();
        }
    }

    static void lambdas() {
        Action action = () -> Trace.here();
        action.act();
        Function<Integer, Integer> function = Tour::twice;
        function.apply(1);
        Supplier<Key> constructor = Key::new;
        constructor.get();
        Action chained = new Child()::overridden;
        Runnable outer = chained::act;
        outer.run();
    }

    static void threads() throws InterruptedException {
        for (Thread thread : new Thread[] {new Worker(), new Thread(new Job()), new Thread(() -> Trace.here())}) {
            thread.start();
            thread.join();
        }
    }

    static void callbacks() throws Exception {
        Collections.sort(new ArrayList<>(List.of("bb", "a")), new ByLength());
        List<Key> keys = new ArrayList<>(List.of(new Key(), new Key()));
        Collections.sort(keys);
        Map<Key, String> map = new HashMap<>();
        map.put(keys.get(0), "" + keys.get(0));
        map.get(keys.get(1));
        keys.stream().map(key -> traced()).forEach(value -> Trace.here());
        String.join(",", new Once() {});
        EnumSet.allOf(Lazy.class);
        new ObjectOutputStream(new ByteArrayOutputStream()).writeObject(keys.get(0));
    }

    public static void main(String[] args) throws Exception {
        dispatch();
        lambdas();
        threads();
        callbacks();
        ((Action) Class.forName("graph.Tour$Loaded").getConstructor().newInstance()).act();
        new Mortal();
        for (int tries = 0; tries < 100 && !FINALISED.await(50, TimeUnit.MILLISECONDS); tries++) {
            System.gc();
        }
        throw new Failure();
    }
}
