package org.sosy_lab.sv_benchmarks;

import lisa.replay.Run;

/** Gives a program the inputs of the current run, in place of its own copy of this class. */
public final class Verifier {
  public Verifier() {}

  public static void assume(boolean condition) {
    if (!condition) {
      throw Run.cut();
    }
  }

  public static boolean nondetBoolean() {
    return (Boolean) Run.nondet(boolean.class);
  }

  public static byte nondetByte() {
    return (Byte) Run.nondet(byte.class);
  }

  public static char nondetChar() {
    return (Character) Run.nondet(char.class);
  }

  public static short nondetShort() {
    return (Short) Run.nondet(short.class);
  }

  public static int nondetInt() {
    return (Integer) Run.nondet(int.class);
  }

  public static long nondetLong() {
    return (Long) Run.nondet(long.class);
  }

  public static float nondetFloat() {
    return (Float) Run.nondet(float.class);
  }

  public static double nondetDouble() {
    return (Double) Run.nondet(double.class);
  }

  public static String nondetString() {
    return (String) Run.nondet(String.class);
  }
}
