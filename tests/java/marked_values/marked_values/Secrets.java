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
        (pin > 0 ? first : second).attempts = 1;
        use(first.attempts); // secret, untrusted / secret, trusted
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
        branches();
        calls();
    }
}
