package app;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.servlet.http.HttpServletResponse;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** Objects that a framework makes, and values that only look dangerous. */
@RestController
public class Wiring {
    private static Statement statement;
    private static final Set<String> ORDERS = Set.of("asc", "desc");

    interface Search {
        void search(String text) throws SQLException;
    }

    /** Nothing implements it: the framework does, from its parts. */
    interface Books extends Search {
        List<String> titlesLike(String text);

        default void purge(String title) throws SQLException {
            statement.execute("DELETE FROM books WHERE title = " + title); // bug sql-injection
        }
    }

    static class BookSearch implements Search {
        public void search(String text) throws SQLException {
            statement.execute("SELECT * FROM books WHERE " + text); // bug sql-injection
        }
    }

    static class Registry {
        static Registry instance;

        Registry() {
            instance = this;
        }

        Registry self() {
            return this;
        }
    }

    static class Shelf implements Iterable<String> {
        final List<String> titles = new ArrayList<>();

        public Iterator<String> iterator() {
            return titles.iterator();
        }
    }

    @Autowired private Books books;

    @GetMapping("/books")
    public List<String> books(String text) throws SQLException {
        books.search(text);
        books.purge(text);
        return books.titlesLike(text); // safe xss
    }

    @GetMapping("/registered")
    public void registered(String text) throws SQLException {
        Registry.instance.self();
        statement.execute(text); // bug sql-injection
    }

    @GetMapping("/lists")
    public void lists(List<Long> ids, List<String> names, String text) throws SQLException {
        statement.execute("SELECT 1 WHERE id IN " + ids); // safe sql-injection
        statement.execute("SELECT 1 WHERE name IN " + names); // bug sql-injection
        Shelf shelf = new Shelf();
        shelf.titles.add(text);
        statement.execute(String.join(",", shelf)); // bug sql-injection
        List<String> late = new ArrayList<>();
        Stream<String> stream = late.stream();
        late.add(text);
        statement.execute(stream.findFirst().get()); // bug sql-injection
        List<String> copy = new ArrayList<>(List.of("a"));
        Collections.copy(copy, List.of(text));
        statement.execute(copy.get(0)); // bug sql-injection
        List<String> part = new ArrayList<>(List.of("a", text));
        part.subList(0, 1).clear();
        statement.execute(part.get(0)); // bug sql-injection
    }

    @GetMapping("/later")
    public Callable<Object> later(String name, Writer page) throws Exception {
        CompletableFuture<String> future = new CompletableFuture<>();
        future.complete(name);
        page.write(future.get()); // bug xss
        return () -> Files.size(Path.of(name)); // bug path-traversal
    }

    @GetMapping("/guards")
    public void guards(String order, String id, String word, String line) throws SQLException {
        if (ORDERS.contains(order.toLowerCase())) {
            statement.execute("SELECT 1 ORDER BY a " + order); // safe sql-injection
        }
        if (id.isEmpty() || id.matches("\\d+")) {
            statement.execute("SELECT " + id); // safe sql-injection
        }
        if (Pattern.compile("^[a-z]+$").matcher(word).find()) {
            statement.execute("SELECT " + word); // safe sql-injection
        }
        if (Pattern.compile("[a-z]+", Pattern.CASE_INSENSITIVE).matcher(word).matches()) {
            statement.execute("SELECT " + word); // safe sql-injection
        }
        if (Pattern.compile("^[a-z]+$", Pattern.MULTILINE).matcher(line).find()) {
            statement.execute("SELECT " + line); // bug sql-injection
        }
        statement.execute("SELECT 1 WHERE a = '" + line.replace("'", "''") + "'"); // safe sql-injection
        statement.execute("SELECT 1 WHERE a = '" + line.replace("'", "\\'") + "'"); // bug sql-injection
        StringBuilder reused = new StringBuilder(line);
        reused.setLength(0);
        statement.execute(reused.append("SELECT 1").toString()); // safe sql-injection
    }

    @GetMapping("/names")
    public void names(String name, HttpServletResponse response) throws IOException {
        String plain = name.replaceAll("[^A-Za-z0-9._-]", "_");
        new File("/srv/covers", plain).delete(); // safe path-traversal
        new File("/srv/covers/" + plain + "/index").delete(); // bug path-traversal
        new FileInputStream(Path.of("/srv").resolve(name.replace(".", "")).toFile()).close(); // bug path-traversal
        response.setHeader("Content-Type", "application/json");
        response.getWriter().write(name); // quiet xss
    }
}
