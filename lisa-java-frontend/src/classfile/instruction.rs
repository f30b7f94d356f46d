//! The instruction set (JVMS 6.5), with the short, wide and typed forms of each operation folded
//! into one.

use lisa_core::ir::{BinaryOp, Cmp, Const, UnaryOp};
use lisa_core::program::{Kind, Primitive};

use super::reader::{Reader, Result, malformed};

/// The way that an `invoke…` instruction picks its method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Invoke {
    Virtual,
    Special,
    Static,
}

/// An operation on the stack's slots, of which a long or double takes two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shuffle {
    Pop(usize),
    /// Copies the top slots, and puts the copy under that many more.
    Dup {
        slots: usize,
        under: usize,
    },
    Swap,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Switch {
    pub(crate) cases: Vec<(i32, usize)>,
    pub(crate) default: usize,
}

/// An instruction. A `u16` is a local variable slot or a pool entry; a `usize` is a jump target.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    Nop,
    Const(Const),
    Ldc(u16),
    Load(Kind, u16),
    Store(Kind, u16),
    Increment(u16, i32),
    /// `None` for an array of references.
    ArrayLoad(Option<Primitive>),
    ArrayStore(Option<Primitive>),
    Shuffle(Shuffle),
    Unary(UnaryOp, Kind),
    Binary(BinaryOp, Kind),
    /// Compares the top value with zero or null.
    IfZero(Cmp, Kind, usize),
    IfCompare(Cmp, Kind, usize),
    Goto(usize),
    Jsr(usize),
    Ret(u16),
    Switch(Box<Switch>),
    Return(Option<Kind>),
    GetField {
        is_static: bool,
        field: u16,
    },
    PutField {
        is_static: bool,
        field: u16,
    },
    Invoke(Invoke, u16),
    InvokeDynamic(u16),
    New(u16),
    NewPrimitiveArray(Primitive),
    NewObjectArray(u16),
    NewArrays(u16, u8),
    ArrayLength,
    Throw,
    CheckCast(u16),
    InstanceOf(u16),
    MonitorEnter,
    MonitorExit,
}

impl Op {
    pub(super) fn targets_mut(&mut self) -> impl Iterator<Item = &mut usize> {
        let (first, cases) = match self {
            Op::IfZero(.., to) | Op::IfCompare(.., to) | Op::Goto(to) | Op::Jsr(to) => {
                (Some(to), &mut [][..])
            }
            Op::Switch(switch) => (Some(&mut switch.default), &mut switch.cases[..]),
            _ => (None, &mut [][..]),
        };
        first.into_iter().chain(cases.iter_mut().map(|(_, to)| to))
    }

    /// The instructions that it names as places to go.
    pub(crate) fn targets(&self) -> impl Iterator<Item = usize> + '_ {
        let (first, cases) = match self {
            Op::IfZero(.., to) | Op::IfCompare(.., to) | Op::Goto(to) | Op::Jsr(to) => {
                (Some(*to), &[][..])
            }
            Op::Switch(switch) => (Some(switch.default), &switch.cases[..]),
            _ => (None, &[][..]),
        };
        first.into_iter().chain(cases.iter().map(|&(_, to)| to))
    }

    /// Where it jumps if its test holds, if it is a conditional jump.
    pub(crate) fn branch_target(&self) -> Option<usize> {
        match self {
            Op::IfZero(.., to) | Op::IfCompare(.., to) => Some(*to),
            _ => None,
        }
    }

    /// Whether the next instruction can run straight after it.
    pub(crate) fn falls_through(&self) -> bool {
        !matches!(
            self,
            Op::Goto(_) | Op::Jsr(_) | Op::Ret(_) | Op::Switch(_) | Op::Return(_) | Op::Throw
        )
    }
}

