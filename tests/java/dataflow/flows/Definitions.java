package flows;

class Definitions {
    static int parse(String text, int limit) {
        int n = 0;
        try {
            n = Integer.parseInt(text);
        } catch (NumberFormatException e) {
            limit = n;
        }
        return n + limit;
    }
}
