class Flags {
    static int share(int total, int flags) {
        int marked = flags | 4;
        int step = marked & 12;
        return total / step;
    }
}
