package strings;

class Suffixes {
    static int extension(String name, boolean zipped) {
        String file = zipped ? name + ".tar.gz" : name + ".gz";
        return file.endsWith(".gz") ? 0 : 1 / name.length();
    }
}
