import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

/** Answers each line of its input with one line. Strings come as four hexadecimal digits a unit. */
public class Judge {
    static String decode(String hex) {
        StringBuilder text = new StringBuilder();
        for (int at = 0; at < hex.length(); at += 4) {
            text.append((char) Integer.parseInt(hex, at, at + 4, 16));
        }
        return text.toString();
    }

    /** A digit for each string, or a word for a pattern that does not compile or does not run. */
    static String verdicts(String pattern, List<String> strings) {
        try {
            Matcher matcher = Pattern.compile(pattern).matcher("");
            StringBuilder digits = new StringBuilder();
            for (String string : strings) {
                digits.append(matcher.reset(string).matches() ? '1' : '0');
            }
            return digits.toString();
        } catch (PatternSyntaxException e) {
            return "invalid";
        } catch (RuntimeException e) {
            return "crash";
        }
    }

    public static void main(String[] args) throws Exception {
        System.out.println(Runtime.version().feature());
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        List<String> strings = new ArrayList<>();
        for (String line; (line = input.readLine()) != null; ) {
            String[] fields = line.split(" ", -1);
            String answer = "";
            switch (fields[0]) {
                case "strings" -> {
                    strings.clear();
                    for (int at = 1; at < fields.length; at++) {
                        strings.add(decode(fields[at]));
                    }
                }
                case "pattern" -> answer = verdicts(decode(fields[1]), strings);
                default -> throw new IllegalArgumentException(fields[0]);
            }
            System.out.println(answer);
        }
    }
}
