package oracle;

import java.io.PrintWriter;
import java.io.Writer;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Function;
import javax.servlet.http.HttpServletResponse;

/** A database and a response that only record which lines send them dangerous text. */
final class Sinks {
    private final Set<String> records = new HashSet<>();
    private String prefix = "";

    /** From now on, {@code DriverManager} gives connections to this database. */
    Sinks() throws SQLException {
        Statement statement = proxy(Statement.class, "execute", arguments -> {
            receive("sql-injection", '\'', (String) arguments[0]);
            return false;
        });
        Connection connection = proxy(Connection.class, "createStatement", arguments -> statement);
        DriverManager.registerDriver(proxy(Driver.class, "connect", arguments -> connection));
    }

    /** Starts on the program in this package. */
    void watch(String name) {
        prefix = name + ".";
        records.clear();
    }

    boolean wereHit() {
        return !records.isEmpty();
    }

    HttpServletResponse response() {
        PrintWriter page = new PrintWriter(new Writer() {
            @Override
            public void write(char[] text, int start, int length) {
                receive("xss", '<', new String(text, start, length));
            }

            @Override
            public void flush() {}

            @Override
            public void close() {}
        });
        return () -> page;
    }

    private void receive(String rule, char dangerous, String text) {
        if (text.indexOf(dangerous) < 0) {
            return;
        }
        StackWalker.StackFrame sender = StackWalker.getInstance()
                .walk(frames -> frames.filter(frame -> frame.getClassName().startsWith(prefix)).findFirst())
                .orElseThrow();
        String record = "hit " + rule + " " + sender.getClassName() + " " + sender.getLineNumber();
        if (records.add(record)) {
            Log.write(record);
        }
    }

    /** An object of which only one method, and those of {@code Object}, can be called. */
    private <T> T proxy(Class<T> type, String name, Function<Object[], Object> body) {
        Class<?>[] types = {type};
        return type.cast(Proxy.newProxyInstance(Sinks.class.getClassLoader(), types, (self, method, arguments) ->
                method.getName().equals(name) ? body.apply(arguments) : method.invoke(this, arguments)));
    }
}
