package numeric;

class Strides {
    static int divide(int x) {
        int offset = (x & 15) * 3;
        if (offset < 45) {
            return 100 / (offset - 20) + (new int[43])[offset];
        }
        return 0;
    }
}
