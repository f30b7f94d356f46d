package cases;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.Arrays;

public class Memory {
    @Retention(RetentionPolicy.RUNTIME) @interface Inject {}
    static final class Box { int n; Box next; String text; }

    private static final int[] TABLE = {1, 2, 3, 4};
    private static final Object LOCK = new Object();
    private final int[] pair = new int[2];
    private int step = 1;
    private int[] buffer = new int[8];
    private String lazy;
    @Inject private String injected;
    private String neverWritten = null;
    private int viaReflection = 1;
    public String open;
    public volatile String shared;
    public int size;

    public int lookup(int n) {
        synchronized (LOCK) { // safe null-dereference
            return TABLE[n & 3] + pair[1]; // safe array-index
        }
    }
    public void faster() { step = 2; }
    public int stepped(int n) {
        return n / step; // safe division-by-zero
    }
    public void grow() { buffer = Arrays.copyOf(buffer, 16); }
    public int first() {
        return buffer[7]; // safe array-index
    }
    public int lazily() {
        if (lazy == null) lazy = "x";
        return lazy.length(); // safe null-dereference
    }
    public int filledIn() {
        return injected.length() + neverWritten.length(); // quiet null-dereference
    }
    public int reflected() throws ReflectiveOperationException {
        Memory.class.getDeclaredField("viaReflection").setInt(this, 0);
        return 1 / viaReflection; // may division-by-zero
    }
    public int tested() {
        return open != null ? open.length() : 0; // safe null-dereference
    }
    public int pop(int[] stack) {
        return size > 0 && size <= stack.length ? stack[--size] : 0; // safe array-index
    }
    public static int deep(Box box) {
        if (box == null || box.next == null || box.next.text == null) return 0;
        return box.next.text.length(); // safe null-dereference
    }
    public static int elements(String[] texts, int i) {
        return texts == null || texts[i] == null ? 0 : texts[i].length(); // safe null-dereference
    }
    public int eachWithCalls(Runnable action) {
        int sum = 0;
        for (int n : buffer) { // safe array-index
            action.run();
            sum += n;
        }
        return sum;
    }
    public static int unshared(Runnable action) {
        Box box = new Box();
        box.n = 2;
        action.run();
        return 1 / box.n; // safe division-by-zero
    }
    public int afterCall(Runnable action) {
        if (open == null) return 0;
        action.run();
        return open.length(); // may null-dereference
    }
    public static int aliased(Box a, Box b) {
        a.n = 1;
        b.n = 0;
        return 1 / a.n; // may division-by-zero
    }
    public static int either(boolean same) {
        Box a = new Box(), b = same ? a : new Box();
        a.n = 1;
        b.n = 0;
        return 1 / a.n; // may division-by-zero
    }
    static Box published;
    static void clearPublished() { published.n = 0; }
    public static int escapes() {
        Box box = new Box();
        box.n = 1;
        published = box;
        clearPublished();
        return 1 / box.n; // may division-by-zero
    }
    static void clear(int[] a) { a[0] = 0; }
    public static int passed() {
        int[] a = {1};
        clear(a);
        return 1 / a[0]; // may division-by-zero
    }
    public static int filled() {
        int[] a = {1};
        Arrays.fill(a, 0);
        return 1 / a[0]; // may division-by-zero
    }
    public static int moved(String[] texts, int i) {
        if (texts[i] == null) return 0;
        i++;
        return texts[i].length(); // may null-dereference
    }
    public static int row() {
        int[][] cells = new int[2][2];
        cells[0] = new int[0];
        return cells[0][1]; // may array-index
    }
    public static int empty() {
        String[] texts = new String[3];
        return texts[1].length(); // bug null-dereference
    }
    public static int sometimesSet(boolean set) {
        Box box = new Box();
        if (set) box.n = 3;
        return 6 / box.n; // bug division-by-zero
    }
    public static void covariant() {
        Object[] things = new String[1];
        things[0] = "text"; // safe array-store
        things[0] = 1; // bug array-store
    }
    public static void anyArray(Object[] things) {
        things[0] = "text"; // may array-store
    }
    static final class Leaky {
        static int seen;
        private final int[] items;
        Leaky() {
            seen = count();
            items = new int[1];
        }
        int count() {
            return items.length; // may null-dereference
        }
    }
    static final class First {
        static final int EARLY = Second.read();
        static final int[] ITEMS = new int[1];
    }
    static final class Second {
        static int read() {
            try {
                return First.ITEMS.length; // may null-dereference
            } catch (NullPointerException e) {
                Run.all(() -> { throw e; });
                return 0;
            }
        }
    }
    static class Fails {
        private final int[] items;
        Fails(int length) {
            items = new int[length];
        }
        int count() {
            return items.length; // may null-dereference
        }
    }
    static final class Revived extends Fails {
        static volatile Fails saved;
        Revived() { super(-1); }
        @SuppressWarnings("deprecation") @Override protected void finalize() { saved = this; }
        static void revive() {
            Run.all(Revived::new);
            while (saved == null) System.gc();
            saved.count();
        }
    }
    static final class Shared {
        final int[] items;
        Shared(java.util.function.Consumer<Shared> publish) {
            publish.accept(this);
            items = new int[1];
        }
        int watch(Runnable await) {
            if (items != null) return 0;
            await.run();
            return items != null ? 1 / (items.length - 1) : 0; // may division-by-zero
        }
        static void race() {
            var seen = new java.util.concurrent.CompletableFuture<Shared>();
            var go = new java.util.concurrent.CompletableFuture<Void>();
            var done = java.util.concurrent.CompletableFuture.runAsync(
                () -> new Shared(self -> { seen.complete(self); go.join(); }), task -> new Thread(task).start());
            seen.join().watch(() -> { go.complete(null); done.join(); });
        }
    }
    static final class Quiet extends RuntimeException {
        private static final long serialVersionUID = 1;
        private final String reason;
        Quiet() { reason = "none"; }
        @Override public Throwable fillInStackTrace() {
            return reason.isEmpty() ? null : this; // may null-dereference
        }
    }

    public static void main(String[] args) {
        Memory memory = new Memory();
        memory.open = "x";
        Box box = new Box();
        Run.all(() -> memory.afterCall(() -> memory.open = null), () -> aliased(box, box), () -> either(true),
            Memory::escapes, Memory::passed, Memory::filled, () -> moved(new String[] {"", null}, 0),
            Memory::row, Memory::empty, () -> sometimesSet(false), Memory::covariant,
            () -> anyArray(new Integer[1]), Leaky::new, () -> box.n = First.EARLY, Quiet::new,
            Revived::revive, Shared::race,
            () -> {
                try {
                    memory.reflected();
                } catch (ReflectiveOperationException e) {
                    throw new IllegalStateException(e);
                }
            });
    }
}
