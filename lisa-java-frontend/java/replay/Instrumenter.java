package lisa.replay;

import static lisa.replay.Code.*;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Puts calls of {@link Probe} in front of instructions. The result has no stack maps, so it only
 * loads in a JVM that does not verify. It guides the search, and no verdict rests on it.
 */
final class Instrumenter {
  private static final String OBJECT = "Ljava/lang/Object;";
  /** The methods of String that look for their one argument. */
  private static final Pattern SEARCHES =
      Pattern.compile("contains|startsWith|endsWith|indexOf|lastIndexOf|compareTo|contentEquals");

  private static final int EXTRA_STACK = 4;

  private final ClassFile file;
  private final ByteArrayOutputStream constants = new ByteArrayOutputStream();
  private final Map<String, Integer> probes = new HashMap<>();
  private int poolCount;

  Instrumenter(ClassFile file) {
    this.file = file;
    poolCount = file.poolCount;
  }

  byte[] rewrite() throws IOException {
    ByteArrayOutputStream rest = new ByteArrayOutputStream();
    int copied = file.poolEnd;
    for (Code code : file.methods) {
      rest.write(file.bytes, copied, code.start - copied);
      byte[] attribute = attribute(code, true);
      if (attribute == null && (attribute = attribute(code, false)) == null) {
        throw new IOException(code.name + " is too large for probes");
      }
      rest.write(attribute);
      copied = code.end;
    }
    rest.write(file.bytes, copied, file.bytes.length - copied);
    if (poolCount > 0xffff) {
      throw new IOException("it has too many constants for probes");
    }
    ByteBuffer out = ByteBuffer.allocate(file.poolEnd + constants.size() + rest.size());
    out.put(file.bytes, 0, file.poolEnd).putChar(8, (char) poolCount);
    return out.put(constants.toByteArray()).put(rest.toByteArray()).array();
  }

  /** The constant for a method of Probe. */
  private int probe(String name, String descriptor) throws IOException {
    if (!probes.containsKey(name)) {
      DataOutputStream out = new DataOutputStream(constants);
      int first = poolCount;
      for (String text : new String[] {"lisa/replay/Probe", name, descriptor}) {
        out.writeByte(1);
        out.writeUTF(text);
      }
      // A class, a name and type, and a method.
      int[][] entries = {{7, first}, {12, first + 1, first + 2}, {10, first + 3, first + 4}};
      for (int[] entry : entries) {
        out.writeByte(entry[0]);
        for (int i = 1; i < entry.length; i++) {
          out.writeShort(entry[i]);
        }
      }
      poolCount += 6;
      probes.put(name, first + 5);
    }
    return probes.get(name);
  }

  /** Code that runs {@code copy} unless it is 0, pushes {@code site} unless it is -1, and calls. */
  private byte[] call(int copy, int site, String name, String descriptor) throws IOException {
    ByteBuffer out = ByteBuffer.allocate((copy != 0 ? 1 : 0) + (site >= 0 ? 3 : 0) + 3);
    if (copy != 0) {
      out.put((byte) copy);
    }
    if (site >= 0) {
      out.put((byte) SIPUSH).putChar((char) site);
    }
    return out.put((byte) INVOKESTATIC).putChar((char) probe(name, descriptor)).array();
  }

  private static boolean isFused(Code code, int pc) {
    int op = code.u1(pc);
    return op >= LCMP && op <= DCMPG && code.u1(pc + 1) >= IFEQ && code.u1(pc + 1) <= IFLE;
  }

  /** What tells the search about an instruction, or null. It replaces a fused comparison. */
  private byte[] feedback(Code code, int pc, boolean followsFused) throws IOException {
    int op = code.u1(pc);
    if (isFused(code, pc)) {
      String name = new String[] {"lcmp", "fcmpl", "fcmpg", "dcmpl", "dcmpg"}[op - LCMP];
      String types = op == LCMP ? "JJ" : name.startsWith("f") ? "FF" : "DD";
      return call(0, Site.add(code.u1(pc + 1) - IFEQ, null), name, "(" + types + "I)I");
    } else if (op >= IFEQ && op <= IFLE) {
      return followsFused ? null : call(DUP, Site.add(op - IFEQ, null), "sign", "(II)V");
    } else if (op >= IF_ICMPEQ && op <= IF_ICMPLE) {
      return call(DUP2, Site.add(op - IF_ICMPEQ, null), "ints", "(III)V");
    } else if (op > IF_ICMPLE && op <= IF_ACMPNE) {
      return call(DUP2, Site.add(Site.EQ, null), "same", "(" + OBJECT + OBJECT + "I)V");
    } else if (op == IFNULL || op == IFNONNULL) {
      return call(DUP, Site.add(Site.EQ, null), "isNull", "(" + OBJECT + "I)V");
    } else if (isSwitch(op)) {
      return call(DUP, Site.add(Site.EQ, code.keys(pc)), "select", "(II)V");
    } else if (op == IDIV || op == IREM) {
      return call(DUP, Site.add(Site.EQ, null), "sign", "(II)V");
    } else if (op == LDIV || op == LREM) {
      return call(DUP2, Site.add(Site.EQ, null), "longSign", "(JI)V");
    } else if (op == MULTIANEWARRAY && code.u1(pc + 3) > 1) {
      return call(DUP2, -1, "allocateRows", "(II)V");
    } else if (op == NEWARRAY || op == ANEWARRAY || op == MULTIANEWARRAY) {
      return call(DUP, -1, "allocate", "(I)V");
    } else if (op == INVOKEVIRTUAL || op == INVOKESTATIC) {
      return stringFeedback(code.u2(pc + 1), op == INVOKESTATIC);
    }
    return isJump(op) && code.target(pc) <= pc ? call(0, -1, "step", "()V") : null;
  }

