package combined;

public class Errors {
    static int stage;

    static void run(int input) {
        stage = 1;
        if (input == 1) {
            throw new IllegalStateException();
        }
        stage = 0;
        if (input == 2) {
            throw new IllegalArgumentException();
        }
        stage = 3;
        if (input == 3) {
            throw new IllegalStateException();
        }
    }

    public static int byClass(int input) {
        try {
            run(input);
        } catch (IllegalStateException e) {
            return 6 / stage;
        }
        return 0;
    }

    public static int byPlace(int input) {
        try {
            run(input);
        } catch (IllegalStateException e) {
            return 6 / (stage - 2);
        }
        return 0;
    }

    static int depth(int n) {
        return n == 0 ? 0 : n > 0 ? Math.min(depth(n - 1), 1) * 2 : 1;
    }

    public static int recursive(int input) {
        return 6 / (3 - depth(input));
    }
}
