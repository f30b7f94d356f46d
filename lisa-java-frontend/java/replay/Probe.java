package lisa.replay;

/** What the program calls once the {@link Instrumenter} has rewritten it. */
public final class Probe {
  private static final int ELEMENTS_PER_STEP = 32;
  private static final int MAX_TEXT = 512;
  /** How far apart two strings are for each character that one of them lacks. */
  private static final int MISSING = 256;

  private Probe() {}

  public static void step() {
    Run.current.spend(1);
  }

  public static void allocate(int length) {
    Run.current.spend(Math.max(0, length) / ELEMENTS_PER_STEP);
  }

  public static void allocateRows(int rows, int length) {
    Run.current.spend(length < 0 ? 0 : Math.max(0, rows) * (1L + length / ELEMENTS_PER_STEP));
  }

  public static void caught(Object thrown) {
    if (thrown instanceof Throwable && Launcher.accident((Throwable) thrown) != null) {
      Run.current.isCut = true;
    }
  }

  public static void exit() {
    throw Run.cut();
  }

  public static void leave() {
    throw Confinement.refuse("start a process or reach another host");
  }

  public static void write() {
    step();
    Confinement.checkWrite();
  }

  private static int compare(int number, int order, double left, double right, double difference) {
    Run run = Run.current;
    Site site = Site.reach(run, number);
    if (site != null) {
      site.compare(run, order, left, right, difference);
    }
    return order;
  }

  public static void sign(int value, int site) {
    ints(value, 0, site);
  }

  public static void longSign(long value, int site) {
    lcmp(value, 0, site);
  }

  public static void ints(int left, int right, int site) {
    compare(site, Integer.compare(left, right), left, right, (double) left - right);
  }

  public static int lcmp(long left, long right, int site) {
    double difference = (left ^ right) < 0 ? (double) left - right : left - right;
    return compare(site, Long.signum(Long.compare(left, right)), left, right, difference);
  }

  public static int fcmpl(float left, float right, int site) {
    return dcmpl(left, right, site);
  }

  public static int fcmpg(float left, float right, int site) {
    return dcmpg(left, right, site);
  }

  public static int dcmpl(double left, double right, int site) {
    return compare(site, left > right ? 1 : left == right ? 0 : -1, left, right, left - right);
  }

  public static int dcmpg(double left, double right, int site) {
    return compare(site, left < right ? -1 : left == right ? 0 : 1, left, right, left - right);
  }

  public static void same(Object left, Object right, int site) {
    compare(site, left == right ? 0 : 1, Double.NaN, Double.NaN, 1);
  }

  public static void isNull(Object value, int site) {
    same(value, null, site);
  }

  public static void select(int value, int number) {
    Run run = Run.current;
    Site site = Site.reach(run, number);
    for (int i = 0; site != null && site.keys != null && i < site.keys.length; i++) {
      if (value == site.keys[i]) {
        site.goals[i].meet(run);
      } else if (!site.goals[i].isMet()) {
        site.goals[i].miss(run, value, site.keys[i], (double) value - site.keys[i]);
      }
    }
  }

  public static void equal(Object left, Object right, int site) {
    if (areShortStrings(left, right)) {
      String one = (String) left;
      String other = (String) right;
      int distance = MISSING * Math.abs(one.length() - other.length());
      for (int i = Math.min(one.length(), other.length()) - 1; i >= 0; i--) {
        distance += Math.min(MISSING - 1, Math.abs(one.charAt(i) - other.charAt(i)));
      }
      texts(site, one, other, distance);
    }
  }

  public static void contain(Object whole, Object part, int site) {
    if (areShortStrings(whole, part)) {
      texts(site, (String) whole, (String) part, ((String) whole).contains((String) part) ? 0 : 1);
    }
  }

  private static boolean areShortStrings(Object left, Object right) {
    return left instanceof String
        && right instanceof String
        && Math.max(((String) left).length(), ((String) right).length()) <= MAX_TEXT;
  }

  private static void texts(int number, String left, String right, int distance) {
    Run run = Run.current;
    Site site = Site.reach(run, number);
    if (site == null) {
      return;
    }
    site.goals[distance == 0 ? 1 : 0].meet(run);
    Goal goal = site.goals[1];
    if (distance != 0 && goal.miss(run, Double.NaN, Double.NaN, distance)) {
      goal.leftText = left;
      goal.rightText = right;
    }
  }
}
