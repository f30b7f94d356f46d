package rules;

import java.io.IOException;
import java.io.StringReader;

/** Conditions with one outcome, and code that only looks like that. */
public class Branches {
    enum Colour { RED, GREEN }

    static int count;

    public static int repeated(int n, String text) {
        if (n > 10) { // safe dead-branch
            if (n > 5) return 1; // bug dead-branch
            if (n > 20) return 2; // safe dead-branch
        }
        int length = text.length();
        if (text == null) return -1; // bug dead-branch
        return length;
    }

    public static boolean value(int[] a) {
        return a.length >= 0; // bug dead-branch
    }

    public static int flag(int n) {
        boolean isDone = false;
        if (n == 0 || isDone) return 0; // bug dead-branch
        return 1;
    }

    public static int either(byte b, int n) {
        if (b > 200 || n == 1) return 0; // bug dead-branch
        return 1;
    }

    public static int cases(int n) {
        switch (n & 1) { // safe dead-branch
            case 0: count++; break;
            case 1: count--; break;
            default: throw new AssertionError();
        }
        switch (n & 1) { // bug dead-branch
            case 0: return 1;
            case 1: return 2;
            case 2: return 3;
        }
        return 0;
    }

    public static void copies(Runnable work) {
        boolean isDone = false;
        int tries = 1;
        try {
            work.run();
            isDone = true;
        } finally {
            if (!isDone) count++; // safe dead-branch
            if (tries > 1) count--; // bug dead-branch
        }
    }

    public static int written(Object lock) throws IOException {
        int n = 3;
        assert n > 0 : "positive"; // safe dead-branch
        try (StringReader reader = new StringReader("a")) { // safe dead-branch
            n = reader.read();
        } // safe dead-branch
        StringReader known = new StringReader("b");
        try (StringReader again = known) { // safe dead-branch
            n = again.read();
        } // safe dead-branch
        String word = "a";
        switch (word) { // safe dead-branch
            case "a": n++; break;
            case "b": n--; break;
        }
        switch (Colour.RED) { // safe dead-branch
            case RED: n++; break;
            case GREEN: n--; break;
        }
        for (int element : new int[0]) n += element; // safe dead-branch
        synchronized (lock) { // safe dead-branch
            return n;
        }
    }

    public static void afterAssertion(int n, int[] a) {
        if (n > 0) {
            assert n != 0; // safe dead-branch
        } else if (a.length < 0) { // bug dead-branch
            count++;
        }
    }
}
