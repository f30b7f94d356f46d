package relational;

class Sums {
    int used;

    static int meet() {
        int up = 0;
        int down = 10;
        while (up < down) {
            up++;
            down--;
        }
        return (new int[11])[up + down];
    }

    int fit(int[] a) {
        if (used >= 0 && used <= 8 && a.length <= 8 && used + a.length <= 8) {
            return 100 / (9 - a.length - used);
        }
        return 0;
    }
}
