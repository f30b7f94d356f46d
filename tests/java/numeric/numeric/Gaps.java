package numeric;

class Gaps {
    static int divide(int x) {
        if (x < 1 || x > 99) {
            return 0;
        }
        int result = 0;
        if (x != 50) {
            result = 100 / (x - 50);
        }
        return result + x;
    }
}
