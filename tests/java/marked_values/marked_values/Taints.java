package marked_values;

import static marked_values.Marks.use;

import marked_values.Marks.Clean;
import marked_values.Marks.FromUser;
import marked_values.Marks.Tainted;

/** Each use says its level. Where two are given, the second is that in the whole program. */
public class Taints {
    @Tainted String header;
    String title;

    interface Source {
        int next();
    }

    static class Socket implements Source {
        @Tainted
        public int next() {
            return 7;
        }
    }

    @Tainted
    static String read() {
        return "input";
    }

    @Clean
    static String escape(String text) {
        return text;
    }

    static int twice(int number) {
        return number + number;
    }

    static int accepted(@Tainted int number) {
        return number;
    }

    void values(@Tainted String name, @Clean int count, int other) {
        use(count + 1); // clean
        use(name); // tainted
        use("Dear " + name + count); // tainted
        use(name.length()); // tainted
        use(other); // maybe tainted / clean
        use(escape(name)); // clean
        use(read()); // tainted
        use(header); // tainted
        boolean isShort = name.length() < 9;
        use(isShort ? 1 : 0); // tainted
    }

    static void paths(@Tainted int number, @Clean int count) {
        int either = count > 0 ? number : 0;
        use(either); // maybe tainted
        use(either + number); // tainted
        int chosen = 3;
        if (number > 0) {
            chosen = 4;
        }
        use(chosen); // clean
    }

    static void memory(@Tainted String name, @Tainted char[] letters) {
        Taints page = new Taints();
        page.title = name;
        use(page.title); // tainted
        page.title = "Home";
        use(page.title); // clean
        use(letters[0]); // tainted
        use(new String(letters)); // maybe tainted
    }

    static void calls(@Tainted int number, Source source) {
        use(twice(number)); // maybe tainted / tainted
        use(twice(2)); // maybe tainted / clean
        use(accepted(2)); // maybe tainted / tainted
        use(source.next()); // maybe tainted / tainted
        use(Integer.valueOf(number)); // maybe tainted
        use(Integer.signum(number)); // maybe tainted
        use(System.getProperty("user.name")); // maybe tainted
    }

    static void renamed(@FromUser int number, @Tainted int other) {
        use(number); // maybe tainted / clean
        use(other); // tainted
    }

    public static void main(String[] arguments) {
        new Taints().values("name", arguments.length, 1);
        paths(arguments.length, arguments.length);
        memory("name", new char[1]);
        renamed(1, 2);
        calls(1, new Socket());
    }
}
