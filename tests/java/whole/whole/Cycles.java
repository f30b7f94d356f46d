package whole;

/** Shapes with no bound on their depth. Every assertion is proved. */
public class Cycles {
    static class Tree {
        Tree left, right;
        int height;

        Tree(int height) {
            this.height = height;
            if (height > 0) {
                left = new Tree(height - 1);
                right = new Tree(height - 1);
            }
        }
    }

    static class Link {
        Link next, previous;
        int digit;
    }

    static class Pair {
        Object first, second;

        Pair(Object first, Object second) {
            this.first = first;
            this.second = second;
        }
    }

    static Object nest(int depth) {
        if (depth <= 0) return new Object();
        return new Pair(nest(depth - 1), nest(depth - 1));
    }

    static int even(int n) { return n <= 0 ? 1 : odd(n - 1); }
    static int odd(int n) { return n <= 0 ? 0 : even(n - 1); }

    static Link prepend(Link list, int digit) {
        Link link = new Link();
        link.digit = digit;
        link.next = list;
        if (list != null) list.previous = link;
        return link;
    }

    static Link reverse(Link list, Link done) {
        return list == null ? done : reverse(list.next, prepend(done, list.digit));
    }

    public static void main(String[] args) {
        int size = args.length + 4;
        if (size < 0) return;
        for (Tree tree = new Tree(size); tree != null; tree = tree.left) {
            assert tree.height >= 0;
        }
        for (Object part = nest(size); part instanceof Pair; part = ((Pair) part).first) {
            assert ((Pair) part).second != null;
        }
        int parity = even(size);
        assert parity == 0 || parity == 1;
        Link list = null;
        for (int i = 0; i < size; i++) {
            list = prepend(list, i % 10);
        }
        for (Link link = reverse(list, null); link != null; link = link.next) {
            assert link.digit >= 0;
        }
    }
}
