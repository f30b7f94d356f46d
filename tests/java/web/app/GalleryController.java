package app;

import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.multipart.MultipartFile;

/** Uploads of pictures and albums. */
@RestController
public class GalleryController {
    private static final Path ROOT = Path.of("/srv/gallery");

    @PostMapping("/pictures")
    public void upload(@RequestParam("picture") MultipartFile picture) throws IOException {
        Files.write(ROOT.resolve(picture.getOriginalFilename()), picture.getBytes()); // bug path-traversal
    }

    @PostMapping("/avatars")
    public void avatar(@RequestParam("user") long user, @RequestParam("picture") MultipartFile picture)
            throws IOException {
        Files.write(ROOT.resolve("avatar-" + user + ".png"), picture.getBytes()); // safe path-traversal
    }

    @PostMapping("/albums/unpack")
    public void unpack(@RequestParam("album") MultipartFile album) throws IOException {
        try (ZipInputStream zip = new ZipInputStream(album.getInputStream())) {
            for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
                try (OutputStream out = new FileOutputStream(new File("/srv/gallery", entry.getName()))) { // bug path-traversal
                    zip.transferTo(out);
                }
            }
        }
    }

    @PostMapping("/albums")
    public void create(@RequestParam("title") String title) throws IOException {
        Files.createDirectories(ROOT.resolve(title.replaceAll("[^A-Za-z0-9]", "_"))); // safe path-traversal
    }

    @PostMapping("/albums/rename")
    public void rename(@RequestParam("id") int id, @RequestParam("title") String title) throws IOException {
        Files.move(ROOT.resolve("album" + id), ROOT.resolve(title.replace(' ', '_'))); // bug path-traversal
    }

    @PostMapping("/albums/remove")
    public void remove(@RequestParam("names") List<String> names) throws IOException {
        for (Iterator<String> each = names.iterator(); each.hasNext(); ) {
            Files.deleteIfExists(ROOT.resolve(each.next())); // bug path-traversal
        }
    }

    /** The test comes before the decoding, so it does not see what is opened. */
    @GetMapping("/pictures/{name}/size")
    public int size(@PathVariable("name") String name) throws IOException {
        if (!name.matches("[A-Za-z0-9%]+")) {
            return 0;
        }
        String decoded = URLDecoder.decode(name, StandardCharsets.UTF_8);
        return Files.readAllBytes(ROOT.resolve(decoded)).length; // bug path-traversal
    }

    @GetMapping("/thumbnails")
    public int thumbnail(@RequestParam("source") String source) throws IOException, GeneralSecurityException {
        byte[] digest = MessageDigest.getInstance("SHA-256").digest(source.getBytes(StandardCharsets.UTF_8)); // safe weak-hash
        return Files.readAllBytes(ROOT.resolve(HexFormat.of().formatHex(digest))).length; // quiet path-traversal
    }
}
