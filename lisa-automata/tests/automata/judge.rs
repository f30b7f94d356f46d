//! A JVM that says which strings `java.util.regex` matches.

use std::io::{BufRead, BufReader, BufWriter, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

pub struct Judge {
    /// The major version of the JDK.
    pub version: u32,
    jvm: Child,
    questions: BufWriter<ChildStdin>,
    answers: BufReader<ChildStdout>,
}

/// Why Java has no verdicts.
#[derive(Debug, PartialEq)]
pub enum Refusal {
    Invalid,
    /// It compiles the pattern, and then throws while it matches.
    Crash,
}

impl Judge {
    /// Starts the `java` on the path. Without a JDK the test is skipped, which CI does not allow.
    pub fn start() -> Option<Judge> {
        if !Command::new("javac").arg("-version").output().is_ok_and(|run| run.status.success()) {
            assert!(std::env::var_os("CI").is_none(), "CI needs a JDK");
            // Not `eprintln!`, whose output the test runner hides.
            let _ = writeln!(std::io::stderr(), "skipped a test of patterns: it needs a JDK");
            return None;
        }
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/automata/Judge.java");
        let mut java = Command::new("java");
        java.args(["-XX:+UseSerialGC", source]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut jvm = java.spawn().unwrap();
        let questions = BufWriter::new(jvm.stdin.take().unwrap());
        let answers = BufReader::new(jvm.stdout.take().unwrap());
        let mut judge = Judge { version: 0, jvm, questions, answers };
        judge.version = judge.answer().parse().unwrap();
        Some(judge)
    }

    fn answer(&mut self) -> String {
        let mut line = String::new();
        assert!(self.answers.read_line(&mut line).unwrap() > 0, "the JVM has ended");
        line.trim_end().to_owned()
    }

    fn ask(&mut self, kind: &str, strings: &[Vec<u16>]) -> String {
        write!(self.questions, "{kind}").unwrap();
        for string in strings {
            write!(self.questions, " ").unwrap();
            string.iter().for_each(|unit| write!(self.questions, "{unit:04x}").unwrap());
        }
        writeln!(self.questions).and_then(|()| self.questions.flush()).unwrap();
        self.answer()
    }

    /// Sets the strings that patterns are tried on.
    pub fn use_strings(&mut self, strings: &[Vec<u16>]) {
        self.ask("strings", strings);
    }

    /// Whether the pattern matches each of the strings.
    pub fn verdicts(&mut self, pattern: &str) -> Result<Vec<bool>, Refusal> {
        match &*self.ask("pattern", &[pattern.encode_utf16().collect()]) {
            "invalid" => Err(Refusal::Invalid),
            "crash" => Err(Refusal::Crash),
            digits => Ok(digits.bytes().map(|digit| digit == b'1').collect()),
        }
    }
}

impl Drop for Judge {
    fn drop(&mut self) {
        let _ = self.jvm.kill().and_then(|()| self.jvm.wait());
    }
}
