package lisa.replay;

/** An instruction that tests something, and a goal for each of its outcomes. */
final class Site {
  /** The first of the relations, which come in the order of the JVM's: ==, !=, <, >=, >, <=. */
  static final int EQ = 0;

  /** A probe names its site in 16 bits. In a program with more, some are taken for others. */
  private static final Site[] ALL = new Site[1 << 16];

  private static int count;

  private final int relation;
  /** The cases of a switch, or null. */
  final int[] keys;
  /** Those for false and true, or one for each case. */
  final Goal[] goals;

  private Site(int relation, int[] keys) {
    this.relation = relation;
    this.keys = keys;
    goals = new Goal[Math.max(2, keys == null ? 0 : keys.length)];
    for (int i = 0; i < goals.length; i++) {
      goals[i] = new Goal();
    }
  }

  static synchronized int add(int relation, int[] keys) {
    int number = count++ & 0xffff;
    ALL[number] = new Site(relation, keys);
    return number;
  }

  /** Counts a step, and gives the site, or null in a thread that the program started. */
  static Site reach(Run run, int number) {
    run.spend(1);
    return Thread.currentThread() == run.thread ? ALL[number & 0xffff] : null;
  }

  /** Records a comparison whose outcome is that of {@code order} with zero. */
  void compare(Run run, int order, double left, double right, double difference) {
    boolean holds = relation < 2 ? order == 0 : relation < 4 ? order < 0 : order > 0;
    int taken = holds == (relation % 2 == 0) ? 1 : 0;
    goals[taken].meet(run);
    goals[1 - taken].miss(run, left, right, difference);
  }
}