  private byte[] stringFeedback(int method, boolean isStatic) throws IOException {
    String owner = file.owner(method);
    String name = file.name(method);
    boolean takesTwo =
        isStatic
            ? owner.equals("java/util/Objects") && name.equals("equals")
            : (owner.equals("java/lang/String") || owner.equals("java/lang/Object"))
                && file.descriptor(method).matches("\\(L[^;]*;\\).*");
    String probe =
        name.startsWith("equals") ? "equal" : SEARCHES.matcher(name).matches() ? "contain" : null;
    return takesTwo && probe != null
        ? call(DUP2, Site.add(Site.EQ, null), probe, "(" + OBJECT + OBJECT + "I)V")
        : null;
  }

  private byte[] confinement(Code code, int pc) throws IOException {
    if (code.u1(pc) < INVOKEVIRTUAL || code.u1(pc) > INVOKESTATIC) {
      return null;
    }
    int method = code.u2(pc + 1);
    String name =
        Confinement.probeFor(file.owner(method), file.name(method), file.descriptor(method));
    return name == null ? null : call(0, -1, name, "()V");
  }

  /** The new attribute of a method, or null if its code or a jump in it would be too long. */
  private byte[] attribute(Code code, boolean withFeedback) throws IOException {
    boolean[] isHandler = new boolean[code.length];
    code.handlers.forEach(row -> isHandler[row[2]] = true);
    byte[] caught = code.handlers.isEmpty() ? null : call(DUP, -1, "caught", "(" + OBJECT + ")V");
    // For each instruction: where errors enter it, where jumps do, and where it is itself.
    int[] entered = new int[code.length + 1];
    int[] jumped = new int[code.length + 1];
    int[] placed = new int[code.length];
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    boolean followsFused = false;
    for (int pc = 0; pc < code.length; pc = code.next(pc)) {
      entered[pc] = body.size();
      if (isHandler[pc]) {
        body.write(caught);
      }
      jumped[pc] = body.size();
      byte[] probe = confinement(code, pc);
      if (probe == null && withFeedback) {
        probe = feedback(code, pc, followsFused);
      }
      if (probe != null) {
        body.write(probe);
      }
      placed[pc] = body.size();
      followsFused = withFeedback && isFused(code, pc);
      if (!followsFused) {
        copy(code, pc, body);
      }
    }
    entered[code.length] = jumped[code.length] = body.size();
    ByteBuffer bytes = ByteBuffer.wrap(body.toByteArray());
    if (body.size() > 0xffff || !redirect(code, bytes, jumped, placed)) {
      return null;
    }

    int lines = code.linesName == 0 ? 0 : 8 + 4 * code.lines.size();
    ByteBuffer out = ByteBuffer.allocate(18 + body.size() + 8 * code.handlers.size() + lines);
    out.putChar((char) file.u2(code.start)).putInt(out.capacity() - 6);
    out.putChar((char) Math.min(0xffff, file.u2(code.start + 6) + EXTRA_STACK));
    out.putChar((char) file.u2(code.start + 8)).putInt(body.size()).put(bytes.array());
    out.putChar((char) code.handlers.size());
    for (int[] row : code.handlers) {
      // A handler that covers itself must not cover its probe, which can overflow the stack.
      out.putChar((char) jumped[row[0]]).putChar((char) entered[row[1]]);
      out.putChar((char) entered[row[2]]).putChar((char) row[3]);
    }
    out.putChar((char) (lines == 0 ? 0 : 1));
    if (lines != 0) {
      out.putChar((char) code.linesName).putInt(lines - 6).putChar((char) code.lines.size());
      code.lines.forEach(row -> out.putChar((char) entered[row[0]]).putChar((char) row[1]));
    }
    return out.array();
  }

  private static void copy(Code code, int pc, ByteArrayOutputStream body) {
    body.write(code.u1(pc));
    boolean isPadded = isSwitch(code.u1(pc));
    while (isPadded && body.size() % 4 != 0) {
      body.write(0);
    }
    for (int at = isPadded ? operands(pc) : pc + 1, end = code.next(pc); at < end; at++) {
      body.write(code.u1(at));
    }
  }

  /** Points the jumps at the new places of their targets, and says whether they all reach. */
  private static boolean redirect(Code code, ByteBuffer bytes, int[] jumped, int[] placed) {
    for (int pc = 0; pc < code.length; pc = code.next(pc)) {
      int op = code.u1(pc);
      if (isSwitch(op)) {
        int from = operands(pc);
        int stride = op == TABLESWITCH ? 4 : 8;
        for (int at = 0; from + at < code.next(pc); at = at == 0 ? 12 : at + stride) {
          bytes.putInt(operands(placed[pc]) + at, jumped[pc + code.s4(from + at)] - placed[pc]);
        }
      } else if (isJump(op)) {
        int offset = jumped[code.target(pc)] - placed[pc];
        if (op >= GOTO_W) {
          bytes.putInt(placed[pc] + 1, offset);
        } else if (offset == (short) offset) {
          bytes.putShort(placed[pc] + 1, (short) offset);
        } else {
          return false;
        }
      }
    }
    return true;
  }
}
