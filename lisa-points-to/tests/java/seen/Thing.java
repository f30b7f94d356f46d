package seen;

/**
 * An object that knows the line of the `new` that made it. A constructor of a subclass must not
 * allocate its own class, as on the stack that looks like `this(...)`.
 */
public class Thing {
    /**
     * Marks the classes that are made by a constructor reference or a method handle. The JVM hides
     * those frames, so the stack would name a line that has no `new`.
     */
    public interface Unplaced {}

    private final String file;
    private final int line;
    /** Tells the original from a copy of its fields. */
    private final transient Thing self = this;

    public Thing() {
        StackTraceElement[] stack = new Throwable().getStackTrace();
        String own = getClass().getName();
        int at = 0;
        while (at < stack.length && !constructs(stack[at], own)) at++;
        while (at < stack.length && constructs(stack[at], own)) at++;
        boolean placed = at < stack.length && !(this instanceof Unplaced)
                && stack[at].getClassName().startsWith("seen.");
        file = placed ? stack[at].getFileName() : "?";
        line = placed ? stack[at].getLineNumber() : 0;
    }

    private static boolean constructs(StackTraceElement frame, String name) {
        return frame.getMethodName().equals("<init>") && frame.getClassName().equals(name);
    }

    final String file() {
        return self == this ? file : "?";
    }

    final int line() {
        return self == this ? line : 0;
    }
}
