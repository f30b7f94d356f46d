package lisa.replay;

import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import lisa.replay.Input.Kind;

/** Starts the program in an entry, and judges how it ends. */
final class Launcher {
  private static final int MAX_CAUSES = 16;
  private static final int MAX_FRAMES = 64;
  private static final int MAX_MESSAGE = 400;

  private final Job job;
  private final Classes classes;
  private final Executable[] found;
  /** Why an entry could not be started or a class not be used, or null. */
  volatile String trouble;

  Launcher(Job job, Classes classes) {
    this.job = job;
    this.classes = classes;
    this.found = new Executable[job.entries.size()];
    Thread.setDefaultUncaughtExceptionHandler((thread, thrown) -> judge(Run.current, thrown, false));
  }

  void launch(Run run, ClassLoader loader) {
    Run.current = run;
    Thread.interrupted();
    run.thread.setContextClassLoader(loader);
    try {
      start(run, find(run.entry, loader));
    } catch (InvocationTargetException wrapper) {
      judge(run, wrapper.getCause(), true);
    } catch (ReflectiveOperationException | RuntimeException error) {
      trouble = "the entry cannot be started: " + error;
      run.isCut = true;
    } catch (Error error) {
      // Reflection does not wrap what a class initialiser throws.
      judge(run, error, true);
    }
    awaitThreads(run);
  }

  private Executable find(int entry, ClassLoader loader) throws ReflectiveOperationException {
    if (found[entry] != null && found[entry].getDeclaringClass().getClassLoader() == loader) {
      return found[entry];
    }
    List<String> names = job.entries.get(entry);
    Class<?> owner = Class.forName(names.get(0), false, loader);
    boolean isConstructor = names.get(1).equals("<init>");
    for (Executable own :
        isConstructor ? owner.getDeclaredConstructors() : owner.getDeclaredMethods()) {
      List<String> types = new ArrayList<>();
      Arrays.stream(own.getParameterTypes()).forEach(type -> types.add(type.getTypeName()));
      if ((isConstructor || own.getName().equals(names.get(1)))
          && types.equals(names.subList(2, names.size()))) {
        own.setAccessible(true);
        return found[entry] = own;
      }
    }
    throw new NoSuchMethodException(names.get(0) + "." + names.get(1));
  }

  private void start(Run run, Executable entry) throws ReflectiveOperationException {
    Class<?>[] types = entry.getParameterTypes();
    Object[] arguments = new Object[types.length];
    if (types.length == 1 && types[0] == String[].class) {
      arguments[0] = job.hasCommandLine ? commandLine(run) : new String[0];
    } else {
      for (int i = 0; i < types.length; i++) {
        arguments[i] = argument(run, types[i], "argument " + (i + 1));
      }
    }
    if (entry instanceof Constructor) {
      ((Constructor<?>) entry).newInstance(arguments);
      return;
    }
    Object receiver = null;
    if (!Modifier.isStatic(entry.getModifiers())) {
      Constructor<?> constructor = entry.getDeclaringClass().getDeclaredConstructor();
      constructor.setAccessible(true);
      try {
        receiver = constructor.newInstance();
      } catch (InvocationTargetException outsideTheEntry) {
        throw Run.cut();
      }
    }
    ((Method) entry).invoke(receiver, arguments);
  }

  private static String[] commandLine(Run run) {
    String[] words = (String[]) argument(run, String[].class, "args");
    for (String word : words) {
      if (word.indexOf(0) >= 0 || !StandardCharsets.UTF_8.newEncoder().canEncode(word)) {
        throw Run.cut();
      }
    }
    return words;
  }

  private static Object argument(Run run, Class<?> type, String name) {
    if (Kind.of(type) != null) {
      return run.take(Kind.of(type), name).boxed();
    }
    if (!type.isArray()) {
      run.show(name, "null");
      return null;
    }
    int length = (int) run.take(Kind.LENGTH, name + ".length").rank;
    Object array = Array.newInstance(type.getComponentType(), length);
    for (int i = 0; i < length; i++) {
      Array.set(array, i, argument(run, type.getComponentType(), name + "[" + i + "]"));
    }
    return array;
  }

  /** As the JVM does, waits for the threads that are not daemons. */
  private static void awaitThreads(Run run) {
    ThreadGroup group = run.thread.getThreadGroup();
    for (boolean hasWaited = true; hasWaited && group.activeCount() > 1; ) {
      hasWaited = false;
      Thread[] threads = new Thread[group.activeCount() + 1];
      for (Thread other : Arrays.copyOf(threads, group.enumerate(threads))) {
        run.hasStartedThreads |= other != run.thread;
        if (other != run.thread && !other.isDaemon()) {
          hasWaited = true;
          try {
            other.join(50);
          } catch (InterruptedException tooLong) {
            other.interrupt();
          }
          // An idle pool would keep a JVM alive for good, but the failure has happened.
          if (other.isAlive() && (run.failure != null || run.isCut && isIdle(other))) {
            return;
          }
        }
      }
    }
  }

  private static boolean isIdle(Thread thread) {
    return thread.getState() != Thread.State.RUNNABLE;
  }

  /** The error, or its cause, that comes from a limit or a gap of this JVM and not from the code. */
  static Throwable accident(Throwable thrown) {
    for (int i = 0; thrown != null && i < MAX_CAUSES; i++, thrown = thrown.getCause()) {
      if (thrown instanceof VirtualMachineError
          || thrown instanceof ClassNotFoundException
          || thrown instanceof LinkageError && !(thrown instanceof ExceptionInInitializerError)) {
        return thrown;
      }
    }
    return null;
  }

  private void judge(Run run, Throwable thrown, boolean escapesEntry) {
    try {
      Throwable accident = accident(thrown);
      if (accident != null) {
        if (!run.isCut && !(accident instanceof VirtualMachineError)) {
          trouble = "a run ended in " + accident;
        }
        run.isCut = true;
      } else if (job.isAboutAssertions) {
        for (int i = 0; thrown != null && i < MAX_CAUSES; i++, thrown = thrown.getCause()) {
          if (thrown.getClass() == AssertionError.class && isFromAssert(thrown)) {
            run.failure = describe(thrown);
          }
        }
      } else if (escapesEntry && thrown instanceof RuntimeException) {
        run.failure = describe(thrown);
      }
    } catch (RuntimeException | Error fromAnOverride) {
      run.isCut = true;
    }
  }

  private boolean isFromAssert(Throwable error) {
    StackTraceElement[] stack = error.getStackTrace();
    return stack.length > 0 && classes.isAssert(stack[0]);
  }

  private static String describe(Throwable thrown) {
    String message = thrown.getMessage() == null ? "" : thrown.getMessage();
    if (message.length() > MAX_MESSAGE) {
      message = message.substring(0, MAX_MESSAGE) + "...";
    }
    StringBuilder out = new StringBuilder(Job.record("thrown", thrown.getClass().getName(), message));
    StackTraceElement[] stack = thrown.getStackTrace();
    for (StackTraceElement at : Arrays.copyOf(stack, Math.min(stack.length, MAX_FRAMES))) {
      out.append(Job.record("frame", at.getClassName(), at.getMethodName(), at.getLineNumber()));
    }
    return out.toString();
  }
}
