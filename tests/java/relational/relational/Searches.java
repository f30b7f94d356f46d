package relational;

class Searches {
    int[] table;

    static int lastIndexOf(int[] a, int key) {
        int i = a.length - 1;
        while (i >= 0 && a[i] != key) {
            i--;
        }
        return i;
    }

    int find(int hint) {
        if (table.length < 4) {
            return 0;
        }
        int slot = 3;
        if (hint >= 0 && hint < table.length) {
            slot = hint;
        }
        return table[slot];
    }
}
