package sample;

/** The driver's test. A mark gives a kind of bug that fails at its line, and the rule that it breaks. */
public final class Sample {
    private Sample() {}

    public static int length(String text) {
        if (text == null) return 0;
        return text.length(); //! null-test-inverted: null-dereference //! null-test-dropped: null-dereference
    }

    public static int sum(int[] items) {
        int sum = 0;
        for (int i = 0; i < items.length; i++) {
            sum += items[i]; //! bound-off-by-one: array-index
        }
        return sum;
    }

    public static char first(String text) {
        return text.length() > 0 ? text.charAt(0) : ' '; //! bound-off-by-one: string-index
    }

    public static long mean(long sum, long count) {
        try {
            return count != 0 ? sum / count : 0; //! zero-test-dropped: division-by-zero
        } catch (IllegalStateException e) {
            return -1;
        }
    }

    public static int share(int parts) {
        return hidden(parts);
    }

    private static int hidden(int parts) {
        if (parts == 0) return 0;
        return 100 % parts; //! zero-test-dropped: division-by-zero
    }

    /** The original fails in the same way. */
    public static int failsAnyway(String text) {
        int extra = text == null ? 1 : 0;
        return text.length() + extra;
    }

    /** No instruction raises this. */
    public static void refuses(Object item) {
        if (item == null) throw new NullPointerException("item");
    }

    /** The failure is in another method. */
    public static int delegates(int[] items) {
        return items == null ? 0 : sum(items);
    }

    /** A flag is not a zero test. */
    public static int flagged(int parts) {
        boolean isNone = Integer.valueOf(parts).equals(0);
        return isNone ? 0 : 100 / parts;
    }

    /** The sandbox refuses both, so the bug is never reached. */
    public static int exits(String text) throws java.io.IOException {
        if (Boolean.parseBoolean(text)) System.exit(1);
        new java.io.FileOutputStream("written").close();
        return text == null ? 0 : text.length();
    }

    /** The mutants hang, and are given up. */
    public static void spins(String text) {
        while (String.valueOf(text) == null) Thread.onSpinWait();
    }
}
