package combined;

class Pairs {
    static int gap(boolean isWide) {
        int low = 1;
        int high = 2;
        if (isWide) {
            low = 2;
            high = 5;
        }
        return 100 / (high * high - low * 2);
    }
}
