package seen;

import static seen.Seen.see;

import java.util.*;

/** Things that move through the constructs of the language itself. */
public class Language {
    static Object shared;
    Object own = new Thing();

    static class Cell extends Thing implements Cloneable {
        Object value;
        Cell() { this(new Thing()); }
        Cell(Object value) { this.value = value; }
        Cell copy() throws CloneNotSupportedException { return (Cell) super.clone(); }
    }

    static class Shadow extends Cell {
        Object value = new Thing();
    }

    class Inner { Object outer() { return own; } }

    record Pair(Object left, Object right) {
        Pair {
            if (right == null) right = new Thing();
        }
    }

    enum Suit {
        RED(new Thing()),
        BLACK(new Thing()) {
            @Override Object pick() { return new Cell(); }
        };

        final Object mark;
        Suit(Object mark) { this.mark = mark; }
        Object pick() { return mark; }
    }

    interface Source {
        Object CONSTANT = new Thing();
        default Object get() { return hidden(); }
        private Object hidden() { return new Thing(); }
    }

    interface Relay extends Source {
        @Override default Object get() { return Source.super.get(); }
    }

    /** Initialised with the classes that implement it, because it has a default method. */
    interface Eager {
        Object EFFECT = shared = new Thing();
        default void nothing() {}
    }

    static class Parent {
        static { shared = new Thing(); }
        Object make() { return null; }
    }

    static class Child extends Parent {
        static void touch() {}
        @Override Thing make() { return new Thing(); }
    }

    static Object last(long skipped, Object... all) { return all[all.length - 1]; }

    public static void main(String[] args) throws Exception {
        fields();
        arrays();
        classes();
        enums();
        for (int turn = 0; turn < 3; turn++) choose(turn);
    }

    static void fields() throws Exception {
        shared = new Thing();
        Object global = shared;
        see(global);
        Shadow shadow = new Shadow();
        Object near = shadow.value;
        see(near);
        Object far = ((Cell) shadow).value;
        see(far);
        Cell copy = new Cell(new Object[] {new Thing()}).copy();
        see(copy);
        Object copied = ((Object[]) copy.value)[0];
        see(copied);
        Object chained = copy.value = shadow.value = new Thing();
        see(chained);
        Pair pair = new Pair(new Thing(), null);
        Object left = pair.left();
        see(left);
        Object right = pair.right();
        see(right);
    }

    static void arrays() {
        Thing[] row = {new Thing()};
        Object[] covariant = row;
        Object element = covariant[0];
        see(element);
        Object cloned = row.clone()[0];
        see(cloned);
        Object[][][] cube = new Object[2][2][2];
        cube[1][0][1] = new Thing();
        Object deep = cube[1][0][1];
        see(deep);
        Thing[][] ragged = new Thing[2][];
        ragged[1] = new Cell[] {new Cell()};
        Cloneable erased = ragged;
        Object recovered = ((Object[][]) erased)[1][0];
        see(recovered);
        ragged.clone()[1][0] = new Cell();
        Object aliased = ragged[1][0];
        see(aliased);
        Object variadic = last(1L, "first", new Thing());
        see(variadic);
    }

    static void classes() {
        Object enclosing = new Language().new Inner().outer();
        see(enclosing);
        Object captured = new Thing();
        Source anonymous = new Source() {
            @Override public Object get() { return captured; }
        };
        Object answer = anonymous.get();
        see(answer);
        class Local extends Thing {
            Object get() { return captured; }
        }
        Local local = new Local();
        see(local);
        Object kept = local.get();
        see(kept);
        Object nameless = new Thing() {};
        see(nameless);
        Object inherited = new Relay() {}.get();
        see(inherited);
        Object constant = Relay.CONSTANT;
        see(constant);
        Child.touch();
        Object byParent = shared;
        see(byParent);
        new Eager() {};
        Object byInterface = shared;
        see(byInterface);
        Parent parent = new Child();
        Object bridged = parent.make();
        see(bridged);
    }

    static void enums() {
        for (Suit suit : Suit.values()) {
            Object picked = suit.pick();
            see(picked);
        }
        Object named = Suit.valueOf("BLACK").mark;
        see(named);
        Object generic = Enum.valueOf(Suit.class, "RED").mark;
        see(generic);
        Object member = EnumSet.allOf(Suit.class).iterator().next().mark;
        see(member);
        Object other = EnumSet.complementOf(EnumSet.of(Suit.RED)).iterator().next().mark;
        see(other);
        Map<Suit, Object> map = new EnumMap<>(Suit.class);
        map.put(Suit.RED, new Thing());
        Object value = map.get(Suit.RED);
        see(value);
        Object key = map.keySet().iterator().next().mark;
        see(key);
    }

    static void choose(int turn) {
        Object chosen = switch (turn) {
            case 0 -> new Thing();
            case 1 -> new Cell();
            default -> {
                synchronized (Language.class) {
                    yield new Shadow();
                }
            }
        };
        see(chosen);
        if (chosen instanceof Cell cell) {
            see(cell);
        }
        switch (Suit.values()[turn % 2]) {
            case RED: chosen = new Thing();
            default:
                see(chosen);
        }
    }
}
