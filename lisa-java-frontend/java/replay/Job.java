package lisa.replay;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * What the harness is asked to do. It reads and writes records: lines of a name and fields, with
 * spaces between them, and four hexadecimal digits for each UTF-16 unit of a field.
 */
final class Job {
  boolean isAboutAssertions;
  boolean hasCommandLine;
  /** How many JVMs have searched before this one. */
  int attempt;

  long millis;
  final List<String> classPath = new ArrayList<>();
  /** For each, the class, the method and the types of its parameters. */
  final List<List<String>> entries = new ArrayList<>();

  final List<Long> integers = new ArrayList<>();
  final List<Double> reals = new ArrayList<>();
  final List<String> strings = new ArrayList<>();
  /** The run to repeat, if this is not a search. */
  final List<Input> tape = new ArrayList<>();

  int entry = -1;

  Job(Path file) throws IOException {
    for (String line : Files.readAllLines(file, StandardCharsets.UTF_8)) {
      List<String> fields = new ArrayList<>(Arrays.asList(line.split(" ", -1)));
      String name = fields.remove(0);
      fields.replaceAll(Job::decode);
      add(name, fields.get(0), fields);
    }
  }

  private void add(String name, String first, List<String> fields) throws IOException {
    switch (name) {
      case "search":
        isAboutAssertions = first.equals("assertions");
        hasCommandLine = Boolean.parseBoolean(fields.get(1));
        attempt = Integer.parseInt(fields.get(2));
        millis = Long.parseLong(fields.get(3));
        break;
      case "path":
        classPath.add(first);
        break;
      case "entry":
        entries.add(fields);
        break;
      case "integer":
        integers.add(Long.parseLong(first));
        break;
      case "real":
        reals.add(Double.longBitsToDouble(Long.parseLong(first)));
        break;
      case "string":
        strings.add(first);
        break;
      case "start":
        entry = Integer.parseInt(first);
        break;
      case "input":
        Input.Kind kind = Input.Kind.valueOf(first);
        long rank = Long.parseLong(fields.get(1));
        tape.add(kind == Input.Kind.STRING ? new Input(fields.get(2)) : new Input(kind, rank));
        break;
      default:
        throw new IOException("unknown record " + name);
    }
  }

  static String record(String name, Object... fields) {
    StringBuilder line = new StringBuilder(name);
    for (Object field : fields) {
      line.append(' ').append(encode(String.valueOf(field)));
    }
    return line.append('\n').toString();
  }

  static String encode(String text) {
    StringBuilder digits = new StringBuilder();
    for (char c : text.toCharArray()) {
      digits.append(Integer.toHexString(0x10000 | c), 1, 5);
    }
    return digits.toString();
  }

  private static String decode(String digits) {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < digits.length(); i += 4) {
      text.append((char) Integer.parseInt(digits.substring(i, i + 4), 16));
    }
    return text.toString();
  }
}
