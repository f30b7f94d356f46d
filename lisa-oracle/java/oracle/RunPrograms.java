package oracle;

import java.lang.reflect.Executable;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/** Runs generated programs. Its arguments are a seed, a folder of classes, and packages in it. */
public final class RunPrograms {
    /** Each round has a loader of its own, so that classes are initialised in another order. */
    private static final int ROUNDS = 2;
    private static final int CALLS_PER_MEMBER = 10;
    private static final int TICKS_PER_CALL = 60;

    private RunPrograms() {}

    public static void main(String[] arguments) throws Exception {
        long seed = Long.parseLong(arguments[0]);
        URL[] path = {Path.of(arguments[1]).toUri().toURL()};
        for (String name : Arrays.copyOfRange(arguments, 2, arguments.length)) {
            Log.write("program " + name);
            Log.watch(type -> type.startsWith(name + ".") && !type.contains("$$Lambda"));
            for (int round = 0; round < ROUNDS; round++) {
                try (URLClassLoader loader = new URLClassLoader(path)) {
                    run(loader.loadClass(name + ".Main"), seed * ROUNDS + round);
                }
            }
        }
        Log.flush();
    }

    private static void run(Class<?> main, long seed) {
        List<Class<?>> classes = new ArrayList<>(Arrays.asList(main.getNestMembers()));
        classes.sort(Comparator.comparing(Class::getName));
        Caller caller = new Caller(classes, () -> Probe.refuel(TICKS_PER_CALL));
        for (int pass = 0; pass < CALLS_PER_MEMBER; pass++) {
            // A member's turn and arguments depend little on the others, which shrinking removes.
            long salt = seed * CALLS_PER_MEMBER + pass;
            List<Executable> members = new ArrayList<>(caller.members);
            Collections.sort(members, Comparator.comparingLong(member -> mix(member, salt)));
            for (Executable member : members) {
                caller.random.setSeed(mix(member, salt));
                caller.call(member);
            }
        }
    }

    private static long mix(Executable member, long salt) {
        String name = member.getDeclaringClass().getSimpleName() + (member.getName().contains(".") ? "" : member.getName());
        long mixed = (name.hashCode() + salt * 0x9E3779B97F4A7C15L) * 0xBF58476D1CE4E5B9L;
        return (mixed ^ mixed >>> 31) * 0x94D049BB133111EBL;
    }
}
