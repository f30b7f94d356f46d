//! What a caller needs to know of a method, whether an analysis found it or a model states it.
//!
//! Conditions here are over formal names: argument `n` is `Var::new(n)`, the receiver first, and the
//! result comes after the last argument.

use crate::facts::Facts;
use crate::ir::{Cond, GuardKind, Location};
use crate::program::{FieldId, MethodId, TypeId};

/// A set of argument positions. Those from 63 on count as one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Arguments(u64);

impl Arguments {
    /// Every argument.
    pub const ALL: Arguments = Arguments(u64::MAX);

    /// Adds a position.
    pub fn insert(&mut self, position: usize) {
        self.0 |= 1 << position.min(63);
    }

    /// Whether the set holds a position.
    pub fn contains(self, position: usize) -> bool {
        self.0 >> position.min(63) & 1 == 1
    }

    /// Whether the set is empty.
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

/// What a call may change by the time that it returns. The default is nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Effects {
    /// Whether it may run unknown code or meet another thread, and so change all it can reach.
    pub anything: bool,
    /// The fields that it may write, of any object that it can reach. Sorted.
    pub fields: Vec<FieldId>,
    /// The fields that a constructor may write in its receiver. Sorted.
    pub receiver_fields: Vec<FieldId>,
    /// Whether it may write the elements of any array that it can reach.
    pub elements: bool,
    /// The arguments whose elements it may write.
    pub elements_of: Arguments,
    /// The arguments that it may store or return.
    pub keeps: Arguments,
    /// Whether a call that ends in an error may have done more than this.
    pub(crate) more_on_error: bool,
}

/// Past this many written fields, a call counts as changing anything.
const MAX_FIELDS: usize = 64;

impl Effects {
    /// The effects of code that cannot be seen.
    pub const UNKNOWN: &'static Effects = &Effects {
        anything: true,
        fields: Vec::new(),
        receiver_fields: Vec::new(),
        elements: true,
        elements_of: Arguments::ALL,
        keeps: Arguments::ALL,
        more_on_error: false,
    };

    /// The effects of code that changes nothing.
    pub(crate) const NONE: &'static Effects = &Effects {
        anything: false,
        fields: Vec::new(),
        receiver_fields: Vec::new(),
        elements: false,
        elements_of: Arguments(0),
        keeps: Arguments(0),
        more_on_error: false,
    };

    /// Whether it may write beyond the elements of its arguments and the object that it constructs.
    #[doc(hidden)]
    pub fn writes_widely(&self) -> bool {
        self.anything || self.elements || !self.fields.is_empty()
    }

    /// Adds the effects of `other` that do not depend on which arguments it was given.
    pub(crate) fn add_shared(&mut self, other: &Effects) {
        self.anything |= other.anything;
        self.elements |= other.elements;
        self.more_on_error |= other.more_on_error;
        if !self.anything {
            self.fields.extend(&other.fields);
        }
        self.normalise();
    }

    /// Adds the effects of another method that the same call may run.
    pub(crate) fn join(&mut self, other: &Effects) {
        self.elements_of.0 |= other.elements_of.0;
        self.keeps.0 |= other.keeps.0;
        self.receiver_fields.extend(&other.receiver_fields);
        self.add_shared(other);
    }

    /// Sorts the lists of fields, and gives up on one that has grown too long to be of use.
    pub fn normalise(&mut self) {
        for fields in [&mut self.fields, &mut self.receiver_fields] {
            fields.sort_unstable();
            fields.dedup();
        }
        self.anything |= self.fields.len() > MAX_FIELDS;
        if self.anything {
            self.fields = Vec::new();
        }
    }
}

/// All that a library method does, for the analysis of whole programs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contract {
    /// What it may change. If that is anything, it may also call back into the program.
    pub effects: Effects,
    /// What holds when it returns.
    pub summary: Summary,
    /// The types of all that it can raise, failures of the runtime aside, or `None` for anything.
    /// With this list, and unless it may change anything or never returns, it is sure to end.
    pub throws: Option<Vec<TypeId>>,
    /// Whether its result is an input of the program, which can really be any value of its type.
    pub is_input: bool,
}

/// A guard on its arguments that a method meets on every way to a return.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Requirement {
    /// What the guard protects against.
    pub kind: GuardKind,
    /// The conditions.
    pub conds: Vec<Cond>,
    /// The method that holds the guard, which may be further down the chain of calls.
    pub method: MethodId,
    /// Where in that method.
    pub at: Location,
}

/// A `return null` that the arguments alone do not explain.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct NullReturn {
    pub(crate) method: MethodId,
    pub(crate) at: Location,
    /// What holds of the arguments there.
    pub(crate) conds: Vec<Cond>,
}

/// What holds when a call returns. The default says nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Whether the call never returns.
    pub never_returns: bool,
    /// What is known of the result beyond its declared type.
    pub result: Option<Facts>,
    /// The argument that the result always is.
    pub(crate) returns_argument: Option<usize>,
    /// Conditions that hold on every return.
    pub ensures: Vec<Cond>,
    /// Further conditions that hold when a boolean result is true.
    pub when_true: Vec<Cond>,
    /// Further conditions that hold when it is false.
    pub when_false: Vec<Cond>,
    /// Guards that fail inside the method unless the caller meets them.
    #[doc(hidden)]
    pub requires: Vec<Requirement>,
    /// Evidence that the result can be null.
    pub(crate) null_return: Option<Box<NullReturn>>,
}

impl Summary {
    /// The summary that says nothing.
    pub(crate) const UNKNOWN: &'static Summary = &Summary {
        never_returns: false,
        result: None,
        returns_argument: None,
        ensures: Vec::new(),
        when_true: Vec::new(),
        when_false: Vec::new(),
        requires: Vec::new(),
        null_return: None,
    };

    /// Keeps what also holds of another method that the same call may run.
    pub(crate) fn join(&mut self, other: &Summary) {
        if self.never_returns {
            self.clone_from(other);
        } else if !other.never_returns {
            match (&mut self.result, &other.result) {
                (Some(mine), Some(theirs)) => mine.join(theirs),
                _ => self.result = None,
            }
            self.returns_argument.take_if(|mine| Some(*mine) != other.returns_argument);
            self.ensures.retain(|cond| other.ensures.contains(cond));
            self.when_true.retain(|cond| other.when_true.contains(cond));
            self.when_false.retain(|cond| other.when_false.contains(cond));
        }
        self.requires.clear();
        self.null_return = None;
    }
}
