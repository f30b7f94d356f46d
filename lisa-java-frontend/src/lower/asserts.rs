//! Recognises `assert` statements. A compiler writes one as a test of `$assertionsDisabled`, jumps
//! on the condition, and code that throws a new `AssertionError`.

use lisa_core::ir::{Cmp, Location};
use lisa_core::program::Kind;
use rustc_hash::FxHashMap;

use crate::classfile::{Code, Invoke, Op, Pool};

const ERROR: &str = "java/lang/AssertionError";

/// A jump that leads straight to the failure of an assertion.
#[derive(Clone, Copy)]
pub(super) struct Test {
    /// The first instruction of the failure.
    pub(super) failure: usize,
    /// Whether the assertion can hold only by getting past this jump.
    pub(super) is_needed: bool,
}

#[derive(Default)]
pub(super) struct Asserts {
    /// For the first instruction of each failure, where a stack trace puts it.
    pub(super) failures: FxHashMap<usize, Location>,
    pub(super) tests: FxHashMap<usize, Test>,
}

impl Asserts {
    pub(super) fn find(code: &Code, pool: &Pool) -> Asserts {
        let ops = &code.ops;
        let mut found = Asserts::default();
        let is_switch = |at: usize| match ops[at..] {
            [Op::GetField { is_static: true, field }, Op::IfZero(Cmp::Ne, Kind::Int, _), ..] => {
                pool.member(field).is_ok_and(|field| field.name == "$assertionsDisabled")
            }
            _ => false,
        };
        // The assertions that are open here, innermost last, and their failures so far.
        let (mut open, mut making) = (Vec::<usize>::new(), Vec::<usize>::new());
        for (at, op) in ops.iter().enumerate() {
            while open.last().is_some_and(|&start| ops[start + 1].branch_target() == Some(at)) {
                open.pop();
            }
            match *op {
                Op::GetField { .. } if is_switch(at) => open.push(at),
                _ if open.is_empty() => {}
                Op::New(class) if pool.class_name(class).is_ok_and(|name| name == ERROR) => {
                    making.push(at)
                }
                Op::Invoke(Invoke::Special, method)
                    if pool.member(method).is_ok_and(|m| m.class == ERROR) =>
                {
                    if let Some(failure) = making.pop()
                        && ops.get(at + 1) == Some(&Op::Throw)
                    {
                        found
                            .failures
                            .insert(failure, Location::new(code.offsets[failure], code.line(at)));
                        // An explicit `throw` inside the condition does not end the assertion.
                        let start = open[open.len() - 1];
                        if found.add_tests(ops, start + 2, failure) || failure == start + 2 {
                            open.pop();
                        }
                    }
                }
                _ => {}
            }
        }
        found
    }

    /// Notes the jumps of a condition that lead to `failure`, and says whether there are any.
    fn add_tests(&mut self, ops: &[Op], start: usize, failure: usize) -> bool {
        let (mut is_needed, mut any) = (true, false);
        for (at, op) in ops.iter().enumerate().take(failure).skip(start) {
            match op.branch_target() {
                Some(target) if target == failure || at + 1 == failure => {
                    self.tests.insert(at, Test { failure, is_needed });
                    any = true;
                }
                _ => is_needed &= op.targets().next().is_none(),
            }
        }
        any
    }
}
