package seen;

import static seen.Seen.see;

import java.util.*;
import java.util.stream.*;

/** Things that move through streams and collectors. */
public class Streams {
    record Box(Object content) {}

    static Stream<Thing> three() { return IntStream.range(0, 3).mapToObj(i -> new Thing()); }

    public static void main(String[] args) {
        sources();
        stages();
        collectors();
        parallel();
    }

    static void sources() {
        Object single = Stream.of(new Thing()).findFirst().get();
        see(single);
        Object listed = List.of(new Thing()).stream().findAny().get();
        see(listed);
        Object fromArray = Arrays.stream(new Thing[] {new Thing()}).iterator().next();
        see(fromArray);
        Object generated = Stream.generate(() -> new Thing()).limit(2).toList().get(1);
        see(generated);
        Object iterated = Stream.<Object>iterate("seed", x -> new Thing()).skip(1).findFirst().get();
        see(iterated);
        Object built = Stream.builder().add(new Thing()).build().toArray()[0];
        see(built);
        Object joined = Stream.concat(Stream.empty(), Stream.ofNullable(new Thing())).toList().get(0);
        see(joined);
        Object optional = Optional.of(new Thing()).stream().toArray(Thing[]::new)[0];
        see(optional);
        Iterable<Thing> iterable = () -> Collections.singleton(new Thing()).iterator();
        Object adapted = StreamSupport.stream(iterable.spliterator(), false).findFirst().get();
        see(adapted);
    }

    static void stages() {
        three().filter(filtered -> {
            see(filtered);
            return true;
        }).map(Box::new).map(Box::content).peek(peeked -> {
            see(peeked);
        }).distinct().sorted((left, right) -> {
            see(right);
            return 0;
        }).takeWhile(x -> true).forEach(each -> {
            see(each);
        });
        Object flat = Stream.of(1).flatMap(i -> Stream.of(new Thing())).findFirst().get();
        see(flat);
        Object multi = Stream.of(1).mapMulti((i, sink) -> sink.accept(new Thing())).toList().get(0);
        see(multi);
        Object reduced = three().reduce((a, b) -> new Thing()).get();
        see(reduced);
        Object identity = three().reduce(new Thing(), (a, b) -> a);
        see(identity);
        Object least = three().min((a, b) -> 0).get();
        see(least);
        three().mapToInt(counted -> {
            see(counted);
            return 1;
        }).sum();
        Object resource = new Thing();
        three().onClose(() -> {
            Object closed = resource;
            see(closed);
        }).close();
    }

    static void collectors() {
        Object inList = three().collect(Collectors.toList()).get(0);
        see(inList);
        Object inSet = three().collect(Collectors.toUnmodifiableSet()).iterator().next();
        see(inSet);
        Object inDeque = three().collect(Collectors.toCollection(ArrayDeque::new)).peek();
        see(inDeque);
        Object inMap = Stream.of(1).collect(Collectors.toMap(i -> i, i -> new Thing())).get(1);
        see(inMap);
        Object grouped = three().collect(Collectors.groupingBy(x -> 1)).get(1).get(0);
        see(grouped);
        var byThing = Stream.of(1).collect(Collectors.groupingBy(i -> new Thing()));
        Object groupKey = byThing.keySet().iterator().next();
        see(groupKey);
        var boxes = Collectors.mapping(Box::new, Collectors.toList());
        var parts = three().collect(Collectors.partitioningBy(x -> true, boxes));
        Object part = parts.get(true).get(0).content();
        see(part);
        Object finished = three().collect(Collectors.collectingAndThen(boxes, all -> all.get(0).content()));
        see(finished);
        Object teed = three().collect(Collectors.teeing(boxes, Collectors.counting(), (a, n) -> new Thing()));
        see(teed);
        Collector<Object, Object[], Object> last =
                Collector.of(() -> new Object[1], (cell, x) -> cell[0] = x, (a, b) -> b, cell -> cell[0]);
        Object custom = three().collect(last);
        see(custom);
        Object mutable = three().collect(ArrayList::new, ArrayList::add, ArrayList::addAll).get(0);
        see(mutable);
    }

    static void parallel() {
        List<Thing> all = IntStream.range(0, 16).parallel().mapToObj(i -> new Thing()).toList();
        all.parallelStream().forEach(each -> {
            see(each);
        });
        Object combined = all.parallelStream().reduce(null, (a, x) -> null, (Object a, Object b) -> new Thing());
        see(combined);
        Object any = all.parallelStream().map(x -> new Thing()).findAny().get();
        see(any);
        Object grouped = all.parallelStream().collect(Collectors.groupingByConcurrent(x -> 1)).get(1).get(0);
        see(grouped);
        Object sorted = all.parallelStream().sorted((a, b) -> 0).toArray()[3];
        see(sorted);
    }
}
