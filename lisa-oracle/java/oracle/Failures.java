package oracle;

import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** Tells which check an exception is the failure of, if it is one that must have a warning. */
final class Failures {
    private static final Map<Class<?>, String> RULES = Map.of(
            NullPointerException.class, "null-dereference",
            ArrayIndexOutOfBoundsException.class, "array-index",
            ArithmeticException.class, "division-by-zero",
            ClassCastException.class, "class-cast",
            ArrayStoreException.class, "array-store",
            NegativeArraySizeException.class, "negative-array-size",
            AssertionError.class, "assertion");

    /** How HotSpot words each failure, which tells it from an explicit throw of the same class. */
    private static final Map<String, Pattern> WORDING = Map.of(
            "null-dereference", Pattern.compile("Cannot (invoke|read|assign|load|store|throw|enter|exit) .*"),
            "array-index", Pattern.compile("Index -?\\d+ out of bounds for length \\d+"),
            "division-by-zero", Pattern.compile("/ by zero"),
            "class-cast", Pattern.compile("class \\S+ cannot be cast to class .*"),
            "array-store", Pattern.compile("\\S+\\.\\S+|\\[+\\w"),
            "negative-array-size", Pattern.compile("-\\d+"),
            "assertion", Pattern.compile("generated"));

    private static final Set<String> TEXTS = Set.of(
            "java.lang.String", "java.lang.StringBuilder", "java.lang.StringBuffer", "java.lang.AbstractStringBuilder");
    private static final Set<String> INDEXED = Set.of(
            "charAt", "codePointAt", "codePointBefore", "substring", "subSequence", "getChars",
            "setCharAt", "setLength", "deleteCharAt", "delete", "insert", "replace");

    /** Modelled preconditions, which are reported at the call. */
    private static final Set<String> PRECONDITIONS = Set.of(
            "java.util.Objects.requireNonNull null-dereference",
            "java.lang.System.arraycopy null-dereference",
            "java.lang.System.arraycopy array-index",
            "java.lang.Math.floorMod division-by-zero",
            "java.lang.Math.floorDiv division-by-zero",
            "java.util.Arrays.copyOf negative-array-size");

    private Failures() {}

    /** The rule, class and line, or null. */
    static String check(Throwable failure, Predicate<String> isOwn) {
        String rule = RULES.get(failure.getClass());
        if (rule == null && !(failure instanceof IndexOutOfBoundsException)) {
            return null;
        }
        StackTraceElement[] frames = failure.getStackTrace();
        int own = 0;
        while (own < frames.length && !isOwn.test(frames[own].getClassName())) {
            own++;
        }
        if (own == frames.length) {
            return null;
        }
        rule = own == 0 ? ofInstruction(rule, failure) : ofCall(rule, failure, frames[own - 1]);
        return rule == null ? null : rule + " " + frames[own].getClassName() + " " + frames[own].getLineNumber();
    }

    private static String ofInstruction(String rule, Throwable failure) {
        String message = rule == null ? null : failure.getMessage();
        return message != null && WORDING.get(rule).matcher(message).matches() ? rule : null;
    }

    private static String ofCall(String rule, Throwable failure, StackTraceElement callee) {
        if (TEXTS.contains(callee.getClassName()) && INDEXED.contains(callee.getMethodName())) {
            return failure instanceof IndexOutOfBoundsException ? "string-index" : null;
        }
        return PRECONDITIONS.contains(callee.getClassName() + "." + callee.getMethodName() + " " + rule) ? rule : null;
    }
}
