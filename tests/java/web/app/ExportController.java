package app;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.UnaryOperator;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** Work that is handed to lambdas, threads and reflection. */
@RestController
public class ExportController {
    private final ExecutorService pool = Executors.newFixedThreadPool(2);

    @Autowired
    private JdbcTemplate jdbc;

    private static class Conversion implements Runnable {
        private final String format;
        private final String program;

        Conversion(String format) {
            this.format = format;
            this.program = "convert-all";
        }

        @Override
        public void run() {
            try {
                Runtime.getRuntime().exec(program + " --check"); // safe command-injection
                Runtime.getRuntime().exec(new String[] {"sh", "-c", program + " " + format}); // bug command-injection
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    public static class Labels {
        public String quoted(String text) {
            return "'" + text + "'";
        }

        public String hidden(String text) {
            return "'hidden'";
        }
    }

    @PostMapping("/exports/convert")
    public void convert(@RequestParam("format") String format) {
        new Thread(new Conversion(format)).start();
    }

    @PostMapping("/exports/queue")
    public void queue(@RequestParam("title") String title) {
        pool.submit(() -> jdbc.update("INSERT INTO export VALUES ('" + title + "')")); // bug sql-injection
        pool.submit(() -> jdbc.update("INSERT INTO export VALUES (?)", title)); // safe sql-injection
    }

    @PostMapping("/exports/later")
    public void later(@RequestParam("view") String view) {
        CompletableFuture.supplyAsync(() -> "REFRESH VIEW " + view).thenAccept(this::refresh);
    }

    @PostMapping("/exports/wait")
    public void await(@RequestParam("table") String table) throws Exception {
        Future<String> text = pool.submit(() -> "ANALYZE " + table);
        jdbc.execute(text.get()); // bug sql-injection
    }

    @PostMapping("/exports/label")
    public void label(@RequestParam("label") String label) {
        UnaryOperator<String> shout = String::toUpperCase;
        UnaryOperator<String> mask = text -> "*".repeat(text.length());
        jdbc.execute("UPDATE export SET label = '" + shout.apply(label) + "'"); // bug sql-injection
        jdbc.execute("UPDATE export SET secret = '" + mask.apply(label) + "'"); // safe sql-injection
    }

    @PostMapping("/exports/plugin")
    public void plugin(@RequestParam("label") String label) throws ReflectiveOperationException {
        Object labels = Class.forName("app.ExportController$Labels").getConstructor().newInstance();
        Object quoted = Labels.class.getMethod("quoted", String.class).invoke(labels, label);
        Object hidden = Labels.class.getMethod("hidden", String.class).invoke(labels, label);
        jdbc.execute("UPDATE export SET label = " + quoted); // bug sql-injection
        jdbc.execute("UPDATE export SET label = " + hidden); // safe sql-injection
    }

    private void refresh(String sql) {
        jdbc.execute(sql); // bug sql-injection
    }
}
