package oracle;

/**
 * What generated programs call to say what happens in them. A probe is known by its line. This
 * class has no initialiser, so that a call of it runs nothing that the model leaves out.
 */
public final class Probe {
    private static int fuel;
    private static boolean isWholeRun;
    private static Object kept;

    private Probe() {}

    /** No generated handler catches this. */
    private static final class OutOfFuel extends Error {
        private static final long serialVersionUID = 1;

        OutOfFuel() {
            super(null, null, false, false);
        }
    }

    static void refuel(int ticks) {
        fuel = ticks;
    }

    /** The model of {@link #tick} says that it never throws, so nothing counts after it has. */
    static void startRun(int ticks) {
        refuel(ticks);
        isWholeRun = true;
        kept = null;
        Log.mute(false);
    }

    /** Starts each loop body and each method that may recurse, so that every call ends. */
    public static void tick() {
        if (--fuel < 0) {
            Log.mute(isWholeRun);
            throw new OutOfFuel();
        }
    }

    public static int input(int line) {
        return Inputs.integer(line);
    }

    public static boolean flip(int line) {
        return Inputs.integer(line) < 0;
    }

    public static double real(int line) {
        return Inputs.real(line);
    }

    /** Takes an object out of the sight of the analysis, until {@link #kept} gives it back. */
    public static void keep(Object object) {
        kept = object;
    }

    public static Object kept() {
        return kept;
    }

    /** Every instruction of this line has run, and none has failed. */
    public static void passed(int line) {
        Log.passed(line);
    }

    public static void caught(int line, Throwable failure) {
        Log.failed(failure);
        Log.saw(line, failure);
    }

    public static void see(int line, boolean value) {
        see(line, value ? 1 : 0);
    }

    public static void see(int line, int value) {
        Log.saw(line, "int:" + value, "");
    }

    public static void see(int line, long value) {
        Log.saw(line, "long:" + value, "");
    }

    public static void see(int line, float value) {
        Log.saw(line, "float:" + value, "");
    }

    public static void see(int line, double value) {
        Log.saw(line, "double:" + value, "");
    }

    public static void see(int line, Object value) {
        Log.saw(line, value);
    }

    public static void see(int line, int first, int second) {
        Log.saw(line, "int:" + first, "int:" + second);
    }

    public static void see(int line, long first, long second) {
        Log.saw(line, "long:" + first, "long:" + second);
    }

    public static void see(int line, Object first, int second) {
        Log.saw(line, Log.describe(first), "int:" + second);
    }

    public static void see(int line, Object first, Object second) {
        boolean same = first != null && first == second;
        Log.saw(line, Log.describe(first), same ? "same" : Log.describe(second));
    }
}
