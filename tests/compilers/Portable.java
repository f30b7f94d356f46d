import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.util.List;
import java.util.function.IntSupplier;

/** Java 8 that each compiler and release expands in its own way. Only the marked lines are bugs. */
public class Portable implements Comparable<Portable> {
    enum Colour { RED, GREEN }

    private int size = 1;

    class Inner {
        int share(int n) { return n / size; }
        void grow() { size = 2; }
    }
    @Override public int compareTo(Portable other) { return size - other.size; }

    static Reader open(boolean wanted) { return wanted ? new StringReader("x") : null; }
    public static int resources(Reader given) throws IOException {
        try (Reader first = open(true); Reader second = given) {
            return first.read() + second.read();
        }
    }
    public static int switches(String word, Colour colour) {
        switch (word) { case "a": return 1; case "b": return 2; default: }
        switch (colour) { case RED: return 3; default: return 4; }
    }
    public int locked(List<String> names) {
        int total = 0;
        synchronized (names) {
            for (String name : names) total += name.length();
        }
        assert total >= 0 : "overflow";
        return total;
    }
    public static int divided(int n, int d) {
        if (d == 0) System.out.println("n is " + n);
        return n / d; // bug division-by-zero
    }
    public static char joined(int[] items) {
        String text = "#" + items.length;
        for (int i = 0; i <= items.length; i++) {
            text += items[i]; // bug array-index
        }
        return text.charAt(0);
    }
    public static IntSupplier later(String text) {
        return () -> text == null ? text.length() : 0; // bug null-dereference
    }
    private static int width(String text) { return text.length(); }
    static class Nested {
        int nothing() {
            return width(null); // bug null-dereference
        }
    }
}
