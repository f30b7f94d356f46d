package marked_values;

/** The annotations, and the methods at whose calls the tests ask what is known. */
class Marks {
    @interface Tainted {}

    @interface Clean {}

    @interface FromUser {}

    @interface HighConfidentiality {}

    @interface LowConfidentiality {}

    @interface HighIntegrity {}

    @interface LowIntegrity {}

    static void use(int value) {}

    static void use(Object value) {}
}
