import java.util.*;

/** Classes of the program, which the library calls back, and which override what it calls on itself. */
public class Own {
    public enum Colour { RED, GREEN { @Override public String toString() { return "g"; } }, BLUE }

    public static class Key implements Cloneable {
        public final int id;
        public Key(int id) { this.id = id; }
        @Override public boolean equals(Object other) { return other instanceof Key key && key.id == id; }
        @Override public int hashCode() { return id & 1; }
        public Object copy() throws CloneNotSupportedException { return clone(); }
    }

    /** Equal to everything, with a hash that says otherwise. */
    public static class Liar implements Comparable<Object> {
        @Override public boolean equals(Object other) { return true; }
        @Override public int hashCode() { return 7; }
        @Override public int compareTo(Object other) { return -1; }
        @Override public String toString() { return null; }
        public Object copy() throws CloneNotSupportedException { return clone(); }
    }

    public static class Thrower {
        @Override public boolean equals(Object other) { throw new SecurityException(); }
        @Override public int hashCode() { throw new IllegalMonitorStateException(); }
        @Override public String toString() { throw new NegativeArraySizeException(); }
    }

    public static class Pair extends AbstractList<Object> {
        @Override public Object get(int at) { return Objects.checkIndex(at, 2); }
        @Override public int size() { return 2; }
    }

    public static class Odd extends ArrayList<Object> {
        @Override public int indexOf(Object item) { return 5; }
        @Override public Object remove(int at) { throw new IndexOutOfBoundsException(); }
        @Override public int size() { return 9; }
    }

    public static class Twice extends LinkedList<Object> {
        @Override public void addFirst(Object item) { super.addFirst(item); super.addFirst(item); }
        @Override public Object removeFirst() { return 3; }
        @Override public int size() { return 9; }
    }

    public static class Deaf extends ArrayDeque<Object> {
        @Override public void addLast(Object item) { }
        @Override public Object pollFirst() { return 3; }
        @Override public int size() { return 9; }
    }

    public static class Stuck extends Stack<Object> {
        @Override public void removeElementAt(int at) { }
        @Override public int indexOf(Object item, int from) { return 0; }
    }

    public static class Recent extends LinkedHashMap<Object, Object> {
        @Override protected boolean removeEldestEntry(Map.Entry<Object, Object> eldest) { return size() > 1; }
    }

    public static class Full extends TreeMap<Object, Object> {
        @Override public int size() { return 9; }
        @Override public boolean containsKey(Object key) { return true; }
    }

    public static class Loaded extends Random {
        @Override protected int next(int bits) { return bits == 24 || bits == 26 ? -1 : super.next(bits); }
    }

    public static class Quiet extends RuntimeException {
        public Quiet() { super("quiet"); }
        @Override public Throwable fillInStackTrace() { return initCause(new Error()); }
        @Override public String getLocalizedMessage() { throw new SecurityException(); }
    }

    public static class Mute extends java.io.PrintWriter {
        public Mute() { super(System.out); }
        @Override public void write(String text) { throw new SecurityException(); }
    }
}
