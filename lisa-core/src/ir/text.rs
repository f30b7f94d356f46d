//! Operations and tests on strings, with Java's meaning. Positions count UTF-16 code units.

use crate::program::Kind;

/// An operation on strings. Its operands are as each variant lists them. Guards before it make sure
/// that a string is not null and that a position is in range.
///
/// A result may be a new object or any string that has the same characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TextOp {
    /// `[string, begin, end]`
    Substring,
    /// `[string, position]`, giving an `Int`.
    CharAt,
    /// `[string, part, from]`: the first position of a part from any `Int` on, or -1. The part is a
    /// string or a code point.
    IndexOf,
    /// `[string, part, from]`: the last such position up to any `Int`, or -1.
    LastIndexOf,
    /// `[string, part, replacement]`, from left to right. The empty part is found at each position.
    Replace,
    /// `[string]` without the units up to U+0020 at its ends.
    Trim,
    /// `[string]` in the lower case of some locale.
    LowerCase,
    /// `[string]` in the upper case of some locale.
    UpperCase,
    /// `[string, times]`, where `times` is not negative.
    Repeat,
    /// `[unit]` as a string.
    FromChar,
    /// `[flag]` as `true` or `false`.
    FromBoolean,
    /// `[string]` as a decimal integer of this kind. There is no result if it is not one.
    Parse(Kind),
    /// `[string]`: the sum of its units, each times 31 to the power of the number after it.
    HashCode,
    /// `[string, string]`: the difference of the first units that differ, or else of the lengths.
    Compare,
    /// `[pattern, values...]` as Java's `Formatter` writes them. The pattern and the values are any
    /// references, and values may be missing at the end. Where that would fail, the result is of no use.
    Format,
    /// `[string, more]`: some string, of which all that is known is where its characters come from.
    /// The second is a string or an array of characters.
    MadeOf,
}

impl TextOp {
    /// The kind of its result.
    pub fn kind(self) -> Kind {
        use TextOp::{CharAt, Compare, HashCode, IndexOf, LastIndexOf, Parse};
        match self {
            Parse(kind) => kind,
            CharAt | IndexOf | LastIndexOf | HashCode | Compare => Kind::Int,
            _ => Kind::Ref,
        }
    }

    /// How it is written.
    pub fn name(self) -> &'static str {
        match self {
            TextOp::Substring => "substring",
            TextOp::CharAt => "charAt",
            TextOp::IndexOf => "indexOf",
            TextOp::LastIndexOf => "lastIndexOf",
            TextOp::Replace => "replace",
            TextOp::Trim => "trim",
            TextOp::LowerCase => "toLowerCase",
            TextOp::UpperCase => "toUpperCase",
            TextOp::Repeat => "repeat",
            TextOp::FromChar => "fromChar",
            TextOp::FromBoolean => "fromBoolean",
            TextOp::Parse(Kind::Long) => "parseLong",
            TextOp::Parse(_) => "parseInt",
            TextOp::HashCode => "hashCode",
            TextOp::Compare => "compareTo",
            TextOp::Format => "format",
            TextOp::MadeOf => "madeOf",
        }
    }
}

/// A question about a string and a second operand, which is a string unless it is said otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TextTest {
    /// The second, which is any reference, is a string with the same characters.
    Equals,
    /// The first starts with the second.
    StartsWith,
    /// The first ends with the second.
    EndsWith,
    /// The second is a part of the first.
    Contains,
    /// The second is a pattern of `java.util.regex` that matches the whole of the first.
    Matches,
    /// The first is a pattern that compiles, and that stands for a regular language in a way that is
    /// understood here. The second is ignored.
    IsPattern,
}

impl TextTest {
    /// How it is written.
    pub fn name(self) -> &'static str {
        match self {
            TextTest::Equals => "equals",
            TextTest::StartsWith => "startsWith",
            TextTest::EndsWith => "endsWith",
            TextTest::Contains => "contains",
            TextTest::Matches => "matches",
            TextTest::IsPattern => "isPattern",
        }
    }
}
