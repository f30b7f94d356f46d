package seen;

import static seen.Seen.see;

import java.util.List;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.*;

/** Things that move between threads, and into code that only the JVM or an executor calls. */
public class Threads {
    static class Carrier extends RuntimeException {
        final Object load;
        Carrier(Object load) { this.load = load; }
    }

    static class Worker extends Thread {
        final Object given;
        Object result;
        Worker(Object given) { this.given = given; }

        @Override public void run() {
            Object own = given;
            see(own);
            Object current = ((Worker) Thread.currentThread()).given;
            see(current);
            result = new Thing();
        }
    }

    static class Job extends Thing implements Runnable {
        @Override public void run() {
            Object job = this;
            see(job);
        }
    }

    static class Split extends RecursiveTask<Object> {
        final int depth;
        Split(int depth) { this.depth = depth; }

        @Override protected Object compute() {
            return depth == 0 ? new Thing() : new Split(depth - 1).fork().join();
        }
    }

    static Object fail(Object load) { throw new Carrier(load); }

    static void finish(Thread thread) throws InterruptedException {
        thread.start();
        thread.join();
    }

    public static void main(String[] args) throws Exception {
        threads();
        executors();
        stages();
        timers();
        Object farewell = new Thing();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            Object atExit = farewell;
            see(atExit);
        }));
    }

    static void threads() throws Exception {
        Worker worker = new Worker(new Thing());
        finish(worker);
        Object result = worker.result;
        see(result);
        finish(new Thread(new Job()));
        InheritableThreadLocal<Object> local = new InheritableThreadLocal<>() {
            @Override protected Object childValue(Object parent) {
                see(parent);
                return new Thing();
            }
        };
        local.set(new Thing());
        finish(new Thread(() -> {
            Object inherited = local.get();
            see(inherited);
        }));
        local.remove();
        Thread doomed = new Thread(() -> fail(new Thing()));
        doomed.setUncaughtExceptionHandler((thread, e) -> {
            Object uncaught = ((Carrier) e).load;
            see(uncaught);
        });
        finish(doomed);
        Thread.setDefaultUncaughtExceptionHandler((thread, e) -> {
            Object unhandled = ((Carrier) e).load;
            see(unhandled);
        });
        finish(new Thread(() -> fail(new Thing())));
        Thread.setDefaultUncaughtExceptionHandler(null);
    }

    static void executors() throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(2, task -> new Thread(task));
        pool.execute(new Job());
        Object called = pool.submit(() -> new Thing()).get();
        see(called);
        Object preset = pool.submit(() -> {}, new Thing()).get();
        see(preset);
        List<Callable<Object>> tasks = List.of(() -> new Thing());
        Object ofAll = pool.invokeAll(tasks).get(0).get();
        see(ofAll);
        Object ofAny = pool.invokeAny(tasks);
        see(ofAny);
        CompletionService<Object> service = new ExecutorCompletionService<>(pool);
        service.submit(() -> new Thing());
        Object completed = service.take().get();
        see(completed);
        try {
            pool.submit(() -> fail(new Thing())).get();
        } catch (ExecutionException e) {
            Object failed = ((Carrier) e.getCause()).load;
            see(failed);
        }
        pool.shutdown();
        pool.awaitTermination(1, TimeUnit.MINUTES);
        FutureTask<Object> task = new FutureTask<>(() -> new Thing());
        finish(new Thread(task));
        Object future = task.get();
        see(future);
        ForkJoinPool forks = new ForkJoinPool(2);
        Object joined = forks.invoke(new Split(3));
        see(joined);
        forks.shutdown();
    }

    static void stages() throws Exception {
        CompletableFuture<Object> start = CompletableFuture.supplyAsync(() -> new Thing());
        Object supplied = start.get();
        see(supplied);
        Object applied = start.thenApplyAsync(x -> new Thing()).join();
        see(applied);
        Object composed = start.thenCompose(x -> CompletableFuture.completedFuture(new Thing())).join();
        see(composed);
        CompletableFuture<Object> promise = new CompletableFuture<>();
        CompletableFuture<Object> both = start.thenCombine(promise, (first, second) -> {
            see(second);
            return first;
        });
        promise.complete(new Thing());
        Object combined = both.join();
        see(combined);
        Object either = CompletableFuture.anyOf(promise, new CompletableFuture<>()).join();
        see(either);
        CompletableFuture<Object> broken = start.thenApply(x -> fail(new Thing()));
        Object recovered = broken.exceptionally(e -> ((Carrier) e.getCause()).load).join();
        see(recovered);
    }

    static void timers() throws Exception {
        ScheduledExecutorService clock = Executors.newSingleThreadScheduledExecutor();
        Object scheduled = clock.schedule(() -> new Thing(), 1, TimeUnit.MILLISECONDS).get();
        see(scheduled);
        clock.shutdown();
        Object message = new Thing();
        CountDownLatch done = new CountDownLatch(1);
        Timer timer = new Timer();
        timer.schedule(new TimerTask() {
            @Override public void run() {
                Object timed = message;
                see(timed);
                done.countDown();
            }
        }, 1);
        done.await();
        timer.cancel();
        new CyclicBarrier(1, new Job()).await();
    }
}
