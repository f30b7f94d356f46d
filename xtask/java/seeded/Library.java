package seeded;

import java.io.*;
import java.nio.file.Path;
import java.util.*;
import java.util.zip.*;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.ClassNode;

/** The content of the jars. Classes go by their binary names, and the first of a name wins. */
final class Library {
    private final Map<String, byte[]> resources = new HashMap<>();
    private final SortedMap<String, Path> jars = new TreeMap<>();
    private final Map<String, List<String>> children = new HashMap<>();

    Library(List<Path> files) throws IOException {
        for (Path file : files) {
            try (ZipFile jar = new ZipFile(file.toFile())) {
                for (ZipEntry entry : Collections.list(jar.entries())) {
                    String path = entry.getName();
                    if (entry.isDirectory() || path.startsWith("META-INF/")) continue;
                    resources.putIfAbsent(path, jar.getInputStream(entry).readAllBytes());
                    if (path.endsWith(".class") && !path.endsWith("-info.class")) {
                        jars.putIfAbsent(dotted(path.replaceFirst("\\.class$", "")), file);
                    }
                }
            }
        }
        for (String name : classes()) {
            ClassReader header = new ClassReader(bytes(name));
            List<String> parents = new ArrayList<>(List.of(header.getInterfaces()));
            parents.add(header.getSuperName());
            for (String parent : parents) {
                children.computeIfAbsent(dotted(parent), key -> new ArrayList<>()).add(name);
            }
        }
    }

    static String dotted(String name) {
        return name.replace('/', '.');
    }

    static String path(String name) {
        return name.replace('.', '/') + ".class";
    }

    Set<String> classes() {
        return jars.keySet();
    }

    Path jar(String name) {
        return jars.get(name);
    }

    byte[] bytes(String name) {
        return resources.get(path(name));
    }

    ClassNode parse(String name) {
        ClassNode node = new ClassNode();
        new ClassReader(bytes(name)).accept(node, ClassReader.EXPAND_FRAMES);
        return node;
    }

    /** The top-level class around a class, and all the classes in that. */
    List<String> nest(String name) {
        String top = name.replaceFirst("\\$.*", "");
        return List.copyOf(jars.subMap(top, top + (char) ('$' + 1)).keySet());
    }

    /** A class and all below it. */
    SortedSet<String> subtypes(String name) {
        SortedSet<String> all = new TreeSet<>(Set.of(name));
        for (String child : children.getOrDefault(name, List.of())) all.addAll(subtypes(child));
        return all;
    }

    /** A fresh copy of the library, which sees only the JDK, with some classes replaced. */
    ClassLoader load(Map<String, byte[]> replaced) {
        return new ClassLoader(ClassLoader.getPlatformClassLoader()) {
            @Override
            protected Class<?> findClass(String name) throws ClassNotFoundException {
                byte[] code = replaced.getOrDefault(name, bytes(name));
                if (code == null) throw new ClassNotFoundException(name);
                return defineClass(name, code, 0, code.length);
            }

            @Override
            public InputStream getResourceAsStream(String path) {
                byte[] content = resources.get(path);
                return content == null ? null : new ByteArrayInputStream(content);
            }
        };
    }
}
