package cases;

import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/** What counts as evidence, beside idioms that only look like it. */
public class Ranking {
    public int[] items = new int[2];
    public int size = 2;
    public int degree = 1;

    public int sum() {
        int sum = 0;
        for (int i = 0; i < size; i++) sum += items[i]; // quiet array-index
        return sum;
    }
    public void clear() {
        for (int i = 0; i <= size; i++) items[i] = 0; // bug array-index
    }
    public void fillToDegree() {
        for (int i = 0; i <= degree; i++) items[i] = 1; // quiet array-index
    }
    public static int row(int[] cells, int start, int columns) {
        int sum = 0;
        for (int i = 0; i <= columns; i++) sum += cells[start + i]; // bug array-index
        return sum;
    }
    public static void copy(int[] from, int[] to) {
        for (int i = 0; i <= to.length; i++) System.out.print("".repeat(from[i])); // bug array-index
    }
    public static int range(int[] cells, int startIndex, int endIndex) {
        int sum = 0;
        for (int i = startIndex; i <= endIndex; i++) sum += cells[i]; // bug array-index
        return sum;
    }
    public static void bits(boolean[] to, int at, int nBits) {
        for (int i = 0; i <= nBits; i++) to[at + i] = true; // bug array-index
    }
    public static int codePoints(String text) {
        int count = 0;
        for (int i = 0; i <= text.length(); count++) i += Character.charCount(text.codePointAt(i)); // bug string-index
        return count;
    }
    public void whileSmall(int[] cells) {
        for (int i = 0; i <= cells.length && degree < 9; i++) degree += cells[i]; // bug array-index
    }
    public static void fromOne(int[] from, int[] heap) {
        for (int i = 1; i <= from.length; i++) heap[i] = from[i - 1]; // quiet array-index
    }
    public static int common(int[] a, int[] b) {
        int sum = 0, n = Math.min(a.length, b.length);
        for (int i = 0; i <= n; i++) sum += a[i]; // bug array-index
        return sum;
    }
    public static int spaces(CharSequence text) {
        int count = 0, n = text.length();
        for (int i = 0; i <= n; i++) count += text.charAt(i); // bug string-index
        return count;
    }
    public static int pairs(CharSequence text) {
        int count = 0, n = text.length(), last = n - 1;
        for (int i = 0; i < n; i++) {
            if (i == last) break;
            count += text.charAt(i + 1); // quiet string-index
        }
        return count;
    }
    public static int twoAtATime(int[] pairs) {
        int sum = 0;
        for (int i = 0; i < pairs.length; ) sum += pairs[i++] * pairs[i++]; // quiet array-index
        return sum;
    }
    public static void options(String[] args) {
        for (int i = 0; i < args.length; i++) {
            if (args[i].equals("-o")) args[++i].trim(); // bug array-index
            else if (args[i].equals("-p")) args[++i].concat(args[++i]);
        }
    }
    public void add(int item) {
        if (size == items.length) items = Arrays.copyOf(items, size * 2);
        items[size++] = item; // quiet array-index
    }
    public static int first(int[] a, StringBuilder out) {
        if (a.length == 0) out.append("empty");
        return a[0]; // bug array-index
    }
    public static int chosen(int[] a, int at) {
        if (a.length == 0 && at == 0) return 0;
        return a[at]; // quiet array-index
    }
    public static char beforeSign(String text, int start) {
        int sign = text.indexOf('+', start + 1);
        return sign >= 0 ? text.charAt(sign - 1) : ' '; // quiet string-index
    }
    public static char beforeFirstSign(String text) {
        int sign = text.indexOf('+');
        return sign >= 0 ? text.charAt(sign - 1) : ' '; // bug string-index
    }

    public interface Problems {
        void syntaxError(String text) throws IOException;
        void error(String text);
        void fail(String text);
    }
    public static int reported(String text, Problems problems) throws IOException {
        if (text == null) problems.syntaxError("no text");
        return text.length(); // quiet null-dereference
    }
    public static int failed(String text, Problems problems) {
        if (text == null) problems.fail("no text");
        return text.length(); // quiet null-dereference
    }
    public static int logged(String text, Problems problems) {
        if (text == null) problems.error("no text");
        return text.length(); // bug null-dereference
    }
    public static int testedTwice(int[] a, StringBuilder out) {
        int sum = 0, n = a == null ? 0 : a.length;
        if (a == null) out.append("none");
        for (int i = 0; i < n; i++) sum += a[i]; // quiet null-dereference
        return sum;
    }
    public static int wrongTwice(int[] a, StringBuilder out) {
        if (a == null) out.append("none");
        if (a == null) out.append("at all");
        return a.length; // bug null-dereference
    }

    static Map<String, String> known = new HashMap<>();
    static String lookUp(String name) {
        if (!known.containsKey(name)) return null;
        return name.trim();
    }
    static String part(String text, int end) {
        if (end < 0) return null;
        return text.substring(0, end);
    }
    public static int fromTable(String name) {
        return lookUp(name).length(); // quiet null-dereference
    }
    public static int workedOut(String text) {
        return part(text, text.lastIndexOf('.')).length(); // quiet null-dereference
    }
    public static int given(String text, int end) {
        return part(text, end).length(); // bug null-dereference
    }

    public static void main(String[] args) {
        Run.all(new Ranking()::clear, () -> copy(new int[1], new int[1]), () -> common(new int[1], new int[1]),
            () -> range(new int[1], 0, 1), () -> bits(new boolean[1], 0, 1), () -> codePoints("a"),
            () -> new Ranking().whileSmall(new int[1]), () -> spaces("a"), () -> options(new String[] {"-o"}), () -> beforeFirstSign("+"),
            () -> wrongTwice(null, new StringBuilder()), () -> given("", -1), () -> row(new int[2], 1, 1));
    }
}
