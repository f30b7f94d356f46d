package seeded;

import static org.objectweb.asm.Opcodes.*;

import java.util.Locale;
import org.objectweb.asm.tree.*;

/** The kinds of bug: where each can be seeded, and what it does to the jump there. */
enum Kind {
    NULL_TEST_INVERTED,
    NULL_TEST_DROPPED,
    BOUND_OFF_BY_ONE,
    ZERO_TEST_DROPPED;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    boolean fits(MethodNode method, JumpInsnNode jump) {
        int opcode = jump.getOpcode();
        return switch (this) {
            case NULL_TEST_INVERTED, NULL_TEST_DROPPED -> opcode == IFNULL || opcode == IFNONNULL;
            case BOUND_OFF_BY_ONE -> offByOne(opcode) != NOP && !isComparison(before(jump));
            // Without a division nothing could confirm the bug, so no calls are spent on it.
            case ZERO_TEST_DROPPED -> isZeroTest(method, jump) && divides(method);
        };
    }

    boolean isConfirmedBy(Failure failure) {
        return this != ZERO_TEST_DROPPED || failure.rule().equals("division-by-zero");
    }

    void seed(MethodNode method, JumpInsnNode jump) {
        int opcode = jump.getOpcode();
        switch (this) {
            case NULL_TEST_INVERTED -> jump.setOpcode(opcode == IFNULL ? IFNONNULL : IFNULL);
            case BOUND_OFF_BY_ONE -> jump.setOpcode(offByOne(opcode));
            case NULL_TEST_DROPPED, ZERO_TEST_DROPPED -> drop(method, jump);
        }
    }

    /** Always goes the way of a value that is not null or zero, and leaves no trace of the test. */
    private static void drop(MethodNode method, JumpInsnNode jump) {
        int opcode = jump.getOpcode();
        InsnList code = method.instructions;
        if (before(jump).getOpcode() == LCMP) {
            code.set(before(jump), new InsnNode(POP2));
            code.insertBefore(jump, new InsnNode(POP2));
        } else {
            boolean isBinary = opcode == IF_ICMPLT || opcode == IF_ICMPGE;
            code.insertBefore(jump, new InsnNode(isBinary ? POP2 : POP));
        }
        switch (opcode) {
            case IFNONNULL, IFNE, IFGT, IFGE, IF_ICMPGE -> jump.setOpcode(GOTO);
            default -> code.remove(jump);
        }
        DeadCode.remove(method);
    }

    private static int offByOne(int opcode) {
        return switch (opcode) {
            case IFLT -> IFLE;
            case IFLE -> IFLT;
            case IFGT -> IFGE;
            case IFGE -> IFGT;
            case IF_ICMPLT -> IF_ICMPLE;
            case IF_ICMPLE -> IF_ICMPLT;
            case IF_ICMPGT -> IF_ICMPGE;
            case IF_ICMPGE -> IF_ICMPGT;
            default -> NOP;
        };
    }

    /** Whether it is {@code == 0}, {@code <= 0}, {@code < 1} or an opposite, of an int or a long. */
    private static boolean isZeroTest(MethodNode method, JumpInsnNode jump) {
        AbstractInsnNode last = before(jump);
        boolean isLong = last.getOpcode() == LCMP;
        return switch (jump.getOpcode()) {
            case IFEQ, IFNE, IFLE, IFGT -> isLong
                    ? before(last).getOpcode() == LCONST_0
                    : !isComparison(last) && !isBoolean(method, last);
            case IFLT, IFGE -> isLong && before(last).getOpcode() == LCONST_1;
            case IF_ICMPLT, IF_ICMPGE -> last.getOpcode() == ICONST_1;
            default -> false;
        };
    }

    private static boolean isComparison(AbstractInsnNode node) {
        return node.getOpcode() >= LCMP && node.getOpcode() <= DCMPG;
    }

    private static boolean isBoolean(MethodNode method, AbstractInsnNode node) {
        if (node instanceof MethodInsnNode call) return call.desc.endsWith(")Z");
        if (node instanceof FieldInsnNode field) return field.desc.equals("Z");
        if (node instanceof VarInsnNode load && method.localVariables != null) {
            InsnList code = method.instructions;
            int at = code.indexOf(load);
            return method.localVariables.stream()
                    .filter(local -> code.indexOf(local.start) <= at && at < code.indexOf(local.end))
                    .anyMatch(local -> local.index == load.var && local.desc.equals("Z"));
        }
        return node.getOpcode() == INSTANCEOF;
    }

    private static boolean divides(MethodNode method) {
        for (AbstractInsnNode node : method.instructions) {
            int opcode = node.getOpcode();
            if (opcode == IDIV || opcode == IREM || opcode == LDIV || opcode == LREM) {
                int divisor = before(node).getOpcode();
                if (divisor < ICONST_M1 || divisor > LDC) return true;
            }
        }
        return false;
    }

    private static AbstractInsnNode before(AbstractInsnNode node) {
        AbstractInsnNode previous = node.getPrevious();
        while (previous.getOpcode() < 0) previous = previous.getPrevious();
        return previous;
    }
}
