package cases;

public final class Text {
    public static int digits(String text) {
        int n = 0;
        for (int i = 0; i < text.length(); i++) n += text.charAt(i); // safe string-index
        return n;
    }
    public static String key(String line) {
        int at = line.indexOf('=');
        return at < 0 ? line : line.substring(0, at); // safe string-index
    }
    public static String value(String line) {
        int at = line.indexOf('=');
        return line.substring(at + 1); // safe string-index
    }
    public static String unprefixed(String text) {
        return text.startsWith("--") ? text.substring(2) : text; // safe string-index
    }
    public static char joined(int n) {
        return ("#" + n).charAt(1); // safe string-index
    }
    public static int characters(String text) {
        char[] all = text.toCharArray();
        return text.isEmpty() ? 0 : all[0]; // safe array-index
    }
    public static int built(StringBuilder builder) {
        int n = 0;
        for (int i = 0; i < builder.length(); i++) n += builder.charAt(i); // safe string-index
        return n;
    }
    public static int chained() {
        return new StringBuilder().append(1).append("x").toString().length(); // safe null-dereference
    }
    public static char past(String text) {
        return text.charAt(text.length()); // bug string-index
    }
    public static char literal() {
        return "abc".charAt(3); // bug string-index
    }
    public static String unfound(String line) {
        return line.substring(0, line.indexOf('=')); // may string-index
    }
    public static char emptyPart(String text, String part) {
        int at = text.indexOf(part);
        return at >= 0 ? text.charAt(at) : ' '; // may string-index
    }
    public static char shortened(StringBuilder builder) {
        if (builder.length() == 0) return ' ';
        builder.setLength(0);
        return builder.charAt(0); // may string-index
    }
    public static char sequence(CharSequence text) {
        return text.charAt(0); // may string-index
    }
    public static char buffer(StringBuffer text) {
        return text.charAt(0); // may string-index
    }
    public static void appended() {
        new StringBuilder().append("abc", 1, 9); // may string-index
    }
    public static int stepped() {
        return "abc".offsetByCodePoints(0, 9); // may string-index
    }
    public static void inserted() {
        StringBuilder text = new StringBuilder("abc");
        Object clears = new Object() { @Override public String toString() { text.setLength(0); return ""; } };
        if (text.length() > 2) text.insert(2, clears); // may string-index
    }
    public static int nullText() {
        Object odd = new Object() { @Override public String toString() { return null; } };
        return String.valueOf(odd).length(); // may null-dereference
    }
    public static String afterSeparator(String line) {
        return line.substring(line.indexOf("=") + 1); // safe string-index
    }
    public static String afterPrefix(String path, String root) {
        return path.startsWith(root) ? path.substring(root.length()) : path; // safe string-index
    }
    public static char switched(String key) {
        switch (key) {
            case "a":
                return key.charAt(1); // bug string-index
            case "bc":
                return key.charAt(1); // safe string-index
            default:
                return ' ';
        }
    }
    public static char clearedThroughAlias() {
        StringBuilder text = new StringBuilder().append("ab"), alias = text;
        alias.setLength(0);
        return text.charAt(0); // bug string-index
    }
    public static char appendedTo(int number) {
        return new StringBuffer("x").append(number).charAt(1); // safe string-index
    }
    public static String formatted(String name) {
        return String.format("id=%s;", name).substring(3); // safe string-index
    }

    public static void main(String[] args) {
        Run.all(() -> past(""), Text::literal, () -> unfound(""), () -> emptyPart("", ""),
            () -> shortened(new StringBuilder("x")), () -> sequence(""), () -> buffer(new StringBuffer()),
            Text::nullText, Text::appended, Text::stepped, Text::inserted, () -> switched("a"),
            Text::clearedThroughAlias);
    }
}
