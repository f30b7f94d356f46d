package cases;

/** What holds of a field may rest on any callee that makes or tests its value. */
public class Written {
    private static final int[] TABLE = {1, 2, 3};
    private static final int[] MADE = make(4);
    private static final int[] EITHER = Boolean.getBoolean("short") ? new int[1] : make(4);

    private final String required;
    private final String tested;
    private final String refused;
    private final String unchecked;
    private final int positive;
    private int small = 1;

    public Written(String a, String b, String c, String d, int n) {
        required = require(a);
        if (isMissing(b)) throw new IllegalArgumentException();
        tested = b;
        if (c == null) refuse();
        refused = c;
        isMissing(d);
        unchecked = d;
        String copy = a;
        require(copy);
        check(n > 0);
        positive = n;
    }

    static int[] make(int length) {
        return new int[Math.max(4, Math.min(length, 8))];
    }
    static void check(boolean holds) {
        if (!holds) throw new IllegalArgumentException();
    }
    static boolean isMissing(String text) {
        return text == null;
    }
    static String require(String text) {
        check(!isMissing(text));
        return text;
    }
    static void refuse() {
        throw new IllegalArgumentException();
    }
    public void setSmall(int value) {
        check(value >= 0);
        check(value < 3);
        small = value;
    }

    public int lengths() {
        int sum = required.length(); // safe null-dereference
        sum += tested.length(); // safe null-dereference
        sum += refused.length(); // safe null-dereference
        return sum + unchecked.length(); // may null-dereference
    }
    public int elements() {
        int sum = TABLE[small]; // safe array-index
        sum += MADE[3]; // safe array-index
        sum += EITHER[0]; // safe array-index
        sum /= positive; // safe division-by-zero
        return sum + TABLE[small + 1]; // may array-index
    }

    public static void main(String[] args) {
        Written written = new Written("a", "b", "c", null, 1);
        written.setSmall(2);
        Run.all(written::lengths, written::elements);
    }
}
