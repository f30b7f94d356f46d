package oracle;

import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.locks.LockSupport;
import java.util.jar.JarFile;

/**
 * Calls the public members of a jar. Its arguments are a seed, the jar, the calls for each member,
 * and the member to start at. Nothing can stop a thread safely, so a call that runs too long ends
 * the JVM, after a record that says where to resume.
 */
public final class RunLibrary {
    private static final long BUSY_NANOS = 200_000_000L;
    private static final long WAITING_NANOS = 5_000_000_000L;
    private static final int CALLS_ON_RESULT = 4;

    private static volatile int current;

    private RunLibrary() {}

    public static void main(String[] arguments) throws IOException {
        long seed = Long.parseLong(arguments[0]);
        Path jar = Path.of(arguments[1]);
        int calls = Integer.parseInt(arguments[2]);
        current = Integer.parseInt(arguments[3]);
        System.setOut(new PrintStream(OutputStream.nullOutputStream()));
        Set<String> names = classNames(jar);
        Log.watch(names::contains);
        Caller caller = new Caller(load(jar, names), () -> {});
        Thread worker = Thread.currentThread();
        Thread watchdog = new Thread(() -> watch(worker, caller));
        watchdog.setDaemon(true);
        watchdog.start();
        for (; current < caller.members.size(); current++) {
            caller.random.setSeed((seed << 32) + current * 0x9E3779B9L);
            for (int call = 0; call < calls; call++) {
                caller.edges.extreme = call >= calls * 3 / 4;
                explore(caller, caller.call(caller.members.get(current)), names);
            }
        }
        finish(caller);
    }

    private static Set<String> classNames(Path jar) throws IOException {
        Set<String> names = new TreeSet<>();
        try (JarFile file = new JarFile(jar.toFile())) {
            file.stream()
                    .map(entry -> entry.getName())
                    .filter(name -> name.endsWith(".class") && !name.contains("-"))
                    .forEach(name -> names.add(name.substring(0, name.lastIndexOf('.')).replace('/', '.')));
        }
        return names;
    }

    private static List<Class<?>> load(Path jar, Set<String> names) throws IOException {
        ClassLoader loader = new URLClassLoader(new URL[] {jar.toUri().toURL()});
        List<Class<?>> classes = new ArrayList<>();
        for (String name : names) {
            try {
                Class<?> type = Class.forName(name, false, loader);
                type.getDeclaredMethods();
                type.getConstructors();
                classes.add(type);
            } catch (ClassNotFoundException | LinkageError needsAnotherJar) {
                Log.write("unloadable " + name);
            }
        }
        return classes;
    }

    /** Iterators and views are often of hidden classes, which only their interfaces reach. */
    private static void explore(Caller caller, Object result, Set<String> names) {
        if (result == null || !names.contains(result.getClass().getName())) {
            return;
        }
        List<Method> methods = new ArrayList<>();
        for (Class<?> type = result.getClass(); type != null; type = type.getSuperclass()) {
            for (Class<?> face : type.getInterfaces()) {
                if (names.contains(face.getName()) || face.getPackageName().equals("java.util")) {
                    methods.addAll(List.of(face.getMethods()));
                }
            }
        }
        methods.removeIf(method -> Modifier.isStatic(method.getModifiers()));
        methods.sort(Comparator.comparing(Method::getName).thenComparing(Method::toString));
        for (int call = 0; call < CALLS_ON_RESULT && !methods.isEmpty(); call++) {
            caller.callOn(result, methods.get(caller.random.nextInt(methods.size())));
        }
    }

    private static void watch(Thread worker, Caller caller) {
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        // Later JDKs deprecate getId for a method that earlier ones lack.
        @SuppressWarnings("deprecation")
        long id = worker.getId();
        long seen = -1;
        long busySince = 0;
        long since = 0;
        while (true) {
            try {
                if (caller.calls != seen) {
                    seen = caller.calls;
                    busySince = threads.getThreadCpuTime(id);
                    since = System.nanoTime();
                } else if (threads.getThreadCpuTime(id) - busySince > BUSY_NANOS
                        || System.nanoTime() - since > WAITING_NANOS) {
                    Log.write("resume " + (current + 1));
                    finish(caller);
                }
            } catch (OutOfMemoryError filledByTheCall) {
                // The call fails for the same reason, or is still running at the next look.
            }
            LockSupport.parkNanos(BUSY_NANOS / 8);
        }
    }

    private static void finish(Caller caller) {
        Log.write("calls " + caller.calls);
        Log.flush();
        Runtime.getRuntime().halt(0);
    }
}
