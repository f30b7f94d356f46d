package seen;

import static seen.Seen.see;

import java.lang.invoke.*;
import java.util.function.Supplier;

/** Things that move through method handles and their combinators. */
public class Handles {
    static final MethodHandles.Lookup LOOKUP = MethodHandles.lookup();
    static final MethodType NULLARY = MethodType.genericMethodType(0);
    static final MethodType UNARY = MethodType.genericMethodType(1);

    static class Made extends Thing implements Thing.Unplaced {
        static Object shared;
        Object part;
        Made(Object part) { this.part = part; }
    }

    static class Base {
        Object get() { return null; }
    }

    static class Derived extends Base {
        @Override Object get() { return new Thing(); }
    }

    static class Carrier extends RuntimeException {
        final Object load = new Thing();
    }

    static Object same(Object argument) {
        see(argument);
        return argument;
    }

    static Object fresh() { return new Thing(); }
    static Object reflected() { return new Thing(); }
    static Object linked() { return new Thing(); }
    static Object second(Object first, Object second) { return second; }
    static Object fail() { throw new Carrier(); }
    static Object recover(Carrier carrier) { return carrier.load; }

    static MethodHandle own(String name, MethodType type) throws Exception {
        return LOOKUP.findStatic(Handles.class, name, type);
    }

    public static void main(String[] args) throws Throwable {
        methods();
        fields();
        combinators();
    }

    static void methods() throws Throwable {
        MethodHandle same = LOOKUP.findStatic(Handles.class, "same", UNARY);
        Object exact = same.invokeExact((Object) new Thing());
        see(exact);
        Object adapted = (Thing) same.invoke(new Thing());
        see(adapted);
        Object spread = same.invokeWithArguments(new Thing());
        see(spread);
        MethodHandle get = LOOKUP.findVirtual(Base.class, "get", NULLARY);
        Object dispatched = get.invoke(new Derived());
        see(dispatched);
        Object bound = get.bindTo(new Derived()).invoke();
        see(bound);
        Supplier<Object> supplier = () -> new Thing();
        Object ofLambda = LOOKUP.findVirtual(Supplier.class, "get", NULLARY).invoke(supplier);
        see(ofLambda);
        Object reflected = LOOKUP.unreflect(Handles.class.getDeclaredMethod("reflected")).invoke();
        see(reflected);
        MethodHandle make = LOOKUP.findConstructor(Made.class, UNARY.changeReturnType(void.class));
        Made made = (Made) make.invoke(new Thing());
        see(made);
        Object part = made.part;
        see(part);
        try {
            own("fail", NULLARY).invoke();
        } catch (Carrier e) {
            Object thrown = e.load;
            see(thrown);
        }
    }

    static void fields() throws Throwable {
        Made made = new Made(null);
        made.part = new Thing();
        Object read = LOOKUP.findGetter(Made.class, "part", Object.class).invoke(made);
        see(read);
        LOOKUP.findSetter(Made.class, "part", Object.class).invoke(made, new Thing());
        Object written = made.part;
        see(written);
        LOOKUP.findStaticSetter(Made.class, "shared", Object.class).invoke(new Thing());
        Object global = Made.shared;
        see(global);
        Object[] array = {new Thing()};
        Object element = MethodHandles.arrayElementGetter(Object[].class).invoke(array, 0);
        see(element);
    }

    static void combinators() throws Throwable {
        MethodHandle second = own("second", MethodType.genericMethodType(2));
        MethodHandle identity = MethodHandles.identity(Object.class);
        Object constant = MethodHandles.constant(Object.class, new Thing()).invoke();
        see(constant);
        Object inserted = MethodHandles.insertArguments(second, 1, new Thing()).invoke("first");
        see(inserted);
        Object dropped = MethodHandles.dropArguments(identity, 0, int.class).invoke(1, new Thing());
        see(dropped);
        MethodHandle swapped = MethodHandles.permuteArguments(second, second.type(), 1, 0);
        Object permuted = swapped.invoke(new Thing(), "second");
        see(permuted);
        Object filtered = MethodHandles.filterReturnValue(own("fresh", NULLARY), identity).invoke();
        see(filtered);
        MethodHandle recover = own("recover", MethodType.methodType(Object.class, Carrier.class));
        Object caught = MethodHandles.catchException(own("fail", NULLARY), Carrier.class, recover).invoke();
        see(caught);
        Object throughSite = new MutableCallSite(identity).dynamicInvoker().invoke(new Thing());
        see(throughSite);
        MethodType factory = MethodType.methodType(Supplier.class);
        MethodHandle body = own("linked", NULLARY);
        CallSite site = LambdaMetafactory.metafactory(LOOKUP, "get", factory, NULLARY, body, NULLARY);
        Object linked = ((Supplier<?>) site.getTarget().invoke()).get();
        see(linked);
    }
}
