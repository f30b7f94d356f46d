package strings;

class Rows {
    static int path(String user, int depth) {
        String path = "home";
        for (int i = 0; i < depth; i++) {
            path = path + "/..";
        }
        return path.matches("home(/\\.\\.)*") ? 0 : 1 / user.length();
    }
}
