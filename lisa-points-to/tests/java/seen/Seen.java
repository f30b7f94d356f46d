package seen;

/** Reports what a variable holds in a real run. Each call is `see(name);`, on a line of its own. */
public final class Seen {
    private Seen() {}

    /**
     * For a Thing, prints these with tabs between them: `seen`; the caller's class, method, file and
     * line; the Thing's class; and the file and line of its `new`, or `?` and 0 if it had none.
     */
    public static void see(Object x) {
        if (!(x instanceof Thing thing)) return;
        StackTraceElement caller = new Throwable().getStackTrace()[1];
        StringBuilder record = new StringBuilder("seen\t");
        record.append(caller.getClassName()).append('\t').append(caller.getMethodName()).append('\t');
        record.append(caller.getFileName()).append('\t').append(caller.getLineNumber()).append('\t');
        record.append(thing.getClass().getName()).append('\t');
        record.append(thing.file()).append('\t').append(thing.line());
        // One call, so that the records of two threads do not mix.
        System.out.println(record.toString());
    }
}
