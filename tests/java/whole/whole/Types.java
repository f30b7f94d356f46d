package whole;

/** Each assertion is marked with the cheapest type domain that proves it. */
public class Types {
    static class Shape { int sides() { return 4; } }
    static class Circle extends Shape { int sides() { return 0; } }
    static class Triangle extends Shape { int sides() { return 3; } }

    public static void main(String[] args) {
        Shape shape = new Shape(), circle = new Circle(), triangle = new Triangle();
        assert circle.sides() <= 4; // none
        assert triangle.sides() == 3; // static
        assert shape.sides() == 4; // inferred
    }
}
