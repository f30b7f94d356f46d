package oracle;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.Arrays;
import javax.servlet.ServletException;
import javax.servlet.http.HttpServlet;

/** Sends requests to generated servlets. Its arguments are a folder of classes, and packages in it. */
public final class RunServlets {
    /** These come first. If a sink is hit in them, the program makes dangerous text by itself. */
    private static final int HARMLESS_REQUESTS = 2;
    /** One servlet gets them all, so that each sees what the earlier ones stored. */
    private static final int HOSTILE_REQUESTS = 8;

    private RunServlets() {}

    public static void main(String[] arguments) throws Exception {
        URL[] path = {Path.of(arguments[0]).toUri().toURL()};
        Sinks sinks = new Sinks();
        for (String name : Arrays.copyOfRange(arguments, 1, arguments.length)) {
            Log.write("program " + name);
            sinks.watch(name);
            try (URLClassLoader loader = new URLClassLoader(path)) {
                Object servlet = loader.loadClass(name + ".Main").getConstructor().newInstance();
                run(name, (HttpServlet) servlet, sinks);
            } catch (ClassNotFoundException removedByShrinking) {
                continue;
            }
        }
        Log.flush();
    }

    private static void run(String name, HttpServlet servlet, Sinks sinks) {
        for (int number = 0; number < HARMLESS_REQUESTS + HOSTILE_REQUESTS; number++) {
            boolean isHostile = number >= HARMLESS_REQUESTS;
            try {
                servlet.service(new Request(number, isHostile), sinks.response());
                Log.write("answered");
            } catch (ServletException | IOException | RuntimeException | OutOfMemoryError failure) {
                Log.write("aborted");
            }
            if (!isHostile && sinks.wereHit()) {
                throw new IllegalStateException(name + " hits a sink without the marker");
            }
        }
    }
}
