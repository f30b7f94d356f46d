package lisa.replay;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.security.Permission;
import java.util.regex.Pattern;

/**
 * Cuts a run that would use the network, start a process, end the JVM, or change a file whose name
 * the search may have made up. This guards against accidents, and not against hostile code.
 */
public final class Confinement {
  /** The calls that no run gets past, as {@code owner.name}. */
  private static final Pattern REFUSED =
      Pattern.compile(
          "java/lang/(System\\.exit|Runtime\\.(exit|halt|exec)|ProcessBuilder\\.start.*)"
              + "|java/net/(Proxy\\.<init>|ProxySelector\\.setDefault|Inet.?Address\\.isReachable)"
              + "|java/awt/Desktop\\..*");
  /** The calls that may change a file, with their descriptors. */
  private static final Pattern WRITING =
      Pattern.compile(
          "java/io/File\\.(delete|renameTo|mkdir|create|set).*"
              + "|java/io/(FileOutputStream|FileWriter|RandomAccessFile)\\.<init>.*"
              + "|java/(io/PrintStream|io/PrintWriter|util/Formatter)\\.<init>"
              + "\\(Ljava/(lang/String|io/File);.*"
              + "|java/nio/file/Files\\.(write|delete|move|copy|create|set"
              + "|newOutputStream|newBufferedWriter|newByteChannel).*"
              + "|java/nio/channels/(Asynchronous)?FileChannel\\.open.*"
              + "|java/util/logging/FileHandler\\.<init>.*");

  /** What a run was last cut for, if the user should know. */
  static volatile String refused;

  /** The JDK makes one of these when it wants a provider of network channels. */
  public Confinement() {
    throw refuse("use the network");
  }

  static Error refuse(String what) {
    refused = what;
    return Run.cut();
  }

  /** The probe that must come before a call, or null. */
  static String probeFor(String owner, String name, String descriptor) {
    if (REFUSED.matcher(owner + "." + name).matches()) {
      boolean isExit = name.equals("exit") || name.equals("halt");
      return isExit ? "exit" : "leave";
    }
    return WRITING.matcher(owner + "." + name + descriptor).matches() ? "write" : null;
  }

  static void checkWrite() {
    if (Run.current.hasTakenString && Thread.currentThread() != Harness.ending) {
      throw refuse("change a file after taking a string as input");
    }
  }

  @SuppressWarnings({"deprecation", "removal"})
  static void install() throws IOException {
    System.setProperty("java.nio.channels.spi.SelectorProvider", Confinement.class.getName());
    System.setProperty(
        "java.nio.channels.spi.AsynchronousChannelProvider", Confinement.class.getName());
    Socket.setSocketImplFactory(Confinement::noSocket);
    ServerSocket.setSocketFactory(Confinement::noSocket);
    DatagramSocket.setDatagramSocketImplFactory(Confinement::noSocket);
    try {
      System.setSecurityManager(new Manager());
    } catch (UnsupportedOperationException sinceJava18) {
      // The factories and the probes remain.
    }
  }

  private static <T> T noSocket() {
    throw refuse("use the network");
  }

  /** Also sees what is done by reflection, or inside the JDK. */
  @SuppressWarnings({"deprecation", "removal"})
  private static final class Manager extends SecurityManager {
    /** Later versions look names up in the file that {@code jdk.net.hosts.file} names. */
    private final boolean asksNameServers = System.getProperty("java.version").startsWith("1.");

    @Override
    public void checkPermission(Permission permission) {}

    @Override
    public void checkPermission(Permission permission, Object context) {}

    @Override
    public void checkConnect(String host, int port) {
      if (port != -1 || asksNameServers) {
        noSocket();
      }
    }

    @Override
    public void checkListen(int port) {
      noSocket();
    }

    @Override
    public void checkMulticast(InetAddress group) {
      noSocket();
    }

    @Override
    public void checkExec(String command) {
      Probe.leave();
    }

    @Override
    public void checkExit(int status) {
      if (Thread.currentThread() != Harness.ending) {
        Probe.exit();
      }
    }

    @Override
    public void checkWrite(String file) {
      Confinement.checkWrite();
    }

    @Override
    public void checkDelete(String file) {
      Confinement.checkWrite();
    }
  }
}
