package seen;

import static seen.Seen.see;

import java.util.*;
import java.util.concurrent.*;

/** Things that move through the containers of `java.util.concurrent`. */
public class ConcurrentContainers {
    static class Due extends Thing implements Delayed {
        @Override public long getDelay(TimeUnit unit) { return 0; }
        @Override public int compareTo(Delayed other) { return 0; }
    }

    public static void main(String[] args) throws Exception {
        maps();
        queues();
        handovers();
    }

    static void maps() {
        ConcurrentHashMap<Object, Object> map = new ConcurrentHashMap<>();
        for (int i = 0; i < 50; i++) map.put(i, new Thing());
        Object got = map.get(7);
        see(got);
        Object value = map.values().iterator().next();
        see(value);
        Object computed = map.compute(1, (key, old) -> new Thing());
        see(computed);
        Object found = map.search(Long.MAX_VALUE, (key, each) -> key.equals(1) ? each : null);
        see(found);
        Set<Object> keys = ConcurrentHashMap.newKeySet();
        keys.add(new Thing());
        keys.forEach(key -> {
            see(key);
        });
        ConcurrentSkipListMap<Integer, Object> sorted = new ConcurrentSkipListMap<>();
        sorted.putIfAbsent(1, new Thing());
        Object ceiling = sorted.ceilingEntry(0).getValue();
        see(ceiling);
        sorted.replace(1, new Thing());
        Object replaced = sorted.descendingMap().get(1);
        see(replaced);
        ConcurrentSkipListSet<Due> set = new ConcurrentSkipListSet<>();
        set.add(new Due());
        Object first = set.first();
        see(first);
    }

    static void queues() throws Exception {
        List<Object> list = new CopyOnWriteArrayList<>();
        list.add(new Thing());
        Object listed = list.get(0);
        see(listed);
        Object member = new CopyOnWriteArraySet<>(list).iterator().next();
        see(member);
        Queue<Object> queue = new ConcurrentLinkedQueue<>();
        queue.offer(new Thing());
        Object polled = queue.poll();
        see(polled);
        Deque<Object> deque = new ConcurrentLinkedDeque<>();
        deque.push(new Thing());
        Object last = deque.peekLast();
        see(last);
        BlockingQueue<Object> bounded = new ArrayBlockingQueue<>(1);
        bounded.put(new Thing());
        Object taken = bounded.take();
        see(taken);
        BlockingQueue<Object> linked = new LinkedBlockingQueue<>();
        linked.put(new Thing());
        BlockingDeque<Object> sink = new LinkedBlockingDeque<>();
        linked.drainTo(sink);
        Object drained = sink.takeLast();
        see(drained);
        BlockingQueue<Due> heap = new PriorityBlockingQueue<>();
        heap.add(new Due());
        Object least = heap.take();
        see(least);
        DelayQueue<Due> delayed = new DelayQueue<>();
        delayed.add(new Due());
        Object due = delayed.take();
        see(due);
        TransferQueue<Object> transfers = new LinkedTransferQueue<>();
        transfers.put(new Thing());
        Object transferred = transfers.take();
        see(transferred);
    }

    static void handovers() throws Exception {
        SynchronousQueue<Object> direct = new SynchronousQueue<>();
        Exchanger<Object> exchanger = new Exchanger<>();
        Thread partner = new Thread(() -> {
            try {
                direct.put(new Thing());
                Object theirs = exchanger.exchange(new Thing());
                see(theirs);
            } catch (InterruptedException e) {
                throw new AssertionError(e);
            }
        });
        partner.start();
        Object handed = direct.take();
        see(handed);
        Object ours = exchanger.exchange(new Thing());
        see(ours);
        partner.join();
    }
}
