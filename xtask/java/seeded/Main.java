package seeded;

import java.io.*;
import java.nio.file.*;
import java.util.*;

/**
 * Seeds bugs and keeps those that a run confirms: {@code Main FOLDER SEED COUNT CALLS KINDS JAR...}.
 *
 * <p>Each bug gets a line in {@code FOLDER/KIND.jsonl}, and a folder in {@code FOLDER/mutants} with
 * the changed class and its nest. The analyser has no say in which bugs these are.
 */
final class Main {
    private Main() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        Path folder = Path.of(args[0]);
        long seed = Long.parseLong(args[1]);
        int count = Integer.parseInt(args[2]);
        int calls = Integer.parseInt(args[3]);
        List<String> kinds = List.of(args[4].split(","));
        Library library = new Library(Arrays.stream(args).skip(5).map(Path::of).toList());
        PrintStream progress = System.err;
        System.setOut(new PrintStream(OutputStream.nullOutputStream()));
        System.setErr(System.out);
        System.setIn(InputStream.nullInputStream());
        Thread.currentThread().setUncaughtExceptionHandler((thread, e) -> e.printStackTrace(progress));
        Sandbox.install();

        Search search = new Search(library);
        Random random = new Random(seed);
        for (var kind : Mutant.sites(library).entrySet()) {
            List<Mutant.Site> sites = kind.getValue();
            Random order = new Random(random.nextLong());
            if (!kinds.contains(kind.getKey().toString())) continue;
            Collections.shuffle(sites, order);
            List<String> bugs = new ArrayList<>();
            int tried = 0;
            while (bugs.size() < count && tried < sites.size()) {
                Mutant mutant = Mutant.at(sites.get(tried++), library);
                Optional<Search.Witness> witness = search.confirm(mutant, order.nextLong(), calls);
                if (witness.isPresent()) {
                    String id = "%s-%03d".formatted(kind.getKey(), bugs.size() + 1);
                    store(mutant, library, folder.resolve("mutants").resolve(id));
                    bugs.add(row(id, mutant, witness.get(), library));
                }
            }
            Files.write(folder.resolve(kind.getKey() + ".jsonl"), bugs);
            progress.printf("%s: %d places, %d tried, %d confirmed%n",
                    kind.getKey(), sites.size(), tried, bugs.size());
        }
    }

    private static void store(Mutant mutant, Library library, Path folder) throws IOException {
        String owner = mutant.site().owner();
        for (String name : library.nest(owner)) {
            Path file = folder.resolve(Library.path(name)).normalize();
            if (!file.startsWith(folder)) throw new IOException("not the name of a class: " + name);
            Files.createDirectories(file.getParent());
            Files.write(file, name.equals(owner) ? mutant.bytes() : library.bytes(name));
        }
    }

    private static String row(String id, Mutant mutant, Search.Witness witness, Library library) {
        Mutant.Site site = mutant.site();
        return ("{\"id\":%s,\"kind\":%s,\"jar\":%s,\"class\":%s,\"method\":%s,\"instruction\":%d,"
                + "\"mutated_line\":%d,\"rule\":%s,\"line\":%d,\"call\":%s}").formatted(
                quote(id), quote(site.kind().toString()),
                quote(library.jar(site.owner()).getFileName().toString()), quote(site.owner()),
                quote(mutant.method().name + mutant.method().desc), site.jump(), mutant.line(),
                quote(witness.failure().rule()), witness.failure().line(),
                quote(escape(witness.call())));
    }

    /** A literal of both Java and JSON. */
    static String quote(String text) {
        return '"' + escape(text.replace("\\", "\\\\").replace("\"", "\\\"")) + '"';
    }

    private static String escape(String text) {
        StringBuilder escaped = new StringBuilder();
        text.chars().forEach(c ->
                escaped.append(c < ' ' || c > '~' ? "\\u%04x".formatted(c) : Character.toString(c)));
        return escaped.toString();
    }
}
