//! Writes the statements and guards that Java's operations stand for.

use lisa_core::facts::Range;
use lisa_core::ir::{
    Access, BlockId, Body, BodyBuilder, Call, Cmp, Cond, Const, Dispatch, Expr, Guard, GuardKind,
    Operand, Raises, Stmt, TypeTest, UnaryOp, Var,
};
use lisa_core::lattice::Lattice;
use lisa_core::program::{Kind, Method, MethodId, Primitive, TypeId};
use lisa_core::report::Level;

use super::ClassLowering;
use crate::classfile::{Malformed, Result};

/// What the statement that assigns a variable shows of it, wherever it is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Known {
    /// It is assigned more than once.
    Variable,
    /// `this`.
    Receiver,
    /// A temporary with an integer in this range, or any other value.
    Temporary(Range),
    /// A temporary with an object that was just made.
    Object,
    /// A temporary with an array that was just made: its type, and its length if that is a literal.
    Array(TypeId, Option<i64>),
}

pub(super) struct Emitter<'l, 'p, 'c> {
    pub(super) class: &'l mut ClassLowering<'p, 'c>,
    pub(super) builder: BodyBuilder,
    known: Vec<Known>,
    /// The handlers of the code being written, in order.
    pub(super) handlers: Vec<(Option<TypeId>, BlockId)>,
    /// The highest level for this method's warnings.
    pub(super) ceiling: Level,
}

impl<'l, 'p, 'c> Emitter<'l, 'p, 'c> {
    pub(super) fn new(class: &'l mut ClassLowering<'p, 'c>, method: &Method) -> Self {
        let builder = BodyBuilder::new(method);
        Emitter {
            class,
            builder,
            known: Vec::new(),
            handlers: Vec::new(),
            ceiling: Level::Definite,
        }
    }

    pub(super) fn finish(mut self) -> Result<Body> {
        self.builder.cfg_mut().simplify();
        self.builder.finish().map_err(|error| Malformed(error.to_string()))
    }

    pub(super) fn known(&self, operand: Operand) -> Known {
        let var = operand.var().filter(|var| !var.is_length());
        var.and_then(|var| self.known.get(var.index()).copied()).unwrap_or(Known::Variable)
    }

    pub(super) fn note(&mut self, var: Var, known: Known) -> Var {
        self.known.resize(self.known.len().max(var.index() + 1), Known::Variable);
        self.known[var.index()] = known;
        var
    }

    /// A variable that will be assigned once, with a value of type `ty`.
    pub(super) fn temporary(&mut self, ty: TypeId) -> Var {
        let var = self.builder.temporary(ty.kind());
        self.note(var, Known::Temporary(ty.primitive().map_or(Range::ALL, Primitive::range)))
    }

    /// Goes on in `block`, under the current handlers.
    pub(super) fn continue_in(&mut self, block: BlockId) {
        self.builder.switch_to(block);
        for &(catches, handler) in &self.handlers {
            self.builder.on_error(catches, handler);
        }
    }

    /// Leaves for `exit` if `cond` holds, and otherwise goes on in a new block.
    pub(super) fn exit_if(&mut self, cond: Cond, exit: BlockId) {
        let next = self.builder.new_block();
        self.builder.branch(cond, exit, next);
        self.continue_in(next);
    }

    /// A temporary with the value of an expression.
    pub(super) fn compute(&mut self, kind: Kind, value: Expr) -> Operand {
        let range = match value {
            Expr::Test(_) => Primitive::Boolean.range(),
            Expr::Unary(UnaryOp::Convert(to), ..) => to.range(),
            _ => Range::ALL,
        };
        let var = self.builder.temporary(kind);
        self.builder.push(Stmt::Assign(var, value));
        self.note(var, Known::Temporary(range)).into()
    }

    /// A value as a `ty` holds it: the JVM cuts an `int` down when it stores or returns it as a
    /// smaller type.
    pub(super) fn narrow(&mut self, value: Operand, ty: TypeId) -> Operand {
        let Some(to) = ty.primitive().filter(|to| to.kind() == Kind::Int && *to != Primitive::Int)
        else {
            return value;
        };
        let range = match (value.as_integer(), self.known(value)) {
            (Some(number), _) => Range::exactly(number),
            (_, Known::Temporary(range)) => range,
            _ => Range::ALL,
        };
        if range.leq(&to.range()) {
            value
        } else {
            self.compute(Kind::Int, Expr::Unary(UnaryOp::Convert(to), Kind::Int, value))
        }
    }

