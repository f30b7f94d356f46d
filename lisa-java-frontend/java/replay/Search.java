package lisa.replay;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * Looks for a run that fails. It takes turns at enumerating tapes, making them up, changing those
 * that did something new, and steering towards outcomes of tests that no run has had. Its choices
 * depend on a seed and on counts of steps, so it repeats.
 */
final class Search {
  /** The steps that most runs may take at first. One in 16^n gets 8^n times as many. */
  static final long FUEL = 20_000;

  private static final int MAX_FUEL_POWER = 4;
  /** The search gives up after this many runs that do nothing new. */
  private static final long MAX_BARREN_RUNS = 1_000_000;

  private static final int MAX_KEPT = 2048;
  private static final int BATCH = 24;
  private static final int MAX_SIMPLIFICATIONS = 200;

  /** A run that did something new. */
  private static final class Kept {
    int entry;
    List<Input> tape;
  }

  private final Classes classes;
  private final Launcher launcher;
  private final Random random;
  private final Values values;
  private final List<Enumeration> enumerations = new ArrayList<>();
  private final List<Kept> kept = new ArrayList<>();
  /** The goals that runs have missed. Some have been met since. */
  private final List<Goal> open = new ArrayList<>();

  private volatile long runs;
  private long unfinished;
  private long usualFuel = FUEL;
  private long lastNews;
  private volatile Kept witness;

  Search(Job job, Classes classes, Launcher launcher) {
    this.classes = classes;
    this.launcher = launcher;
    random = new Random(job.attempt);
    values = new Values(job, random);
    job.entries.forEach(entry -> enumerations.add(new Enumeration()));
  }

  String run() {
    for (int round = 0; !isOver(); round++) {
      int entry = round % enumerations.size();
      enumerate(entry);
      if (enumerations.stream().allMatch(Enumeration::isExhaustive) && witness == null) {
        return ended("exhausted");
      }
      for (int i = 0; i < BATCH && !isOver() && !enumerations.get(entry).isExhaustive(); i++) {
        execute(entry, new ArrayList<>());
        if (!kept.isEmpty()) {
          // The later a run was kept, the further it tends to have got.
          Kept old = kept.get(Math.max(random.nextInt(kept.size()), random.nextInt(kept.size())));
          execute(old.entry, values.mutated(old.tape));
        }
      }
      steer();
    }
    if (witness != null) {
      simplify();
    }
    return ended("barren");
  }

  boolean isOver() {
    return witness != null || runs - lastNews > MAX_BARREN_RUNS;
  }

  /** The answer, if the search ends now for this reason. */
  String ended(String reason) {
    StringBuilder out = new StringBuilder(Job.record("runs", runs));
    if (launcher.trouble != null) {
      out.append(Job.record("trouble", launcher.trouble));
    }
    if (Confinement.refused != null) {
      out.append(Job.record("trouble", "runs were cut that tried to " + Confinement.refused));
    }
    Kept found = witness;
    if (found != null) {
      out.append(Job.record("start", found.entry));
      found.tape.forEach(i -> out.append(Job.record("input", i.kind, i.rank, i.text)));
    }
    return out.append(Job.record("end", found != null ? "found" : reason)).toString();
  }

  private void enumerate(int entry) {
    Enumeration enumeration = enumerations.get(entry);
    for (int i = 0; i < 2 * BATCH && !enumeration.isOver && !isOver(); i++) {
      Run run = enumeration.next(entry);
      enumeration.advance(run, launch(run));
      if (run.isUnfinished && !run.tape.isEmpty()) {
        return;
      }
    }
  }

