package lisa.replay;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;

/**
 * Moves one number of a tape at a time until a comparison comes out the other way: by secants, and
 * by bisection once the difference changes its sign. A move that spoils an earlier comparison is
 * mended with another number.
 */
final class Descent {
  private static final int MAX_NUMBERS = 10;
  private static final int MAX_MOVES = 24;
  private static final int MAX_SETBACKS = 6;

  /** A tape, and how near it comes to a goal. */
  private static final class Point {
    List<Input> tape;
    /** Infinite if it does not get to the test. */
    double distance = Double.POSITIVE_INFINITY;

    double difference = Double.NaN;
  }

  private final Search search;
  private final Random random;
  private final Goal goal;
  private final int entry;
  /** The goals met on the way to the test, when spoilt ones are to be mended. */
  private final List<Goal> path = new ArrayList<>();

  private Point best;

  Descent(Search search, Random random, Goal goal, int entry) {
    this.search = search;
    this.random = random;
    this.goal = goal;
    this.entry = entry;
  }

  /** The nearest tape that it finds, leaving the input at {@code fixed} alone. */
  List<Input> from(List<Input> tape, int fixed, boolean mends) {
    best = measure(tape, -1);
    if (mends) {
      for (Goal earlier : Run.current.goals) {
        if (earlier == goal) {
          break;
        }
        if (earlier.hits > 0) {
          path.add(earlier);
        }
      }
    }
    List<Integer> numbers = new ArrayList<>();
    for (int i = 0; i < best.tape.size(); i++) {
      if (best.tape.get(i).kind.isNumber() && i != fixed) {
        numbers.add(i);
      }
    }
    Collections.shuffle(numbers, random);
    for (int at : numbers.subList(0, Math.min(numbers.size(), MAX_NUMBERS))) {
      if (isOpen() && at < best.tape.size() && best.tape.get(at).kind.isNumber()) {
        along(at);
      }
    }
    return best.tape;
  }

  private boolean isOpen() {
    return best.distance > 0 && best.distance < Double.MAX_VALUE && !search.isOver();
  }

  private Point measure(List<Input> tape, int moved) {
    Point point = new Point();
    point.tape = search.execute(entry, tape);
    if (goal.run != Run.current) {
      for (Goal earlier : path) {
        if (earlier.run == Run.current && earlier.hits == 0) {
          Descent mending = new Descent(search, random, earlier, entry);
          point.tape = search.execute(entry, mending.from(point.tape, moved, false));
          break;
        }
      }
    }
    if (goal.run == Run.current) {
      point.distance = goal.distance;
      point.difference = goal.difference;
    }
    return point;
  }

  /** Measures the best tape with one change, and keeps it if it is nearer. */
  private Point attempt(int at, Input input) {
    if (at >= best.tape.size()) {
      return new Point();
    }
    List<Input> tape = new ArrayList<>(best.tape);
    tape.set(at, input);
    Point point = measure(tape, at);
    if (point.distance < best.distance) {
      best = point;
    }
    return point;
  }

  private void along(int at) {
    Input here = best.tape.get(at);
    double scale = Math.max(Math.abs(here.number()), 1e-3) / (1 << random.nextInt(20));
    double step = (here.kind.isReal() ? scale : 1) * (random.nextBoolean() ? 1 : -1);
    for (int moves = 0, setbacks = 0; moves < MAX_MOVES && setbacks < MAX_SETBACKS; moves++) {
      Point before = best;
      Input there = here.plus(step);
      step = here.kind.isReal() ? there.number() - here.number() : there.rank - here.rank;
      Point after = attempt(at, there);
      if (!isOpen()) {
        return;
      }
      if (Math.signum(after.difference) * Math.signum(before.difference) < 0) {
        bisect(at, here, there, before.difference);
        return;
      }
      double toZero = step * after.difference / (before.difference - after.difference);
      if (after == best) {
        here = there;
        step = toZero == 0 || !Double.isFinite(toZero) ? step : toZero;
        continue;
      }
      setbacks++;
      if (after.distance == before.distance) {
        step *= -16;
      } else if (setbacks == 1 && Double.isFinite(toZero)) {
        step += toZero;
      } else {
        step /= setbacks % 2 == 0 ? 4 : -4;
      }
    }
  }

  private void bisect(int at, Input low, Input high, double atLow) {
    while (isOpen()) {
      long rank = (low.rank >> 1) + (high.rank >> 1) + (low.rank & high.rank & 1);
      if (rank == low.rank || rank == high.rank) {
        return;
      }
      Input middle = new Input(low.kind, rank);
      if (attempt(at, middle).difference * Math.signum(atLow) > 0) {
        low = middle;
      } else {
        high = middle;
      }
    }
  }
}
