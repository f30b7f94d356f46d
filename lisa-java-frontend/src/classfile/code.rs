//! The `Code` attribute (JVMS 4.7.3), with positions turned from offsets into instruction numbers.

use std::borrow::Cow;
use std::ops::Range;

use super::instruction::{self, Op};
use super::{Pool, Result, attributes, malformed};

const MAX_CODE_LENGTH: usize = 65_535;

/// An entry of the exception table.
pub(crate) struct Handler {
    pub(crate) covers: Range<usize>,
    pub(crate) start: usize,
    /// The pool entry of the class caught, or 0 for all.
    pub(crate) catches: u16,
}

/// The name of a local variable slot over a range of offsets.
pub(crate) struct LocalName<'a> {
    pub(crate) slot: u16,
    pub(crate) offsets: Range<u32>,
    pub(crate) name: Cow<'a, str>,
    pub(crate) descriptor: Cow<'a, str>,
}

pub(crate) struct Code<'a> {
    pub(crate) ops: Vec<Op>,
    /// The offset of each instruction.
    pub(crate) offsets: Vec<u32>,
    pub(crate) handlers: Vec<Handler>,
    pub(crate) names: Vec<LocalName<'a>>,
    /// The offset at which each line starts, sorted.
    lines: Vec<(u16, u16)>,
}

impl<'a> Code<'a> {
    pub(crate) fn parse(pool: &'a Pool, (start, length): (usize, usize)) -> Result<Code<'a>> {
        let reader = &mut pool.reader(start).section(length)?;
        reader.take(4)?;
        let size = reader.u32()? as usize;
        if size == 0 || size > MAX_CODE_LENGTH {
            return malformed(format!("its code is {size} bytes long"));
        }
        let (mut ops, offsets) = instruction::decode(reader.take(size)?)?;
        let number = |offset: usize| match offsets.binary_search_by_key(&offset, |&o| o as usize) {
            Ok(number) => Ok(number),
            Err(_) => malformed(format!("no instruction starts at offset {offset}")),
        };
        for op in &mut ops {
            for target in op.targets_mut() {
                *target = number(*target)?;
            }
        }
        let handlers = reader.list(|reader| {
            let (from, to) = (usize::from(reader.u16()?), usize::from(reader.u16()?));
            let covers = number(from)?..if to == size { offsets.len() } else { number(to)? };
            Ok(Handler { covers, start: number(reader.u16()?.into())?, catches: reader.u16()? })
        })?;

        let (mut lines, mut names) = (Vec::new(), Vec::new());
        attributes(pool, reader, |name, mut body, _| {
            match name {
                b"LineNumberTable" => lines.extend(body.list(|b| Ok((b.u16()?, b.u16()?)))?),
                b"LocalVariableTable" => names.extend(body.list(|body| {
                    let (start, length) = (u32::from(body.u16()?), u32::from(body.u16()?));
                    let (name, descriptor) = (pool.text(body.u16()?)?, pool.text(body.u16()?)?);
                    Ok(LocalName {
                        offsets: start..start + length,
                        name,
                        descriptor,
                        slot: body.u16()?,
                    })
                })?),
                _ => {}
            }
            Ok(())
        })?;
        lines.sort_by_key(|&(offset, _)| offset);
        Ok(Code { ops, offsets, handlers, names, lines })
    }

    /// The line that a stack trace shows for an instruction. Of several entries for one offset,
    /// HotSpot takes the first for the instruction at that offset, and the last for those after it.
    pub(crate) fn line(&self, instruction: usize) -> Option<u32> {
        let offset = self.offsets[instruction];
        let next = self.lines.partition_point(|&(start, _)| u32::from(start) < offset);
        let exact = self.lines.get(next).filter(|&&(start, _)| u32::from(start) == offset);
        exact.or_else(|| self.lines[..next].last()).map(|&(_, line)| line.into())
    }
}
