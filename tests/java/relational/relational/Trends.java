package relational;

class Trends {
    static int move(int any, int best, int left) {
        any++;
        if (left > 0) {
            left--;
            left /= 2;
            left += 0;
            return left;
        }
        if (any > best) {
            best = any;
            return best;
        }
        best = Math.max(best, left);
        return best;
    }

    static int step(int x, int by) {
        if (x >= 0 && x < 100 && (by == -5 || by == 5 || by == 20) && by > -5) {
            x += by;
            return x;
        }
        return 0;
    }
}
