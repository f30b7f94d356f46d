package lisa.replay;

import java.util.List;

/** An outcome of a test: how near the latest run came to it, and how near any run has. */
final class Goal {
  /** The run that the next fields are about. */
  Run run;

  int hits;
  /** 0 if it was met. */
  double distance;
  /** What was compared at the nearest miss, and the first less the second. */
  double left;

  double right;
  double difference;
  String leftText;
  String rightText;

  double bestDistance = Double.POSITIVE_INFINITY;
  List<Input> best;
  /** Some other run that got to the test, from which to start afresh. */
  List<Input> other;

  int entry;
  /** A bit for each magnitude of {@link #hits} that has been seen. */
  int magnitudes;

  int tries;

  private void enter(Run current) {
    if (run != current) {
      run = current;
      hits = 0;
      distance = Double.POSITIVE_INFINITY;
      current.goals.add(this);
    }
  }

  void meet(Run current) {
    enter(current);
    hits++;
    distance = 0;
  }

  /** Records a miss, and says whether it is the nearest of its run. */
  boolean miss(Run current, double left, double right, double difference) {
    enter(current);
    double gap = Math.abs(difference);
    gap = gap < Double.MAX_VALUE ? Math.max(gap, Double.MIN_NORMAL) : Double.MAX_VALUE;
    if (gap >= distance) {
      return false;
    }
    distance = gap;
    this.left = left;
    this.right = right;
    this.difference = difference;
    leftText = rightText = null;
    return true;
  }

  boolean isMet() {
    return bestDistance == 0;
  }
}
