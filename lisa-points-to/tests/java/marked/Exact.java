package marked;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.function.Supplier;

/** `// name: A B` gives the simple names of all the classes that a variable of that method can hold. */
public class Exact {
    static class A {}

    static class B {}

    static class C extends A {
        Object left, right;
    }

    interface Job { Object run(); }

    public static class First implements Job {
        public Object run() { return new A(); }

        public Object other() { return new B(); }
    }

    public static class Second implements Job {
        public Object run() { return new B(); }
    }

    static class Caught extends RuntimeException {}

    static class Passed extends RuntimeException {}

    static class Lazy {
        static final Object VALUE = new A();
    }

    static class Unused {
        static { shared = new B(); }
    }

    static Object shared;

    static void fields() {
        C one = new C(), two = new C();
        one.left = new A();
        one.right = new B();
        two.left = new C();
        Object left = one.left; // left: A
        Object unset = two.right; // unset:
    }

    static void reassignment(boolean flag) {
        Object any = new A();
        Object early = any; // early: A
        any = new B();
        Object late = any; // late: B
        if (flag) any = new C();
        Object either = any; // either: B C
        A narrow = (A) any; // narrow: C
        { Object first = new A(); first.hashCode(); } // first: A
        { Object second = new B(); second.hashCode(); } // second: B
    }

    static void arrays() {
        Object[] mixed = {new A(), new B()};
        A[] narrow = new A[2];
        System.arraycopy(mixed, 0, narrow, 0, 1);
        Object fitting = ((Object[]) narrow)[0]; // fitting: A
        Object[] copy = Arrays.copyOf(new Object[] {new C()}, 2);
        Object[] other = Arrays.copyOf(new Object[] {new B()}, 2);
        Object copied = copy[0]; // copied: C
        Object[] clone = other.clone();
        clone[1] = new A();
        Object kept = other[1]; // kept: B
    }

    static void raise(boolean flag) {
        try {
            throw flag ? new Caught() : new Passed();
        } catch (Caught caught) { // caught: Caught
            caught.hashCode();
        }
    }

    static void errors() {
        if (shared != null) throw new Passed();
        try {
            raise(true);
        } catch (Caught | Passed outer) { // outer: Passed
            outer.hashCode();
        }
    }

    static void initialisers() {
        Object value = Lazy.VALUE; // value: A
        Object never = shared; // never:
    }

    static void lambdas() {
        Object captured = new A();
        Supplier<Object> near = () -> captured, far = B::new;
        Object fromNear = near.get(); // fromNear: A
        Object fromFar = far.get(); // fromFar: B
    }

    enum Kind { ONLY }

    /** Nothing else here uses `System`, whose start is what sets up enum sets. */
    static void enums() {
        for (Kind kind : java.util.EnumSet.of(Kind.ONLY)) kind.ordinal(); // kind: Kind
    }

    static String name() { return "marked.Exact$First"; }

    static Object make(String name) throws Exception { return Class.forName(name).newInstance(); }

    static void reflection(String computed) throws Exception {
        Object named = Class.forName(name()).getDeclaredConstructor().newInstance(); // named: First
        Object result = named.getClass().getMethod("other").invoke(named); // result: B
        Job cast = (Job) make(computed); // cast: First Second
    }

    static void proxies() {
        InvocationHandler handler = (proxy, method, arguments) -> new C();
        Job job = (Job) Proxy.newProxyInstance(null, new Class<?>[] {Job.class}, handler);
        Object answer = job.run(); // answer: C
    }

    public static void main(String[] args) throws Exception {
        fields();
        reassignment(args.length > 0);
        arrays();
        errors();
        initialisers();
        lambdas();
        enums();
        reflection(args[0]);
        proxies();
    }
}
