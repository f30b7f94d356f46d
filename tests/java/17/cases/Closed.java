package cases;

import java.util.function.Function;

/** Methods whose callers are all known, and ways in which null still gets to them. */
public class Closed {
    private final String name;
    private final String note;
    private String later;
    public String open = "";
    int count;

    public Closed(String name, String note) {
        this.name = required(name);
        this.note = note;
    }
    static <T> T required(T value) {
        if (value == null) throw new IllegalArgumentException();
        return value;
    }

    public class Open {
        int outer() {
            return count; // quiet null-dereference
        }
    }
    class Inner {
        int outer() {
            return count; // safe null-dereference
        }
        class Deeper {
            int outer() {
                return count; // safe null-dereference
            }
        }
    }
    public Runnable anonymous(String text, String other) {
        text.trim();
        return new Runnable() {
            @Override public void run() {
                count += text.length(); // safe null-dereference
                count += other.length(); // may null-dereference
            }
        };
    }

    private static int ofObjects(String text) {
        return text.length(); // safe null-dereference
    }
    private static int passedOn(String text, int depth) {
        return depth > 0 ? passedOn(text, depth - 1) : ofObjects(text);
    }
    public int objects(String tested, Object typed) {
        if (typed instanceof String text) passedOn(text, 2);
        if (tested != null) passedOn(tested, 1);
        return new Inner().new Deeper().outer() + ofObjects("") + ofObjects(name) + ofObjects(required(note));
    }

    private static int ofField(String text) {
        return text.length(); // may null-dereference
    }
    private static int ofUnset(String text) {
        return text.length(); // may null-dereference
    }
    private static int ofOpen(String text) {
        return text.length(); // may null-dereference
    }
    private static int ofHandle(String text) {
        return text.length(); // may null-dereference
    }
    private static int ofName(String text) {
        return text.length(); // may null-dereference
    }
    private static int ofLoop(String text) {
        return text.length(); // may null-dereference
    }
    private static int ofHandler(String text) {
        return text.length(); // may null-dereference
    }
    private static int ofRecursion(String text, String next) {
        return text.length() + ofRecursion(next, null); // may null-dereference
    }
    static int ofPackage(String text) {
        return text.length(); // quiet null-dereference
    }
    public void set() {
        later = "";
        ofHandle("");
        ofName("");
        ofPackage("");
    }
    public static void loop(String first, String second) {
        if (first == null) return;
        for (int i = 0; i < 2; i++) {
            ofLoop(first);
            first = second;
        }
    }
    public static void handler(String text) {
        try {
            text.trim();
        } catch (NullPointerException expected) {
            ofHandler(text);
        }
    }
    public static void byName() {
        try {
            Closed.class.getDeclaredMethod("ofName", String.class).invoke(null, (Object) null);
        } catch (ReflectiveOperationException e) {
            throw (RuntimeException) e.getCause();
        }
    }

    public static void main(String[] args) {
        Closed closed = new Closed("", null);
        closed.open = null;
        Function<String, Integer> handle = Closed::ofHandle;
        Run.all(closed.anonymous("", null), () -> ofField(closed.note), () -> ofUnset(closed.later),
            () -> ofOpen(closed.open), () -> handle.apply(null), Closed::byName, () -> loop("", null),
            () -> handler(null), () -> ofRecursion("", ""));
    }
}
