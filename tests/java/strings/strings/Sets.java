package strings;

class Sets {
    static int kind(int code) {
        String colour = code == 0 ? "red" : code == 1 ? "green" : "blue";
        String shape = code == 2 ? "dot" : code == 3 ? "line" : "box";
        String both = colour + shape;
        return both.equals("redcircle") ? 1 / (code & 0) : 0;
    }
}
