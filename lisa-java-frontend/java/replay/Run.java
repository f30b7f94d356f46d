package lisa.replay;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import lisa.replay.Input.Kind;

/** One run of the program. Once it is cut, nothing that it goes on to do counts. */
public final class Run {
  /** Unwinds a run that was cut. The program may catch it, and gets it again at its next branch. */
  private static final class Cut extends Error {
    private static final long serialVersionUID = 1;

    Cut() {
      super(null, null, false, false);
    }
  }

  private static final Cut CUT = new Cut();
  private static final int STEPS_PER_INPUT = 16;

  static volatile Run current;
  /** Whether this JVM repeats one run, with no probes that could stop it after a cut. */
  static boolean isConfirming;

  final Thread thread = Thread.currentThread();
  final long started = System.nanoTime();
  final int entry;
  final List<Input> tape = new ArrayList<>();
  /** When confirming, the inputs as the user reads them. */
  final List<String> shown = new ArrayList<>();
  /** The goals that the run met or missed, in order. */
  final List<Goal> goals = new ArrayList<>();

  private final List<Input> plan;
  private final Function<Kind, Input> fresh;
  long fuel;
  volatile boolean isCut;
  /** Whether it was cut for taking too long. */
  volatile boolean isUnfinished;

  volatile boolean hasTakenString;
  boolean hasStartedThreads;
  /** What breaks the property, as records, or null. */
  volatile String failure;

  /** A run that takes the inputs of {@code plan} where their kinds fit, and else fresh ones. */
  Run(int entry, List<Input> plan, Function<Kind, Input> fresh, long fuel) {
    this.entry = entry;
    this.plan = plan;
    this.fresh = fresh;
    this.fuel = fuel;
  }

  /** Cuts the current run, and gives the error that the caller must throw. */
  public static Error cut() {
    if (isConfirming) {
      Harness.end("");
    }
    current.isCut = true;
    return CUT;
  }

  /** The next input of the current run. */
  public static Object nondet(Class<?> type) {
    Kind kind = Kind.of(type);
    return current.take(kind, isConfirming ? kind.method() : null).boxed();
  }

  synchronized Input take(Kind kind, String name) {
    spend(STEPS_PER_INPUT);
    int next = tape.size();
    Input input =
        next < plan.size() && plan.get(next).kind == kind ? plan.get(next) : fresh.apply(kind);
    tape.add(input);
    hasTakenString |= kind == Kind.STRING;
    show(name, isConfirming ? input.literal() : null);
    return input;
  }

  void show(String name, String value) {
    if (isConfirming) {
      shown.add(name + " = " + value);
    }
  }

  void spend(long steps) {
    if (isCut) {
      throw CUT;
    }
    fuel -= steps;
    if (fuel < 0) {
      isUnfinished = true;
      throw cut();
    }
  }

  boolean fails() {
    return failure != null && !isCut;
  }
}
