package numeric;

class Choices {
    static int divide(int x) {
        int size = x < 0 ? 1 : x == 0 ? 2 : 4;
        int mask = size ^ 7;
        return 100 / (mask - 4);
    }
}
