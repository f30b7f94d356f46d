package seen;

import static seen.Seen.see;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Field;
import java.util.concurrent.atomic.*;
import sun.misc.Unsafe;

/** Things that are stored or loaded without a field or array instruction. */
public class Atomics {
    static class Node {
        static Object shared;
        static Object raw;
        volatile Object updated;
        Object handled;
        Object unsafe;
    }

    static class Heir extends Node {}

    static class Blank extends Thing {}

    static final AtomicReferenceFieldUpdater<Node, Object> UPDATED =
            AtomicReferenceFieldUpdater.newUpdater(Node.class, Object.class, "updated");
    static final VarHandle ELEMENT = MethodHandles.arrayElementVarHandle(Object[].class);

    public static void main(String[] args) throws Exception {
        references();
        updaters();
        handles();
        unsafe();
    }

    static void references() {
        AtomicReference<Object> cell = new AtomicReference<>(new Thing());
        Object initial = cell.getAndSet(new Thing());
        see(initial);
        Object swapped = cell.get();
        see(swapped);
        cell.compareAndSet(swapped, new Thing());
        Object witness = cell.compareAndExchange(null, null);
        see(witness);
        cell.lazySet(new Thing());
        Object lazy = cell.getAcquire();
        see(lazy);
        Object updated = cell.updateAndGet(old -> new Thing());
        see(updated);
        Object accumulated = cell.accumulateAndGet(new Thing(), (old, given) -> given);
        see(accumulated);
        AtomicReferenceArray<Object> array = new AtomicReferenceArray<>(new Object[] {new Thing()});
        Object copied = array.getAndSet(0, null);
        see(copied);
        array.compareAndSet(0, null, new Thing());
        Object element = array.get(0);
        see(element);
        AtomicStampedReference<Object> stamped = new AtomicStampedReference<>(null, 0);
        stamped.compareAndSet(null, new Thing(), 0, 1);
        Object withStamp = stamped.getReference();
        see(withStamp);
        Object withMark = new AtomicMarkableReference<>(new Thing(), true).get(new boolean[1]);
        see(withMark);
    }

    static void updaters() {
        Node node = new Heir();
        UPDATED.compareAndSet(node, null, new Thing());
        Object direct = node.updated;
        see(direct);
        node.updated = new Thing();
        Object indirect = UPDATED.getAndUpdate(node, old -> new Thing());
        see(indirect);
        Object replaced = node.updated;
        see(replaced);
    }

    static void handles() throws Exception {
        MethodHandles.Lookup lookup = MethodHandles.lookup();
        VarHandle field = lookup.findVarHandle(Node.class, "handled", Object.class);
        Node node = new Heir();
        field.setRelease(node, new Thing());
        Object stored = node.handled;
        see(stored);
        node.handled = new Thing();
        Object loaded = (Thing) field.getVolatile(node);
        see(loaded);
        Object exchanged = field.compareAndExchange(node, loaded, new Thing());
        see(exchanged);
        Object reflected = lookup.unreflectVarHandle(Node.class.getDeclaredField("handled")).get(node);
        see(reflected);
        VarHandle global = lookup.findStaticVarHandle(Node.class, "shared", Object.class);
        global.set(new Thing());
        Object storedStatic = Node.shared;
        see(storedStatic);
        Node.shared = new Thing();
        Object loadedStatic = global.getAndSet(null);
        see(loadedStatic);
        Thing[] array = new Thing[2];
        ELEMENT.compareAndSet(array, 0, null, new Thing());
        Object storedElement = array[0];
        see(storedElement);
        array[1] = new Thing();
        Object loadedElement = ELEMENT.getAcquire(array, 1);
        see(loadedElement);
    }

    static void unsafe() throws Exception {
        Field instance = Unsafe.class.getDeclaredField("theUnsafe");
        instance.setAccessible(true);
        Unsafe unsafe = (Unsafe) instance.get(null);
        long offset = unsafe.objectFieldOffset(Node.class.getDeclaredField("unsafe"));
        Node node = new Node();
        unsafe.putObject(node, offset, new Thing());
        Object stored = node.unsafe;
        see(stored);
        node.unsafe = new Thing();
        Object loaded = unsafe.getObjectVolatile(node, offset);
        see(loaded);
        unsafe.compareAndSwapObject(node, offset, loaded, new Thing());
        Object swapped = unsafe.getAndSetObject(node, offset, null);
        see(swapped);
        Object[] array = new Object[1];
        unsafe.putOrderedObject(array, unsafe.arrayBaseOffset(Object[].class), new Thing());
        Object element = array[0];
        see(element);
        Field raw = Node.class.getDeclaredField("raw");
        unsafe.putObject(unsafe.staticFieldBase(raw), unsafe.staticFieldOffset(raw), new Thing());
        Object global = Node.raw;
        see(global);
        Object blank = unsafe.allocateInstance(Blank.class);
        see(blank);
    }
}
