package strings;

class Parts {
    static int within(String folder, String name, int count) {
        if (folder == null || name == null) {
            return 0;
        }
        String path = folder.concat("/").concat(name);
        return path.startsWith(folder) && path.endsWith(name) ? 0 : 1 / count;
    }
}
