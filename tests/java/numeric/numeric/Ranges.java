package numeric;

class Ranges {
    static int divide() {
        int last = 0;
        for (int i = 0; i < 100; i++) {
            last = 100 / (100 - i);
        }
        return last;
    }
}