    /// Whether a value is an object on the face of it.
    pub(super) fn is_object(&self, value: Operand) -> bool {
        matches!(value, Operand::Const(Const::String(_) | Const::Class(_)))
            || matches!(self.known(value), Known::Receiver | Known::Object | Known::Array(..))
    }

    /// A guard of the JVM's, without the conditions that hold on their face.
    pub(super) fn make_guard(&self, kind: GuardKind, conds: &[Cond]) -> Guard {
        let is_evident = |cond: &Cond| match *cond {
            Cond::Compare(Cmp::Ne, Kind::Ref, value, Operand::NULL) => self.is_object(value),
            Cond::Compare(op, _, left, right) => {
                left.as_integer().zip(right.as_integer()).is_some_and(|(a, b)| op.holds(a, b))
            }
            Cond::Type(test, Operand::NULL, true) => test.admits_null(),
            _ => false,
        };
        let open: smallvec::SmallVec<[Cond; 3]> =
            conds.iter().copied().filter(|c| !is_evident(c)).collect();
        let raises =
            self.class.classes.known.failure(kind).map_or(Raises::Anything, Raises::Exactly);
        let mut guard = Guard::new(kind, &open, raises);
        guard.ceiling = self.ceiling;
        guard
    }

    pub(super) fn guard(&mut self, kind: GuardKind, conds: &[Cond]) {
        self.builder.push(Stmt::Guard(self.make_guard(kind, conds)));
    }

    /// Checks that a value is not null, and gives a variable that holds it.
    pub(super) fn dereference(&mut self, value: Operand) -> Var {
        self.guard(GuardKind::NullDereference, &[Cond::not_null(value)]);
        value.var().unwrap_or_else(|| {
            let var = self.builder.temporary(Kind::Ref);
            self.builder.copy(var, value);
            var
        })
    }

    pub(super) fn load(&mut self, access: Access, ty: TypeId) -> Operand {
        let var = self.temporary(ty);
        self.builder.push(Stmt::Load(var, access));
        var.into()
    }

    /// Checks an array and an index.
    pub(super) fn element(&mut self, array: Operand, index: Operand) -> Var {
        let var = self.dereference(array);
        let length = match self.known(array) {
            Known::Array(_, Some(length)) => Const::integer(Kind::Int, length).into(),
            _ => Operand::Var(var.length()),
        };
        self.guard(
            GuardKind::ArrayIndex,
            &[Cond::ints(index, Cmp::Ge, 0), Cond::ints(index, Cmp::Lt, length)],
        );
        var
    }

    pub(super) fn cast(&mut self, value: Operand, ty: TypeId) {
        let mut guard = self
            .make_guard(GuardKind::ClassCast, &[Cond::Type(TypeTest::CastsTo(ty), value, true)]);
        guard.is_trivial |= self.is_object(value);
        self.builder.push(Stmt::Guard(guard));
    }

    /// Starts the initialisers that using a class may start.
    pub(super) fn initialise(&mut self, ty: TypeId) -> Result<()> {
        let initialisers = self.class.initialisers(ty)?;
        self.start_initialisers(&initialisers);
        Ok(())
    }

    pub(super) fn start_initialisers(&mut self, initialisers: &[MethodId]) {
        for &initialiser in initialisers {
            let mut call = Call::direct(initialiser, &[], None);
            call.dispatch = Dispatch::Once;
            self.builder.push(Stmt::Call(Box::new(call)));
        }
    }

    pub(super) fn new_object(&mut self, ty: TypeId) -> Var {
        let var = self.builder.temporary(Kind::Ref);
        self.builder.push(Stmt::New(var, ty));
        self.note(var, Known::Object)
    }

    pub(super) fn new_array(&mut self, ty: TypeId, lengths: &[Operand]) -> Operand {
        let conds: Vec<Cond> =
            lengths.iter().map(|&length| Cond::ints(length, Cmp::Ge, 0)).collect();
        self.guard(GuardKind::NegativeArraySize, &conds);
        let var = self.builder.temporary(Kind::Ref);
        self.builder.push(Stmt::NewArray(var, ty, lengths.into()));
        self.note(var, Known::Array(ty, lengths.first().and_then(|length| length.as_integer())))
            .into()
    }
}
