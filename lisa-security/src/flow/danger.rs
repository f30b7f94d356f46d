//! What the untrusted part of a value can do: the characters that it may hold, and the kinds of sink
//! for which it is dangerous. A kind goes once none of its characters is left.

use std::ops::{BitAnd, BitOr, BitOrAssign, RangeInclusive};

use crate::rules::{FLOW_RULES, Flaw};

/// A set of classes of characters, of kinds, and of kinds that the text before it holds in check.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Danger(u64);

/// Each of these is a class of its own, and its position is its bit.
const MARKS: &[u8; 33] = b"!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~ ";
const CONTROL: u32 = 33;
const DIGIT: u32 = 34;
const LETTER: u32 = 35;
const NOT_ASCII: u32 = 36;
const TWO_DOTS: u32 = 37;
const KINDS_FROM: u32 = 38;
const KIND_COUNT: u32 = FLOW_RULES.len() as u32;
const CHARACTERS: u64 = (1 << KINDS_FROM) - 1;
const KINDS: u64 = ((1 << KIND_COUNT) - 1) << KINDS_FROM;
const HELD: u64 = KINDS << KIND_COUNT;

const fn class_of(unit: u16) -> u64 {
    1 << match unit {
        0..0x20 | 0x7f => CONTROL,
        0x30..=0x39 => DIGIT,
        0x41..=0x5a | 0x61..=0x7a => LETTER,
        0x80.. => NOT_ASCII,
        _ => {
            let mut position = 0;
            while MARKS[position] as u16 != unit {
                position += 1;
            }
            position as u32
        }
    }
}

/// The characters of each kind.
const NEEDED: [u64; FLOW_RULES.len()] = {
    let (mut needed, mut kind) = ([0; FLOW_RULES.len()], 0);
    while kind < needed.len() {
        let (text, mut at) = (FLOW_RULES[kind].characters.as_bytes(), 0);
        while at < text.len() {
            needed[kind] |= if text[at] < 0x80 { class_of(text[at] as u16) } else { 1 << TWO_DOTS };
            at += 1;
        }
        kind += 1;
    }
    needed
};

impl Danger {
    pub(crate) const NONE: Danger = Danger(0);
    /// A number that was computed from untrusted data. It is harmless until it becomes a character.
    const NUMBER: Danger = Danger(1 << 63);
    /// The data has come by a way on which no coarse context put it in a shared container.
    pub(crate) const TRACED: Danger = Danger(1 << 62);
    /// The data has come by a way on which it passed no test that is aimed at a path that climbs. It goes
    /// with `TRACED` and with the threat to paths, so that two harmless parts do not add up to it.
    pub(crate) const UNTESTED: Danger = Danger(1 << 61);
    /// Data as an attacker sent it.
    pub(crate) const RAW: Danger =
        Danger(Danger::NUMBER.0 | Danger::TRACED.0 | Danger::UNTESTED.0 | CHARACTERS | KINDS);
    /// As a limit, it allows everything.
    pub(crate) const ANY: Danger = Danger(u64::MAX);
    pub(crate) const TWO_DOTS: Danger = Danger(1 << TWO_DOTS);
    pub(crate) const NOT_ASCII: Danger = Danger(1 << NOT_ASCII);

    /// These kinds, whether they are held in check or not.
    pub(crate) fn kinds(flaws: &[Flaw]) -> Danger {
        let bits = flaws.iter().fold(0, |bits, &flaw| bits | 1 << (KINDS_FROM + flaw as u32));
        Danger(bits | bits << KIND_COUNT)
    }

    /// The class of a character, if it is the only one in it.
    pub(crate) fn mark(unit: u16) -> Danger {
        Danger(class_of(unit) & ((1 << CONTROL) - 1))
    }

    /// The limit of a value whose characters are those in a range for which `admits` holds.
    pub(crate) fn confined_to(mut admits: impl FnMut(RangeInclusive<u16>) -> bool) -> Danger {
        let ascii = (0..0x80).filter(|&unit| admits(unit..=unit));
        let classes = ascii.fold(1 << TWO_DOTS, |classes, unit| classes | class_of(unit));
        Danger(!CHARACTERS | classes | u64::from(admits(0x80..=u16::MAX)) << NOT_ASCII)
    }

    pub(crate) fn is_none(self) -> bool {
        self == Danger::NONE
    }

    pub(crate) fn has_characters(self) -> bool {
        self.0 & CHARACTERS != 0
    }

    pub(crate) fn meets(self, other: Danger) -> bool {
        self.0 & other.0 != 0
    }

    pub(crate) fn threatens(self, flaw: Flaw) -> bool {
        self.0 & KINDS & Danger::kinds(&[flaw]).0 != 0
    }

