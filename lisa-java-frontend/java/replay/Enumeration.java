package lisa.replay;

import java.util.ArrayList;
import java.util.List;
import lisa.replay.Input.Kind;

/** Tries every tape of one entry in turn, as far as its inputs have few values. */
final class Enumeration {
  private static final int MORE_FUEL = 16;

  private List<Input> plan = new ArrayList<>();
  private long fuel = Search.FUEL;
  private boolean hasUnfinished;
  private boolean hasGaps;
  /** Whether there is nothing more to enumerate. */
  boolean isOver;

  /** Whether every run that the entry has was made. */
  boolean isExhaustive() {
    return isOver && !hasGaps;
  }

  Run next(int entry) {
    return new Run(entry, plan, Enumeration::first, fuel);
  }

  static Input first(Kind kind) {
    return kind == Kind.STRING ? new Input("") : new Input(kind, 0);
  }

  /** Moves on from a run that {@link #next} gave. Values count up from 0, and wrap around. */
  void advance(Run run, List<Input> tape) {
    hasUnfinished |= run.isUnfinished;
    hasGaps |= run.hasStartedThreads || tape.stream().anyMatch(input -> !input.kind.isSmall());
    plan = new ArrayList<>(tape);
    while (!plan.isEmpty()) {
      Input last = plan.remove(plan.size() - 1);
      long rank = last.rank == last.kind.max ? last.kind.min : last.rank + 1;
      if (last.kind.isSmall() && rank != 0) {
        plan.add(new Input(last.kind, rank));
        return;
      }
    }
    // With gaps, a loop that never ends must not take the time that other inputs need.
    isOver = !hasUnfinished || hasGaps;
    fuel = Math.min(fuel, Long.MAX_VALUE / MORE_FUEL) * MORE_FUEL;
    hasUnfinished = false;
  }
}
