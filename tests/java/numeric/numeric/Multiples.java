package numeric;

class Multiples {
    static int divide(int x) {
        int wrapped = 12 * x + 5;
        int low = wrapped & 3;
        if (x % 3 != 0) {
            return low;
        }
        return 100 / (wrapped - 7) + x;
    }
}
