package cases;

/** Runs calls that are meant to fail, and prints the file, line and class of each failure. */
final class Run {
    private Run() {}

    static void all(Runnable... calls) {
        for (Runnable call : calls) {
            try {
                call.run();
            } catch (RuntimeException | AssertionError e) {
                for (StackTraceElement frame : e.getStackTrace()) {
                    if (frame.getClassName().startsWith("cases.")) {
                        System.out.println(frame.getLineNumber() + " " + e.getClass().getSimpleName());
                        break;
                    }
                }
            }
        }
    }
}
