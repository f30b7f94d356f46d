package strings;

class Pieces {
    static int report(String[] names, int count) {
        String text = "People: {";
        for (String name : names) {
            text = text + "name=" + name + ";";
        }
        text = text + "} in all " + count;
        return text.contains("} in all") ? 0 : 1 / count;
    }
}
