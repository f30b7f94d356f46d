//! The search for failing runs, apart from the analysis that decides whether it is needed.

use std::io::ErrorKind;
use std::net::{TcpListener, UdpSocket};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use lisa::java::replay::Sought::{FailedAssert, RuntimeException};
use lisa::java::replay::{Replay, Replayed, Sought, Witness};
use lisa::java::{Compiled, JavaFrontend};
use lisa::program::Program;

use crate::jvm;

/// Where the tests keep the harness, so that it is compiled once.
pub fn cache() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("javac-cache")
}

/// A class `Main` whose methods are entries. Its members start on line 2.
struct Subject {
    compiled: Compiled,
    program: Program,
}

impl Subject {
    fn new(members: &str) -> Option<Subject> {
        jvm::is_available().then_some(())?;
        let folder = tempfile::tempdir().unwrap();
        let imports = "import static org.sosy_lab.sv_benchmarks.Verifier.*; import java.net.*;";
        let source = format!("{imports} public class Main {{\n{members}\n}}");
        std::fs::write(folder.path().join("Main.java"), source).unwrap();
        let compiled = JavaFrontend::new().input(folder.path()).compile(None).unwrap();
        Some(Subject { program: compiled.frontend().load().unwrap(), compiled })
    }

    fn replay(&self, method: &str, sought: Sought) -> Replayed {
        let entries = lisa::select::entries(&self.program, &format!("Main.{method}")).unwrap();
        let replay = Replay::new(&self.compiled, &self.program, &entries);
        replay.cache(Some(cache())).run(sought).unwrap()
    }

    fn witness(&self, method: &str, sought: Sought) -> Witness {
        let replayed = self.replay(method, sought);
        replayed.witness.clone().unwrap_or_else(|| panic!("{method}: {replayed:?}"))
    }

    fn assert_inputs(&self, method: &str, inputs: &[&str]) {
        assert_eq!(self.witness(method, FailedAssert).inputs, inputs, "{method}");
    }

    /// The program was run, and no run counts.
    fn assert_no_witness(&self, method: &str, sought: Sought) -> Replayed {
        let replayed = self.replay(method, sought);
        assert!(replayed.witness.is_none() && replayed.runs > 0, "{method}: {replayed:?}");
        replayed
    }
}

#[test]
fn the_harness_compiles_without_warnings() {
    if !jvm::is_available() {
        return;
    }
    let output = tempfile::tempdir().unwrap();
    for folder in ["lisa-java-frontend/java/replay", "lisa-java-frontend/java/declared"] {
        let mut javac = Command::new("javac");
        javac.args(["-J-XX:TieredStopAtLevel=1", "-Xlint:all,-options", "-Werror"]);
        javac.args(["--release", "8", "-d"]).arg(output.path());
        let run = javac.args(lisa::java::java_files(folder.as_ref()).unwrap()).output().unwrap();
        assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    }
}

