package seeded;

import java.util.*;
import org.objectweb.asm.tree.*;

/** A check of the JVM that failed, by the name of its rule, in a method of the library. */
record Failure(String rule, String owner, String method, int line) {
    private static final Map<Class<?>, String> RULES = Map.of(
            NullPointerException.class, "null-dereference",
            ArrayIndexOutOfBoundsException.class, "array-index",
            StringIndexOutOfBoundsException.class, "string-index",
            ArithmeticException.class, "division-by-zero",
            NegativeArraySizeException.class, "negative-array-size");
    private static final Set<String> STRINGS = Set.of(
            "java.lang.String", "java.lang.StringBuilder", "java.lang.StringBuffer",
            "java.lang.AbstractStringBuilder");
    private static final Set<String> INDEXERS = Set.of(
            "charAt", "substring", "subSequence", "codePointAt", "codePointBefore", "setCharAt",
            "deleteCharAt");

    /** What an exception stands for, if it is one of the five. */
    static Optional<Failure> of(Throwable thrown) {
        String rule = thrown == null ? null : RULES.get(thrown.getClass());
        if (rule == null) return Optional.empty();
        // The JVM describes each failure of its own, unless it happens in a hidden frame.
        if (thrown.getMessage() == null) return Optional.empty();
        StackTraceElement[] stack = thrown.getStackTrace();
        int at = 0;
        if (rule.equals("string-index")) {
            while (at < stack.length && stack[at].getModuleName() != null) at++;
            if (at == 0 || !STRINGS.contains(stack[at - 1].getClassName())
                    || !INDEXERS.contains(stack[at - 1].getMethodName())) {
                return Optional.empty();
            }
        }
        if (at == stack.length) return Optional.empty();
        StackTraceElement top = stack[at];
        return Optional.of(
                new Failure(rule, top.getClassName(), top.getMethodName(), top.getLineNumber()));
    }

    /** Whether an instruction of the mutated method raised it: not an overload's, nor a `throw`. */
    boolean isRaisedBy(Mutant mutant) {
        if (!owner.equals(mutant.site().owner()) || !method.equals(mutant.method().name)) return false;
        boolean hasLine = false;
        int current = -1;
        for (AbstractInsnNode node : mutant.method().instructions) {
            if (node instanceof LineNumberNode number) current = number.line;
            if (current != line || line < 0) continue;
            hasLine = true;
            if (node instanceof MethodInsnNode call && call.name.equals("<init>")
                    && isExceptionOfRule(Library.dotted(call.owner))) {
                return false;
            }
        }
        return hasLine;
    }

    private boolean isExceptionOfRule(String name) {
        return RULES.entrySet().stream()
                .anyMatch(row -> row.getKey().getName().equals(name) && row.getValue().equals(rule));
    }
}
