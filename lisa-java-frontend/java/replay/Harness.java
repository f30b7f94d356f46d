package lisa.replay;

import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;

/**
 * {@code Harness JOB ANSWER}: searches for a run that fails, or repeats one. The program runs in a
 * thread of its own, and the main thread ends the JVM when it is stuck or time is up.
 */
public final class Harness {
  private static final long SEARCH_STACK = 8L << 20;
  /** Much larger, so that a run which fitted in the search cannot overflow when it is repeated. */
  private static final long CONFIRM_STACK = 256L << 20;

  private static final long FIRST_PATIENCE_MILLIS = 500;
  private static final long GRACE_MILLIS = 300;

  private static Path answer;
  /** The thread that writes the answer, which is not confined. */
  static volatile Thread ending;

  private Harness() {}

  public static void main(String[] args) throws IOException, InterruptedException {
    Job job = new Job(Paths.get(args[0]));
    answer = Paths.get(args[1]);
    // That the file exists tells that the JVM has started.
    Files.createFile(answer);
    Classes classes = new Classes(job.classPath);
    Launcher launcher = new Launcher(job, classes);
    Run.isConfirming = job.entry >= 0;
    Search search = new Search(job, classes, launcher);
    Run.current = new Run(0, job.tape, null, 0);
    Runnable work =
        () -> {
          try {
            end(Run.isConfirming ? confirm(job, launcher) : search.run());
          } catch (RuntimeException | Error error) {
            // The program has filled the heap, or damaged something that runs share.
            end(search.ended("stuck") + Job.record("trouble", "the search ended in " + error));
          }
        };
    long stack = Run.isConfirming ? CONFIRM_STACK : SEARCH_STACK;
    Thread worker = new Thread(new ThreadGroup("main"), work, "main", stack);
    Confinement.install();
    silence();
    worker.start();
    watch(job, search, worker);
  }

  private static void silence() {
    OutputStream nowhere =
        new OutputStream() {
          @Override
          public void write(int one) {}

          @Override
          public void write(byte[] bytes, int from, int length) {}
        };
    System.setOut(new PrintStream(nowhere));
    System.setErr(new PrintStream(nowhere));
  }

  private static String confirm(Job job, Launcher launcher) {
    Run run =
        new Run(
            job.entry,
            job.tape,
            kind -> {
              throw Run.cut();
            },
            Long.MAX_VALUE);
    launcher.launch(run, ClassLoader.getSystemClassLoader());
    if (!run.fails()) {
      return "";
    }
    StringBuilder out = new StringBuilder(run.failure);
    synchronized (run) {
      run.shown.forEach(input -> out.append(Job.record("shown", input)));
    }
    return out.append(Job.record("end", "confirmed")).toString();
  }

  private static void watch(Job job, Search search, Thread worker) throws InterruptedException {
    long start = System.nanoTime();
    long patience = FIRST_PATIENCE_MILLIS << Math.min(job.attempt, 8);
    Run interrupted = null;
    long interruptedAt = 0;
    while (millisSince(start) < job.millis) {
      Thread.sleep(20);
      Run run = Run.current;
      if (Run.isConfirming || run.thread != worker) {
        continue;
      }
      if (run == interrupted) {
        worker.interrupt();
        if (millisSince(interruptedAt) > GRACE_MILLIS) {
          end(search.ended("stuck"));
        }
      } else if (millisSince(run.started) > patience) {
        run.isUnfinished = true;
        run.isCut = true;
        interrupted = run;
        interruptedAt = System.nanoTime();
        // A program that is merely slow gets through in the end.
        patience *= 2;
        worker.interrupt();
      }
    }
    end(search.ended("timeout"));
  }

  private static long millisSince(long nanos) {
    return (System.nanoTime() - nanos) / 1_000_000;
  }

  /** Writes the answer and stops the JVM, without running the program's shutdown hooks. */
  static synchronized void end(String records) {
    ending = Thread.currentThread();
    try {
      Thread.interrupted();
      Files.write(answer, records.getBytes(StandardCharsets.UTF_8));
    } catch (IOException error) {
      Runtime.getRuntime().halt(2);
    } finally {
      Runtime.getRuntime().halt(0);
    }
  }
}
