//! What ends rules that would not stop: time, tuples, and the size of the values that they make.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use crate::error::{At, Fault};
use crate::rules::Rule;
use crate::store::Constants;

/// The longest symbol that a function may make, in bytes.
const MAX_SYMBOL: usize = 16 << 20;
/// The memory for all the symbols and large numbers that functions make.
const MAX_VALUES: usize = 1 << 30;

/// A round costs as much as many tuples do, so a counter that never stops would take long to reach their
/// limit. A recursion may take this many rounds, or one for each ten tuples of the limit if that is more.
const MIN_ROUNDS: usize = 10_000_000;

/// Why evaluation ended early.
#[derive(Debug)]
pub(crate) enum Halt {
    Limit(Box<Fault>),
    Fault(Box<Fault>),
    /// Another thread has the reason.
    Echo(At),
}

impl Halt {
    pub(crate) fn is_echo(&self) -> bool {
        matches!(self, Halt::Echo(_))
    }
}

fn limit(at: At, cause: String) -> Result<(), Halt> {
    Err(Halt::Limit(Box::new(Fault { at, cause })))
}

/// What one question may take.
pub(crate) struct Budget {
    deadline: Option<Instant>,
    max_tuples: usize,
    max_bytes: usize,
    tuples: AtomicUsize,
    is_stopped: AtomicBool,
}

impl Budget {
    pub(crate) fn new(
        timeout: Option<Duration>,
        max_tuples: usize,
        constants: &Constants,
    ) -> Budget {
        Budget {
            deadline: timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            max_tuples,
            max_bytes: constants.bytes() + MAX_VALUES,
            tuples: AtomicUsize::new(0),
            is_stopped: AtomicBool::new(false),
        }
    }

    /// How many tuples have been derived.
    pub(crate) fn tuples(&self) -> usize {
        self.tuples.load(Ordering::Relaxed)
    }

    pub(super) fn stop(&self) {
        self.is_stopped.store(true, Ordering::Relaxed);
    }

    pub(crate) fn check_time(&self, at: At) -> Result<(), Halt> {
        match self.deadline {
            _ if self.is_stopped.load(Ordering::Relaxed) => Err(Halt::Echo(at)),
            Some(end) if Instant::now() >= end => limit(at, "time ran out in this rule".into()),
            _ => Ok(()),
        }
    }

    pub(super) fn spend(&self, tuples: usize, rule: &Rule) -> Result<(), Halt> {
        if self.tuples.fetch_add(tuples, Ordering::Relaxed) + tuples <= self.max_tuples {
            return Ok(());
        }
        let most = self.max_tuples;
        limit(rule.head.at, format!("the limit of {most} derived tuples was passed in this rule"))
    }

    pub(super) fn check_round(&self, round: u32, at: At) -> Result<(), Halt> {
        match MIN_ROUNDS.max(self.max_tuples / 10) {
            most if round as usize <= most => Ok(()),
            most => limit(at, format!("the limit of {most} rounds was passed in this recursion")),
        }
    }

    pub(super) fn check_symbol(bytes: usize, at: At) -> Result<(), Halt> {
        match bytes {
            ..=MAX_SYMBOL => Ok(()),
            _ => limit(
                at,
                format!("this makes a symbol of over {} MiB, which is the limit", MAX_SYMBOL >> 20),
            ),
        }
    }

    pub(super) fn check_values(&self, constants: &Constants, at: At) -> Result<(), Halt> {
        if constants.bytes() <= self.max_bytes {
            return Ok(());
        }
        limit(
            at,
            format!(
                "the values that rules make take over {} MiB, which is the limit",
                MAX_VALUES >> 20
            ),
        )
    }
}
