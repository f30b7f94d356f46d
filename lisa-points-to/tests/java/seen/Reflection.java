package seen;

import static seen.Seen.see;

import java.lang.reflect.*;

/** Things that are made and moved by `java.lang.reflect`. Each way to name a class has its own class. */
public class Reflection {
    public interface Plugin { Object product(); }

    public static class Direct extends Thing {}
    public static class ByVariable extends Thing {}
    public static class ByField extends Thing {}
    public static class FirstListed extends Thing {}
    public static class SecondListed extends Thing {}
    public static class ByHelper extends Thing {}
    public static class ByLoader extends Thing {}
    public static class ByLiteral extends Thing {}
    public static class Twin extends Thing {}

    public static class Computed extends Thing implements Plugin {
        @Override public Object product() { return new Thing(); }
    }

    public static class Narrowed extends Thing implements Plugin {
        @Override public Object product() { return new Thing(); }
    }

    public static class Initialised {
        static { registered = new Thing(); }
    }

    public static class Target extends Thing {
        public static Object shared = new Thing();
        public Object open;
        private Object closed = new Thing();

        public Target() {}
        private Target(int ignored, Object open) { this.open = open; }

        public Object echo(Object argument) {
            see(argument);
            Object receiver = this;
            see(receiver);
            return argument;
        }

        public Object made() { return null; }
        public static Object create() { return new Thing(); }
        private Object second(Object[] all) { return all[1]; }
        public void fail() { throw new Carrier(); }
    }

    public static class Subtarget extends Target {
        @Override public Object made() { return new Thing(); }
    }

    static class Carrier extends RuntimeException {
        final Object load = new Thing();
    }

    enum Kind {
        ONLY;
        final Object mark = new Thing();
    }

    record Entry(Object value) {}

    static String configured = "seen.Reflection$ByField";
    static Object registered;

    static Object make(String name) throws Exception {
        return Class.forName(name).getDeclaredConstructor().newInstance();
    }

    public static void main(String[] args) throws Exception {
        names();
        computedNames();
        members();
        arraysAndConstants();
    }

    @SuppressWarnings("deprecation")
    static void names() throws Exception {
        Object direct = Class.forName("seen.Reflection$Direct").newInstance();
        see(direct);
        String name = "seen.Reflection$ByVariable";
        ClassLoader loader = Reflection.class.getClassLoader();
        Object byVariable = Class.forName(name, true, loader).getConstructor().newInstance();
        see(byVariable);
        Object byField = Class.forName(configured).getConstructors()[0].newInstance();
        see(byField);
        for (String each : new String[] {"seen.Reflection$FirstListed", "seen.Reflection$SecondListed"}) {
            Object listed = Class.forName(each).getConstructor().newInstance();
            see(listed);
        }
        Object byHelper = make("seen.Reflection$ByHelper");
        see(byHelper);
        Object byLoader = loader.loadClass("seen.Reflection$ByLoader").getConstructor().newInstance();
        see(byLoader);
        Object byLiteral = ByLiteral.class.getConstructor().newInstance();
        see(byLiteral);
        Object twin = new Twin().getClass().getConstructor().newInstance();
        see(twin);
        Class.forName("seen.Reflection$Initialised");
        Object initialised = registered;
        see(initialised);
    }

    static String nested(String backwards) {
        return Reflection.class.getName() + '$' + new StringBuilder(backwards).reverse();
    }

    static void computedNames() throws Exception {
        Plugin cast = (Plugin) Class.forName(nested("detupmoC")).getConstructor().newInstance();
        see(cast);
        Object product = cast.product();
        see(product);
        Class<? extends Plugin> type = Class.forName(nested("deworraN")).asSubclass(Plugin.class);
        Plugin narrowed = type.getConstructor().newInstance();
        see(narrowed);
    }

    static void members() throws Exception {
        Constructor<Target> constructor = Target.class.getDeclaredConstructor(int.class, Object.class);
        constructor.setAccessible(true);
        Target target = constructor.newInstance(1, new Thing());
        see(target);
        Object constructed = target.open;
        see(constructed);
        Object echoed = Target.class.getMethod("echo", Object.class).invoke(target, new Thing());
        see(echoed);
        Subtarget subtarget = new Subtarget();
        Object overridden = Target.class.getMethod("made").invoke(subtarget);
        see(overridden);
        Object created = Subtarget.class.getMethod("create").invoke(null);
        see(created);
        for (Method method : Target.class.getDeclaredMethods()) {
            if (!Modifier.isPrivate(method.getModifiers())) continue;
            Object searched = method.invoke(target, (Object) new Object[] {null, new Thing()});
            see(searched);
        }
        try {
            target.getClass().getMethod("fail").invoke(target);
        } catch (InvocationTargetException e) {
            Object thrown = ((Carrier) e.getCause()).load;
            see(thrown);
        }
        Subtarget.class.getField("open").set(subtarget, new Thing());
        Object written = subtarget.open;
        see(written);
        Object read = Target.class.getDeclaredField("closed").get(target);
        see(read);
        Object readStatic = Target.class.getField("shared").get(null);
        see(readStatic);
        for (Field field : Target.class.getFields()) field.set(target, new Thing());
        Object writtenStatic = Target.shared;
        see(writtenStatic);
        Object checked = Thing.class.cast(new Thing());
        see(checked);
    }

    static void arraysAndConstants() throws Exception {
        Object array = Array.newInstance(Thing.class, 2);
        Array.set(array, 0, new Thing());
        Object stored = ((Thing[]) array)[0];
        see(stored);
        ((Thing[]) array)[1] = new Thing();
        Object loaded = Array.get(array, 1);
        see(loaded);
        Thing[][] grid = (Thing[][]) Array.newInstance(array.getClass().getComponentType(), 2, 2);
        grid[1][1] = new Thing();
        Object inGrid = grid[1][1];
        see(inGrid);
        Object constant = Kind.class.getEnumConstants()[0].mark;
        see(constant);
        Method accessor = Entry.class.getRecordComponents()[0].getAccessor();
        Object component = accessor.invoke(new Entry(new Thing()));
        see(component);
    }
}
