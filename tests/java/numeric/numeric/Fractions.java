package numeric;

class Fractions {
    static int divide(int x, double any) {
        float share = (x & 7) * 0.1f;
        double size = Math.abs(any);
        return 100 / (1 - (int) share) + (int) size;
    }
}
