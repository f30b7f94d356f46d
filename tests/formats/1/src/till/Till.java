package till;

public final class Till {
    static native byte[] head(byte[] from, int count);
    static native String poll();
    static native String clean(String text);
    static native String name(String text);
    static native void run(String query);

    static int known(int total) {
        int people = 0;
        return total / people;
    }

    static int fresh() {
        String text = null;
        return text.length();
    }

    static int suppressed(int[] prices) {
        return prices == null ? 0 : prices[-1];
    }

    static int wraps() {
        int most = Integer.MAX_VALUE;
        return most + 1;
    }

    static int modelled() {
        return head(new byte[8], 4)[3];
    }

    static byte[] refused() {
        return head(new byte[8], 9);
    }

    public static void work() {
        run(poll());
        run(clean(poll()));
        run(name(poll()));
    }
}
