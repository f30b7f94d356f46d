package cases;

import java.util.Objects;

public class Calls {
    static <T> T required(T value) {
        if (value == null) throw new IllegalArgumentException();
        return value;
    }
    static void check(boolean condition) {
        if (!condition) throw new IllegalArgumentException();
    }
    static boolean blank(String text) { return text == null || text.isEmpty(); }
    static boolean within(int i, int[] a) { return i >= 0 && i < a.length; }
    static int find(int[] a, int key) {
        for (int i = 0; i < a.length; i++) if (a[i] == key) return i;
        return -1;
    }
    static void fail() { throw new IllegalStateException(); }
    static int[] three() { return new int[3]; }
    static int ratio(int n, int d) {
        return n / d; // may division-by-zero
    }
    static int halved(int n, int d) { return ratio(n, d) / 2; }
    static int optional(String text) { return text == null ? 0 : text.length(); }

    public static int afterRequired(String text) {
        required(text);
        return text.length(); // safe null-dereference
    }
    public static int afterCheck(int d) {
        check(d > 0);
        return 1 / d; // safe division-by-zero
    }
    public static int afterChecks(int[] a, int i) {
        check(i >= 0 && i < a.length);
        return a[i]; // safe array-index
    }
    public static char unlessBlank(String text) {
        return blank(text) ? ' ' : text.charAt(0); // safe string-index
    }
    public static int ifWithin(int[] a, int i) {
        return within(i, a) ? a[i] : 0; // safe array-index
    }
    public static int found(int[] a) {
        int i = find(a, 7);
        return i < 0 ? 0 : a[i]; // safe array-index
    }
    public static int afterFail(String text) {
        if (text == null) fail();
        return text.length(); // safe null-dereference
    }
    public static int made() {
        return three()[2]; // safe array-index
    }
    public static int modelled(String text, int[] a, int i) {
        String sure = Objects.requireNonNull(text);
        Objects.checkIndex(i, a.length);
        return sure.length() + a[i]; // safe array-index
    }
    public static int flag(String text) {
        boolean has = text != null;
        System.out.println(has); // safe null-dereference
        return has ? text.length() : 0; // safe null-dereference
    }
    public static int flags(String a, String b) {
        boolean both = a != null && b != null;
        return both ? a.length() + b.length() : 0; // safe null-dereference
    }
    public static int staleFlag(String text, String other) {
        boolean has = text != null;
        text = other;
        return has ? text.length() : 0; // may null-dereference
    }
    public static int staleFlags(String a, String b) {
        boolean both = a != null && (a = b) != "";
        return both ? a.length() : 0; // may null-dereference
    }
    public static int tolerated() {
        return optional(null); // safe null-dereference
    }
    public static int twoDown() {
        return halved(1, 0); // bug division-by-zero
    }
    public static void nothingRequired() {
        Objects.requireNonNull(null); // bug null-dereference
    }
    static int depth(int n) { return n <= 0 ? 0 : depth(n - 1); }
    public static int recursive() {
        return 1 / depth(3); // may division-by-zero
    }

    public int overridable() { return 1; }
    public int viaOverride() {
        return 1 / overridable(); // may division-by-zero
    }
    abstract static class Shape { abstract int sides(); }
    static final class Square extends Shape { int sides() { return 4; } }
    static final class Triangle extends Shape { int sides() { return 3; } }
    static int angle(Shape shape) {
        return 360 / shape.sides(); // safe division-by-zero
    }
    public static int cast(Object value) {
        return value instanceof Square ? angle((Shape) value) : 0; // safe class-cast
    }
    public static int[] copy(int[] a) {
        return a.clone(); // safe class-cast
    }
    public static Integer neverFits(String text) {
        Object value = text;
        return (Integer) value; // bug class-cast
    }
    enum Colour { RED, GREEN }
    public static String name() {
        return Colour.GREEN.name().trim(); // safe null-dereference
    }

    public static void main(String[] args) {
        Run.all(() -> staleFlag("", null), () -> staleFlags("", null), Calls::twoDown, Calls::nothingRequired,
            Calls::recursive, () -> neverFits(""),
            () -> new Calls() { @Override public int overridable() { return 0; } }.viaOverride());
    }
}
