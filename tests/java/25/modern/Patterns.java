package modern;

import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;

public final class Patterns {
    sealed interface Shape permits Circle, Square, Named {}
    record Circle(double radius) implements Shape {}
    record Square(int side, String label) implements Shape {}
    enum Named implements Shape { STAR, MOON }

    public static int kind(Object value) {
        return switch (value) {
            case null -> 0;
            case String text when text.isEmpty() -> 1; // safe class-cast
            case String text -> text.length(); // safe null-dereference
            case int[] numbers -> numbers.length; // safe class-cast
            case Square(int side, String label) -> side; // safe class-cast
            default -> 2;
        };
    }
    /** The constants are dynamic constants, given to the bootstrap method. */
    static int corners(Shape shape) {
        int n = switch (shape) {
            case Named.STAR -> 5;
            case Named.MOON -> 0;
            case Circle circle -> 1; // safe class-cast
            case Square square -> 4; // safe class-cast
        };
        return 360 / n; // bug division-by-zero
    }
    public static int lambdas(int n) {
        Supplier<Square> make = () -> new Square(n, "x");
        IntFunction<Integer> box = Integer::valueOf;
        ToLongFunction<String> length = String::length;
        Supplier<Object> fresh = Object::new;
        return make.hashCode() + box.hashCode() + length.hashCode() + fresh.hashCode(); // safe null-dereference
    }
    static class Checked {
        final int share;
        Checked(int parts) {
            if (parts <= 0) throw new IllegalArgumentException();
            share = 100 / parts; // safe division-by-zero
            super();
        }
    }
}
