package whole;

/** Each assertion is marked with the first policy for open calls that proves it. */
public class Open {
    static int count;

    public static void main(String[] args) {
        count = 1;
        java.util.TimeZone.getDefault();
        assert count == 1; // worst-case
        try {
            new java.lang.ref.WeakReference<Runnable>(() -> count++);
        } catch (RuntimeException error) {
            assert false; // top-execution
        }
        assert count == 1; // return-top
    }

    static void reflect() throws Exception {
        Class.forName("whole.Cycles").getMethod("main", String[].class).invoke(null, (Object) new String[0]);
    }
}
