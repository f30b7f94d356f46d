package seeded;

import java.io.FilePermission;
import java.lang.management.*;
import java.net.SocketPermission;
import java.security.Permission;
import java.util.*;
import java.util.concurrent.atomic.*;
import java.util.function.IntFunction;

/**
 * Keeps generated calls from doing harm by accident, and from running for ever. It is no defence
 * against hostile code. It needs JDK 17, as later ones lack the security manager or `Thread.stop`.
 */
@SuppressWarnings({"removal", "deprecation"})
final class Sandbox {
    /** The CPU time of one step. Wall time would make the outcome depend on the machine's load. */
    private static final long NANOS = 300_000_000;
    private static final int POLL_MILLIS = 20;
    /** A step that is found asleep or blocked this often is taken to be so for good. */
    private static final int NAPS = 5;
    private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

    private Sandbox() {}

    /** What a run of steps found, and the first step that it did not begin. */
    record Outcome<T>(Optional<T> found, int next, boolean wasStopped) {}

    /** From now on, only the calling thread may write, connect, exit, or start anything. */
    static void install() {
        Thread trusted = Thread.currentThread();
        System.setSecurityManager(new SecurityManager() {
            @Override
            public void checkPermission(Permission permission) {
                if (Thread.currentThread() != trusted && isHarmful(permission)) {
                    throw new SecurityException(permission.toString());
                }
            }

            @Override
            public void checkPermission(Permission permission, Object context) {
                checkPermission(permission);
            }

            @Override
            public void checkAccess(ThreadGroup group) {
                checkPermission(new RuntimePermission("modifyThreadGroup"));
            }
        });
    }

    private static boolean isHarmful(Permission permission) {
        if (permission instanceof FilePermission || permission instanceof PropertyPermission) {
            return !permission.getActions().equals("read");
        }
        String name = permission.getName();
        return permission instanceof SocketPermission
                || permission instanceof java.net.URLPermission
                || permission instanceof java.nio.file.LinkPermission
                || name.startsWith("exitVM")
                || Set.of("setSecurityManager", "setIO", "modifyThreadGroup", "shutdownHooks",
                        "manageProcess").contains(name);
    }

    /** Runs the steps from {@code first} up to {@code end}, until one finds something or hangs. */
    static <T> Outcome<T> run(int first, int end, IntFunction<Optional<T>> step)
            throws InterruptedException {
        AtomicInteger next = new AtomicInteger(first);
        AtomicReference<Optional<T>> found = new AtomicReference<>(Optional.empty());
        AtomicReference<Throwable> crash = new AtomicReference<>();
        AtomicBoolean isStopped = new AtomicBoolean();
        Thread worker = new Thread(() -> {
            while (!isStopped.get() && found.get().isEmpty() && next.get() < end) {
                found.set(step.apply(next.getAndIncrement()));
            }
        });
        worker.setDaemon(true);
        worker.setUncaughtExceptionHandler((thread, thrown) -> crash.set(thrown));
        worker.start();
        if (hangs(worker, next)) {
            isStopped.set(true);
            for (int i = 0; i < 100 && worker.isAlive(); i++) {
                worker.stop();
                worker.interrupt();
                worker.join(POLL_MILLIS);
            }
        } else if (crash.get() instanceof OutOfMemoryError) {
            isStopped.set(true);
        } else if (crash.get() != null) {
            throw new IllegalStateException(crash.get());
        }
        return new Outcome<>(isStopped.get() ? Optional.empty() : found.get(), next.get(), isStopped.get());
    }

    private static boolean hangs(Thread worker, AtomicInteger next) throws InterruptedException {
        int watched = -1;
        int naps = 0;
        long start = 0;
        for (worker.join(POLL_MILLIS); worker.isAlive(); worker.join(POLL_MILLIS)) {
            long now = THREADS.getThreadCpuTime(worker.getId());
            if (next.get() != watched) {
                watched = next.get();
                naps = 0;
                start = now;
            }
            if (worker.getState() != Thread.State.RUNNABLE) naps++;
            if (now - start > NANOS || naps > NAPS) return true;
        }
        return false;
    }
}
