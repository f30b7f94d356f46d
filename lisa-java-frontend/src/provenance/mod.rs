//! Tells the code that a programmer wrote from what a compiler added or copied. It reads the
//! bytecode anew, so that only the rules that ask pay for it.

mod generated;

use std::mem::{Discriminant, discriminant};

use lisa_core::ir::Cmp;
use lisa_core::program::{Construct, MethodId, Primitive, Program, Provenance};
use lisa_core::report::Level;
use rustc_hash::FxHashMap;

use crate::classfile::{Code, Flags, LocalName, MemberRef, Op, Pool};
use crate::hierarchy::{Classes, MethodRef, method_descriptor};

/// What is known of a method's source, if its code can be read.
pub(crate) fn of(classes: &Classes, program: &Program, id: MethodId) -> Option<Provenance> {
    let method = program.method(id);
    let class = classes.get(program, method.owner)?;
    let position = class.find_method(&method.name, &method_descriptor(program, id))?;
    let (source, pool) = (MethodRef { class, position }, class.pool.as_ref()?);
    let code = Code::parse(pool, source.member().code?).ok()?;

    let mut provenance = Provenance::default();
    provenance.is_generated = source.is_generated();
    // The analysis trusts what deserialisation puts in fields, which these methods are there to test.
    let validates = ["readObject", "readResolve", "validateObject"].contains(&&*method.name);
    if validates || class.is_written_in(&["kt", "scala", "groovy", "clj"]) {
        provenance.ceiling = Level::Possible;
    }
    let constructs = Bytecode::new(&code, pool).constructs();
    provenance.constructs = constructs.into_iter().map(|(at, c)| (code.offsets[at], c)).collect();
    Some(provenance)
}

impl MethodRef<'_> {
    /// Whether the compiler wrote the whole method. The body of a lambda is the programmer's.
    pub(crate) fn is_generated(self) -> bool {
        (self.is(Flags::SYNTHETIC) || self.class.is(Flags::SYNTHETIC))
            && !self.member().name.contains("lambda$")
    }
}

/// What the copies of one instruction share. They may differ in jump targets and in slots.
#[derive(PartialEq, Eq, Hash)]
struct Shape<'a> {
    operation: Discriminant<Op>,
    comparison: Option<Cmp>,
    number: Option<i64>,
    name: Option<&'a str>,
}

struct Bytecode<'a> {
    code: &'a Code<'a>,
    ops: &'a [Op],
    pool: &'a Pool,
    names: FxHashMap<u16, Vec<&'a LocalName<'a>>>,
    /// For each target of a jump, the last instruction that goes there.
    last_jumps: FxHashMap<usize, usize>,
}

impl<'a> Bytecode<'a> {
    fn new(code: &'a Code<'a>, pool: &'a Pool) -> Self {
        let mut names = FxHashMap::<_, Vec<_>>::default();
        code.names.iter().for_each(|name| names.entry(name.slot).or_default().push(name));
        let jumps = code.ops.iter().enumerate();
        let last_jumps = jumps.flat_map(|(at, op)| op.targets().map(move |to| (to, at))).collect();
        Bytecode { code, ops: &code.ops, pool, names, last_jumps }
    }

    /// The instruction that stands `count` before the one at `at`.
    fn before(&self, at: usize, count: usize) -> Option<&'a Op> {
        self.ops.get(at.checked_sub(count)?)
    }

    /// The field or method that an instruction names.
    fn member(&self, op: &Op) -> Option<MemberRef<'a>> {
        match *op {
            Op::Invoke(_, entry) | Op::GetField { field: entry, .. } => {
                self.pool.member(entry).ok()
            }
            _ => None,
        }
    }

    fn names(&self, op: Option<&Op>, name: &str) -> bool {
        op.and_then(|op| self.member(op)).is_some_and(|member| member.name == name)
    }

    /// The variable of the source that is in a slot at an instruction.
    fn local(&self, slot: u16, at: usize) -> Option<&'a LocalName<'a>> {
        let mut names = self.names.get(&slot)?.iter();
        names.find(|name| name.offsets.contains(&self.code.offsets[at])).copied()
    }

    fn constructs(&self) -> FxHashMap<usize, Construct> {
        let mut constructs = self.not_written();
        // Only the code of a `finally` block is copied.
        let has_copies = self.code.handlers.iter().any(|handler| handler.catches == 0);
        let mut originals = FxHashMap::default();
        for (at, op) in self.ops.iter().enumerate() {
            let mut original = |operands: usize| {
                let shapes: Vec<_> =
                    (at.saturating_sub(operands)..=at).map(|at| self.shape(at)).collect();
                let key = (self.code.line(at), shapes, (!has_copies).then_some(at));
                *originals.entry(key).or_insert(self.code.offsets[at])
            };
            let mut condition = |operands| Construct::Condition {
                original: original(operands),
                is_inverted: self.is_inverted(at),
                is_flag: matches!(op, Op::IfZero(..)) && self.follows_boolean(at),
            };
            let construct = match op {
                _ if constructs.contains_key(&at) => continue,
                Op::IfZero(..) | Op::InstanceOf(_) => condition(1),
                Op::IfCompare(..) => condition(2),
                Op::Switch(_) => Construct::Switch { original: original(1) },
                Op::Invoke(..) | Op::InvokeDynamic(_) => Construct::Call,
                Op::Ret(_) => Construct::Generated,
                _ => continue,
            };
            constructs.insert(at, construct);
        }
        constructs
    }

    fn shape(&self, at: usize) -> Shape<'a> {
        let op = &self.ops[at];
        let mut shape =
            Shape { operation: discriminant(op), comparison: None, number: None, name: None };
        match *op {
            Op::IfZero(op, ..) | Op::IfCompare(op, ..) => shape.comparison = Some(op),
            Op::Const(constant) => shape.number = constant.as_integer(),
            Op::Load(_, slot) => shape.name = self.local(slot, at).map(|local| &*local.name),
            Op::Ldc(entry)
            | Op::GetField { field: entry, .. }
            | Op::Invoke(_, entry)
            | Op::InstanceOf(entry) => shape.number = Some(entry.into()),
            _ => {}
        }
        shape
    }

    /// A jump is taken when its condition fails, except on the left of `||` and at the foot of a loop.
    fn is_inverted(&self, at: usize) -> bool {
        match self.ops[at].branch_target() {
            Some(to) if to <= at => self.last_jumps[&to] != at,
            Some(to) => to == at + 1 || self.ops[to - 1].branch_target().is_none(),
            None => false,
        }
    }

    /// Whether the instruction before `at` leaves a boolean on the stack.
    fn follows_boolean(&self, at: usize) -> bool {
        match self.before(at, 1) {
            Some(&Op::Load(_, slot)) => {
                self.local(slot, at - 1).is_some_and(|l| l.descriptor == "Z")
            }
            Some(Op::ArrayLoad(element)) => *element == Some(Primitive::Boolean),
            Some(op) => {
                self.member(op).is_some_and(|m| m.descriptor == "Z" || m.descriptor.ends_with(")Z"))
            }
            None => false,
        }
    }
}
