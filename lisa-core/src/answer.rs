//! The three-valued answer of every question that an analysis may be unable to settle.

use std::ops::Not;

/// Yes, no, or not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Answer {
    /// True in every case.
    Yes,
    /// False in every case.
    No,
    /// Neither could be shown.
    Unknown,
}

impl Answer {
    /// This answer if it is known, and otherwise a second opinion on the same question.
    pub fn or_else(self, other: impl FnOnce() -> Answer) -> Answer {
        if self == Answer::Unknown { other() } else { self }
    }

    /// The answer that all the cases share. With no case at all it is `Yes`.
    #[doc(hidden)]
    pub fn unanimous(cases: impl IntoIterator<Item = Answer>) -> Answer {
        let mut cases = cases.into_iter();
        let first = cases.next().unwrap_or(Answer::Yes);
        if cases.all(|case| case == first) { first } else { Answer::Unknown }
    }
}

impl From<bool> for Answer {
    fn from(value: bool) -> Self {
        if value { Answer::Yes } else { Answer::No }
    }
}

impl Not for Answer {
    type Output = Answer;

    fn not(self) -> Answer {
        match self {
            Answer::Yes => Answer::No,
            Answer::No => Answer::Yes,
            Answer::Unknown => Answer::Unknown,
        }
    }
}
