package seeded;

import static org.objectweb.asm.Opcodes.*;

import java.util.*;
import org.objectweb.asm.tree.*;

/**
 * Removes the branch that a dropped test guarded. The frames that remain stay valid, as each now has
 * the same predecessors or fewer; they must have been read in expanded form.
 */
final class DeadCode {
    private DeadCode() {}

    static void remove(MethodNode method) {
        Set<AbstractInsnNode> live = reachable(method);
        method.tryCatchBlocks.removeIf(block -> !anyIn(live, block.start, block.end));
        if (method.localVariables != null) {
            method.localVariables.removeIf(local -> !anyIn(live, local.start, local.end));
        }
        // These point into the code, and no analysis reads them.
        method.visibleLocalVariableAnnotations = null;
        method.invisibleLocalVariableAnnotations = null;
        AbstractInsnNode[] nodes = method.instructions.toArray();
        boolean isNextLive = false;
        boolean needsLine = false;
        for (int i = nodes.length - 1; i >= 0; i--) {
            AbstractInsnNode node = nodes[i];
            boolean stays = true;
            if (node instanceof LineNumberNode) {
                stays = needsLine;
                needsLine = false;
            } else if (node instanceof FrameNode) {
                stays = isNextLive;
            } else if (node.getOpcode() >= 0) {
                stays = isNextLive = live.contains(node);
                needsLine |= stays;
            }
            if (!stays) method.instructions.remove(node);
        }
    }

    private static boolean anyIn(Set<AbstractInsnNode> live, LabelNode start, LabelNode end) {
        for (AbstractInsnNode node = start; node != end; node = node.getNext()) {
            if (node.getOpcode() >= 0 && live.contains(node)) return true;
        }
        return false;
    }

    private static Set<AbstractInsnNode> reachable(MethodNode method) {
        Set<AbstractInsnNode> live = new HashSet<>();
        Deque<AbstractInsnNode> work = new ArrayDeque<>(List.of(method.instructions.getFirst()));
        while (!work.isEmpty()) {
            while (!work.isEmpty()) {
                AbstractInsnNode node = work.pop();
                if (live.add(node)) work.addAll(successors(node));
            }
            for (TryCatchBlockNode block : method.tryCatchBlocks) {
                if (!live.contains(block.handler) && anyIn(live, block.start, block.end)) {
                    work.add(block.handler);
                }
            }
        }
        return live;
    }

    private static List<AbstractInsnNode> successors(AbstractInsnNode node) {
        List<AbstractInsnNode> next = new ArrayList<>();
        int opcode = node.getOpcode();
        if (node instanceof JumpInsnNode jump) next.add(jump.label);
        if (node instanceof TableSwitchInsnNode table) {
            next.addAll(table.labels);
            next.add(table.dflt);
        } else if (node instanceof LookupSwitchInsnNode lookup) {
            next.addAll(lookup.labels);
            next.add(lookup.dflt);
        } else if (opcode != GOTO && opcode != RET && opcode != ATHROW
                && (opcode < IRETURN || opcode > RETURN)) {
            next.add(node.getNext());
        }
        return next;
    }
}
