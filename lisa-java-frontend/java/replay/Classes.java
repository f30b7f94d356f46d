package lisa.replay;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.Enumeration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.sosy_lab.sv_benchmarks.Verifier;

/** The program's classes, with probes, and loaders that give each run fresh static state. */
final class Classes {
  private final URLClassLoader files;
  private final Map<String, ClassFile> parsed = new ConcurrentHashMap<>();
  private final Map<String, byte[]> probed = new ConcurrentHashMap<>();
  private Loader last;

  Classes(List<String> classPath) throws IOException {
    URL[] urls = new URL[classPath.size()];
    for (int i = 0; i < urls.length; i++) {
      urls[i] = new File(classPath.get(i)).toURI().toURL();
    }
    files = new URLClassLoader(urls, null);
  }

  /** A loader in whose classes no earlier run has left anything. */
  ClassLoader fresh() {
    if (last == null || last.hasState) {
      last = new Loader();
    }
    return last;
  }

  /** Whether an AssertionError that is made in this frame comes from an {@code assert}. */
  boolean isAssert(StackTraceElement frame) {
    ClassFile file = file(frame.getClassName());
    return file != null && file.isAssert(frame.getMethodName(), frame.getLineNumber());
  }

  private ClassFile file(String name) {
    return parsed.computeIfAbsent(name, this::read);
  }

  private ClassFile read(String name) {
    URL url = files.findResource(name.replace('.', '/') + ".class");
    if (url == null) {
      return null;
    }
    try (InputStream in = url.openStream()) {
      ByteArrayOutputStream bytes = new ByteArrayOutputStream();
      byte[] buffer = new byte[8192];
      for (int count; (count = in.read(buffer)) > 0; ) {
        bytes.write(buffer, 0, count);
      }
      return new ClassFile(bytes.toByteArray());
    } catch (IOException | RuntimeException error) {
      throw new ClassFormatError(name + ": " + error);
    }
  }

  private static byte[] withProbes(String name, ClassFile file) {
    try {
      return new Instrumenter(file).rewrite();
    } catch (IOException | RuntimeException error) {
      throw new ClassFormatError(name + ": " + error);
    }
  }

  private final class Loader extends ClassLoader {
    volatile boolean hasState;

    Loader() {
      super(ClassLoader.getSystemClassLoader().getParent());
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      if (name.equals(Probe.class.getName())) {
        return Probe.class;
      }
      if (name.equals(Verifier.class.getName())) {
        return Verifier.class;
      }
      if (!probed.containsKey(name)) {
        return super.loadClass(name, resolve);
      }
      // The JDK is known not to have it, and asking again would cost an exception.
      synchronized (this) {
        Class<?> loaded = findLoadedClass(name);
        return loaded != null ? loaded : findClass(name);
      }
    }

    @Override
    protected Class<?> findClass(String name) throws ClassNotFoundException {
      ClassFile file = file(name);
      if (file == null) {
        throw new ClassNotFoundException(name);
      }
      hasState |= file.hasState;
      byte[] bytes = probed.computeIfAbsent(name, key -> withProbes(key, file));
      return defineClass(name, bytes, 0, bytes.length);
    }

    @Override
    protected URL findResource(String name) {
      return files.findResource(name);
    }

    @Override
    protected Enumeration<URL> findResources(String name) throws IOException {
      return files.findResources(name);
    }
  }
}
