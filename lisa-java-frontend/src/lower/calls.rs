//! Calls, with the guards and values that the callee's model states.

use lisa_core::ir::{Access, BinaryOp, Call, Cond, Expr, Operand, Raises, Stmt};
use lisa_core::program::{Kind, MethodId, MethodKind, Primitive, TypeId};
use lisa_core::report::Level;

use super::emitter::Emitter;
use super::linking::Callee;
use crate::classfile::{Invoke, Result};
use crate::models::{Atom, Comparison, MethodModel, Precondition, Term, Value};

/// A call whose model is being put in terms of its arguments.
#[derive(Clone, Copy)]
struct Site<'a> {
    owner: TypeId,
    arguments: &'a [Operand],
}

impl Emitter<'_, '_, '_> {
    /// Calls a method, and gives its result if it has one.
    pub(super) fn invoke(
        &mut self,
        callee: &Callee,
        arguments: &[Operand],
    ) -> Result<Option<Operand>> {
        let method = self.class.program.method(callee.id);
        match arguments.first() {
            Some(&receiver) if method.has_receiver() => _ = self.dereference(receiver),
            // A model that lists what is written covers the class initialiser too.
            _ if callee.model.is_some_and(|model| model.writes.is_some()) => {}
            _ if method.kind == MethodKind::Static => self.initialise(method.owner)?,
            _ => {}
        }
        let is_exact = callee.targets[..] == [callee.id];
        if let Some(model) = callee.model {
            self.preconditions(callee.id, model, arguments, is_exact)?;
        }
        let mut call = Call::direct(callee.id, arguments, None);
        (call.dispatch, call.targets) = (callee.dispatch, callee.targets.clone());
        call.receiver = method.has_receiver().then_some(callee.owner);
        let model = callee.model.filter(|_| is_exact && !method.is_synchronised);
        let result = self.call_or_compute(call, model)?;
        model.into_iter().for_each(|model| self.restate(method.owner, model, arguments, result));
        Ok(result)
    }

    /// Repeats what a table says of the arguments, where a whole program enters a body instead of
    /// applying the table. A body knows nothing of what the caller's booleans stand for.
    fn restate(
        &mut self,
        owner: TypeId,
        model: &MethodModel,
        arguments: &[Operand],
        result: Option<Operand>,
    ) {
        let of_arguments = |conds: &[Cond]| -> Vec<Cond> {
            conds.iter().filter_map(|cond| cond.instantiate(arguments)).collect()
        };
        let MethodModel { signature, summary, .. } = model;
        let ensures = of_arguments(&summary.ensures);
        if ensures.is_empty() && summary.when_true.is_empty() && summary.when_false.is_empty() {
            return;
        }
        let (class, models) = (self.class.program.type_name(owner), &self.class.classes.models);
        let has_body = models.body(&class, &signature.name, &signature.descriptor).is_some();
        if has_body {
            ensures.into_iter().for_each(|cond| self.builder.push(Stmt::Assume(cond)));
        }
        let flag = result.and_then(Operand::var);
        if let Some(flag) = flag.filter(|_| has_body || !model.requires.is_empty()) {
            for (outcome, conds) in [(true, &summary.when_true), (false, &summary.when_false)] {
                for cond in of_arguments(conds) {
                    self.builder.push(Stmt::Implies(flag, outcome, cond));
                }
            }
        }
    }

    /// The guards that a model states. They are only observed unless that very method runs.
    pub(super) fn preconditions(
        &mut self,
        callee: MethodId,
        model: &MethodModel,
        arguments: &[Operand],
        is_exact: bool,
    ) -> Result<()> {
        let (program, classes) = (self.class.program, self.class.classes);
        let site = Site { owner: program.method(callee).owner, arguments };
        let mut guards = Vec::new();
        for Precondition { kind, comparisons, raises } in &model.requires {
            let conds: Vec<_> =
                comparisons.iter().map(|c| self.comparison(c, site)).collect::<Result<_>>()?;
            let mut guard = self.make_guard(*kind, &conds);
            guard.callee = Some(callee);
            let usual = model.throws.as_ref().and(classes.known.failure(*kind));
            guard.callee_raises = raises.as_ref().map(|name| program.class_type(name)).or(usual);
            // The method may make other checks first, and an override need not make this one.
            guard.raises = if is_exact { Raises::Anything } else { Raises::Nothing };
            guard.ceiling =
                guard.ceiling.min(if is_exact { Level::Definite } else { Level::Likely });
            guards.push(guard);
        }
        // The method may test these in any order, so each is judged before any is assumed.
        for guard in guards.iter().skip(1).filter(|_| is_exact) {
            let mut observed = guard.clone();
            observed.raises = Raises::Nothing;
            self.builder.push(Stmt::Guard(observed));
        }
        guards.into_iter().for_each(|guard| self.builder.push(Stmt::Guard(guard)));
        Ok(())
    }

    /// Makes a call, unless the model's value replaces it, and gives the result.
    pub(super) fn call_or_compute(
        &mut self,
        mut call: Call,
        model: Option<&MethodModel>,
    ) -> Result<Option<Operand>> {
        let method = self.class.program.method(call.method);
        let value = model.and_then(|model| model.returns.as_ref());
        let is_pure = model.is_some_and(|model| model.writes.as_ref().is_some_and(Vec::is_empty));
        call.result = method.result.filter(|_| value.is_none()).map(|ty| self.temporary(ty));
        let Some((value, ty)) = value.zip(method.result) else {
            let result = call.result.map(Operand::from);
            self.builder.push(Stmt::Call(Box::new(call)));
            return Ok(result);
        };
        if !is_pure {
            self.builder.push(Stmt::Call(Box::new(call.clone())));
        }
        let site = Site { owner: method.owner, arguments: &call.arguments };
        self.value(value, ty.kind(), site).map(Some)
    }

    /// Calls a method of the platform that the bytecode does not name.
    pub(super) fn invoke_named(
        &mut self,
        class: &str,
        member: (&str, &str),
        how: Invoke,
        arguments: &[Operand],
    ) -> Result<Operand> {
        let callee = self.class.callee(self.class.program.class_type(class), member, how)?;
        Ok(self.invoke(&callee, arguments)?.unwrap_or(Operand::NULL))
    }

    /// A value as a part of a concatenation. An object's `toString` is a call.
    pub(super) fn text_of(&mut self, value: Operand, ty: TypeId) -> Result<Operand> {
        let parameter = match ty.primitive() {
            Some(Primitive::Boolean) => "Z",
            Some(Primitive::Char) => "C",
            None if ty != self.class.classes.known.string => "Ljava/lang/Object;",
            _ => return Ok(value),
        };
        let member = ("valueOf", &*format!("({parameter})Ljava/lang/String;"));
        self.invoke_named("java.lang.String", member, Invoke::Static, &[value])
    }

    fn atom(&mut self, atom: &Atom, site: Site) -> Result<Operand> {
        let known = match atom {
            Atom::Plain(formal) => formal.instantiate(site.arguments),
            Atom::Unknown => None,
            Atom::Field(name) => match site.arguments.first().and_then(|receiver| receiver.var()) {
                Some(receiver) => {
                    let field = self.class.field(site.owner, (name, "I"), false)?;
                    Some(self.load(Access::Field(receiver, field), TypeId::INT))
                }
                None => None,
            },
        };
        // A literal may have no length or field to give.
        Ok(known.unwrap_or_else(|| self.compute(Kind::Int, Expr::Any(TypeId::INT))))
    }

    fn term(&mut self, Term(first, less): &Term, site: Site) -> Result<Operand> {
        let first = self.atom(first, site)?;
        Ok(match less.as_ref().map(|less| self.atom(less, site)).transpose()? {
            Some(less) if less.as_integer() != Some(0) => {
                self.compute(Kind::Int, Expr::Binary(BinaryOp::Sub, Kind::Int, first, less))
            }
            _ => first,
        })
    }

    fn comparison(&mut self, comparison: &Comparison, site: Site) -> Result<Cond> {
        let Comparison { op, kind, left, right } = comparison;
        Ok(Cond::Compare(*op, *kind, self.term(left, site)?, self.term(right, site)?))
    }

    fn value(&mut self, value: &Value, kind: Kind, site: Site) -> Result<Operand> {
        let expr = match value {
            Value::Term(term) => return self.term(term, site),
            Value::Test(comparison) => Expr::Test(self.comparison(comparison, site)?),
            Value::Intrinsic(op, terms) => Expr::Intrinsic(
                *op,
                terms.iter().map(|term| self.term(term, site)).collect::<Result<_>>()?,
            ),
        };
        Ok(self.compute(kind, expr))
    }
}
