package flows;

class Lives {
    static int parse(String text, int fallback) {
        int n = fallback;
        int unused = n * 2;
        try {
            n = Integer.parseInt(text);
        } catch (NumberFormatException e) {
            return n;
        }
        return 0;
    }
}
