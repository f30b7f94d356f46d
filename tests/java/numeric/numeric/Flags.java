package numeric;

class Flags {
    static int divide(boolean unknown) {
        boolean on = unknown | true;
        boolean off = on ^ true;
        boolean both = unknown & off;
        return both ? 100 / 0 : 0;
    }
}
