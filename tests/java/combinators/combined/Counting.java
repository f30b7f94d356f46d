package combined;

class Counting {
    static int count() {
        int i = 0;
        while (i < 100) {
            i += 2;
        }
        return 1 / i;
    }
}
