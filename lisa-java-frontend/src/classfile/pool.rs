//! The constant pool (JVMS 4.4). Entries are decoded when they are asked for.

use std::borrow::Cow;

use lisa_core::ir::Const;

use super::reader::{Reader, Result, malformed};

const UTF8: u8 = 1;
const INTEGER: u8 = 3;
const FLOAT: u8 = 4;
const LONG: u8 = 5;
const DOUBLE: u8 = 6;
const CLASS: u8 = 7;
const STRING: u8 = 8;
const FIELD: u8 = 9;
const METHOD: u8 = 10;
const INTERFACE_METHOD: u8 = 11;
const NAME_AND_TYPE: u8 = 12;
const METHOD_HANDLE: u8 = 15;
const METHOD_TYPE: u8 = 16;
const DYNAMIC: u8 = 17;
const INVOKE_DYNAMIC: u8 = 18;
const MODULE: u8 = 19;
const PACKAGE: u8 = 20;

/// Kinds of method handle.
const PUT_FIELD: u8 = 3;
const PUT_STATIC: u8 = 4;

/// A reference to a field or method.
pub(crate) struct MemberRef<'a> {
    /// An internal name, or the descriptor of an array type.
    pub(crate) class: Cow<'a, str>,
    pub(crate) name: Cow<'a, str>,
    pub(crate) descriptor: Cow<'a, str>,
}

/// A call site or constant that a bootstrap method makes.
pub(crate) struct Dynamic<'a> {
    pub(crate) bootstrap: u16,
    pub(crate) name: Cow<'a, str>,
    pub(crate) descriptor: Cow<'a, str>,
}

