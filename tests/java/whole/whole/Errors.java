package whole;

/** Errors cross calls by type and with the state that they were raised in. Every assertion is proved. */
public class Errors {
    static class Low extends RuntimeException {}
    static class High extends RuntimeException {}

    enum Colour { RED, GREEN }

    static class Parent { static int seen = Child.value; }
    static class Child extends Parent { static int value = Integer.MAX_VALUE - Errors.count + Errors.count; }

    static int count;

    static void check(int n) {
        count = 1;
        if (n < 1) throw new Low();
        count = 2;
        if (n > 1) throw new High();
        count = 3;
    }

    static int weight(Colour colour) {
        switch (colour) {
            case RED: return 1;
            case GREEN: return 2;
            default: return -1;
        }
    }

    public static void main(String[] args) {
        try {
            check(args.length);
            assert count == 3;
        } catch (Low low) {
            assert count == 1;
        } catch (High high) {
            assert count == 2;
        } catch (RuntimeException other) {
            assert false;
        }
        if (args.length > 0) {
            assert weight(Colour.RED) == 1;
        }
        assert weight(Colour.GREEN) == 2;
        new Child();
        assert Parent.seen == 0;
    }
}
