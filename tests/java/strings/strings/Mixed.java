package strings;

class Mixed {
    static int digit(int n) {
        if (n < 100 || n > 999) {
            return 0;
        }
        String label = "#" + n;
        return 100 / (label.charAt(1) - '0');
    }
}
