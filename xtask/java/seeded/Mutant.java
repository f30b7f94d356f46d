package seeded;

import static org.objectweb.asm.Opcodes.*;

import java.util.*;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Handle;
import org.objectweb.asm.tree.*;

/** A class with one bug in it. */
record Mutant(Site site, ClassNode owner, MethodNode method, int line, byte[] bytes) {
    /** A place for a bug: the indices of a method in its class, and of a jump in that method. */
    record Site(Kind kind, String owner, int method, int jump) {}

    /** All places for each kind of bug, in the order of the code. */
    static Map<Kind, List<Site>> sites(Library library) {
        Map<Kind, List<Site>> sites = new EnumMap<>(Kind.class);
        for (Kind kind : Kind.values()) sites.put(kind, new ArrayList<>());
        for (String name : library.classes()) {
            List<MethodNode> methods = library.parse(name).methods;
            for (int m = 0; m < methods.size(); m++) {
                MethodNode method = methods.get(m);
                for (int i = 0; i < method.instructions.size(); i++) {
                    if (!(method.instructions.get(i) instanceof JumpInsnNode jump)) continue;
                    if (jump.getOpcode() == GOTO || jump.getOpcode() == JSR) continue;
                    for (Kind kind : Kind.values()) {
                        if (kind.fits(method, jump)) sites.get(kind).add(new Site(kind, name, m, i));
                    }
                }
            }
        }
        return sites;
    }

    static Mutant at(Site site, Library library) {
        ClassNode owner = library.parse(site.owner());
        MethodNode method = owner.methods.get(site.method());
        JumpInsnNode jump = (JumpInsnNode) method.instructions.get(site.jump());
        int line = lineOf(jump);
        site.kind().seed(method, jump);
        ClassWriter writer = new ClassWriter(0);
        owner.accept(writer);
        return new Mutant(site, owner, method, line, writer.toByteArray());
    }

    static int lineOf(AbstractInsnNode instruction) {
        for (AbstractInsnNode node = instruction; node != null; node = node.getPrevious()) {
            if (node instanceof LineNumberNode number) return number.line;
        }
        return -1;
    }

    ClassLoader load(Library library) {
        return library.load(Map.of(site.owner(), bytes));
    }

    /**
     * The methods to call, as name and descriptor: the nearest public ones of the class that lead to
     * the bug; failing those, the nearest that are not private; failing those, the method itself.
     */
    List<String> entries() {
        List<MethodNode> entries = nearest(ACC_PUBLIC, ACC_PUBLIC);
        if (entries.isEmpty()) entries = nearest(ACC_PRIVATE, 0);
        if (entries.isEmpty()) entries = List.of(method);
        return entries.stream().map(entry -> entry.name + entry.desc).toList();
    }

    private List<MethodNode> nearest(int mask, int access) {
        List<MethodNode> seen = new ArrayList<>(List.of(method));
        List<MethodNode> found = new ArrayList<>();
        for (int i = 0; i < seen.size(); i++) {
            MethodNode callee = seen.get(i);
            if ((callee.access & mask) == access) {
                found.add(callee);
                continue;
            }
            for (MethodNode caller : owner.methods) {
                if (!seen.contains(caller) && calls(caller, callee)) seen.add(caller);
            }
        }
        return found;
    }

    private boolean calls(MethodNode caller, MethodNode callee) {
        String target = owner.name + callee.name + callee.desc;
        for (AbstractInsnNode node : caller.instructions) {
            if (node instanceof MethodInsnNode call && call.name.equals(callee.name)) {
                if (target.equals(call.owner + call.name + call.desc)) return true;
            } else if (node instanceof InvokeDynamicInsnNode lambda) {
                for (Object argument : lambda.bsmArgs) {
                    if (argument instanceof Handle body
                            && target.equals(body.getOwner() + body.getName() + body.getDesc())) {
                        return true;
                    }
                }
            }
        }
        return false;
    }
}
