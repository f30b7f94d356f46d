package lisa.replay;

import java.util.ArrayList;
import java.util.List;

/** The instructions, handlers and lines of a method. */
final class Code {
  static final int SIPUSH = 17;
  static final int DUP = 89;
  static final int DUP2 = 92;
  static final int IDIV = 108;
  static final int LDIV = 109;
  static final int IREM = 112;
  static final int LREM = 113;
  static final int IINC = 132;
  static final int LCMP = 148;
  static final int DCMPG = 152;
  static final int IFEQ = 153;
  static final int IFNE = 154;
  static final int IFLE = 158;
  static final int IF_ICMPEQ = 159;
  static final int IF_ICMPLE = 164;
  static final int IF_ACMPNE = 166;
  static final int JSR = 168;
  static final int TABLESWITCH = 170;
  static final int LOOKUPSWITCH = 171;
  static final int GETSTATIC = 178;
  static final int INVOKEVIRTUAL = 182;
  static final int INVOKESPECIAL = 183;
  static final int INVOKESTATIC = 184;
  static final int NEWARRAY = 188;
  static final int ANEWARRAY = 189;
  static final int ATHROW = 191;
  static final int WIDE = 196;
  static final int MULTIANEWARRAY = 197;
  static final int IFNULL = 198;
  static final int IFNONNULL = 199;
  static final int GOTO_W = 200;
  static final int JSR_W = 201;

  /** The size of each instruction, by opcode, twenty to a row. 0 where it varies. */
  private static final String SIZES =
      "11111111111111112323"
          + "32222211111111111111"
          + "11111111111111222221"
          + "11111111111111111111"
          + "11111111111111111111"
          + "11111111111111111111"
          + "11111111111131111111"
          + "11111111111113333333"
          + "33333333320011111133"
          + "33333553231133110433"
          + "55";

  final String name;
  /** Where the attribute starts and ends in the file. */
  final int start;

  final int end;
  final int length;
  /** For each: start, end, handler and type. */
  final List<int[]> handlers = new ArrayList<>();
  /** For each: start and line. */
  final List<int[]> lines = new ArrayList<>();
  /** The constant that names the table of lines, or 0. */
  int linesName;

  private final ClassFile file;
  private final int base;

  Code(ClassFile file, String name, int start) {
    this.file = file;
    this.name = name;
    this.start = start;
    end = start + 6 + file.data.getInt(start + 2);
    length = file.data.getInt(start + 10);
    base = start + 14;
    int at = table(base + length, 4, handlers) + 2;
    for (; at < end; at += 6 + file.data.getInt(at + 2)) {
      if (file.text(at).equals("LineNumberTable")) {
        linesName = file.u2(at);
        table(at + 6, 2, lines);
      }
    }
  }

  private int table(int at, int columns, List<int[]> rows) {
    int count = file.u2(at);
    at += 2;
    for (int i = 0; i < count; i++) {
      int[] row = new int[columns];
      for (int j = 0; j < columns; j++, at += 2) {
        row[j] = file.u2(at);
      }
      rows.add(row);
    }
    return at;
  }

  int u1(int pc) {
    return file.bytes[base + pc] & 0xff;
  }

  int u2(int pc) {
    return file.u2(base + pc);
  }

  int s4(int pc) {
    return file.data.getInt(base + pc);
  }

  static boolean isSwitch(int op) {
    return op == TABLESWITCH || op == LOOKUPSWITCH;
  }

  static boolean isJump(int op) {
    return op >= IFEQ && op <= JSR || op >= IFNULL && op <= JSR_W;
  }

  int target(int pc) {
    return pc + (u1(pc) >= GOTO_W ? s4(pc + 1) : (short) u2(pc + 1));
  }

  /** Where the operands of a switch start, after its padding. */
  static int operands(int pc) {
    return (pc + 4) & ~3;
  }

  int[] keys(int pc) {
    int at = operands(pc);
    boolean isTable = u1(pc) == TABLESWITCH;
    int[] keys = new int[(next(pc) - at - (isTable ? 12 : 8)) / (isTable ? 4 : 8)];
    for (int i = 0; i < keys.length; i++) {
      keys[i] = isTable ? s4(at + 4) + i : s4(at + 8 + 8 * i);
    }
    return keys;
  }

  int next(int pc) {
    int op = u1(pc);
    int at = operands(pc);
    int next = pc + SIZES.charAt(op) - '0';
    if (op == TABLESWITCH) {
      next = at + 12 + 4 * (s4(at + 8) - s4(at + 4) + 1);
    } else if (op == LOOKUPSWITCH) {
      next = at + 8 + 8 * s4(at + 4);
    } else if (op == WIDE) {
      next = pc + (u1(pc + 1) == IINC ? 6 : 4);
    }
    if (next <= pc || next > length) {
      throw new IllegalArgumentException("the code of " + name + " is malformed");
    }
    return next;
  }

  /** The line that a stack trace shows, or -1. */
  int line(int pc) {
    int[] best = {-1, -1};
    for (int[] row : lines) {
      if (row[0] <= pc && row[0] > best[0]) {
        best = row;
      }
    }
    return best[1];
  }
}