/// What `ldc` can load, and a bootstrap method can be given.
pub(crate) enum Loadable<'a> {
    Number(Const),
    String(Vec<u16>),
    Class(Cow<'a, str>),
    MethodType(Cow<'a, str>),
    /// The kind of reference (JVMS table 5.4.3.5-A), and the entry of its member.
    MethodHandle(u8, u16),
    Dynamic(Dynamic<'a>),
}

/// The bytes of a class file, and where each pool entry starts.
pub(crate) struct Pool {
    bytes: Vec<u8>,
    /// 0 for an index that is not usable.
    starts: Vec<u32>,
}

impl Pool {
    /// Scans the pool at `position`, and gives the position after it.
    pub(super) fn scan(bytes: Vec<u8>, position: usize) -> Result<(Pool, usize)> {
        let mut reader = Reader::new(&bytes, position);
        let count = usize::from(reader.u16()?);
        let mut starts = Vec::with_capacity(count + 1);
        starts.push(0);
        while starts.len() < count {
            starts.push(reader.position as u32);
            let size = match reader.u8()? {
                UTF8 => reader.u16()?.into(),
                CLASS | STRING | METHOD_TYPE | MODULE | PACKAGE => 2,
                METHOD_HANDLE => 3,
                INTEGER | FLOAT | FIELD..=NAME_AND_TYPE | DYNAMIC | INVOKE_DYNAMIC => 4,
                LONG | DOUBLE => {
                    starts.push(0);
                    8
                }
                tag => return malformed(format!("its constant pool has the unknown tag {tag}")),
            };
            reader.take(size)?;
        }
        let end = reader.position;
        Ok((Pool { bytes, starts }, end))
    }

    /// The whole class file.
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(super) fn reader(&self, position: usize) -> Reader<'_> {
        Reader::new(&self.bytes, position)
    }

    fn entry(&self, index: u16) -> Result<(u8, Reader<'_>)> {
        match self.starts.get(usize::from(index)) {
            None | Some(0) => malformed(format!("there is no constant {index}")),
            Some(&start) => Ok((self.bytes[start as usize], self.reader(start as usize + 1))),
        }
    }

    fn expect(&self, index: u16, tags: &[u8]) -> Result<Reader<'_>> {
        match self.entry(index)? {
            (tag, reader) if tags.contains(&tag) => Ok(reader),
            _ => malformed(format!("constant {index} is of the wrong kind")),
        }
    }

    pub(super) fn raw_text(&self, index: u16) -> Result<&[u8]> {
        let mut reader = self.expect(index, &[UTF8])?;
        let length = reader.u16()?;
        reader.take(length.into())
    }

    pub(crate) fn text(&self, index: u16) -> Result<Cow<'_, str>> {
        let bytes = self.raw_text(index)?;
        match std::str::from_utf8(bytes) {
            Ok(text) => Ok(text.into()),
            Err(_) => Ok(String::from_utf16_lossy(&code_units(bytes)?).into()),
        }
    }

    pub(crate) fn class_name(&self, index: u16) -> Result<Cow<'_, str>> {
        self.text(self.expect(index, &[CLASS])?.u16()?)
    }

    fn name_and_type(&self, index: u16) -> Result<(Cow<'_, str>, Cow<'_, str>)> {
        let mut reader = self.expect(index, &[NAME_AND_TYPE])?;
        Ok((self.text(reader.u16()?)?, self.text(reader.u16()?)?))
    }

    pub(crate) fn member(&self, index: u16) -> Result<MemberRef<'_>> {
        let mut reader = self.expect(index, &[FIELD, METHOD, INTERFACE_METHOD])?;
        let class = self.class_name(reader.u16()?)?;
        let (name, descriptor) = self.name_and_type(reader.u16()?)?;
        Ok(MemberRef { class, name, descriptor })
    }

    pub(crate) fn dynamic(&self, index: u16) -> Result<Dynamic<'_>> {
        let mut reader = self.expect(index, &[DYNAMIC, INVOKE_DYNAMIC])?;
        let bootstrap = reader.u16()?;
        let (name, descriptor) = self.name_and_type(reader.u16()?)?;
        Ok(Dynamic { bootstrap, name, descriptor })
    }

    pub(crate) fn loadable(&self, index: u16) -> Result<Loadable<'_>> {
        let (tag, mut reader) = self.entry(index)?;
        Ok(match tag {
            INTEGER => Loadable::Number(Const::Int(reader.u32()? as i32)),
            FLOAT => Loadable::Number(Const::Float(reader.u32()?)),
            LONG => Loadable::Number(Const::Long(reader.u64()? as i64)),
            DOUBLE => Loadable::Number(Const::Double(reader.u64()?)),
            STRING => Loadable::String(code_units(self.raw_text(reader.u16()?)?)?),
            CLASS => Loadable::Class(self.text(reader.u16()?)?),
            METHOD_TYPE => Loadable::MethodType(self.text(reader.u16()?)?),
            METHOD_HANDLE => Loadable::MethodHandle(reader.u8()?, reader.u16()?),
            DYNAMIC => Loadable::Dynamic(self.dynamic(index)?),
            _ => return malformed(format!("constant {index} cannot be loaded")),
        })
    }

    /// Every string literal.
    pub(crate) fn strings(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.texts_of(STRING)
    }

    /// The name of every field that a method handle can write.
    pub(crate) fn fields_written_by_handles(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.entries_of(METHOD_HANDLE).filter_map(|index| match self.loadable(index).ok()? {
            Loadable::MethodHandle(PUT_FIELD | PUT_STATIC, field) => {
                Some(self.member(field).ok()?.name)
            }
            _ => None,
        })
    }

    /// Whether any name or text in the pool is one of these.
    pub(crate) fn mentions(&self, names: &[&str]) -> bool {
        let mut texts = self.entries_of(UTF8).filter_map(|index| self.raw_text(index).ok());
        texts.any(|text| names.iter().any(|name| name.as_bytes() == text))
    }

    /// Every method that a method handle calls.
    pub(crate) fn methods_of_handles(&self) -> impl Iterator<Item = MemberRef<'_>> {
        self.entries_of(METHOD_HANDLE).filter_map(|index| match self.loadable(index).ok()? {
            Loadable::MethodHandle(kind, method) if kind > PUT_STATIC => self.member(method).ok(),
            _ => None,
        })
    }

    /// The internal name of every class that is mentioned as a constant.
    pub(crate) fn class_names(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.texts_of(CLASS).filter(|name| !name.starts_with('['))
    }

    fn entries_of(&self, tag: u8) -> impl Iterator<Item = u16> {
        let entries = self.starts.iter().zip(0..=u16::MAX);
        entries
            .filter(move |&(&start, _)| start != 0 && self.bytes[start as usize] == tag)
            .map(|(_, index)| index)
    }

    fn texts_of(&self, tag: u8) -> impl Iterator<Item = Cow<'_, str>> {
        self.entries_of(tag)
            .filter_map(|index| self.text(self.entry(index).ok()?.1.u16().ok()?).ok())
    }
}

/// Decodes modified UTF-8 (JVMS 4.4.7), in which each sequence is one UTF-16 code unit.
fn code_units(mut bytes: &[u8]) -> Result<Vec<u16>> {
    let mut units = Vec::with_capacity(bytes.len());
    let low = |byte: &u8, mask: u8| u16::from(byte & mask);
    loop {
        let (unit, rest) = match bytes {
            [] => return Ok(units),
            [a @ 0..0x80, rest @ ..] => (low(a, 0x7f), rest),
            [a @ 0xc0..0xe0, b, rest @ ..] => (low(a, 0x1f) << 6 | low(b, 0x3f), rest),
            [a @ 0xe0..0xf0, b, c, rest @ ..] => {
                (low(a, 0x0f) << 12 | low(b, 0x3f) << 6 | low(c, 0x3f), rest)
            }
            _ => return malformed("a string is not in modified UTF-8"),
        };
        units.push(unit);
        bytes = rest;
    }
}
