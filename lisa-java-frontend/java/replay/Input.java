package lisa.replay;

import java.util.Locale;

/** One value that a run takes. The inputs of a run, in order, are its tape. */
final class Input {
  /** What a value can be. The range is that of {@link Input#rank}. */
  enum Kind {
    BOOLEAN(boolean.class, 0, 1),
    BYTE(byte.class, Byte.MIN_VALUE, Byte.MAX_VALUE),
    CHAR(char.class, 0, Character.MAX_VALUE),
    SHORT(short.class, Short.MIN_VALUE, Short.MAX_VALUE),
    INT(int.class, Integer.MIN_VALUE, Integer.MAX_VALUE),
    LONG(long.class, Long.MIN_VALUE, Long.MAX_VALUE),
    FLOAT(float.class, Integer.MIN_VALUE, Integer.MAX_VALUE),
    DOUBLE(double.class, Long.MIN_VALUE, Long.MAX_VALUE),
    STRING(String.class, 0, 0),
    /** The length of an array that an entry is given. */
    LENGTH(null, 0, 15);

    final Class<?> type;
    final long min;
    final long max;

    Kind(Class<?> type, long min, long max) {
      this.type = type;
      this.min = min;
      this.max = max;
    }

    private static final Kind[] ALL = values();

    /** The kind for a type, or null. */
    static Kind of(Class<?> type) {
      for (Kind kind : ALL) {
        if (kind.type == type) {
          return kind;
        }
      }
      return null;
    }

    boolean isReal() {
      return this == FLOAT || this == DOUBLE;
    }

    boolean isNumber() {
      return this != BOOLEAN && this != STRING;
    }

    /** Whether there are few enough values to try them all. */
    boolean isSmall() {
      return this == BOOLEAN || this == BYTE || this == CHAR || this == SHORT;
    }

    /** The method of the Verifier that gives one. */
    String method() {
      return "nondet" + name().charAt(0) + name().substring(1).toLowerCase(Locale.ROOT) + "()";
    }
  }

  final Kind kind;
  /** An integer's value, or a float's place among all floats, so that neighbours differ by one. */
  final long rank;

  final String text;

  Input(Kind kind, long rank) {
    this.kind = kind;
    this.rank = Math.max(kind.min, Math.min(kind.max, rank));
    this.text = "";
  }

  Input(String text) {
    this.kind = Kind.STRING;
    this.rank = 0;
    this.text = text;
  }

  /** The number of this kind that is nearest to a value. */
  static Input near(Kind kind, double value) {
    if (kind == Kind.FLOAT) {
      int bits = Float.floatToIntBits((float) value);
      return new Input(kind, bits < 0 ? bits ^ Integer.MAX_VALUE : bits);
    }
    if (kind == Kind.DOUBLE) {
      long bits = Double.doubleToLongBits(value);
      return new Input(kind, bits < 0 ? bits ^ Long.MAX_VALUE : bits);
    }
    return new Input(kind, Math.round(value));
  }

  double number() {
    if (kind == Kind.FLOAT) {
      return Float.intBitsToFloat((int) (rank < 0 ? rank ^ Integer.MAX_VALUE : rank));
    }
    return kind == Kind.DOUBLE
        ? Double.longBitsToDouble(rank < 0 ? rank ^ Long.MAX_VALUE : rank)
        : (double) rank;
  }

  /** A number about this far away, and another one than this unless the range ends here. */
  Input plus(double step) {
    Input moved = kind.isReal() ? near(kind, number() + step) : new Input(kind, rank + (long) step);
    return moved.rank != rank ? moved : new Input(kind, rank + (step < 0 ? -1 : 1));
  }

  Object boxed() {
    switch (kind) {
      case BOOLEAN:
        return rank != 0;
      case BYTE:
        return (byte) rank;
      case CHAR:
        return (char) rank;
      case SHORT:
        return (short) rank;
      case LONG:
        return rank;
      case FLOAT:
        return (float) number();
      case DOUBLE:
        return number();
      case STRING:
        // No input is the same object as a literal or another input.
        return new String(text);
      default:
        return (int) rank;
    }
  }

  /** The value as Java source. */
  String literal() {
    if (kind == Kind.STRING || kind == Kind.CHAR) {
      char quote = kind == Kind.CHAR ? '\'' : '"';
      StringBuilder out = new StringBuilder().append(quote);
      for (char c : boxed().toString().toCharArray()) {
        int named = "\n\r\t\\".indexOf(c);
        if (named >= 0 || c == quote) {
          out.append('\\').append(named >= 0 ? "nrt\\".charAt(named) : c);
        } else {
          out.append(c < ' ' || c > '~' ? "\\u" + Job.encode(String.valueOf(c)) : c);
        }
      }
      return out.append(quote).toString();
    }
    if (kind.isReal() && !Double.isFinite(number())) {
      String infinity = number() > 0 ? "POSITIVE_INFINITY" : "NEGATIVE_INFINITY";
      return (kind == Kind.FLOAT ? "Float." : "Double.")
          + (Double.isNaN(number()) ? "NaN" : infinity);
    }
    return boxed() + (kind == Kind.LONG ? "L" : kind == Kind.FLOAT ? "f" : "");
  }
}
