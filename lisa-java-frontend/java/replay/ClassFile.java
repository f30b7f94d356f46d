package lisa.replay;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Where the constants and the code are in a class file. */
final class ClassFile {
  private static final int STATIC = 0x8;
  private static final int FINAL = 0x10;
  /** The size of a class initialiser that only asks whether assertions are enabled. */
  private static final int ASSERTIONS_INITIALISER = 17;

  final byte[] bytes;
  final ByteBuffer data;
  final int poolCount;
  final int poolEnd;
  final List<Code> methods = new ArrayList<>();
  /** Whether using the class can leave something behind, or take an input, once for all runs. */
  boolean hasState;

  private final int[] starts;
  private final String[] texts;

  ClassFile(byte[] bytes) throws IOException {
    this.bytes = bytes;
    data = ByteBuffer.wrap(bytes);
    poolCount = u2(8);
    starts = new int[poolCount];
    texts = new String[poolCount];
    int at = 10;
    for (int i = 1; i < poolCount; i++) {
      starts[i] = at + 1;
      int tag = bytes[at++];
      if (tag == 1) {
        texts[i] = new DataInputStream(new ByteArrayInputStream(bytes, at, u2(at) + 2)).readUTF();
        at += u2(at) + 2;
      } else if (tag == 5 || tag == 6) {
        at += 8;
        i++;
      } else {
        at += tag == 15 ? 3 : tag == 7 || tag == 8 || tag == 16 || tag >= 19 ? 2 : 4;
      }
    }
    poolEnd = at;
    members(members(at + 8 + 2 * u2(at + 6), true), false);
  }

  private int members(int at, boolean areFields) {
    int count = u2(at);
    at += 2;
    for (int i = 0; i < count; i++) {
      hasState |= areFields && (u2(at) & (STATIC | FINAL)) == STATIC;
      String name = text(at + 2);
      int attributes = u2(at + 6);
      at += 8;
      for (int j = 0; j < attributes; j++, at += 6 + data.getInt(at + 2)) {
        if (!areFields && text(at).equals("Code")) {
          Code code = new Code(this, name, at);
          methods.add(code);
          hasState |= name.equals("<clinit>") && !onlySetsAssertions(code);
        }
      }
    }
    return at;
  }

  private boolean onlySetsAssertions(Code code) {
    return code.length == ASSERTIONS_INITIALISER
        && code.u1(2) == Code.INVOKEVIRTUAL
        && name(code.u2(3)).equals("desiredAssertionStatus");
  }

  int u2(int at) {
    return data.getChar(at);
  }

  /** The text whose index is stored here. */
  String text(int at) {
    return texts[u2(at)];
  }

  String owner(int member) {
    return text(starts[u2(starts[member])]);
  }

  String name(int member) {
    return text(starts[u2(starts[member] + 2)]);
  }

  String descriptor(int member) {
    return text(starts[u2(starts[member] + 2)] + 2);
  }

  /** Whether this line makes an AssertionError, and only for {@code assert} statements. */
  boolean isAssert(String method, int line) {
    boolean isFound = false;
    for (Code code : methods) {
      if (!code.name.equals(method)) {
        continue;
      }
      // Where the code goes on when assertions are off, while in an assert that has not thrown yet.
      int skipsTo = -1;
      for (int pc = 0; pc < code.length; pc = code.next(pc)) {
        int op = code.u1(pc);
        if (op == Code.GETSTATIC
            && name(code.u2(pc + 1)).equals("$assertionsDisabled")
            && code.u1(pc + 3) == Code.IFNE) {
          int target = code.target(pc + 3);
          skipsTo = target > pc ? target : code.length;
        } else if (op == Code.INVOKESPECIAL
            && owner(code.u2(pc + 1)).equals("java/lang/AssertionError")) {
          if (code.line(pc) == Math.max(line, -1)) {
            if (pc >= skipsTo || code.u1(pc + 3) != Code.ATHROW) {
              return false;
            }
            isFound = true;
          }
          skipsTo = -1;
        }
      }
    }
    return isFound;
  }
}
