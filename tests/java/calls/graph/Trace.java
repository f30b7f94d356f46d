package graph;

import java.lang.StackWalker.Option;
import java.lang.StackWalker.StackFrame;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Prints the stack of the method that calls it, innermost frame first. */
public final class Trace {
    public static void here() {
        List<StackFrame> frames =
                StackWalker.getInstance(Set.of(Option.RETAIN_CLASS_REFERENCE, Option.SHOW_REFLECT_FRAMES))
                        .walk(all -> all.skip(1).collect(Collectors.toList()));
        StringBuilder row = new StringBuilder();
        for (StackFrame frame : frames) {
            row.append(frame.getClassName()).append('.').append(frame.getMethodName());
            row.append(frame.getDescriptor()).append('@').append(frame.getLineNumber()).append(' ');
        }
        System.out.println(row);
    }
}
