package seen;

import static seen.Seen.see;

import java.lang.ref.*;
import java.util.*;

/** Things that move through the containers of `java.util` and `java.lang`. */
public class Containers {
    static class Ranked extends Thing implements Comparable<Ranked> {
        final int rank;
        Ranked(int rank) { this.rank = rank; }

        @Override public int compareTo(Ranked other) {
            see(other);
            return rank - other.rank;
        }
    }

    public static void main(String[] args) {
        lists();
        queuesAndSets();
        maps();
        arrays();
        holders();
    }

    static void lists() {
        List<Object> list = new ArrayList<>();
        list.add(new Thing());
        Object got = list.get(0);
        see(got);
        list.subList(0, 1).set(0, new Thing());
        Object throughView = list.iterator().next();
        see(throughView);
        list.listIterator().add(new Thing());
        Object inArray = list.toArray()[0];
        see(inArray);
        Thing[] given = new Thing[2];
        list.toArray(given);
        Object filled = given[1];
        see(filled);
        Object grown = list.toArray(new Thing[0])[0];
        see(grown);
        Object generated = list.toArray(Thing[]::new)[0];
        see(generated);
        list.replaceAll(old -> new Thing());
        Object linked = new LinkedList<>(list).descendingIterator().next();
        see(linked);
        Object enumerated = new Vector<>(list).elements().nextElement();
        see(enumerated);
        Object wrapped = Collections.unmodifiableList(Collections.synchronizedList(list)).get(0);
        see(wrapped);
        Object frozen = List.copyOf(list).get(0);
        see(frozen);
        Object single = List.of(new Thing()).get(0);
        see(single);
        Object third = List.of(1, 2, new Thing()).get(2);
        see(third);
        Object repeated = Collections.nCopies(2, new Thing()).get(1);
        see(repeated);
        List<Ranked> ranks = new ArrayList<>();
        for (int rank = 3; rank > 0; rank--) Collections.addAll(ranks, new Ranked(rank));
        Collections.sort(ranks);
        Object greatest = Collections.max(ranks);
        see(greatest);
    }

    static void queuesAndSets() {
        Stack<Object> stack = new Stack<>();
        stack.push(new Thing());
        Object popped = stack.pop();
        see(popped);
        Deque<Object> deque = new ArrayDeque<>();
        for (int i = 0; i < 40; i++) deque.addFirst(new Thing());
        Object polled = deque.pollLast();
        see(polled);
        Queue<Ranked> heap = new PriorityQueue<>();
        for (int rank = 0; rank < 3; rank++) heap.offer(new Ranked(rank));
        Object least = heap.poll();
        see(least);
        Object sorted = new TreeSet<>(heap).descendingSet().first();
        see(sorted);
        Set<Object> set = new HashSet<>(Set.of(new Thing()));
        new LinkedHashSet<>(set).spliterator().tryAdvance(member -> {
            see(member);
        });
    }

    static void maps() {
        Map<Object, Object> map = new HashMap<>();
        map.put(new Thing(), "value");
        Object key = map.keySet().iterator().next();
        see(key);
        for (Map.Entry<Object, Object> entry : map.entrySet()) entry.setValue(new Thing());
        Object value = map.values().iterator().next();
        see(value);
        Object fallback = map.getOrDefault("none", new Thing());
        see(fallback);
        Object computed = map.computeIfAbsent("key", k -> new Thing());
        see(computed);
        map.merge("key", "new", (old, given) -> {
            see(old);
            return old;
        });
        Object ordered = new LinkedHashMap<>(map).remove("key");
        see(ordered);
        Object identical = new IdentityHashMap<>(map).get("key");
        see(identical);
        Object weak = new WeakHashMap<>(map).get("key");
        see(weak);
        Object legacy = new Hashtable<>(map).get("key");
        see(legacy);
        TreeMap<String, Object> tree = new TreeMap<>(Map.of("a", new Thing()));
        Object first = tree.headMap("b", true).firstEntry().getValue();
        see(first);
        Object entered = Map.ofEntries(Map.entry(1, new Thing())).get(1);
        see(entered);
        Object singleton = Collections.singletonMap(1, new Thing()).get(1);
        see(singleton);
        Properties properties = new Properties();
        properties.put("key", new Thing());
        Object property = properties.get("key");
        see(property);
        System.getProperties().put("seen.thing", new Thing());
        Object global = System.getProperties().remove("seen.thing");
        see(global);
    }

    static void arrays() {
        Thing[] source = {new Thing()};
        Object[] target = new Object[1];
        System.arraycopy(source, 0, target, 0, 1);
        Object copied = target[0];
        see(copied);
        Object longer = Arrays.copyOf(source, 3)[0];
        see(longer);
        Object retyped = Arrays.copyOfRange(target, 0, 1, Thing[].class)[0];
        see(retyped);
        Arrays.asList(target).set(0, new Thing());
        Object backing = target[0];
        see(backing);
        Object[] many = new Object[40];
        Arrays.fill(many, new Thing());
        Arrays.sort(many, (left, right) -> {
            see(left);
            return 0;
        });
        Arrays.setAll(many, i -> new Thing());
        Object set = many[7];
        see(set);
    }

    static void holders() {
        Object present = Optional.of(new Thing()).filter(x -> true).get();
        see(present);
        Object mapped = Optional.of(1).map(x -> new Thing()).orElseThrow();
        see(mapped);
        Object required = Objects.requireNonNullElseGet(null, () -> new Thing());
        see(required);
        Object strong = new Thing();
        Object soft = new SoftReference<>(strong).get();
        see(soft);
        ReferenceQueue<Object> queue = new ReferenceQueue<>();
        class Tagged extends WeakReference<Object> {
            final Object tag = new Thing();
            Tagged() { super(strong, queue); }
        }
        Tagged reference = new Tagged();
        Object weak = reference.get();
        see(weak);
        reference.enqueue();
        Object tag = ((Tagged) queue.poll()).tag;
        see(tag);
        Reference.reachabilityFence(strong);
        ThreadLocal<Object> local = ThreadLocal.withInitial(() -> new Thing());
        Object initial = local.get();
        see(initial);
        local.set(new Thing());
        Object later = local.get();
        see(later);
    }
}
