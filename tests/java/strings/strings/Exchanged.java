package strings;

class Exchanged {
    static int last(int dots) {
        String row = "a";
        for (int i = 0; i < dots; i++) {
            row = row + "." + "z";
        }
        String end = row.substring(row.length() - 1);
        return end.equals(".") ? 1 / dots : 0;
    }
}
