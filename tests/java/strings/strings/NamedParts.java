package strings;

class NamedParts {
    static int within(String before, String after, int count) {
        String key = "user".concat(".name");
        String line = before.concat(key).concat(after);
        return line.contains("r.n") ? 0 : 1 / count;
    }
}
