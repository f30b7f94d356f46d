package lisa.replay;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;

/** Makes up strings, and changes them. */
final class Texts {
  private static final int MAX_LENGTH = 4096;
  private static final String SEPARATORS = "  ,;:=/.-_&\n";
  private static final String[] COMMON = {
    "", " ", "a", "A", "0", "1", "-1", "1.5", "true", "false", "null", "2147483648", "%", "\u00e9"
  };

  private final List<String> words = new ArrayList<>();
  private final List<Long> integers;
  private final Random random;

  Texts(Job job, Random random) {
    this.random = random;
    integers = job.integers;
    words.addAll(job.strings);
    if (words.isEmpty()) {
      words.addAll(Arrays.asList(COMMON));
    }
  }

  private String word() {
    return random.nextInt(6) == 0
        ? COMMON[random.nextInt(COMMON.length)]
        : words.get(random.nextInt(words.size()));
  }

  private long integer() {
    return integers.isEmpty() || random.nextBoolean()
        ? random.nextInt(20)
        : integers.get(random.nextInt(integers.size())) + random.nextInt(3) - 1;
  }

  char character() {
    String word = word();
    switch (random.nextInt(8)) {
      case 0:
      case 1:
        return word.isEmpty() ? ' ' : word.charAt(random.nextInt(word.length()));
      case 2:
        return (char) integer();
      case 3:
        return (char) random.nextInt(random.nextBoolean() ? 0x100 : 0x10000);
      case 4:
      case 5:
        return (char) (' ' + random.nextInt(95));
      default:
        return (char) ('a' + random.nextInt(26));
    }
  }

  private String characters(long length) {
    StringBuilder text = new StringBuilder();
    int style = random.nextInt(4);
    while (text.length() < Math.min(length, MAX_LENGTH)) {
      text.append(style == 0 ? 'a' : style == 1 ? (char) ('0' + random.nextInt(10)) : character());
    }
    return text.toString();
  }

  private String piece() {
    switch (random.nextInt(6)) {
      case 0:
        return characters(1 + random.nextInt(4));
      case 1:
        return Long.toString(integer());
      default:
        return word();
    }
  }

  String fresh() {
    switch (random.nextInt(8)) {
      case 0:
        return characters(random.nextInt(40));
      case 1:
        return characters(integer() % 300);
      case 2:
        return changed(word());
      case 3:
      case 4:
        int at = random.nextInt(SEPARATORS.length());
        String separator = random.nextBoolean() ? "" : SEPARATORS.substring(at, at + 1);
        StringBuilder text = new StringBuilder(piece());
        for (int more = random.nextInt(6); more >= 0; more--) {
          text.append(separator).append(piece());
        }
        return limited(text.toString());
      default:
        return piece();
    }
  }

  private static String limited(String text) {
    return text.length() > MAX_LENGTH ? text.substring(0, MAX_LENGTH) : text;
  }

  private static String spliced(String text, int from, int to, String middle) {
    return limited(text.substring(0, from) + middle + text.substring(to));
  }

  String changed(String text) {
    int from = random.nextInt(text.length() + 1);
    int next = Math.min(from + 1, text.length());
    int to = from + random.nextInt(text.length() - from + 1);
    switch (random.nextInt(9)) {
      case 0:
        return spliced(text, from, from, piece());
      case 1:
        return limited(random.nextBoolean() ? text + piece() : piece() + text);
      case 2:
        return spliced(text, from, random.nextBoolean() ? next : to, "");
      case 3:
        return spliced(text, from, from, text.substring(from, to));
      case 4:
        return spliced(text, from, from, String.valueOf(character()));
      case 5:
        int shifted = (from < next ? text.charAt(from) : 'a') + random.nextInt(17) - 8;
        return spliced(text, from, next, String.valueOf((char) shifted));
      case 6:
        return random.nextBoolean()
            ? new StringBuilder(text).reverse().toString()
            : random.nextBoolean() ? text.toUpperCase(Locale.ROOT) : text.toLowerCase(Locale.ROOT);
      default:
        return spliced(text, from, next, String.valueOf(character()));
    }
  }

  /** Where {@code part} is in {@code text}, at any of its places, or -1. */
  private int somewhere(String text, String part) {
    int at = text.indexOf(part, random.nextInt(text.length() + 1));
    return at >= 0 ? at : text.indexOf(part);
  }

  /** The text with {@code to} in place of {@code from}, or else anywhere. */
  String withText(String text, String from, String to) {
    int at = somewhere(text, from);
    if (at >= 0 && random.nextInt(4) != 0) {
      return spliced(text, at, at + from.length(), to);
    }
    at = new int[] {0, text.length(), random.nextInt(text.length() + 1)}[random.nextInt(3)];
    return random.nextInt(4) == 0 ? to : spliced(text, at, at, to);
  }

  /** The text with another number as its length, a character or a numeral; null if it has none. */
  String withNumber(String text, long from, long to) {
    if (from == text.length() && to >= 0 && to <= MAX_LENGTH && random.nextInt(4) != 0) {
      return to < from ? text.substring(0, (int) to) : text + characters(to - from);
    }
    boolean isCharacter = from == (char) from && to == (char) to && random.nextBoolean();
    String old = isCharacter ? String.valueOf((char) from) : Long.toString(from);
    int at = somewhere(text, old);
    String wanted = isCharacter ? String.valueOf((char) to) : Long.toString(to);
    return at < 0 ? null : spliced(text, at, at + old.length(), wanted);
  }
}