    /// Whether it has each kind of `other`, and is untrusted if that is.
    pub(crate) fn covers(self, other: Danger) -> bool {
        other.0 & !self.0 & !CHARACTERS == 0
    }

    /// Its kinds alone.
    pub(crate) fn coarse(self) -> Danger {
        Danger(if self.0 & KINDS == 0 {
            0
        } else {
            self.0 & (KINDS | Danger::TRACED.0 | Danger::UNTESTED.0)
        })
    }

    pub(crate) fn with_any_character(self) -> Danger {
        if self.has_characters() { Danger(self.0 | CHARACTERS) } else { self }
    }

    /// What is left without some characters or kinds.
    pub(crate) fn without(self, gone: Danger) -> Danger {
        self & Danger(!gone.0)
    }

    /// After text that keeps it from doing these kinds of harm, as long as that text stays there.
    pub(crate) fn held(self, flaws: &[Flaw]) -> Danger {
        let moved = self.0 & KINDS & Danger::kinds(flaws).0;
        let tested = if flaws.contains(&Flaw::Path) { Danger::UNTESTED.0 } else { 0 };
        Danger(self.0 & !moved & !tested | moved << KIND_COUNT)
    }

    /// Cut loose from the text before it.
    pub(crate) fn released(self) -> Danger {
        Danger(self.0 & !HELD | (self.0 & HELD) >> KIND_COUNT)
    }

    pub(crate) fn released_for(self, flaws: &[Flaw]) -> Danger {
        let chosen = Danger::kinds(flaws).0;
        Danger(self.0 & !chosen | self.released().0 & chosen)
    }

    /// After decoding, which undoes each encoder and test.
    pub(crate) fn decoded(self) -> Danger {
        if self.is_none() { self } else { Danger::RAW & Danger(self.0 | !Danger::TRACED.0) }
    }

    /// A number as a character.
    pub(crate) fn as_character(self) -> Danger {
        if self.has_characters() { self } else { self.decoded() }
    }

    /// A number that is computed from it.
    pub(crate) fn as_number(self) -> Danger {
        Danger(self.0 & (Danger::NUMBER.0 | Danger::TRACED.0))
    }
}

impl BitOr for Danger {
    type Output = Danger;

    fn bitor(self, other: Danger) -> Danger {
        Danger(self.0 | other.0)
    }
}

impl BitOrAssign for Danger {
    fn bitor_assign(&mut self, other: Danger) {
        self.0 |= other.0;
    }
}

impl BitAnd for Danger {
    type Output = Danger;

    fn bitand(self, limit: Danger) -> Danger {
        let mut bits = self.0 & limit.0;
        if bits & class_of(u16::from(b'.')) == 0 {
            bits &= !(1 << TWO_DOTS);
        }
        let harmless = FLOW_RULES.iter().filter(|own| bits & NEEDED[own.flaw as usize] == 0);
        let left = Danger(harmless.fold(bits, |bits, own| bits & !Danger::kinds(&[own.flaw]).0));
        let is_untested = left.meets(Danger::TRACED) && left.threatens(Flaw::Path);
        Danger(if is_untested { left.0 } else { left.0 & !Danger::UNTESTED.0 })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn threats(danger: Danger) -> Vec<Flaw> {
        FLOW_RULES.iter().map(|own| own.flaw).filter(|&flaw| danger.threatens(flaw)).collect()
    }

    fn over(alphabet: &str) -> Danger {
        Danger::RAW
            & Danger::confined_to(|range| alphabet.encode_utf16().any(|u| range.contains(&u)))
    }

    #[test]
    fn a_kind_goes_with_its_last_character() {
        assert_eq!(threats(Danger::RAW).len(), FLOW_RULES.len());
        assert_eq!(threats(over("09_-é")), []);
        assert_eq!(threats(over("0.")), [Flaw::Path, Flaw::Redirect, Flaw::RequestForgery]);
        let half = Danger::RAW.without(Danger::mark(u16::from(b'<')));
        assert!(half.threatens(Flaw::Xss));
        assert!(!half.without(Danger::mark(u16::from(b'"'))).threatens(Flaw::Xss));
    }

    #[test]
    fn cutting_and_decoding_bring_kinds_back() {
        let held = Danger::RAW.held(&[Flaw::Redirect]);
        assert!(!held.threatens(Flaw::Redirect) && held.threatens(Flaw::Sql));
        assert_eq!(held.released(), Danger::RAW);
        assert!(!Danger::RAW.without(Danger::TRACED).decoded().meets(Danger::UNTESTED));
        assert_eq!(over("0%").decoded(), Danger::RAW);
        assert_eq!(Danger::NONE.decoded(), Danger::NONE);
        assert_eq!(over("0").as_character(), over("0"));
        assert_eq!(Danger::RAW.as_number().as_character(), Danger::RAW);
    }
}