// The orders in which the opcodes of one family follow each other.
const KINDS: [Kind; 5] = [Kind::Int, Kind::Long, Kind::Float, Kind::Double, Kind::Ref];
const COMPARISONS: [Cmp; 6] = [Cmp::Eq, Cmp::Ne, Cmp::Lt, Cmp::Ge, Cmp::Gt, Cmp::Le];
const ARITHMETIC: [BinaryOp; 5] =
    [BinaryOp::Add, BinaryOp::Sub, BinaryOp::Mul, BinaryOp::Div, BinaryOp::Rem];
const BITWISE: [BinaryOp; 6] =
    [BinaryOp::Shl, BinaryOp::Shr, BinaryOp::Ushr, BinaryOp::And, BinaryOp::Or, BinaryOp::Xor];
const ELEMENTS: [Option<Primitive>; 8] = {
    use Primitive::*;
    [Some(Int), Some(Long), Some(Float), Some(Double), None, Some(Byte), Some(Char), Some(Short)]
};
const CONVERSIONS: [Primitive; 15] = {
    use Primitive::*;
    [
        Long, Float, Double, Int, Float, Double, Int, Long, Double, Int, Long, Float, Byte, Char,
        Short,
    ]
};
const NEW_ARRAYS: [Primitive; 8] = {
    use Primitive::*;
    [Boolean, Char, Float, Double, Byte, Short, Int, Long]
};

/// The instructions and their offsets. Jump targets are offsets too.
pub(super) fn decode(code: &[u8]) -> Result<(Vec<Op>, Vec<u32>)> {
    let reader = &mut Reader::new(code, 0);
    let (mut ops, mut offsets) =
        (Vec::with_capacity(code.len() / 2), Vec::with_capacity(code.len() / 2));
    while !reader.is_at_end() {
        offsets.push(reader.position as u32);
        ops.push(decode_one(reader)?);
    }
    Ok((ops, offsets))
}

