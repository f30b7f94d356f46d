package seen;

import static seen.Seen.see;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** Things that move inside exceptions, and through the paths that exceptions take. */
public class Errors {
    static class Carrier extends RuntimeException {
        final Object load;
        Carrier(Object load) { this.load = load; }
    }

    static class Special extends Carrier {
        Special(Object load) { super(load); }
    }

    static class Checked extends Exception {
        final Object load = new Thing();
    }

    static class Resource implements AutoCloseable {
        @Override public void close() { throw new Carrier(new Thing()); }
    }

    static class Broken {
        static final Object NEVER = fail(new Thing());
    }

    static Object fail(Object load) { throw new Carrier(load); }

    static void descend(int depth) throws Checked {
        if (depth == 0) throw new Checked();
        try {
            descend(depth - 1);
        } catch (Carrier unrelated) {
            throw new AssertionError(unrelated);
        }
    }

    @SuppressWarnings("unchecked")
    static <T extends Throwable> void sneak(Throwable thrown) throws T { throw (T) thrown; }

    @SuppressWarnings("finally")
    static Object overruled() {
        try {
            return fail(null);
        } finally {
            return new Thing();
        }
    }

    public static void main(String[] args) {
        calls();
        wrapped();
        locals(args.length);
        callbacks();
    }

    static void calls() {
        try {
            descend(3);
        } catch (Checked | Carrier e) {
            Object deep = ((Checked) e).load;
            see(deep);
        }
        try {
            try {
                fail(new Thing());
            } catch (Special narrower) {
                return;
            } catch (RuntimeException e) {
                throw e;
            }
        } catch (Carrier e) {
            Object rethrown = e.load;
            see(rethrown);
        }
        try {
            Errors.<RuntimeException>sneak(new Checked());
        } catch (Exception e) {
            Object undeclared = ((Checked) e).load;
            see(undeclared);
        }
        Object returned = overruled();
        see(returned);
    }

    static void wrapped() {
        try {
            throw new IllegalStateException("outer", new Special(new Thing()));
        } catch (IllegalStateException e) {
            Object cause = ((Carrier) e.getCause()).load;
            see(cause);
        }
        Throwable late = new Error().initCause(new Carrier(new Thing()));
        Object lateCause = ((Carrier) late.getCause()).load;
        see(lateCause);
        try (Resource resource = new Resource()) {
            fail(new Thing());
        } catch (Carrier e) {
            Object primary = e.load;
            see(primary);
            Object suppressed = ((Carrier) e.getSuppressed()[0]).load;
            see(suppressed);
        }
        try {
            Broken.NEVER.hashCode();
        } catch (ExceptionInInitializerError e) {
            Object initialising = ((Carrier) e.getCause()).load;
            see(initialising);
        }
    }

    static void locals(int zero) {
        Object state = null;
        try {
            state = new Thing();
            zero = 1 / zero;
            state = null;
        } catch (ArithmeticException e) {
            see(state);
        }
        try {
            Object[] strings = new String[1];
            state = new Thing();
            strings[0] = state;
            state = null;
        } catch (ArrayStoreException e) {
            see(state);
        }
        try {
            try {
                state = new Thing();
                state = (String) state;
            } finally {
                see(state);
                state = new Thing();
            }
        } catch (ClassCastException e) {
            see(state);
        }
        try {
            throw null;
        } catch (NullPointerException e) {
            e.addSuppressed(new Carrier(new Thing()));
            Object attached = ((Carrier) e.getSuppressed()[0]).load;
            see(attached);
        }
    }

    static void callbacks() {
        Supplier<Object> failing = () -> fail(new Thing());
        try {
            failing.get();
        } catch (Carrier e) {
            Object fromLambda = e.load;
            see(fromLambda);
        }
        try {
            List.of(new Thing()).forEach(Errors::fail);
        } catch (Carrier e) {
            Object throughLibrary = e.load;
            see(throughLibrary);
        }
        try {
            Optional.empty().orElseThrow(Checked::new);
        } catch (Checked e) {
            Object supplied = e.load;
            see(supplied);
        }
    }
}
