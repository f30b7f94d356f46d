package whole;

/** Each assertion is marked with the least that must be kept apart to prove it. */
public class Paths {
    public static void main(String[] args) {
        int power = 1;
        for (int i = 0; i < 5; i++) {
            power *= 3;
        }
        assert power == 243; // unroll
        int sign = args.length > 1 ? -2 : 2;
        assert sign * sign == 4; // partitions
        int picked = args.length == 10 ? 11 : 9;
        assert args.length == 10 || picked == 9; // partitions
    }
}
