package whole;

/** Each assertion is marked with the cheapest call graph that proves it, with no type domain. */
public class Graphs {
    static class Shape { int sides() { return 4; } }
    static class Circle extends Shape { int sides() { return 0; } }

    public static void main(String[] args) {
        Shape shape = new Shape();
        assert shape.sides() <= 4; // cha
        assert shape.sides() == 4; // rta
    }
}
