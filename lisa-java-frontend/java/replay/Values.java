package lisa.replay;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import lisa.replay.Input.Kind;

/** Makes up inputs, and changes tapes. */
final class Values {
  private static final int STYLES = 10;
  private static final double[] EDGES = {
    0.0, -0.0, 1, -1, 0.5, Double.NaN, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY,
    Double.MAX_VALUE, -Double.MAX_VALUE, Double.MIN_VALUE, Float.MAX_VALUE, -Float.MAX_VALUE,
    Float.MIN_VALUE, Math.PI, Math.PI / 2, Math.E, Integer.MAX_VALUE, Integer.MIN_VALUE
  };

  private final Job job;
  private final Random random;
  private final Texts texts;
  /** The style that most values of this run have, so that they can all be small or all be large. */
  private int style;

  private double truth;

  Values(Job job, Random random) {
    this.job = job;
    this.random = random;
    texts = new Texts(job, random);
  }

  void startRun() {
    style = random.nextInt(STYLES + 3);
    truth = random.nextBoolean() ? 0.5 : random.nextDouble();
  }

  private <T> T any(List<T> list) {
    return list.get(random.nextInt(list.size()));
  }

  private int nudge() {
    return random.nextBoolean() ? 0 : random.nextInt(3) - 1;
  }

  Input fresh(Kind kind, List<Input> earlier) {
    if (kind == Kind.BOOLEAN) {
      return new Input(kind, random.nextDouble() < truth ? 1 : 0);
    }
    if (kind == Kind.LENGTH) {
      return new Input(kind, random.nextInt(random.nextInt(4) == 0 ? 16 : 4));
    }
    int own = style >= STYLES || random.nextInt(8) == 0 ? random.nextInt(STYLES) : style;
    if (!earlier.isEmpty() && random.nextInt(own == 0 ? 2 : 12) == 0) {
      Input again = any(earlier);
      if (again.kind == kind) {
        return kind == Kind.STRING ? again : new Input(kind, again.rank + nudge());
      }
    }
    if (kind == Kind.STRING) {
      return new Input(texts.fresh());
    }
    if (kind == Kind.CHAR && random.nextBoolean()) {
      return new Input(kind, texts.character());
    }
    return kind.isReal() ? real(kind, own) : wrapped(kind, integer(kind, own));
  }

  private static Input wrapped(Kind kind, long value) {
    long size = kind.max - kind.min + 1;
    return new Input(kind, size == 0 ? value : Math.floorMod(value - kind.min, size) + kind.min);
  }

  private long constant() {
    return job.integers.isEmpty() ? 0 : any(job.integers);
  }

  private long integer(Kind kind, int own) {
    switch (own) {
      case 0:
      case 1:
        return random.nextInt(5) - 1;
      case 2:
        return random.nextInt(12);
      case 3:
        return random.nextInt(41) - 20;
      case 4:
        return random.nextInt(256);
      case 5:
      case 6:
        return (random.nextInt(8) == 0 ? -constant() : constant()) + nudge();
      case 7:
        long power = 1L << random.nextInt(Long.SIZE - Long.numberOfLeadingZeros(kind.max));
        return new long[] {kind.min, kind.max, power, -power, 0}[random.nextInt(5)] + nudge();
      case 8:
        return random.nextLong() >> random.nextInt(Long.SIZE);
      default:
        return random.nextInt() >> random.nextInt(Integer.SIZE);
    }
  }

  private Input real(Kind kind, int own) {
    switch (own) {
      case 0:
      case 1:
        return Input.near(kind, integer(Kind.INT, random.nextInt(7)));
      case 2:
        return Input.near(kind, random.nextDouble());
      case 3:
        return Input.near(kind, random.nextGaussian() * 3);
      case 4:
        return Input.near(kind, random.nextDouble() * Math.pow(10, random.nextInt(4)));
      case 5:
        return Input.near(kind, random.nextGaussian() * Math.pow(10, random.nextInt(17) - 8));
      case 6:
        double constant = job.reals.isEmpty() ? constant() : any(job.reals);
        Input near = Input.near(kind, random.nextInt(8) == 0 ? -constant : constant);
        return new Input(kind, near.rank + nudge());
      case 7:
        return Input.near(kind, EDGES[random.nextInt(EDGES.length)]);
      case 8:
        return Input.near(kind, (random.nextInt(129) - 64) / 8.0);
      default:
        return Input.near(kind, wrapped(kind, random.nextLong()).number());
    }
  }

  /** A tape with a few changes. */
  List<Input> mutated(List<Input> original) {
    List<Input> tape = new ArrayList<>(original);
    for (int left = 1 << random.nextInt(3); left > 0 && !tape.isEmpty(); left--) {
      int at = random.nextInt(tape.size());
      int choice = random.nextInt(16);
      if (choice == 0) {
        tape.subList(at, tape.size()).clear();
      } else if (choice == 1) {
        tape.remove(at);
      } else if (choice == 2) {
        tape.add(at, tape.get(at));
      } else {
        tape.set(at, choice < 8 ? fresh(tape.get(at).kind, tape) : changed(tape.get(at)));
      }
    }
    return tape;
  }

  private Input changed(Input input) {
    Kind kind = input.kind;
    if (kind == Kind.STRING) {
      return new Input(texts.changed(input.text));
    }
    if (kind == Kind.BOOLEAN) {
      return new Input(kind, 1 - input.rank);
    }
    switch (random.nextInt(5)) {
      case 0:
        return input.plus(random.nextGaussian() * 3);
      case 1:
        return input.plus(input.number() * random.nextGaussian() / (1L << random.nextInt(24)));
      case 2:
        return Input.near(kind, random.nextBoolean() ? -input.number() : Math.rint(input.number()));
      case 3:
        return new Input(kind, input.rank + random.nextInt(9) - 4);
      default:
        return kind.isReal()
            ? input.plus(random.nextGaussian() / 8)
            : wrapped(kind, input.rank ^ 1L << random.nextInt(kind == Kind.LONG ? 64 : 32));
    }
  }

  /** A tape in which one side of the comparison that missed a goal is put for the other. */
  List<Input> substituted(List<Input> original, Goal goal) {
    List<Input> tape = new ArrayList<>(original);
    boolean isSwapped = random.nextInt(3) == 0;
    int first = random.nextInt(tape.size());
    for (int i = 0; i < tape.size(); i++) {
      int at = (first + i) % tape.size();
      Input input = tape.get(at);
      double from = isSwapped ? goal.right : goal.left;
      double to = (isSwapped ? goal.left : goal.right) + nudge();
      String text = null;
      if (input.kind != Kind.STRING) {
        if (input.number() == from) {
          tape.set(at, Input.near(input.kind, to));
          return tape;
        }
      } else if (goal.leftText == null) {
        text = texts.withNumber(input.text, (long) from, (long) to);
      } else if (isSwapped) {
        text = texts.withText(input.text, goal.rightText, goal.leftText);
      } else {
        text = texts.withText(input.text, goal.leftText, goal.rightText);
      }
      if (text != null) {
        tape.set(at, new Input(text));
        return tape;
      }
    }
    return mutated(original);
  }
}
