import java.io.PrintWriter;
import java.lang.reflect.Array;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.*;

/** Runs the generated cases, and writes a line for each value that they show. */
public final class See {
    private static PrintWriter log;

    public static void it(int probe, boolean value) { it(probe, value ? 1 : 0); }
    public static void it(int probe, int value) { log.println(probe + " int " + value); }
    public static void it(int probe, long value) { log.println(probe + " long " + value); }
    public static void it(int probe, float value) { log.println(probe + " float " + Float.floatToRawIntBits(value)); }
    public static void it(int probe, double value) { log.println(probe + " double " + Double.doubleToRawLongBits(value)); }

    /** A short string is its length and its units. Any other object is its length, or -1, and its public types. */
    public static void it(int probe, Object value) {
        if (value == null) {
            log.println(probe + " null 0");
            return;
        }
        if (value instanceof String text && text.length() <= 200) {
            log.print(probe + " string " + text.length());
            text.chars().forEach(unit -> log.print(" " + unit));
            log.println();
            return;
        }
        int length = value instanceof String text ? text.length() : value.getClass().isArray() ? Array.getLength(value) : -1;
        Set<String> types = new TreeSet<>();
        addTypes(value.getClass(), types);
        log.println(probe + " object " + length + " " + String.join(" ", types));
    }

    private static void addTypes(Class<?> type, Set<String> types) {
        if (type == null) return;
        if (Modifier.isPublic(type.getModifiers()) && type.getModule().isExported(type.getPackageName()) && !type.isHidden()) {
            types.add(type.getTypeName());
        }
        addTypes(type.getSuperclass(), types);
        for (Class<?> each : type.getInterfaces()) addTypes(each, types);
    }

    /** The arguments are the file to write, and the number of cases. */
    public static void main(String[] arguments) throws Exception {
        log = new PrintWriter(arguments[0]);
        // A case that never ends fails the run, and does not hold it up.
        ExecutorService runner = Executors.newSingleThreadExecutor(task -> {
            Thread thread = new Thread(task);
            thread.setDaemon(true);
            return thread;
        });
        for (int n = 0; n < Integer.parseInt(arguments[1]); n++) {
            Method test = Class.forName("Cases" + n / 100).getMethod("case" + n);
            try {
                runner.submit(() -> test.invoke(null)).get(30, TimeUnit.SECONDS);
            } catch (ExecutionException failure) {
                if (!(failure.getCause().getCause() instanceof Error)) throw failure;
            }
        }
        log.close();
    }
}
