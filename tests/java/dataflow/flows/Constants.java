package flows;

class Constants {
    static int scale(boolean isWide) {
        int unit = 4;
        int size = 8;
        int margin = 1;
        if (isWide) {
            size = unit * 2;
            margin = 2;
        }
        int wrapped = size << 28;
        return wrapped + margin;
    }
}
