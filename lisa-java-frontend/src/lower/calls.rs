//! Calls, with the guards and values that the callee's model states.

use lisa_core::ir::{
    Access, Call, Cond, Const, Expr, Intrinsic, Operand, Raises, Stmt, TextOp, TypeTest,
};
use lisa_core::program::{Kind, MethodId, MethodKind, Primitive, TypeId};
use lisa_core::report::Level;

use super::emitter::Emitter;
use super::linking::Callee;
use super::values::Site;
use crate::classfile::{Invoke, Result};
use crate::models::{MethodModel, Precondition, Value};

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
        let mut model = callee.model.filter(|_| is_exact);
        let (program, classes) = (self.class.program, self.class.classes);
        if model.is_some_and(|model| model.returns.is_some() || model.text.is_some())
            && classes.models.locks(program, method)
        {
            // All that the lock shows is the writes of other threads, so it need not be given up.
            let monitor = arguments.first().filter(|_| method.has_receiver());
            self.builder.push(Stmt::Lock(*monitor.unwrap_or(&Const::Class(method.owner).into())));
        } else if method.is_synchronised {
            model = None;
        }
        if let Some(model) = callee.model {
            self.preconditions(callee.id, model, arguments, is_exact)?;
        }
        let mut call = Call::direct(callee.id, arguments, None);
        (call.dispatch, call.targets) = (callee.dispatch, callee.targets.clone());
        call.receiver = method.has_receiver().then_some(callee.owner);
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
        let says_nothing = summary.when_true.is_empty() && summary.when_false.is_empty();
        if ensures.is_empty() && says_nothing || matches!(model.returns, Some(Value::Test(_))) {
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
        let mut site = Site::new(program.method(callee).owner, arguments);
        let mut guards = Vec::new();
        for Precondition { kind, comparisons, raises } in &model.requires {
            let conds: Vec<_> =
                comparisons.iter().map(|c| self.comparison(c, &mut site)).collect::<Result<_>>()?;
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

    /// Makes a call, unless the model's values replace it, and gives the result.
    pub(super) fn call_or_compute(
        &mut self,
        call: Call,
        model: Option<&MethodModel>,
    ) -> Result<Option<Operand>> {
        let Some(model) = model.filter(|model| model.returns.is_some() || model.text.is_some())
        else {
            return Ok(self.call(call));
        };
        let string = TypeTest::InstanceOf(self.class.classes.known.string);
        let doubtful = model.if_strings.iter().map(|&position| call.arguments[position]);
        let doubtful = doubtful.filter(|value| !matches!(value, Operand::Const(Const::String(_))));
        let doubts: Vec<_> = doubtful.map(|value| Cond::Type(string, value, false)).collect();
        if doubts.is_empty() {
            return self.compute_call(call, model);
        }
        let [otherwise, end] = [(); 2].map(|()| self.builder.new_block());
        doubts.into_iter().for_each(|doubt| self.exit_if(doubt, otherwise));
        let computed = self.compute_call(call.clone(), model)?;
        // A result that is an argument is the same on both ways, and keeps its name.
        let merged = computed.filter(|_| !matches!(model.returns, Some(Value::Plain(_))));
        let merged = merged.map(|value| self.builder.temporary(self.builder.kind(value)));
        merged.zip(computed).into_iter().for_each(|(var, value)| self.builder.copy(var, value));
        self.builder.goto(end);
        self.continue_in(otherwise);
        merged
            .zip(self.call(call))
            .into_iter()
            .for_each(|(var, value)| self.builder.copy(var, value));
        self.builder.goto(end);
        self.continue_in(end);
        Ok(merged.map(Operand::from).or(computed))
    }

    fn call(&mut self, mut call: Call) -> Option<Operand> {
        let result = self.class.program.method(call.method).result.map(|ty| self.temporary(ty));
        call.result = result;
        self.builder.push(Stmt::Call(Box::new(call)));
        result.map(Operand::from)
    }

    fn compute_call(&mut self, call: Call, model: &MethodModel) -> Result<Option<Operand>> {
        let (program, classes) = (self.class.program, self.class.classes);
        let method = program.method(call.method);
        let mut site = Site::new(method.owner, &call.arguments);
        let receiver = call.arguments.first().and_then(|receiver| receiver.var());
        let place = model
            .text
            .as_ref()
            .and_then(|_| receiver.zip(classes.text_field(program, method.owner)));
        let is_pure = model.writes.as_ref().is_some_and(Vec::is_empty)
            && model.throws.as_ref().is_none_or(Vec::is_empty);
        if let Some((text, (receiver, field))) = model.text.as_ref().zip(place) {
            self.prepare(text, &mut site)?;
            let text = self.value(text, &mut site)?;
            self.builder.push(Stmt::Store(Access::Field(receiver, field), text));
            site = Site::new(method.owner, &call.arguments);
        }
        model.returns.iter().try_for_each(|value| self.prepare(value, &mut site))?;
        let is_replaced = match model.text {
            Some(_) => place.is_some(),
            None => is_pure || !model.if_strings.is_empty(),
        };
        if !is_replaced {
            self.builder.push(Stmt::Call(Box::new(call.clone())));
        }
        let Some((value, ty)) = model.returns.as_ref().zip(method.result) else { return Ok(None) };
        let result = self.value(value, &mut site)?;
        if !matches!(value, Value::Plain(_) | Value::Test(_)) {
            self.note_type(result, ty);
            let all = [&call.arguments[..], &[result]].concat();
            let ensures = model.summary.ensures.iter().filter_map(|cond| cond.instantiate(&all));
            let is_news = |cond: &Cond| *cond != Cond::not_null(result);
            ensures.filter(is_news).for_each(|cond| self.builder.push(Stmt::Assume(cond)));
        }
        Ok(Some(result))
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
        let op = match ty.primitive() {
            Some(Primitive::Boolean) => TextOp::FromBoolean,
            Some(Primitive::Char) => TextOp::FromChar,
            None if ty != self.class.classes.known.string => {
                let member = ("valueOf", "(Ljava/lang/Object;)Ljava/lang/String;");
                return self.invoke_named("java.lang.String", member, Invoke::Static, &[value]);
            }
            _ => return Ok(value),
        };
        Ok(self.compute(Kind::Ref, Expr::Intrinsic(Intrinsic::Text(op), [value].into())))
    }
}
