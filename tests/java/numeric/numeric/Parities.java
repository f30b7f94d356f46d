package numeric;

class Parities {
    static int divide(int x) {
        int odd = 2 * x + 1;
        if (x % 2 == 0) {
            int next = x + odd;
            return 100 / (next - 4);
        }
        return 100 / (x + 6);
    }
}
