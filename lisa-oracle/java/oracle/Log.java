package oracle;

import java.io.BufferedOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;
import java.lang.reflect.Array;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** Writes what happens to standard output: one record on a line, and no record twice. */
final class Log {
    private static final int VALUES_PER_PROBE = 48;
    private static final int CAUSES = 8;
    private static final int LONGEST_TEXT = 200;
    private static final PrintStream OUT = new PrintStream(
            new BufferedOutputStream(new FileOutputStream(FileDescriptor.out)), false, StandardCharsets.UTF_8);
    private static final Set<String> FAILURES = new HashSet<>();
    private static final Set<Integer> PASSED = new HashSet<>();
    private static final Map<Integer, Set<String>> VALUES = new HashMap<>();
    private static Predicate<String> isOwn = name -> false;
    private static boolean isMuted;

    private Log() {}

    /** Starts on other code, whose classes are those that {@code own} accepts. */
    static void watch(Predicate<String> own) {
        isOwn = own;
        FAILURES.clear();
        PASSED.clear();
        VALUES.clear();
    }

    static void write(String record) {
        OUT.print(record + "\n");
    }

    static void mute(boolean muted) {
        isMuted = muted;
    }

    /** Writes a record, unless the log is muted. */
    static void record(String record) {
        if (!isMuted) {
            write(record);
        }
    }

    static void flush() {
        OUT.flush();
    }

    static void passed(int line) {
        if (!isMuted && PASSED.add(line)) {
            write("passed " + line);
        }
    }

    static void failed(Throwable failure) {
        for (int depth = 0; failure != null && depth < CAUSES; depth++, failure = failure.getCause()) {
            String check = Failures.check(failure, isOwn);
            if (!isMuted && check != null && FAILURES.add(check)) {
                write("failed " + check);
            }
        }
    }

    static void saw(int line, Object value) {
        saw(line, describe(value), "");
    }

    static void saw(int line, String first, String second) {
        Set<String> known = VALUES.computeIfAbsent(line, key -> new HashSet<>());
        if (!isMuted && known.size() < VALUES_PER_PROBE && known.add(first + " " + second)) {
            write("saw " + line + " " + first + " " + second);
        }
    }

    /**
     * The class and length of an object. Either is left empty where it has none to speak of. The
     * characters of a short string follow, as four hexadecimal digits each.
     */
    static String describe(Object value) {
        if (value == null) {
            return "null";
        }
        Class<?> type = value.getClass();
        String name = type.isSynthetic() ? "" : type.getTypeName();
        if (value instanceof String) {
            String text = (String) value;
            StringBuilder record = new StringBuilder("object:" + name + ":" + text.length());
            if (text.length() <= LONGEST_TEXT) {
                record.append(':');
                text.chars().forEach(unit -> record.append(Integer.toHexString(0x10000 | unit), 1, 5));
            }
            return record.toString();
        }
        return "object:" + name + ":" + (type.isArray() ? Array.getLength(value) : "");
    }
}
