package seen;

import static seen.Seen.see;

import java.io.*;
import java.lang.ref.Cleaner;
import java.nio.file.*;
import java.nio.file.attribute.BasicFileAttributes;
import java.security.*;
import java.text.MessageFormat;
import java.util.Formattable;
import java.util.Scanner;
import java.util.concurrent.CountDownLatch;
import java.util.logging.*;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Things in code that other parts of the JDK call back. */
public class Platform {
    static class Formatted extends Thing implements Formattable {
        @Override public void formatTo(java.util.Formatter to, int flags, int width, int precision) {
            Object formatted = this;
            see(formatted);
        }

        @Override public String toString() {
            Object shown = this;
            see(shown);
            return "";
        }
    }

    static class Source extends InputStream {
        final Object state = new Thing();

        @Override public int read() {
            Object reading = state;
            see(reading);
            return -1;
        }
    }

    static class Sink extends Writer {
        final Object state = new Thing();

        @Override public void write(char[] text, int from, int length) {
            Object writing = state;
            see(writing);
        }

        @Override public void flush() {}

        @Override public void close() {
            Object closing = state;
            see(closing);
        }
    }

    static class Part extends Thing implements Serializable {}

    static class Saved extends Thing implements Serializable {
        final Object part = new Part();
        transient Object cache;

        private void writeObject(ObjectOutputStream out) throws IOException {
            Object written = this;
            see(written);
            out.defaultWriteObject();
        }

        private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
            in.defaultReadObject();
            Object restored = this;
            see(restored);
            cache = new Thing();
        }
    }

    static class Token implements Serializable {
        private Object readResolve() { return new Thing(); }
    }

    public static void main(String[] args) throws Exception {
        privileged();
        files();
        text();
        logging();
        serialisation();
        cleaning();
    }

    @SuppressWarnings("removal")
    static void privileged() throws Exception {
        Object plain = AccessController.doPrivileged((PrivilegedAction<Object>) () -> new Thing());
        see(plain);
        PrivilegedExceptionAction<Object> action = () -> new Thing();
        Object checked = AccessController.doPrivileged(action);
        see(checked);
        ClassValue<Object> values = new ClassValue<>() {
            @Override protected Object computeValue(Class<?> type) { return new Thing(); }
        };
        Object perClass = values.get(Platform.class);
        see(perClass);
    }

    static void files() throws IOException {
        Path folder = Files.createTempDirectory("seen");
        Files.createFile(folder.resolve("file"));
        try (Stream<Path> paths = Files.list(folder)) {
            Object listed = paths.map(path -> new Thing()).findFirst().get();
            see(listed);
        }
        Object context = new Thing();
        folder.toFile().list((parent, name) -> {
            Object filtering = context;
            see(filtering);
            return true;
        });
        Files.walkFileTree(folder, new SimpleFileVisitor<Path>() {
            @Override public FileVisitResult visitFile(Path file, BasicFileAttributes ignored)
                    throws IOException {
                Object visiting = context;
                see(visiting);
                Files.delete(file);
                return FileVisitResult.CONTINUE;
            }
        });
        Files.delete(folder);
    }

    static void text() throws IOException {
        String.format("%s", new Formatted());
        MessageFormat.format("{0}", new Formatted());
        new BufferedReader(new InputStreamReader(new BufferedInputStream(new Source()))).readLine();
        new Scanner(new Source()).hasNext();
        try (PrintWriter out = new PrintWriter(new BufferedWriter(new Sink()))) {
            out.println(new Formatted());
        }
        Object context = new Thing();
        Pattern.compile("a+").matcher("banana").replaceAll(match -> {
            Object replacing = context;
            see(replacing);
            return "o";
        });
    }

    static void logging() {
        Logger logger = Logger.getLogger("seen");
        logger.setUseParentHandlers(false);
        logger.addHandler(new Handler() {
            @Override public void publish(LogRecord record) {
                Object parameter = record.getParameters()[0];
                see(parameter);
            }

            @Override public void flush() {}
            @Override public void close() {}
        });
        logger.log(Level.SEVERE, "{0}", new Thing());
    }

    static void serialisation() throws Exception {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(new Saved());
            out.writeObject(new Token());
        }
        ObjectInputStream in = new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray()));
        Saved saved = (Saved) in.readObject();
        see(saved);
        Object part = saved.part;
        see(part);
        Object cache = saved.cache;
        see(cache);
        Object resolved = in.readObject();
        see(resolved);
    }

    static void cleaning() throws InterruptedException {
        Object state = new Thing();
        CountDownLatch done = new CountDownLatch(1);
        Cleaner.create().register(new Object(), () -> {
            Object cleaning = state;
            see(cleaning);
            done.countDown();
        }).clean();
        // The cleaner's own thread may have got there first.
        done.await();
    }
}
