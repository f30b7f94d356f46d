package cases;

import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;

/** Code whose author knows more than its tests show, each beside the slip that it resembles. */
public class Excuses {
    private Object[] slots = new Object[4];
    private String pattern = "a'b";
    private int depth;

    public static long unsigned(long dividend, long divisor) {
        if (divisor < 0) return (dividend & ~(dividend - divisor)) >>> 63;
        return (dividend >>> 1) / divisor; // quiet division-by-zero
    }
    public static int share(int total, int parts) {
        if (parts < 0) throw new IllegalArgumentException("parts: " + parts);
        return total / parts; // bug division-by-zero
    }
    public static int shareOrNothing(int total, int parts) {
        if (parts < 0) return -1;
        return total / parts; // bug division-by-zero
    }

    public static int sum(int total, int parts) {
        int each = 0;
        if (parts >= 0) each = total / parts; // bug division-by-zero
        return each + parts;
    }

    public void putAnywhere(Object item) {
        Object[] all = slots;
        int i = 0;
        while (i < all.length && all[i] != null) i++;
        all[i] = item; // bug array-index
    }
    private static char firstOfInput() {
        String line = new java.util.Scanner(" ").nextLine();
        int i = 0;
        while (i < line.length() && line.charAt(i) == ' ') i++;
        return line.charAt(i); // bug string-index
    }
    private void put(Object item) {
        Object[] all = slots;
        int i = 0;
        while (i < all.length && all[i] != null) i++;
        all[i] = item; // quiet array-index
    }
    public static int find(int[] keys, int key) {
        int i = 0;
        while (i < keys.length && keys[i] != key) i++;
        return keys[i]; // bug array-index
    }

    public int quotesOfPattern() {
        return quotesOfOwn(pattern);
    }
    private static int quotesOfOwn(String text) {
        int sum = 0;
        for (int i = 0; i < text.length(); ) {
            if (text.charAt(i++) != '\'') continue;
            sum += text.charAt(i++); // quiet string-index
        }
        return sum;
    }
    public static int quotes(String text) {
        return quotesOfGiven(text.trim());
    }
    private static int quotesOfGiven(String text) {
        int sum = 0;
        for (int i = 0; i < text.length(); ) {
            if (text.charAt(i++) != '\'') continue;
            sum += text.charAt(i++); // bug string-index
        }
        return sum;
    }
    public static int pairsAfterAnotherLoop(char[] pairs) {
        int sum = 0, i;
        for (i = 0; i < 3; i++) sum += i;
        for (i = 0; i < pairs.length; ) {
            if (pairs[i++] == 'x') sum++;
            sum += pairs[i++]; // quiet array-index
        }
        return sum;
    }

    private static int size(Reader in) {
        return in.hashCode();
    }
    public static int handsOnNull(String text) {
        return size(text == null ? null : new StringReader(text)); // quiet null-dereference
    }
    public static int makesNull(String text) {
        return size(text.isEmpty() ? null : new StringReader(text)); // bug null-dereference
    }
    public static boolean hasScheme(String text) {
        int i = 0;
        while (i < text.length() && text.charAt(i) != ':') i++;
        return i + 2 < text.length() && text.charAt(i) == ':'; // quiet string-index
    }
    public static void sections(String[] lines) {
        StringBuilder section = null;
        for (String line : lines) {
            if (line.startsWith("[")) section = new StringBuilder();
            else section.append(line); // bug null-dereference
        }
    }

    private static Reader open(String text) throws IOException {
        if (text.isEmpty()) throw new IOException();
        return new StringReader(text);
    }
    private void enter() {
        depth++;
    }
    public static void closeUnopened(String text) throws IOException {
        Reader in = null;
        try {
            in = open(text);
            in.read();
        } finally {
            in.close(); // bug null-dereference
        }
    }
    private static Reader openNumbered(String text) {
        return new StringReader("" + Integer.parseInt(text));
    }
    public static void closeUnparsed(String text) throws IOException {
        Reader in = null;
        try {
            in = openNumbered(text);
            in.read();
        } finally {
            in.close(); // bug null-dereference
        }
    }
    public void closeAfterPlainCode(Reader given) throws IOException {
        Reader in = null;
        try {
            enter();
            in = given;
            in.read();
        } finally {
            in.close(); // quiet null-dereference
        }
    }
    public static void otherException(String text) throws IOException {
        Reader in = null;
        try {
            in = open(text);
            Thread.sleep(1);
        } catch (InterruptedException stopped) {
            in.close(); // quiet null-dereference
        }
    }

    public static void main(String[] args) {
        Run.all(() -> share(1, 0), () -> shareOrNothing(1, 0), () -> find(new int[1], 1), () -> quotes("'"),
            () -> makesNull(""), () -> sum(1, 0), Excuses::firstOfInput, () -> sections(new String[] {"a"}));
    }
}
