package marked;

public class Counters {
    static class Counter {
        int counter;
        Object label;

        void increment() {
            counter++;
        }

        void twice() {
            increment();
            increment();
        }
    }

    public static void main(String[] args) {
        Counter c1 = new Counter();
        Counter c2 = new Counter();
        Counter same = args.length > 0 ? c1 : null;
        c1.increment();
        c2.twice();
        c1.counter = 5;
        c2.label = "second";
        int total = c2.counter;
    }
}
