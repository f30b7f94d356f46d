package rules;

import java.util.Random;

/** Arithmetic that wraps, and arithmetic that cannot. */
public class Overflows {
    public static int loop(int[] a, int n) {
        int sum = 0;
        for (int i = 0; i < n; i++) { // safe integer-overflow
            sum += a[i]; // may integer-overflow
        }
        for (int i = 0; i <= n; i++) {} // may integer-overflow
        return a.length - 1; // safe integer-overflow
    }

    public static int width(int lo, int hi) {
        if (lo > hi) return 0;
        if (0 <= lo) return hi - lo; // safe integer-overflow
        return hi - lo; // may integer-overflow
    }

    public static int slice(byte[] data, int offset, int count) {
        if (offset < 0 || count < 0 || count > data.length - offset) return -1; // safe integer-overflow
        int all = 0;
        for (int i = 0; i < count; i++) all |= data[offset + i]; // safe integer-overflow
        return all;
    }

    public static long widened(int a, int b, byte small) {
        long good = (long) a * b; // safe integer-overflow
        long tiny = small * small; // safe integer-overflow
        long bad = a * b; // bug integer-overflow
        return good ^ tiny ^ bad;
    }

    public static int middle(int lo, int hi, int how) {
        if (lo < 0 || hi < lo) return 0;
        if (how == 0) return (lo + hi) / 2; // bug integer-overflow
        if (how == 1) return (lo + hi) >>> 1; // quiet integer-overflow
        return (hi - lo) / 2; // safe integer-overflow
    }

    public static int bucket(Object key, Random random, int n) {
        if (n == 0) return Math.abs(key.hashCode()); // bug integer-overflow
        if (n == 1) return Math.abs(random.nextInt()); // bug integer-overflow
        if (n > 0) return Math.abs(n); // safe integer-overflow
        return Math.abs(n); // quiet integer-overflow
    }

    public static int always() {
        int most = Integer.MAX_VALUE;
        return most + 1; // bug integer-overflow
    }

    public static int sentinel(boolean isKnown, int distance) {
        int best = Integer.MAX_VALUE;
        if (isKnown) best = distance & 0xff;
        return best + 1; // bug integer-overflow
    }

    public static int tested(int n) {
        if (n == Integer.MAX_VALUE) return n;
        return n + 1; // safe integer-overflow
    }

    public static String tail(String text, int from, int to) {
        return text.substring(from, to); // safe integer-overflow
    }

    @Override public int hashCode() {
        int seed = 0x7654321;
        return 31 * seed; // quiet integer-overflow
    }

    public static long scrambled() {
        long state = 42;
        return state * 6364136223846793005L; // quiet integer-overflow
    }

    public static double floating(double a, double b) {
        return a * b + a; // safe integer-overflow
    }
}
