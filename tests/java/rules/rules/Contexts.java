package rules;

/** A whole program, whose methods are seen once for each call. */
public class Contexts {
    static int sign(int n) {
        if (n > 100) return 2; // bug dead-branch
        if (n < 0) return -1; // safe dead-branch
        return n == 7 ? 0 : 1; // bug dead-branch
    }

    static int next(int n) {
        return n + 1; // may integer-overflow
    }

    static int previous(int n) {
        return n - 1; // safe integer-overflow
    }

    public static void main(String[] args) {
        int side = args.length > 0 ? 1 : 2; // safe dead-branch
        if (side == 1) sign(-5); // safe dead-branch
        for (int i = 0; i < 2; i++) sign(7); // safe dead-branch
        next(previous(0));
        next(Integer.MAX_VALUE);
    }
}