#[test]
fn finds_the_only_inputs_that_fail() {
    let Some(subject) = Subject::new(
        r#"static void integers() { int x = nondetInt(); long y = nondetLong(); assume(x > 0 && x < 1000000); if (3 * x - 7 == 370364) assert y - x != 5000000000L; }
        static void real() { double x = nondetDouble(); if (x > 0) assert (long) (x * x) != 1522756 || x != Math.rint(x); }
        static void text() { String s = nondetString(); assert !("<" + s + ">").equals("<open sesame>"); }
        static void small() { assert nondetByte() != -77 | nondetBoolean(); }
        static void cases() { switch (nondetInt() - 5) { case 1: case 2: case 3: return; case 70000: break; default: return; }
            switch (nondetChar()) { case 'a': case 'b': case 'd': break; case 'c': assert false; } }
        static void parameters(int a, String s) { assert a != 4242 || !s.equals("\n"); }
        public static void main(String[] args) { if (args.length == 2 && args[0].isEmpty()) assert !args[1].equals("-v"); }"#,
    ) else {
        return;
    };
    subject.assert_inputs("integers", &["nondetInt() = 123457", "nondetLong() = 5000123457L"]);
    subject.assert_inputs("real", &["nondetDouble() = 1234.0"]);
    subject.assert_inputs("text", &[r#"nondetString() = "open sesame""#]);
    subject.assert_inputs("small", &["nondetByte() = -77", "nondetBoolean() = false"]);
    subject.assert_inputs("cases", &["nondetInt() = 70005", "nondetChar() = 'c'"]);
    subject.assert_inputs("parameters", &["argument 1 = 4242", r#"argument 2 = "\n""#]);
    subject.assert_inputs("main", &["args.length = 2", r#"args[0] = """#, r#"args[1] = "-v""#]);
}

#[test]
fn tells_the_properties_apart_and_repeats() {
    let Some(subject) = Subject::new(
        r#"static void parses() { if (nondetBoolean()) Integer.parseInt("x"); }
        static void asserts() { assert nondetBoolean() : "why"; }
        static void many() { int x = nondetInt(), y = nondetInt(); assert x < 1000 || y < x; }
        static void other() throws Exception { Thread t = new Thread(() -> { assert false; }); t.start(); }
        static void otherThrows() { new Thread(() -> { throw new IllegalStateException(); }).start(); }"#,
    ) else {
        return;
    };
    let thrown = subject.witness("parses", RuntimeException);
    assert!(thrown.thrown.starts_with("java.lang.NumberFormatException: "), "{thrown:?}");
    let place = thrown.place.unwrap();
    assert_eq!((&*place.method, place.line), ("parses()", Some(2)));
    assert_eq!(subject.witness("asserts", FailedAssert).thrown, "java.lang.AssertionError: why");
    for (method, sought) in [("parses", FailedAssert), ("asserts", RuntimeException)] {
        let replayed = subject.assert_no_witness(method, sought);
        assert_eq!((replayed.runs, replayed.is_exhaustive), (2, true));
    }
    let inputs = || subject.witness("many", FailedAssert).inputs;
    assert_eq!(inputs(), inputs());
    assert_eq!(subject.witness("other", FailedAssert).place.unwrap().line, Some(5));
    subject.assert_no_witness("otherThrows", RuntimeException);
}

#[test]
fn what_is_no_failure_of_the_program_never_counts() {
    let Some(subject) = Subject::new(
        r#"static int count;
        static void deep() { deep(); }
        static class Broken { static int x = 1 / count; }
        static void cutCaught() { try { assume(false); } catch (Throwable t) { throw new IllegalStateException(); } }
        static void cutFinally() { boolean done = false; try { assume(false); done = true; } finally { assert done; } }
        static void exits() { try { System.exit(0); } finally { assert false; } }
        static void overflow() { try { deep(); } catch (StackOverflowError e) { assert false; } }
        static void overflowFinally() { try { deep(); } finally { throw new IllegalStateException(); } }
        static void memory() { try { new StringBuilder(Integer.MAX_VALUE); } catch (OutOfMemoryError e) { assert false; } }
        static void thrown() { if (nondetBoolean()) throw new AssertionError(); }
        static void thrownAfterAssert() { assert count == 0; if (nondetBoolean()) throw new AssertionError(); }
        static void checked() throws Exception { throw new Exception(); }
        static void initialiser() { count = Broken.x; }
        static void statics() { nondetBoolean(); assert count++ == 0; }
        static void leftovers() { nondetBoolean(); assert System.setProperty("seen", "yes") == null; }"#,
    ) else {
        return;
    };
    for method in ["cutCaught", "overflowFinally", "checked", "initialiser"] {
        subject.assert_no_witness(method, RuntimeException);
    }
    for method in ["cutFinally", "exits", "overflow", "memory", "thrown", "thrownAfterAssert"] {
        subject.assert_no_witness(method, FailedAssert);
    }
    assert!(subject.assert_no_witness("statics", FailedAssert).is_exhaustive);
    let troubles = subject.assert_no_witness("leftovers", FailedAssert).troubles;
    assert!(troubles.contains("a run failed, but not when it was repeated"), "{troubles:?}");
}

#[test]
fn survives_programs_that_misbehave() {
    let Some(subject) = Subject::new(
        r#"static void deep() { deep(); }
        static void wild() throws Exception {
            switch (nondetByte()) {
                case 0: while (true) { try { while (true) {} } catch (Throwable t) {} }
                case 1: long[][] all = new long[1 << 30][]; break;
                case 2: deep(); break;
                case 3: Runtime.getRuntime().halt(1); break;
                case 4: while (true) System.out.println("flood");
                case 5: while (System.in.read() >= 0) {} break;
                case 6: Thread.sleep(Long.MAX_VALUE); break;
                case 7: assert false;
            }
        }
        static void slow() { long sum = 0; for (int i = 0; i < 5000000; i++) sum += i; assert sum < 0; }
        static void slowWithInput() { int n = nondetInt(); for (int i = 0; i < 100000; i++) n++; assert n != 7; }
        static void rows() { int n = nondetInt(); assume(n > 0); assert new int[n][n].length != 37; }
        static void stuck() { new java.util.concurrent.Semaphore(0).acquireUninterruptibly(); }"#,
    ) else {
        return;
    };
    subject.assert_inputs("wild", &["nondetByte() = 7"]);
    subject.assert_inputs("slow", &[]);
    subject.assert_inputs("slowWithInput", &["nondetInt() = -99993"]);
    subject.assert_inputs("rows", &["nondetInt() = 37"]);

    let entries = lisa::select::entries(&subject.program, "Main.stuck").unwrap();
    let replay = Replay::new(&subject.compiled, &subject.program, &entries).cache(Some(cache()));
    let start = Instant::now();
    let replayed = replay.deadline(Some(start + Duration::from_secs(3))).run(FailedAssert).unwrap();
    assert!(replayed.witness.is_none() && !replayed.is_exhaustive);
    assert!(start.elapsed() < Duration::from_secs(8));
}

#[test]
fn runs_reach_no_server_and_change_no_file_that_the_search_names() {
    let (tcp, udp) =
        (TcpListener::bind("127.0.0.1:0").unwrap(), UdpSocket::bind("127.0.0.1:0").unwrap());
    let (port, udp_port) = (tcp.local_addr().unwrap().port(), udp.local_addr().unwrap().port());
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("kept");
    std::fs::write(&file, "").unwrap();
    let Some(subject) = Subject::new(&format!(
        r#"static void network() {{
            InetSocketAddress server = new InetSocketAddress("127.0.0.1", {port});
            try {{
                switch (nondetByte()) {{
                    case 0: new Socket("localhost", {port}); break;
                    case 1: new URL("http://127.0.0.1:{port}/").openConnection().connect(); break;
                    case 2: java.nio.channels.SocketChannel.open(server); break;
                    case 3: java.nio.channels.AsynchronousSocketChannel.open().connect(server).get(); break;
                    case 4: new Socket(new Proxy(Proxy.Type.SOCKS, server)).connect(server, 100); break;
                    case 5: new DatagramSocket().send(new DatagramPacket(new byte[1], 1, server.getAddress(), {udp_port})); break;
                    case 6: new ProcessBuilder("java", "-version").start(); break;
                    default: return;
                }}
            }} catch (Throwable refused) {{}}
            assert false;
        }}
        static void deletes() {{ if (nondetString().isEmpty()) new java.io.File({file:?}).delete(); else assert false; }}
        static void writes() throws Exception {{ assert !new java.io.File("own").createNewFile(); }}"#
    )) else {
        return;
    };
    let replayed = subject.assert_no_witness("network", FailedAssert);
    assert!(replayed.runs >= 256, "{replayed:?}");
    assert!(replayed.troubles.iter().all(|text| text.starts_with("runs were cut")), "{replayed:?}");
    tcp.set_nonblocking(true).unwrap();
    udp.set_nonblocking(true).unwrap();
    assert_eq!(tcp.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
    assert_eq!(udp.recv(&mut [0]).unwrap_err().kind(), ErrorKind::WouldBlock);

    subject.witness("deletes", FailedAssert);
    assert!(file.exists());
    subject.witness("writes", FailedAssert);
    assert!(!Path::new("own").exists());
}
