package oracle;

import java.lang.reflect.InvocationTargetException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.Arrays;

/** Runs generated programs from {@code main}. Its arguments are those of {@link RunPrograms}. */
public final class RunMains {
    private static final int RUNS = 12;
    private static final int TICKS_PER_RUN = 600;
    private static final String[] WORDS = {"", "word"};

    private RunMains() {}

    public static void main(String[] arguments) throws Exception {
        long seed = Long.parseLong(arguments[0]);
        URL[] path = {Path.of(arguments[1]).toUri().toURL()};
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> Log.failed(failure));
        for (String name : Arrays.copyOfRange(arguments, 2, arguments.length)) {
            Log.write("program " + name);
            Log.watch(type -> type.startsWith(name + ".") && !type.contains("$$Lambda"));
            for (int run = 0; run < RUNS; run++) {
                Inputs.restart(seed * RUNS + run);
                try (URLClassLoader loader = new URLClassLoader(path)) {
                    run(loader.loadClass(name + ".Main"), Arrays.copyOf(WORDS, run % (WORDS.length + 1)));
                } catch (ClassNotFoundException | NoSuchMethodException removedByShrinking) {
                    break;
                }
                if (!Inputs.wereTaken()) {
                    Log.record("only-run");
                    break;
                }
            }
        }
        Log.flush();
    }

    private static void run(Class<?> main, String[] words) throws ReflectiveOperationException {
        Probe.startRun(TICKS_PER_RUN);
        try {
            main.getMethod("main", String[].class).invoke(null, (Object) words);
        } catch (InvocationTargetException wrapper) {
            Log.failed(wrapper.getCause());
            if (wrapper.getCause() instanceof RuntimeException) {
                Log.record("escaped");
            }
        } catch (ExceptionInInitializerError failure) {
            Log.failed(failure);
        }
    }
}
