package cases;

public final class Numbers {
    public static void backwards(int[] a) {
        for (int i = a.length - 1; i >= 0; i--) a[i] = 0; // safe array-index
    }
    public static void reverse(int[] a) {
        for (int i = 0, j = a.length - 1; i < j; i++, j--) {
            int t = a[i]; // safe array-index
            a[i] = a[j]; // safe array-index
            a[j] = t; // safe array-index
        }
    }
    public static int[] mirrored(int[] a) {
        int[] out = new int[a.length]; // safe negative-array-size
        for (int i = 0; i < a.length; i++) out[a.length - 1 - i] = a[i]; // safe array-index
        return out;
    }
    public static int[] positives(int[] a) {
        int[] out = new int[a.length];
        int n = 0;
        for (int i = 0; i < a.length; i++)
            if (a[i] > 0) out[n++] = a[i]; // safe array-index
        return out;
    }
    public static void bubble(int[] a) {
        for (int i = 0; i < a.length; i++)
            for (int j = 1; j < a.length - i; j++)
                a[j - 1] = a[j] + a[i]; // safe array-index
    }
    public static int untilEqual(int[] a) {
        int sum = 0;
        for (int i = 0; i != a.length; i++) sum += a[i]; // safe array-index
        return sum;
    }
    public static int common(int[] a, int[] b) {
        int n = Math.min(a.length, b.length), sum = 0;
        for (int i = 0; i < n; i++) sum += a[i] * b[i]; // safe array-index
        return sum;
    }
    public static int bucket(int[] table, int hash) {
        if (table.length == 0) return 0;
        return table[(hash & 0x7fffffff) % table.length]; // safe array-index
    }
    public static int ring(int[] table, int position) {
        return table[Math.floorMod(position, table.length)]; // safe array-index
    }
    public static int search(int[] a, int key) {
        int low = 0, high = a.length - 1;
        while (low <= high) {
            int middle = (low + high) >>> 1;
            if (a[middle] < key) low = middle + 1; // safe array-index
            else high = middle - 1;
        }
        return low;
    }
    public static int searchAgain(int[] a, int key) {
        int low = 0, high = a.length;
        while (low < high) {
            int middle = low + (high - low) / 2;
            if (a[middle] < key) low = middle + 1; // safe array-index
            else high = middle;
        }
        return low;
    }
    public static int window(byte[] a, int offset, int count) {
        if (offset < 0 || count < 0 || count > a.length - offset) throw new IllegalArgumentException();
        System.arraycopy(a, offset, new byte[count], 0, count); // safe array-index
        int sum = 0;
        for (int i = 0; i < count; i++) sum += a[offset + i]; // safe array-index
        return sum;
    }
    public static int wrappingWindow(byte[] a, int offset, int count) {
        if (offset < 0 || count < 1 || offset + count > a.length) return 0;
        return a[offset + count - 1]; // may array-index
    }
    public static int table(int n) {
        int[] best = new int[n + 1];
        for (int i = 1; i <= n; i++) best[i] = best[i - 1] + 1; // safe array-index
        return best[n]; // may array-index
    }
    public static long checked(long n, long d) {
        return d != 0 ? n / d : 0; // safe division-by-zero
    }
    public static int ascii(char c) {
        int[] counts = new int[128];
        return c < 128 ? counts[c] : 0; // safe array-index
    }
    public static int grid() {
        int[][] cells = new int[3][4];
        return cells[2][3]; // safe array-index
    }
    public static void fill(int height, int width) {
        int[][] cells = new int[height][width];
        for (int y = 0; y < height; y++)
            for (int x = 0; x < width; x++) cells[y][x] = 1; // safe array-index
    }
    public static int ragged(int width) {
        int[][] cells = new int[2][width];
        cells[width & 1] = new int[0];
        return width > 0 ? cells[1][width - 1] : 0; // may array-index
    }
    public static int related(int a, int b) {
        int[] values = {a, b};
        int first = values[a & 1], second = values[b & 1];
        return first > second ? 1 / (a - a) : 0; // may division-by-zero
    }
    public static int pairs(int[] a) {
        int sum = 0;
        for (int i = 0; i < a.length; i += 2) sum += a[i + 1]; // quiet array-index
        return sum;
    }
    public static int neighbours(int[] a) {
        int sum = 0;
        for (int i = 0; i < a.length; i++) sum += a[i + 1]; // bug array-index
        return sum;
    }
    public static int fromTheEnd(int[] a) {
        int sum = 0;
        for (int i = a.length; i > 0; i--) sum += a[i]; // bug array-index
        return sum;
    }
    public static int last(int[] a) {
        return a[a.length]; // bug array-index
    }
    public static int notNegative(int n) {
        if (n < 0) throw new IllegalArgumentException();
        return 100 / n; // bug division-by-zero
    }
    public static int[] oneLess(int n) {
        if (n < 0) return null;
        return new int[n - 1]; // bug negative-array-size
    }
    public static int absolute(int n) {
        return new int[4][0].length + new int[] {1, 2, 3}[Math.abs(n) % 3]; // may array-index
    }
    public static int notANumber(double x) {
        int d = 1;
        if (!(x < 0) && !(x >= 0)) d = 0;
        return 1 / d; // may division-by-zero
    }
    public static int lowHalf(long n) {
        return n > 0 ? 1 / (int) n : 0; // may division-by-zero
    }
    public static int squared(int n) {
        return n != 0 ? 1 / (n * n) : 0; // may division-by-zero
    }
    public static int steps(int[] a, int i) {
        return i >= 0 && i + 1 < a.length ? a[i] : 0; // may array-index
    }
    public static int signedMiddle(int low, int high) {
        if (low < 0 || high < low) return 0;
        return new byte[(low + high) / 2].length; // may negative-array-size
    }

    public static void main(String[] args) {
        Run.all(() -> neighbours(new int[1]), () -> fromTheEnd(new int[1]), () -> last(new int[1]),
            () -> notNegative(0), () -> oneLess(0), () -> absolute(Integer.MIN_VALUE),
            () -> notANumber(Double.NaN), () -> lowHalf(1L << 32), () -> squared(1 << 16),
            () -> wrappingWindow(new byte[1], Integer.MAX_VALUE, 2),
            () -> table(-1), () -> ragged(1), () -> related(2, 1),
            () -> steps(new int[1], Integer.MAX_VALUE), () -> signedMiddle(1 << 30, 1 << 30));
    }
}
