package marked_values;

import static marked_values.Marks.use;

import marked_values.Marks.HighConfidentiality;
import marked_values.Marks.HighIntegrity;
import marked_values.Marks.LowConfidentiality;
import marked_values.Marks.LowIntegrity;

/**
 * Each use says what it reveals, by its argument or by running at all. Where two levels are given,
 * the second is that in the whole program.
 */
public class Secrets {
    @HighConfidentiality @HighIntegrity static int pin;
    @LowConfidentiality @LowIntegrity static int guess;
    int attempts;
    int stored;
    int noted;
    int flagged;

    interface Lamp {
        int colour();
    }

    static class Red implements Lamp {
        public int colour() {
            use(1); // public, trusted / secret, trusted
            return 1;
        }
    }

    static class Green implements Lamp {
        public int colour() {
            return 2;
        }
    }

    @LowConfidentiality
    static boolean matches(int number) {
        return number == pin;
    }

    static int sign(int number) {
        if (number < 0) {
            return -1;
        }
        use(0); // secret, untrusted / secret, trusted
        return 1;
    }

    static void branches() {
        int copy = 0;
        if (pin > 0) {
            copy = 1;
            use(0); // secret, trusted
        }
        use(0); // public, trusted
        use(copy); // secret, trusted
        use(guess); // public, untrusted
        use(copy + guess); // secret, untrusted
    }

    static void loops() {
        int rounds = 0;
        int fixed = 5;
        while (rounds < guess) {
            rounds++;
        }
        use(rounds); // public, untrusted
        use(fixed); // public, trusted
    }

    static void errors() {
        int failed = 0;
        try {
            int quotient = 100 / pin;
        } catch (ArithmeticException error) {
            failed = 1;
        }
        use(failed); // secret, trusted
        use(0); // public, trusted
    }

    static void memory() {
        Secrets first = new Secrets();
        Secrets second = new Secrets();
        first.attempts = 0;
        use(first.attempts); // public, trusted
        if (pin > 0) {
            first.attempts = 1;
        }
        use(first.attempts); // secret, trusted
        (guess > 0 ? first : second).attempts = 2;
        use(second.attempts); // secret, untrusted
    }

    /** No single path assigns both variables, and yet the second is a copy of the test. */
    static void skippedWrites() {
        int isLarge = 0;
        int isSmall = 0;
        if (pin > 9) {
            isLarge = 1;
        }
        if (isLarge == 0) {
            isSmall = 1;
        }
        use(isSmall); // secret, trusted
    }

    static void skippedStores() {
        Secrets box = new Secrets();
        box.stored = 0;
        if (pin > 9) {
            box.stored = 1;
        }
        if (box.stored == 0) {
            use(0); // secret, trusted
        }
    }

    static void note(Secrets box) {
        if (pin > 9) {
            box.noted = 1;
        }
    }

    static void flag(Secrets box) {
        box.flagged = 1;
    }

    static void storesOfCallees() {
        Secrets box = new Secrets();
        note(box);
        use(box.noted); // secret, untrusted / secret, trusted
        if (pin > 9) {
            flag(box);
        }
        if (box.flagged == 0) {
            use(0); // secret, untrusted / secret, trusted
        }
    }

    static void require(int number) {
        int quotient = 100 / number;
    }

    static void errorsOfCallees() {
        int passed = 0;
        try {
            require(pin);
            passed = 1;
        } catch (ArithmeticException error) {
            use(0); // secret, untrusted
        }
        use(passed); // secret, untrusted
        use(0); // public, trusted
    }

    static void calls() {
        use(matches(guess) ? 1 : 0); // public, untrusted
        use(sign(pin)); // secret, untrusted / secret, trusted
        Lamp red = new Red();
        Lamp green = new Green();
        use((pin > 0 ? red : green).colour()); // secret, untrusted / secret, trusted
        use(0); // public, trusted
    }

    public static void main(String[] arguments) {
        pin = arguments.length - 1;
        guess = arguments.length;
        memory();
        loops();
        errors();
        skippedWrites();
        storesOfCallees();
        skippedStores();
        branches();
        calls();
        errorsOfCallees();
    }
}
