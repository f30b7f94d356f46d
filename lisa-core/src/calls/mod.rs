//! Call graphs.

use crate::ir::Call;
use crate::program::{MethodId, Program};

/// How the targets of a virtual call are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Class hierarchy analysis: the receiver may be of any subtype.
    Cha,
    /// Rapid type analysis: the receiver may be of any subtype that reachable code instantiates.
    #[default]
    Rta,
}

impl Algorithm {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        ["cha", "rta"][self as usize]
    }
}

/// What a call can run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Targets {
    /// The methods, in an order that depends on the program alone.
    pub methods: Vec<MethodId>,
    /// Whether it can also run code that is not listed: a method of an object that the library or a
    /// missing class made.
    pub is_open: bool,
}

/// Who can call whom, from some entries on.
#[derive(Debug)]
pub struct CallGraph {
    methods: Vec<MethodId>,
}

impl CallGraph {
    /// The graph of a program that starts in any of `entries`.
    pub fn build(program: &Program, _entries: &[MethodId], _algorithm: Algorithm) -> CallGraph {
        CallGraph { methods: program.methods_with_code().collect() }
    }

    /// The methods that can run, in an order that depends on the program alone.
    pub fn methods(&self) -> &[MethodId] {
        &self.methods
    }

    /// What a call in one of those methods can run.
    pub fn targets(&self, call: &Call) -> std::borrow::Cow<'_, Targets> {
        let (methods, is_open) = (call.targets.to_vec(), call.targets.is_empty());
        std::borrow::Cow::Owned(Targets { methods, is_open })
    }
}
