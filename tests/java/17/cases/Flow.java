package cases;

import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.util.List;

public final class Flow {
    public static int cases(int n) {
        int d;
        switch (n & 3) {
            case 0: d = 1; break;
            case 1: d = 2; break;
            case 2: d = 3; break;
            case 3: d = 4; break;
            default: d = 0;
        }
        return 12 / d; // safe division-by-zero
    }
    public static int words(String word) {
        int d = switch (word) { case "one" -> 1; case "two" -> 2; default -> 3; };
        return 6 / d; // safe division-by-zero
    }
    public static int resources() throws IOException {
        try (Reader reader = new StringReader("x")) { // quiet null-dereference
            return reader.read(); // safe null-dereference
        } // quiet null-dereference
    }
    public static int otherHandler(int[] a) {
        int d = 1;
        try {
            d = 0;
            d = a.length | 1;
        } catch (ArithmeticException e) {
            return 1 / d; // safe division-by-zero
        }
        return d;
    }
    public static int expected(String text) {
        try {
            String none = null;
            return none.length(); // quiet null-dereference
        } catch (NullPointerException e) {
            return 0;
        }
    }
    public static int correlated(boolean ready) {
        String text = null;
        boolean set = false;
        if (ready) { text = "x"; set = true; }
        return set ? text.length() : 0; // quiet null-dereference
    }
    public static int hidden(List<String> names) {
        String text = null;
        if (!names.isEmpty()) text = "x";
        return names.size() > 0 ? text.length() : 0; // quiet null-dereference
    }
    public static int independent(boolean a, boolean b) {
        String text = null;
        if (a) text = "x";
        return b ? text.length() : 0; // bug null-dereference
    }
    public static int lastOf(List<String> names) {
        String last = null;
        for (String name : names) last = name;
        return last.length(); // bug null-dereference
    }
    public static int inverted(String text) {
        if (text == null && text.isEmpty()) return 0; // bug null-dereference
        return 1;
    }
    public static int swallowed(String number) {
        Integer parsed = null;
        try {
            parsed = Integer.valueOf(number);
        } catch (NumberFormatException e) {
            System.err.print("");
        }
        return parsed; // bug null-dereference
    }
    static String missing(int n) { return n > 0 ? "x" : null; }
    public static int returned(int n) {
        return missing(n).length(); // bug null-dereference
    }
    public static int returnedForSure() {
        return missing(1).length(); // quiet null-dereference
    }
    public static void closed(String path) throws IOException {
        Reader reader = null;
        try {
            reader = new java.io.FileReader(path);
            reader.read();
        } finally {
            reader.close(); // bug null-dereference
        }
    }
    public static int flagged(String text) {
        boolean none = text == null;
        if (none) System.err.print("");
        return text.length(); // bug null-dereference
    }
    public String name;
    public int logged() {
        if (name == null) System.err.print("");
        return name.length(); // bug null-dereference
    }
    public static int average(List<Integer> numbers) {
        if (numbers.isEmpty()) return 0;
        int sum = 0, count = 0;
        for (int number : numbers) { sum += number; count++; }
        return sum / count; // quiet division-by-zero
    }
    public static int everyCase(Thread.State state) {
        String text = null;
        switch (state) {
            case NEW: text = "new"; break;
            case TERMINATED: text = "done"; break;
            case RUNNABLE: case BLOCKED: case WAITING: case TIMED_WAITING: text = "alive"; break;
        }
        return text.length(); // quiet null-dereference
    }
    static void dive() { dive(); }
    public static int overflow() {
        int d = 0;
        try {
            dive();
            d = 1;
        } catch (StackOverflowError e) {
            return 1 / d; // may division-by-zero
        }
        return d;
    }
    public static int cleanUp(Runnable action) {
        int d = 0;
        try {
            action.run();
            d = 1;
        } finally {
            d = 1 / d; // may division-by-zero
        }
        return d;
    }
    public static void asserts(int n) {
        int small = n & 7;
        assert small >= 0 && small < 8 : "range"; // safe assertion
        assert n > 0 || n < 1; // safe assertion
        assert small != 3 || n == 3; // may assertion
        if (n == 5) assert false; // quiet assertion
        assert small > 7; // bug assertion
    }
    public static void throwsNothing() {
        RuntimeException error = null;
        throw error; // bug null-dereference
    }

    public static void main(String[] args) {
        Run.all(() -> independent(false, true), () -> lastOf(List.of()), () -> inverted(null),
            () -> swallowed("x"), () -> returned(0), () -> flagged(null), () -> new Flow().logged(),
            Flow::overflow, () -> cleanUp(null), () -> asserts(11),
            () -> asserts(1), Flow::throwsNothing);
    }
}
