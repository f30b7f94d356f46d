//! The choices of how calls are analysed.

/// How calls are analysed in a program that has [entries](crate::LisaConfig::entry). Without
/// entries, each method is analysed for any caller, whatever the choice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interprocedural {
    /// `FullStack` for a small program, and `Insensitive` for a large one.
    #[default]
    Auto,
    /// Each method that the entries reach, for any caller.
    Modular,
    /// Each method once, for all its callers together.
    Insensitive,
    /// Each method once for each string of this many latest call sites.
    Calls(u32),
    /// Each method once for each chain of calls that leads to it. A recursive call goes back to the
    /// context that is already in the chain.
    FullStack,
    /// As `FullStack`, with a copy for each iteration and partition that reaches a call, and
    /// recursion unfolded to this depth.
    Inlining(u32),
}

impl std::fmt::Display for Interprocedural {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Interprocedural::Auto => f.write_str("auto"),
            Interprocedural::Modular => f.write_str("modular"),
            Interprocedural::Insensitive => f.write_str("insensitive"),
            Interprocedural::Calls(1) => f.write_str("last-call"),
            Interprocedural::Calls(count) => write!(f, "{count}-call"),
            Interprocedural::FullStack => f.write_str("full-stack"),
            Interprocedural::Inlining(_) => f.write_str("inlining"),
        }
    }
}

/// What a call does when its code cannot be seen and has no model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OpenCalls {
    /// It changes all that it can reach, calls back into the program, and may throw anything.
    #[default]
    WorstCase,
    /// As `WorstCase`, but it is assumed not to throw.
    TopExecution,
    /// It is assumed to do nothing but return any value.
    ReturnTop,
}

impl OpenCalls {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        ["worst-case", "top-execution", "return-top"][self as usize]
    }

    /// What it assumes of open calls, if anything.
    pub(crate) fn assumption(self) -> Option<&'static str> {
        match self {
            OpenCalls::WorstCase => None,
            OpenCalls::TopExecution => Some("throw nothing"),
            OpenCalls::ReturnTop => Some("change nothing, call nothing back and throw nothing"),
        }
    }
}
