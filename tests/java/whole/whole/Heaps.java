package whole;

/** Each assertion is marked with the cheapest heap that proves it. */
public class Heaps {
    static class Small { int value; int other; }
    static class Large { int value; }
    static class Node { Node next; int depth; }

    static Small small(int value) {
        Small made = new Small();
        made.value = value;
        return made;
    }

    public static void main(String[] args) {
        Small one = small(1), two = small(2);
        Large large = new Large();
        large.value = 100;
        assert one.value <= 100; // monolithic
        assert one.value <= 2; // type-based
        assert one.value <= 1; // allocation-site
        two.other = 50;
        assert two.value <= 2; // field-sensitive
        one.value = 7;
        assert one.value == 7; // field-sensitive

        int[] cells = {3, 4, 5};
        swap(cells, 0, 2);
        assert cells[0] == 5 && cells[1] == 4; // field-sensitive

        int[][] rows = new int[args.length][];
        for (int i = 0; i < rows.length; i++) {
            rows[i] = new int[2];
        }
        for (int[] row : rows) {
            assert row != null && row.length == 2; // field-sensitive
        }

        Node last = null;
        for (int i = 0; i < args.length + 3; i++) {
            Node node = new Node();
            assert node.depth == 0; // field-sensitive
            node.depth = 9;
            node.next = last;
            last = node;
        }
    }

    static void swap(int[] cells, int i, int j) {
        int kept = cells[i];
        cells[i] = cells[j];
        cells[j] = kept;
    }
}
