package numeric;

/** Each case divides by zero for some input, although a careless domain would prove that it cannot. */
public class Traps {
    static int run(int trap, int x) {
        double zero = 0.0, negative = -zero, nan = zero / zero, sameNan = nan;
        String text = "a";
        switch (trap) {
            case 0: return x > 0 ? 1 / (x / (trap + 2)) : 0;
            case 1: return x > 0 && x + x < 0 ? 1 / 0 : 0;
            case 2: return x < 0 && -x < 0 && Math.abs(x) < 0 ? 1 / 0 : 0;
            case 3: return 1 / (3 * x - 1);
            case 4: return x % 2 != 1 ? 1 / (x + 1) : 0;
            case 5: return x % 3 == 0 ? 1 / ((x + 3) % 3 + 1) : 0;
            case 6: return x == 32 ? 1 / ((1 << x) - 1) : 0;
            case 7: return zero == negative ? 1 / 0 : 0;
            case 8: return nan == sameNan ? 0 : 1 / 0;
            case 9: double product = x * zero; return product == 0.0 && 1 / product < 0 ? 1 / 0 : 0;
            case 10: return new String(text) == text ? 0 : 1 / 0;
            case 11: return text + x == "a1" ? 0 : 1 / 0;
            default: return 0;
        }
    }

    /** Prints the line of each failure. */
    public static void main(String[] arguments) {
        int[] inputs = {1, -1, 32, -1431655765, Integer.MAX_VALUE - 1, Integer.MIN_VALUE};
        for (int trap = 0; trap < 12; trap++) {
            for (int x : inputs) {
                try {
                    run(trap, x);
                } catch (ArithmeticException e) {
                    System.out.println(e.getStackTrace()[0].getLineNumber());
                }
            }
        }
    }
}
