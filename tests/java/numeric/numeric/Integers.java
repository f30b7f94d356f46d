package numeric;

class Integers {
    static int divide(int x) {
        int most = Integer.MAX_VALUE;
        int wrapped = most + 1;
        long wide = most + 1L;
        int same = x > 0 ? 7 : x * 0 + 7;
        return 100 / (same - 6) + (int) (wide / wrapped);
    }
}
