package oracle;

import java.util.HashMap;
import java.util.Map;
import java.util.SplittableRandom;

/** The inputs of a run. Each line has a stream of its own, which removing other lines leaves alone. */
final class Inputs {
    private static final double[] REALS = {
        0.0, -0.0, 1, -1, 0.1, 2.5, 1e-320, 3e9, -1e19, Double.MAX_VALUE, Double.NEGATIVE_INFINITY, Double.NaN
    };
    private static final Map<Integer, SplittableRandom> STREAMS = new HashMap<>();
    private static long seed;

    private Inputs() {}

    static void restart(long newSeed) {
        seed = newSeed;
        STREAMS.clear();
    }

    static boolean wereTaken() {
        return !STREAMS.isEmpty();
    }

    static int integer(int line) {
        return stream(line).nextInt();
    }

    static double real(int line) {
        return REALS[stream(line).nextInt(REALS.length)];
    }

    private static SplittableRandom stream(int line) {
        return STREAMS.computeIfAbsent(line, key -> new SplittableRandom(seed << 20 | line));
    }
}
