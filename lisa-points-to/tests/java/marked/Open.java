package marked;

/** Code that is called from outside, or calls code that the tests take away. */
public class Open {
    public interface Part { Object give(); }

    static class Hidden implements Part {
        public Object give() { return new StringBuilder(); }
    }

    static class Secret {}

    public static class Logged implements Part {
        public Object give() { return new Secret(); }
    }

    private Object kept;

    public Part part() { return new Hidden(); }

    public void keep(Object given) { kept = given; }

    public Object kept() { return kept; }

    private void unused() {}

    /** The tests delete this class. */
    public static class Gone {
        public static Object pass(Object given) { return given; }

        public static void run(Runnable task) {}
    }

    static class Missing {
        static Object seen;

        public static void main(String[] args) {
            Object secret = new Secret(), local = new Secret();
            Object back = Gone.pass(secret);
            Gone.run(() -> seen = local);
        }
    }

    static class Named {
        public static void main(String[] args) throws Exception {
            Object made = Class.forName(args[0]).getConstructor().newInstance();
            Object given = made.getClass().getMethod(args[1]).invoke(made);
        }
    }

    static class Native {
        static native void put(Object item);

        static native Object take();

        public static void main(String[] args) {
            put(new Secret());
            Object taken = take();
        }
    }

    abstract static class Suite {
        Object fixture;

        @org.junit.Before void prepare() { fixture = new Secret(); }

        @org.junit.Test void inherited() { Object used = fixture; }
    }

    public static Object drain(java.util.Collection<Object> given) {
        Object[] array = new Object[1];
        given.toArray(array);
        return array[0];
    }

    public static Object filled(java.util.function.Consumer<Object> client) {
        java.util.Map<Object, Object> tree = new java.util.TreeMap<>();
        client.accept(tree);
        return tree.get("key");
    }

    static class Case extends Suite {
        @org.junit.Rule public org.junit.TestRule rule = () -> fixture = new Hidden();

        void helper() {}
    }
}
