package seen;

import static seen.Seen.see;

import java.io.Serializable;
import java.util.Comparator;
import java.util.function.*;

/** Things that move through lambdas, method references and the other uses of `invokedynamic`. */
public class Lambdas {
    static class Made extends Thing implements Thing.Unplaced {
        final Object part;
        Made() { this(null); }
        Made(Object part) { this.part = part; }
    }

    static class Base {
        Object get() { return new Thing(); }
    }

    static class Derived extends Base {
        final Object own = new Thing();
        @Override Object get() { return own; }
        Supplier<Object> inherited() { return super::get; }
        Supplier<Object> capturingThis() { return () -> own; }
    }

    static class Printed extends Thing {
        @Override public String toString() {
            Object printed = this;
            see(printed);
            return "printed";
        }
    }

    static class Component extends Thing {
        @Override public String toString() {
            Object shown = this;
            see(shown);
            return "component";
        }

        @Override public int hashCode() {
            Object hashed = this;
            see(hashed);
            return 1;
        }

        @Override public boolean equals(Object other) {
            see(other);
            return true;
        }
    }

    record Wrapper(int count, Object inner) {}

    interface General { Object apply(Object x); }
    interface Typed { Thing apply(Object x); }
    interface Both extends General, Typed {}
    interface Marker { default Object extra() { return new Thing(); } }

    static Object same(Object x) { return x; }
    static Object second(Object... all) { return all[1]; }
    static Object numbered(long number) { return new Thing(); }

    public static void main(String[] args) {
        references();
        captures(2L, 0.5);
        composition();
        implicitCalls();
    }

    static void references() {
        UnaryOperator<Object> byStatic = Lambdas::same;
        Object passed = byStatic.apply(new Thing());
        see(passed);
        Base base = new Derived();
        Supplier<Object> byBound = base::get;
        Object bound = byBound.get();
        see(bound);
        Function<Base, Object> byUnbound = Base::get;
        Object unbound = byUnbound.apply(new Base());
        see(unbound);
        Object inherited = new Derived().inherited().get();
        see(inherited);
        Supplier<Made> byConstructor = Made::new;
        Object made = byConstructor.get();
        see(made);
        Function<Object, Made> withArgument = Made::new;
        Object part = withArgument.apply(new Thing()).part;
        see(part);
        IntFunction<Thing[]> byArray = Thing[]::new;
        Thing[] array = byArray.apply(1);
        array[0] = new Thing();
        UnaryOperator<Thing[]> byClone = Thing[]::clone;
        Object element = byClone.apply(array)[0];
        see(element);
        BinaryOperator<Object> byVarargs = Lambdas::second;
        Object variadic = byVarargs.apply(null, new Thing());
        see(variadic);
        Function<Integer, Object> byUnboxing = Lambdas::numbered;
        Object unboxed = byUnboxing.apply(1);
        see(unboxed);
        Function<Supplier<Object>, Object> byInterface = Supplier::get;
        Object indirect = byInterface.apply(() -> new Thing());
        see(indirect);
    }

    static void captures(long wide, double wider) {
        Object first = new Thing();
        Object second = new Thing();
        Function<Object, Object> mixed = argument -> {
            see(argument);
            return wide > wider ? second : first;
        };
        Object captured = mixed.apply(new Thing());
        see(captured);
        Object field = new Derived().capturingThis().get();
        see(field);
        Function<Object, Function<Object, Supplier<Object>>> curried = a -> b -> () -> a;
        Object nested = curried.apply(new Thing()).apply(null).get();
        see(nested);
        Object[] out = new Object[1];
        Runnable writer = () -> out[0] = new Thing();
        writer.run();
        Object written = out[0];
        see(written);
        General bridged = (Both) x -> new Thing();
        Object throughBridge = bridged.apply(null);
        see(throughBridge);
        Object marked = (Supplier<Object> & Marker & Serializable) () -> first;
        Object supplied = ((Supplier<?>) marked).get();
        see(supplied);
        Object extra = ((Marker) marked).extra();
        see(extra);
    }

    static void composition() {
        Function<Object, Wrapper> wrap = x -> new Wrapper(1, x);
        Function<Wrapper, Object> unwrap = Wrapper::inner;
        Object after = wrap.andThen(unwrap).apply(new Thing());
        see(after);
        Object before = unwrap.compose(wrap).apply(new Thing());
        see(before);
        Object identical = Function.identity().apply(new Thing());
        see(identical);
        Consumer<Object> ignore = x -> {};
        Consumer<Object> both = ignore.andThen(consumed -> {
            see(consumed);
        });
        both.accept(new Thing());
        Predicate<Object> test = tested -> {
            see(tested);
            return false;
        };
        test.negate().and(x -> true).test(new Thing());
        Comparator<Object> order = Comparator.comparing(compared -> {
            see(compared);
            return 0;
        });
        Object greater = BinaryOperator.maxBy(order.reversed()).apply(new Thing(), first());
        see(greater);
    }

    static Object first() { return new Thing(); }

    static void implicitCalls() {
        String text = "a " + 1L + new Printed();
        text += new Printed();
        Wrapper left = new Wrapper(1, new Component());
        Wrapper right = new Wrapper(1, new Component());
        left.toString();
        right.hashCode();
        left.equals(right);
    }
}
