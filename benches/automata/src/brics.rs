//! dk.brics.automaton, in one JVM that runs `Brics.java` for the whole benchmark.

use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::timing::{Library, Measured, Operation, TURN};
use crate::workloads::{Plain, Workload};

/// The JVM ends when its input does.
pub struct Brics {
    questions: ChildStdin,
    answers: Lines<BufReader<ChildStdout>>,
}

impl Brics {
    pub fn start(jar: &str) -> Result<Self> {
        ensure!(std::fs::exists(jar)?, "there is no {jar}; give the path of automaton.jar");
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/src/Brics.java");
        let mut java = Command::new("java");
        java.args(["-XX:+UseSerialGC", "-Xms1g", "-cp", jar, source]);
        let jvm = java.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let jvm = jvm.context("cannot run java")?;
        let (questions, answers) = jvm.stdin.zip(jvm.stdout).context("the JVM has no pipes")?;
        Ok(Brics { questions, answers: BufReader::new(answers).lines() })
    }
}

impl Library for Brics {
    fn measure(&mut self, operation: Operation, workload: &Workload) -> Result<Measured> {
        let mut question = format!("{operation:?} {}", TURN.as_nanos());
        for nfa in &workload.nfas {
            let Plain { states, start, accepting, edges } = Plain::of(nfa)?;
            question += &format!(" {states} {start} {} {}", accepting.len(), edges.len());
            question.extend(accepting.iter().map(|state| format!(" {state}")));
            question
                .extend(edges.iter().map(|(from, lo, hi, to)| format!(" {from} {lo} {hi} {to}")));
        }
        writeln!(self.questions, "{question}")?;
        let answer = self.answers.next().context("the JVM has ended")??;
        let (nanos, states) = answer.split_once(' ').context("the JVM gave no time")?;
        Ok(Measured { time: Duration::from_nanos(nanos.parse()?), states: states.parse()? })
    }
}
