package app;

import java.io.File;
import java.io.FileInputStream;
import java.io.FileReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.nio.file.StandardOpenOption;
import java.util.Map;
import java.util.UUID;
import javax.servlet.ServletException;
import javax.servlet.http.HttpServlet;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import javax.servlet.http.Part;

/** A file service, with good and bad ways to keep a visitor inside its folder. */
public class DownloadServlet extends HttpServlet {
    private static final String FOLDER = "/srv/files";
    private static final Path ROOT = Paths.get(FOLDER);
    private static final Map<String, String> MANUALS = Map.of("en", "manual-en.pdf", "fr", "manual-fr.pdf");

    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
        response.setContentType("application/octet-stream");
        try (InputStream in = new FileInputStream(new File(FOLDER, request.getPathInfo()))) { // bug path-traversal
            in.transferTo(response.getOutputStream());
        }
    }

    @Override
    protected void doPost(HttpServletRequest request, HttpServletResponse response) throws IOException {
        String name = request.getParameter("name");
        long total = canonical(name) + normalised(name) + notNormalised(name) + onlyNormalised(name)
                + bySuffix(name) + stripped(name) + manual(name) + byPattern(name) + throughHelper(name);
        response.setHeader("X-Total", Long.toString(total));
    }

    @Override
    protected void doPut(HttpServletRequest request, HttpServletResponse response)
            throws IOException, ServletException {
        Part part = request.getPart("file");
        Files.copy(part.getInputStream(), ROOT.resolve(part.getSubmittedFileName())); // bug path-traversal
        Files.copy(part.getInputStream(), ROOT.resolve(UUID.randomUUID() + ".bin")); // safe path-traversal
    }

    @Override
    protected void doDelete(HttpServletRequest request, HttpServletResponse response) throws IOException {
        String name = request.getParameter("name");
        File file = new File(FOLDER + File.separator + name);
        file.delete(); // bug path-traversal
        Files.writeString(ROOT.resolve("deleted.log"), name, StandardOpenOption.APPEND); // safe path-traversal
    }

    private long canonical(String name) throws IOException {
        File file = new File(FOLDER, name);
        if (!file.getCanonicalPath().startsWith(FOLDER + "/")) {
            throw new IOException("outside the folder");
        }
        try (InputStream in = new FileInputStream(file)) { // safe path-traversal
            return in.available();
        }
    }

    private long normalised(String name) throws IOException {
        Path path = ROOT.resolve(name).normalize();
        if (!path.startsWith(ROOT)) {
            return 0;
        }
        return Files.readString(path).length(); // safe path-traversal
    }

    /** A path that goes on with two dots still starts with the root. */
    private long notNormalised(String name) throws IOException {
        Path path = ROOT.resolve(name);
        if (!path.startsWith(ROOT)) {
            return 0;
        }
        return Files.readString(path).length(); // bug path-traversal
    }

    private long onlyNormalised(String name) throws IOException {
        return Files.readAllLines(ROOT.resolve(name).normalize()).size(); // bug path-traversal
    }

    private long bySuffix(String name) throws IOException {
        if (!name.endsWith(".txt")) {
            return 0;
        }
        try (Reader reader = new FileReader(FOLDER + "/" + name)) { // bug path-traversal
            return reader.read();
        }
    }

    /** One pass of removal can leave behind what it removes. */
    private long stripped(String name) throws IOException {
        try (RandomAccessFile file = new RandomAccessFile(FOLDER + "/" + name.replace("../", ""), "r")) { // bug path-traversal
            return file.length();
        }
    }

    private long manual(String language) throws IOException {
        String file = MANUALS.getOrDefault(language, "manual-en.pdf");
        return Files.readAllBytes(ROOT.resolve(file)).length; // safe path-traversal
    }

    private long byPattern(String name) throws IOException {
        if (name.matches("[a-z0-9_]{1,40}\\.(png|jpg)")) {
            return Files.readAllBytes(Path.of(FOLDER, name)).length; // safe path-traversal
        }
        return 0;
    }

    private long throughHelper(String name) throws IOException {
        return Files.readAllBytes(inside(name)).length; // safe path-traversal
    }

    private static Path inside(String name) {
        Path path = ROOT.resolve(name).toAbsolutePath().normalize();
        if (!path.startsWith(ROOT)) {
            throw new SecurityException("outside the folder");
        }
        return path;
    }
}
