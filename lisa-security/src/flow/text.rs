//! Operations on strings, and the text of other values.

use lisa_core::facts::Word;
use lisa_core::ir::TextOp;
use lisa_domains::concrete::{self, Datum};
use rustc_hash::FxHashSet;

use super::danger::Danger;
use super::heap::{Heap, Key};
use super::value::{Atom, Class, May, Set, Value};
use super::{Engine, Event, shape};
use crate::rules::{FLOW_RULES, Flaw};

/// A longer string is not kept as a constant.
const MAX_LENGTH: usize = 512;
/// An operation is not tried on more combinations of constants than this.
const MAX_CASES: usize = 16;

impl Engine<'_> {
    /// Each combination of the constants of some values, if that is all they can be.
    fn cases(&self, values: &[Value], null: Option<&str>) -> Option<Vec<Vec<Datum>>> {
        values.iter().try_fold(vec![Vec::new()], |cases, &value| {
            let datum = |atom: &Atom| match atom {
                Atom::Word(word) => Some(Datum::Word(word.clone())),
                other => other.range().single().map(Datum::Integer),
            };
            let mut data: Vec<_> = self.values.atoms(value).map(datum).collect::<Option<_>>()?;
            data.extend(
                null.filter(|_| value.may.contains(May::NULL))
                    .map(|text| Datum::Word(text.encode_utf16().collect())),
            );
            let longer = |case: &Vec<Datum>| {
                Vec::from_iter(
                    data.iter().map(|own| [&case[..], std::slice::from_ref(own)].concat()),
                )
            };
            let is_few = (1..=MAX_CASES).contains(&(cases.len() * data.len()));
            (value.is_known() && is_few).then(|| cases.iter().flat_map(longer).collect())
        })
    }

    /// Strings and numbers in a row.
    pub(super) fn concat(&mut self, parts: &[Value]) -> Value {
        let mut whole = self.values.text("");
        for &part in parts {
            let written = |datum: &Datum| match datum {
                Datum::Word(word) => word.to_vec(),
                Datum::Integer(number) => number.to_string().encode_utf16().collect(),
            };
            let cases = self.cases(&[whole, part], Some("null")).unwrap_or_default();
            let words: Vec<Word> =
                cases.iter().map(|case| case.iter().flat_map(written).collect()).collect();
            if !words.is_empty() && words.iter().all(|word| word.len() <= MAX_LENGTH) {
                whole = self.values.one_of(words.into_iter().map(Atom::Word));
                continue;
            }
            let (left, mut right) = (self.values.shape(whole), self.values.shape(part));
            right |= if part.may.contains(May::NULL) {
                May::OPEN_URL | May::UNQUOTED
            } else {
                May::empty()
            };
            let mut may = shape::in_a_row(left, right);
            // After a trusted base, a slash starts the path.
            if !whole.is_known()
                && self
                    .values
                    .only_words(part)
                    .is_some_and(|all| all.len() == 1 && *all[0] == [u16::from(b'/')])
            {
                may.remove(May::OPEN_URL);
            }
            let added = part.with_danger(|own| {
                if own.has_characters() { shape::after(left, own) } else { Danger::NONE }
            });
            // `..` alone names no file, but it does once a separator follows.
            if whole.danger.meets(Danger::TWO_DOTS)
                && self.values.words(part).any(|word| word.first() == Some(&u16::from(b'/')))
            {
                whole.danger = whole.danger.released_for(&[Flaw::Path]);
            }
            whole = Value::of(may | May::PLAIN).from(self.values.mix([whole, added]));
        }
        whole
    }

    pub(super) fn text_operation(
        &mut self,
        heap: &mut Heap,
        op: TextOp,
        operands: &[Value],
    ) -> Value {
        let cases = self.cases(operands, None).unwrap_or_default();
        let results: Option<Vec<_>> = cases.iter().map(|case| concrete::apply(op, case)).collect();
        if let Some(results) = results.map(|all| all.concat()).filter(|all| !all.is_empty()) {
            return self.values.one_of(results.into_iter().map(|datum| match datum {
                Datum::Word(word) => Atom::Word(word),
                Datum::Integer(number) => Atom::Integer(number),
            }));
        }
        let (first, some) = (operands[0], Value::plain().from(operands[0]));
        match op {
            TextOp::Trim | TextOp::LowerCase | TextOp::UpperCase if self.part(first).is_some() => {
                first
            }
            TextOp::Trim | TextOp::LowerCase | TextOp::UpperCase => {
                self.derived(first, &FLOW_RULES.each_ref().map(|own| own.flaw))
            }
            TextOp::Repeat => some,
            TextOp::Substring if self.values.integer(operands[2]) == Some(0) => {
                self.values.text("")
            }
            TextOp::Substring | TextOp::CharAt => some.with_danger(Danger::released),
            TextOp::FromChar => some.with_danger(Danger::as_character),
            TextOp::Parse(_) => some.with_danger(Danger::as_number),
            TextOp::IndexOf | TextOp::LastIndexOf => {
                let everywhere = if op == TextOp::IndexOf { 0 } else { i32::MAX.into() };
                let is_whole = self.values.integer(operands[2]) == Some(everywhere);
                let limits =
                    if is_whole { self.lacks(first, operands[1]) } else { Default::default() };
                self.values.one_of([Atom::outcome(-1, limits), Atom::Position])
            }
            TextOp::Replace => {
                let single = |value| {
                    self.values
                        .only_words(value)
                        .and_then(|all| (all.len() == 1).then(|| all[0].clone()))
                };
                let kept = match (single(operands[1]).as_deref(), single(operands[2]).as_deref()) {
                    // A character that is written again is escaped only if it is doubled, or starts escapes.
                    (Some(&[old]), Some(new))
                        if !new.contains(&old)
                            || new == [old; 2]
                            || b"&%\\".map(u16::from).contains(&old) =>
                    {
                        first.danger.released().without(Danger::mark(old))
                    }
                    // An escape that is turned into its character.
                    (Some(_), Some(&[new]))
                        if !Danger::mark(new).is_none() && new != u16::from(b' ') =>
                    {
                        first.danger.decoded()
                    }
                    _ => first.danger.released(),
                };
                self.values.mix([Value { danger: kept, ..first }, operands[2]])
            }
            TextOp::FromBoolean | TextOp::HashCode | TextOp::Compare => Value::plain(),
            _ => self.text_of(heap, operands).with_danger(Danger::released),
        }
    }

    /// What `String.format` makes of a pattern and an array.
    pub(super) fn format(&mut self, heap: &mut Heap, pattern: Value, array: Value) -> Value {
        let Some([word]) =
            self.values.only_words(pattern).and_then(|all| <[Word; 1]>::try_from(all).ok())
        else {
            return self.text_of(heap, &[pattern, array]);
        };
        let text = String::from_utf16_lossy(&word);
        let (mut parts, mut rest, mut position) = (Vec::new(), &*text, 0);
        while let Some((before, after)) = rest.split_once('%') {
            let end =
                after.find(|c: char| c.is_ascii_alphabetic() || c == '%').unwrap_or(after.len());
            let (flags, conversion) = (&after[..end], after[end..].chars().next());
            parts.push(self.values.text(before));
            let index = match flags.contains(['$', '<']) {
                true => Value::plain(),
                false => self.values.number(position),
            };
            position +=
                i64::from(!flags.contains(['$', '<']) && !matches!(conversion, Some('%' | 'n')));
            parts.push(match conversion {
                Some('%') => self.values.text("%"),
                Some('s') if flags.is_empty() => {
                    let value = self.read_at(heap, array, index);
                    self.string_of(heap, value)
                }
                Some('s' | 'S' | 'c' | 'C') => {
                    let value = self.read_at(heap, array, index);
                    let value = if matches!(conversion, Some('c' | 'C')) {
                        value.with_danger(Danger::as_character)
                    } else {
                        value
                    };
                    self.text_of(heap, &[value])
                }
                _ => Value::plain(),
            });
            rest = after.get(end + 1..).unwrap_or_default();
        }
        parts.push(self.values.text(rest));
        let whole = self.concat(&parts);
        self.after(whole, Event::Concatenated)
    }

    /// What `String.valueOf` makes of a value. A string stays itself.
    pub(super) fn string_of(&mut self, heap: &mut Heap, value: Value) -> Value {
        let is_text =
            self.values.atoms(value).all(|atom| matches!(atom, Atom::Word(_) | Atom::Part(..)));
        if !is_text || value.objects != Set::EMPTY || value.may.contains(May::FOREIGN) {
            return self.text_of(heap, &[value]);
        }
        let null = if value.is_known() && value.may.contains(May::NULL) {
            self.values.text("null")
        } else {
            Value::default()
        };
        self.values.join(value, null)
    }

    /// Some string made of the text of values: that of a container holds that of its contents, and an
    /// object of the input is asked by its `toString`.
    pub(super) fn text_of(&mut self, heap: &mut Heap, values: &[Value]) -> Value {
        let (mut text, mut pending, mut seen) =
            (Value::plain(), values.to_vec(), FxHashSet::default());
        while let Some(value) = pending.pop() {
            if value.danger.has_characters() {
                text = self.values.mix([text, value]);
            }
            for object in
                self.values.objects(value).into_iter().filter(|&object| seen.insert(object))
            {
                let one = self.values.reference(object);
                if let Class::Own(class) = self.values.class(object)
                    && self.query(class, "toString").is_some()
                {
                    pending.push(self.ask(heap, one, "toString"));
                } else {
                    pending.extend([self.iterated(heap, one), self.read(heap, one, Key::Keys)]);
                }
            }
        }
        text
    }
}