  private void steer() {
    open.removeIf(Goal::isMet);
    if (open.isEmpty() || isOver()) {
      return;
    }
    Goal goal = open.get(random.nextInt(open.size()));
    for (int i = 0; i < 3; i++) {
      Goal rival = open.get(random.nextInt(open.size()));
      goal = rival.tries < goal.tries ? rival : goal;
    }
    int entry = goal.entry;
    List<Input> tape = goal.tries++ % 2 == 0 ? goal.best : goal.other;
    tape = new Descent(this, random, goal, entry).from(tape, -1, random.nextInt(4) == 0);
    // A walk at random, which also takes the steps that lead no nearer.
    double distance = Double.MAX_VALUE;
    List<Input> next = tape;
    for (int i = 0; i < 2 * BATCH && !goal.isMet() && !isOver(); i++) {
      next = execute(entry, next);
      boolean isReached = goal.run == Run.current;
      if (isReached && goal.distance <= distance) {
        tape = next;
        distance = goal.distance;
      }
      boolean substitutes = isReached && !tape.isEmpty() && (i == 0 || random.nextInt(3) == 0);
      next = substitutes ? values.substituted(tape, goal) : values.mutated(tape);
    }
  }

  /** Runs a plan, with made-up inputs where it has none, and gives the tape that the run took. */
  List<Input> execute(int entry, List<Input> plan) {
    if (witness != null) {
      return plan;
    }
    values.startRun();
    int power = Math.min(Long.numberOfTrailingZeros(runs + 1) / 4, MAX_FUEL_POWER);
    long fuel = Math.max(usualFuel, FUEL << 3 * power);
    Run run = new Run(entry, plan, kind -> values.fresh(kind, Run.current.tape), fuel);
    List<Input> tape = launch(run);
    if (run.isUnfinished) {
      unfinished++;
    } else if (unfinished > runs * 0.9) {
      // Nearly all runs are too long, and this one shows how much they need.
      usualFuel = Math.max(usualFuel, 2 * (fuel - run.fuel));
    }
    return tape;
  }

  private List<Input> launch(Run run) {
    launcher.launch(run, classes.fresh());
    runs++;
    Kept made = new Kept();
    made.entry = run.entry;
    synchronized (run) {
      made.tape = new ArrayList<>(run.tape);
    }
    if (run.fails()) {
      witness = made;
    }
    boolean isNew = false;
    for (Goal goal : run.goals) {
      isNew |= learn(goal, made);
    }
    if (isNew) {
      lastNews = runs;
      if (kept.size() == MAX_KEPT) {
        kept.remove(random.nextInt(MAX_KEPT));
      }
      kept.add(made);
    }
    return made.tape;
  }

  /** Takes in what a run did about a goal, and says whether no run has met it that often. */
  private boolean learn(Goal goal, Kept made) {
    if (goal.best == null && goal.distance > 0) {
      open.add(goal);
    }
    if (goal.distance < goal.bestDistance) {
      goal.bestDistance = goal.distance;
      goal.other = goal.best == null || goal.entry != made.entry ? made.tape : goal.other;
      goal.best = made.tape;
      goal.entry = made.entry;
    } else if (!goal.isMet() && goal.entry == made.entry && goal.distance < Double.MAX_VALUE) {
      goal.other = random.nextInt(BATCH) == 0 ? made.tape : goal.other;
    }
    int magnitude = Integer.highestOneBit(Math.min(goal.hits, 128));
    boolean isNew = (magnitude & ~goal.magnitudes) != 0;
    goal.magnitudes |= magnitude;
    return isNew;
  }

  /** Puts zeros and shorter strings in the witness wherever it still fails with them. */
  private void simplify() {
    long end = runs + MAX_SIMPLIFICATIONS;
    for (int i = 0; i < witness.tape.size() && runs < end; i++) {
      Input input = witness.tape.get(i);
      if (input.rank != 0) {
        failsWith(i, Enumeration.first(input.kind));
      }
      String text = input.text;
      for (int size = text.length(); size > 0; size /= 2) {
        for (int at = 0; at + size <= text.length() && runs < end; ) {
          String shorter = text.substring(0, at) + text.substring(at + size);
          if (failsWith(i, new Input(shorter))) {
            text = shorter;
          } else {
            at += size;
          }
        }
      }
    }
  }

  private boolean failsWith(int at, Input input) {
    List<Input> plan = new ArrayList<>(witness.tape);
    plan.set(at, input);
    Run run = new Run(witness.entry, plan, Enumeration::first, usualFuel);
    launch(run);
    return run.fails();
  }
}
