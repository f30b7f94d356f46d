package strings;

class Letters {
    static int quoted(String user) {
        String clean = user.replace("'", "");
        return clean.contains("'") ? 1 / user.length() : 0;
    }
}