fn decode_one(r: &mut Reader) -> Result<Op> {
    let here = r.position;
    let near = |r: &mut Reader| r.u16().map(|by| here.wrapping_add_signed((by as i16).into()));
    let far = |r: &mut Reader| r.u32().map(|by| here.wrapping_add_signed(by as i32 as isize));
    let mut opcode = r.u8()?;
    let is_wide = opcode == 0xc4;
    if is_wide {
        opcode = r.u8()?;
    }
    let slot = |r: &mut Reader| if is_wide { r.u16() } else { r.u8().map(u16::from) };
    let from = |first: u8| usize::from(opcode - first);
    Ok(match opcode {
        0x15..=0x19 => Op::Load(KINDS[from(0x15)], slot(r)?),
        0x36..=0x3a => Op::Store(KINDS[from(0x36)], slot(r)?),
        0x84 if is_wide => Op::Increment(slot(r)?, (r.u16()? as i16).into()),
        0x84 => Op::Increment(slot(r)?, (r.u8()? as i8).into()),
        0xa9 => Op::Ret(slot(r)?),
        _ if is_wide => return malformed(format!("opcode {opcode} cannot be wide")),

        0x00 => Op::Nop,
        0x01 => Op::Const(Const::Null),
        0x02..=0x08 => Op::Const(Const::Int(i32::from(opcode) - 0x03)),
        0x09..=0x0a => Op::Const(Const::Long(from(0x09) as i64)),
        0x0b..=0x0d => Op::Const(Const::Float((from(0x0b) as f32).to_bits())),
        0x0e..=0x0f => Op::Const(Const::Double((from(0x0e) as f64).to_bits())),
        0x10 => Op::Const(Const::Int((r.u8()? as i8).into())),
        0x11 => Op::Const(Const::Int((r.u16()? as i16).into())),
        0x12 => Op::Ldc(r.u8()?.into()),
        0x13..=0x14 => Op::Ldc(r.u16()?),
        0x1a..=0x2d => Op::Load(KINDS[from(0x1a) / 4], (from(0x1a) % 4) as u16),
        0x2e..=0x35 => Op::ArrayLoad(ELEMENTS[from(0x2e)]),
        0x3b..=0x4e => Op::Store(KINDS[from(0x3b) / 4], (from(0x3b) % 4) as u16),
        0x4f..=0x56 => Op::ArrayStore(ELEMENTS[from(0x4f)]),
        0x57..=0x58 => Op::Shuffle(Shuffle::Pop(from(0x56))),
        0x59..=0x5e => {
            Op::Shuffle(Shuffle::Dup { slots: from(0x59) / 3 + 1, under: from(0x59) % 3 })
        }
        0x5f => Op::Shuffle(Shuffle::Swap),
        0x60..=0x73 => Op::Binary(ARITHMETIC[from(0x60) / 4], KINDS[from(0x60) % 4]),
        0x74..=0x77 => Op::Unary(UnaryOp::Neg, KINDS[from(0x74)]),
        0x78..=0x83 => Op::Binary(BITWISE[from(0x78) / 2], KINDS[from(0x78) % 2]),
        0x85..=0x93 => {
            Op::Unary(UnaryOp::Convert(CONVERSIONS[from(0x85)]), KINDS[from(0x85) / 3 % 4])
        }
        0x94 => Op::Binary(BinaryOp::Compare { if_nan: 0 }, Kind::Long),
        0x95..=0x98 => Op::Binary(
            BinaryOp::Compare { if_nan: [-1, 1][from(0x95) % 2] },
            KINDS[from(0x95) / 2 + 2],
        ),
        0x99..=0x9e => Op::IfZero(COMPARISONS[from(0x99)], Kind::Int, near(r)?),
        0x9f..=0xa4 => Op::IfCompare(COMPARISONS[from(0x9f)], Kind::Int, near(r)?),
        0xa5..=0xa6 => Op::IfCompare(COMPARISONS[from(0xa5)], Kind::Ref, near(r)?),
        0xa7 => Op::Goto(near(r)?),
        0xa8 => Op::Jsr(near(r)?),
        0xaa..=0xab => {
            r.take(r.position.wrapping_neg() % 4)?;
            let default = far(r)?;
            let cases: Result<_> = if opcode == 0xaa {
                (r.u32()? as i32..=r.u32()? as i32).map(|key| Ok((key, far(r)?))).collect()
            } else {
                (0..r.u32()?).map(|_| Ok((r.u32()? as i32, far(r)?))).collect()
            };
            Op::Switch(Box::new(Switch { cases: cases?, default }))
        }
        0xac..=0xb1 => Op::Return(KINDS.get(from(0xac)).copied()),
        0xb2 | 0xb4 => Op::GetField { is_static: opcode == 0xb2, field: r.u16()? },
        0xb3 | 0xb5 => Op::PutField { is_static: opcode == 0xb3, field: r.u16()? },
        0xb6 => Op::Invoke(Invoke::Virtual, r.u16()?),
        0xb7 => Op::Invoke(Invoke::Special, r.u16()?),
        0xb8 => Op::Invoke(Invoke::Static, r.u16()?),
        0xb9 => Op::Invoke(Invoke::Virtual, (r.u32()? >> 16) as u16),
        0xba => Op::InvokeDynamic((r.u32()? >> 16) as u16),
        0xbb => Op::New(r.u16()?),
        0xbc => match NEW_ARRAYS.get(usize::from(r.u8()?.wrapping_sub(4))) {
            Some(&element) => Op::NewPrimitiveArray(element),
            None => return malformed("`newarray` names no type"),
        },
        0xbd => Op::NewObjectArray(r.u16()?),
        0xbe => Op::ArrayLength,
        0xbf => Op::Throw,
        0xc0 => Op::CheckCast(r.u16()?),
        0xc1 => Op::InstanceOf(r.u16()?),
        0xc2 => Op::MonitorEnter,
        0xc3 => Op::MonitorExit,
        0xc5 => Op::NewArrays(r.u16()?, r.u8()?),
        0xc6..=0xc7 => Op::IfZero(COMPARISONS[from(0xc6)], Kind::Ref, near(r)?),
        0xc8 => Op::Goto(far(r)?),
        0xc9 => Op::Jsr(far(r)?),
        _ => return malformed(format!("opcode {opcode} is unknown")),
    })
}
