package whole;

/** Each assertion is marked with the cheapest analysis of calls that proves it. */
public class Calls {
    static void positive(int n) {
        assert n > 0; // insensitive
    }

    static int factorial(int n) { return n <= 1 ? 1 : n * factorial(n - 1); }

    static int square(int n) { return n * n; }
    static int innerSquare(int n) { return n * n; }
    static int outerSquare(int n) { return innerSquare(n); }
    static int thirdSquare(int n) { return n * n; }
    static int secondSquare(int n) { return thirdSquare(n); }
    static int firstSquare(int n) { return secondSquare(n); }

    public static void main(String[] args) {
        positive(1);
        positive(5);
        int low = square(2), high = square(3);
        assert low == 4 && high == 9; // last-call
        low = outerSquare(2);
        high = outerSquare(3);
        assert low == 4 && high == 9; // 2-call
        low = firstSquare(2);
        high = firstSquare(3);
        assert low == 4 && high == 9; // full-stack
        assert factorial(5) == 120; // inlining
    }
}
