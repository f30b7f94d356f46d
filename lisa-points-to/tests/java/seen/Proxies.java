package seen;

import static seen.Seen.see;

import java.lang.reflect.*;
import java.util.Optional;
import java.util.function.Function;

/** Things that move through dynamic proxies. */
public class Proxies {
    public interface Store {
        Object swap(int slot, Object value);
        default Object fallback() { return new Thing(); }
    }

    public interface Maker { Thing make(); }

    static class RealStore extends Thing implements Store {
        @Override public Object swap(int slot, Object value) {
            see(value);
            return new Thing();
        }
    }

    static class Forwarder extends Thing implements InvocationHandler {
        final Object target;
        Forwarder(Object target) { this.target = target; }

        @Override public Object invoke(Object proxy, Method method, Object[] arguments) throws Throwable {
            Object handler = this;
            see(handler);
            return method.invoke(target, arguments);
        }
    }

    static class Checked extends Exception {
        final Object load = new Thing();
    }

    static class Unchecked extends RuntimeException {
        final Object load = new Thing();
    }

    static <T> T proxy(Class<T> type, InvocationHandler handler) {
        ClassLoader loader = Proxies.class.getClassLoader();
        return type.cast(Proxy.newProxyInstance(loader, new Class<?>[] {type}, handler));
    }

    public static void main(String[] args) {
        answers();
        forwarding();
        failures();
    }

    @SuppressWarnings("unchecked")
    static void answers() {
        Class<?>[] both = {Store.class, Maker.class};
        Object two = Proxy.newProxyInstance(Store.class.getClassLoader(), both, (self, method, all) -> {
            if (all == null) return new Thing();
            Object argument = all[all.length - 1];
            see(argument);
            return method.getName().equals("equals") ? false : argument;
        });
        Object echoed = ((Store) two).swap(1, new Thing());
        see(echoed);
        Object made = ((Maker) two).make();
        see(made);
        Object intercepted = ((Store) two).fallback();
        see(intercepted);
        two.equals(new Thing());
        Store defaults = proxy(Store.class, InvocationHandler::invokeDefault);
        Object byDefault = defaults.fallback();
        see(byDefault);
        Function<Object, Object> function = proxy(Function.class, (self, method, all) -> all[0]);
        Object calledByLibrary = Optional.of(new Thing()).map(function).get();
        see(calledByLibrary);
    }

    static void forwarding() {
        RealStore real = new RealStore();
        Store inner = proxy(Store.class, new Forwarder(real));
        Object forwarded = inner.swap(0, new Thing());
        see(forwarded);
        Store outer = proxy(Store.class, new Forwarder(inner));
        Object twice = outer.swap(0, new Thing());
        see(twice);
        Object handler = Proxy.getInvocationHandler(inner);
        see(handler);
    }

    static void failures() {
        try {
            proxy(Maker.class, (self, method, all) -> { throw new Unchecked(); }).make();
        } catch (Unchecked e) {
            Object direct = e.load;
            see(direct);
        }
        try {
            proxy(Maker.class, (self, method, all) -> { throw new Checked(); }).make();
        } catch (UndeclaredThrowableException e) {
            Object wrapped = ((Checked) e.getCause()).load;
            see(wrapped);
        }
    }
}
