//! The levels of non-interference: confidentiality and integrity, each high or low.

use std::fmt;

use lisa_core::lattice::{Lattice, Thresholds};

use super::labels::Label;

/// What may have a part in deciding a value, or whether some code runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Security {
    pub(super) is_secret: bool,
    pub(super) is_untrusted: bool,
}

impl Security {
    /// Whether it may depend on a value of high confidentiality.
    pub fn is_secret(self) -> bool {
        self.is_secret
    }

    /// Whether it may depend on a value of low integrity.
    pub fn is_untrusted(self) -> bool {
        self.is_untrusted
    }
}

impl Lattice for Security {
    fn top() -> Self {
        Security { is_secret: true, is_untrusted: true }
    }

    fn bottom() -> Self {
        Self::LITERAL
    }

    fn is_bottom(&self) -> bool {
        false
    }

    fn leq(&self, other: &Self) -> bool {
        self.combine(*other) == *other
    }

    fn join(&mut self, other: &Self) -> bool {
        std::mem::replace(self, self.combine(*other)) != *self
    }

    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        self.join(other)
    }
}

impl Label for Security {
    const LITERAL: Self = Security { is_secret: false, is_untrusted: false };

    fn combine(self, other: Self) -> Self {
        Security {
            is_secret: self.is_secret || other.is_secret,
            is_untrusted: self.is_untrusted || other.is_untrusted,
        }
    }
}

impl fmt::Display for Security {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let confidentiality = if self.is_secret { "secret" } else { "public" };
        write!(f, "{confidentiality}, {}", if self.is_untrusted { "untrusted" } else { "trusted" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn obeys_the_laws() {
        let only = |is_secret| Security { is_secret, is_untrusted: !is_secret };
        lisa_core::laws::check_lattice(&[only(true), only(false)]);
    }
}
