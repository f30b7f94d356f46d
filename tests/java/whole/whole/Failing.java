package whole;

/** Methods to start in, of which some fail. */
public class Failing {
    static int divide(int by) { return 12 / by; }

    static void always() {
        int sum = 0;
        for (int i = 1; i <= 3; i++) sum += divide(i);
        assert sum == 21;
    }

    static void inOneContext() {
        divide(3);
        divide(0);
    }

    static void caught() {
        try {
            divide(0);
        } catch (ArithmeticException expected) {
            assert true;
        }
    }

    static void afterEndlessLoop() {
        int odd = 1;
        while (odd != 0) odd += 2;
        assert false;
    }

    static void swallowed() {
        try {
            assert false;
        } catch (AssertionError ignored) {
            divide(1);
        }
    }

    static int count(String[] words) { return words.length; }

    static int total;

    static void branches(int n) {
        total = 1; // certain
        if (n > 0) {
            total = 2; // not certain
        }
        total += 3; // certain
        total /= n;
        total = 4; // not certain
    }

    enum Light { RED, GREEN }

    static void stop(Light light) {
        assert light != Light.RED;
    }

    static class Heir extends Paths {}

    public static void main(String[] args) throws Exception {
        try {
            Failing.class.getDeclaredMethod(args[0]).invoke(null);
        } catch (java.lang.reflect.InvocationTargetException thrown) {
            System.out.print(thrown.getCause().getClass().getSimpleName());
        }
    }
}
