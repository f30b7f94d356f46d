//! What each statement does.

use lisa_core::domain::NonRelational;
use lisa_core::facts::Range;
use lisa_core::ir::{
    Access, Block, Cond, Const, Dispatch, Expr, Intrinsic, Operand, Stmt, TextOp, TypeTest, UnaryOp,
};
use lisa_core::program::{Kind, MethodKind, Primitive, TypeId};
use lisa_domains::Intervals;
use smallvec::SmallVec;

use super::danger::Danger;
use super::heap::Key;
use super::method::State;
use super::value::{Atom, Class, May, Value};
use super::{Engine, Event, Returned, Scope};

impl Engine<'_> {
    pub(super) fn operand(&mut self, state: &State, operand: Operand) -> Value {
        let atom = match operand {
            Operand::Var(var) if var.is_length() => {
                let words = self
                    .values
                    .only_words(state.vars[var.index()])
                    .filter(|words| !words.is_empty());
                let Some(words) = words else { return self.values.one_of([Atom::Position]) };
                return self
                    .values
                    .one_of(words.iter().map(|word| Atom::Integer(word.len() as i64)));
            }
            Operand::Var(var) => return state.vars[var.index()],
            Operand::Const(Const::Null) => return Value::null(),
            Operand::Const(Const::String(string)) => Atom::Word(self.program.word(string).clone()),
            Operand::Const(Const::Class(class)) => Atom::Class(class),
            Operand::Const(constant) => match constant.as_integer() {
                Some(value) => Atom::Integer(value),
                None => return Value::plain(),
            },
        };
        self.values.one_of([atom])
    }

    /// Runs a statement up to its assignment, which an error skips. `None` if it cannot end normally.
    pub(super) fn execute(
        &mut self,
        state: &mut State,
        block: &Block,
        index: usize,
    ) -> Option<Returned> {
        let value = match &block.statements[index].stmt {
            Stmt::Assign(_, Expr::Intrinsic(Intrinsic::Text(TextOp::Format), operands)) => {
                // The operands need not be all the values, but the call before them has their array.
                let array =
                    block.statements[..index].iter().rev().find_map(|earlier| {
                        match &earlier.stmt {
                            Stmt::Call(call) => call.arguments.last().copied(),
                            _ => None,
                        }
                    });
                let [pattern, array] = [operands[0], array.unwrap_or(Operand::NULL)]
                    .map(|own| self.operand(state, own));
                self.format(&mut state.heap, pattern, array)
            }
            Stmt::Assign(_, value) => self.evaluate(state, value),
            Stmt::Load(_, access) => self.load(state, *access),
            Stmt::Store(access, value) => {
                let value = self.operand(state, *value);
                self.store(state, *access, value);
                Value::default()
            }
            Stmt::New(_, class) => {
                let class = if self.application.is_own(*class) {
                    Class::Own(*class)
                } else {
                    Class::Library
                };
                self.allocate(&mut state.heap, 0, class)
            }
            Stmt::NewArray(_, _, lengths) => {
                let size = self.operand(state, lengths[0]);
                let array = self.allocate(&mut state.heap, 0, Class::Library);
                self.write(&mut state.heap, array, Key::Size, size);
                let mut outer = array;
                for depth in 1..lengths.len() {
                    let inner = self.allocate(&mut state.heap, depth.min(7) as u32, Class::Library);
                    self.allocate(&mut state.heap, depth.min(7) as u32, Class::Library);
                    self.write_anywhere(&mut state.heap, outer, inner);
                    outer = inner;
                }
                array
            }
            Stmt::Call(call) if call.dispatch == Dispatch::Once => {
                if self.scope != Scope::Nearby {
                    self.initialise(call.method);
                }
                Value::default()
            }
            Stmt::Call(call) => {
                let arguments: SmallVec<[Value; 4]> =
                    call.arguments.iter().map(|&own| self.operand(state, own)).collect();
                return self.call(&mut state.heap, call, &arguments);
            }
            Stmt::Guard(guard) => {
                for cond in &guard.conds {
                    if let Cond::Type(TypeTest::CastsTo(ty), Operand::Var(var), true) = *cond {
                        return Some(self.as_type(state.vars[var.index()], ty).into());
                    }
                }
                Value::default()
            }
            _ => Value::default(),
        };
        Some(value.into())
    }

    /// Ends a statement that raised no error.
    pub(super) fn complete(
        &mut self,
        state: &mut State,
        stmt: &Stmt,
        Returned { value, limits }: Returned,
    ) {
        state.confine(&limits);
        let target = match stmt {
            Stmt::Guard(guard) => guard.conds.iter().find_map(|cond| match cond {
                Cond::Type(TypeTest::CastsTo(_), subject, true) => subject.var(),
                _ => None,
            }),
            // The object that a constructor of an immutable class was given is replaced by a value.
            Stmt::Call(call)
                if !value.is_nothing()
                    && self.program.method(call.method).kind == MethodKind::Constructor =>
            {
                let (made, value) =
                    (self.operand(state, call.arguments[0]), self.identified(value));
                return state
                    .vars
                    .iter_mut()
                    .filter(|own| **own == made)
                    .for_each(|own| *own = value);
            }
            _ => stmt.target(),
        };
        if let Some(target) = target {
            let value = limits
                .iter()
                .filter(|own| own.0 == value.identity)
                .fold(value, |value, own| value.with_danger(|all| all & own.1));
            state.vars[target.index()] =
                if value.is_nothing() { Value::null() } else { self.identified(value) };
        }
    }

    fn load(&mut self, state: &mut State, access: Access) -> Value {
        let (value, ty) = match access {
            Access::Static(field) => {
                (self.shared_field(field, false), self.program.field(field).ty)
            }
            Access::Field(object, field) => (
                self.read_field(&mut state.heap, state.vars[object.index()], field),
                self.program.field(field).ty,
            ),
            Access::Element(array, index, ty) => {
                let index = self.operand(state, index);
                let mut value = self.read_at(&mut state.heap, state.vars[array.index()], index);
                value.may |= if ty.kind() == Kind::Ref { May::empty() } else { May::NULL };
                (value, ty)
            }
            _ => return Value::foreign(),
        };
        self.as_type(value, ty)
    }

    fn store(&mut self, state: &mut State, access: Access, value: Value) {
        let is_content = access.field().is_some_and(|field| self.program.field(field).is_content);
        let value =
            if is_content { value } else { self.after(value, Event::Stored(access.field())) };
        match access {
            Access::Static(field) => self.write_shared_field(&mut state.heap, field, value),
            Access::Field(object, field) => {
                self.write_field(&mut state.heap, state.vars[object.index()], field, value)
            }
            Access::Element(array, index, _) => {
                let index = self.operand(state, index);
                self.write_at(&mut state.heap, state.vars[array.index()], index, value);
            }
            _ => {}
        }
    }

    fn evaluate(&mut self, state: &mut State, expr: &Expr) -> Value {
        let mut operands = SmallVec::<[Value; 4]>::new();
        expr.for_each_operand(|operand| operands.push(self.operand(state, operand)));
        let range = |value: &Value| self.values.range(*value);
        let result = match *expr {
            Expr::Use(_) => return operands[0],
            Expr::Caught(_) => return state.caught,
            Expr::Any(ty) | Expr::AnyObject(ty) => return self.unknown(ty),
            Expr::Test(cond) => {
                let outcomes = [cond, !cond].map(|cond| self.judge(state, cond));
                return self.outcomes(outcomes);
            }
            Expr::Intrinsic(Intrinsic::Concat, ref parts) => {
                let is_number = |part: &Operand| match part {
                    Operand::Var(var) => self.kind_of(*var) != Kind::Ref,
                    Operand::Const(_) => false,
                };
                let parts = parts.iter().zip(&operands).map(|(part, &own)| {
                    if is_number(part) { own.from(Value::default()) } else { own }
                });
                let whole = self.concat(&Vec::from_iter(parts));
                return if operands.len() > 1 {
                    self.after(whole, Event::Concatenated)
                } else {
                    whole
                };
            }
            Expr::Intrinsic(Intrinsic::Text(op), _) => {
                return self.text_operation(&mut state.heap, op, &operands);
            }
            Expr::Intrinsic(op, _) => {
                Intervals.intrinsic(op, &Vec::from_iter(operands.iter().map(range)))
            }
            Expr::Unary(op, kind, _) => Intervals.unary(op, kind, &range(&operands[0])),
            Expr::Binary(op, kind, ..) => {
                Intervals.binary(op, kind, &range(&operands[0]), &range(&operands[1]))
            }
            _ => Range::ALL,
        };
        let origin = self.values.mix(operands.iter().copied());
        match (result.single(), expr) {
            (Some(number), _) => self.values.number(number),
            // A byte is the low half of a character, which may be any if that is not ASCII.
            (_, Expr::Unary(UnaryOp::Convert(Primitive::Byte), ..))
                if origin.danger.meets(Danger::NOT_ASCII) =>
            {
                origin.with_danger(Danger::decoded)
            }
            (_, Expr::Unary(UnaryOp::Convert(Primitive::Char | Primitive::Byte), ..)) => {
                origin.with_danger(Danger::as_character)
            }
            _ => origin.with_danger(Danger::as_number),
        }
    }

    fn kind_of(&self, var: lisa_core::ir::Var) -> Kind {
        let body = self.program.body(self.contexts[self.here().context].method);
        body.map_or(TypeId::INT.kind(), |body| body.kind(var))
    }
}
