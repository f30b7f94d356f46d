package graph;

/** What RTA tells apart and CHA does not. */
public class Shapes {
    interface Shape {
        int area();
    }

    static class Square implements Shape {
        public int area() { return 4; }
    }

    /** Made only by code that nothing reaches. */
    static class Circle implements Shape {
        public int area() { return new Triangle().hashCode(); }
    }

    /** Made only by a method of a class that is never made. */
    static class Triangle implements Shape {
        public int area() { return 3; }
    }

    interface Never {
        void happens();
    }

    static class Base {
        int size() { return 0; }
    }

    static class Left extends Base {}

    static class Right extends Base {
        int size() { return 1; }
    }

    public interface Plugin {
        void start();
    }

    public static class Named implements Plugin {
        public void start() {}
    }

    static Shape unused() { return new Circle(); }

    static void measure(Shape shape) { shape.area(); }

    static void nothing(Never never) { never.happens(); }

    static void left(Left left) { left.size(); }

    static void start(Plugin plugin) { plugin.start(); }

    static void print(Object object) { object.toString(); }

    public static void main(String[] args) {
        measure(new Square());
        new Right();
        left(new Left());
        print(args);
        if (args.length > 0) {
            nothing(null);
            start(null);
        }
    }

    public static void load(String name) throws Exception {
        start((Plugin) Class.forName(name).getConstructor().newInstance());
    }

    public static void given(Plugin plugin) { start(plugin); }
}
