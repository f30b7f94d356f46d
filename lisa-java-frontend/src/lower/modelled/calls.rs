//! The calls in a model's body: of methods, of constructors, and of the language's own functions.

use lisa_core::ir::{Call, Cond, Expr, Operand, Stmt, TextTest, TypeTest, Var};
use lisa_core::program::{Kind, MethodId, TypeId};

use super::{Compiler, Value};
use crate::classfile::{Flags, Invoke, Result, descriptor, malformed};
use crate::models::syntax::{Expression, Operator};

/// A method that a call may mean.
struct Candidate<'c> {
    descriptor: &'c str,
    is_static: bool,
    parameters: Vec<TypeId>,
}

impl<'c> Compiler<'_, '_, 'c> {
    pub(super) fn call(
        &mut self,
        object: Option<&Expression>,
        name: &str,
        arguments: &[Expression],
    ) -> Result<Option<Value>> {
        let (owner, classes) = (self.method.owner, self.out.class.classes);
        let parent = classes.chain(self.program, owner).get(1).copied();
        let (class, receiver, name, how) = match (object, name, arguments) {
            (None, "assume", [fact]) => return self.assume(fact).map(|()| None),
            (
                None,
                "opaque" | "escape" | "unknown" | "lock" | "nonNull" | "fits" | "isPattern",
                _,
            ) => {
                return self.function(name, arguments);
            }
            (None, "super", _) => {
                let parent = parent.unwrap_or(classes.known.object);
                (parent, Some(self.this()?), "<init>", Invoke::Special)
            }
            (None, ..) => (owner, self.this().ok(), name, Invoke::Virtual),
            (Some(Expression::Class(class)), ..) => (self.ty(class)?, None, name, Invoke::Static),
            (Some(object), ..) => {
                let receiver = self.value(object)?;
                match receiver.ty.filter(|ty| ty.kind() == Kind::Ref) {
                    // A ghost field may hold anything, but no null pointer comes of it.
                    Some(ty) if !classes.models.is_invented(&self.program.type_name(ty)) => {
                        (ty, Some(receiver), name, Invoke::Virtual)
                    }
                    _ => (self.object(receiver)?.1, Some(receiver), name, Invoke::Virtual),
                }
            }
        };
        let arguments = self.values(arguments)?;
        self.invoke(class, receiver, name, how, &arguments)
    }

    pub(super) fn construct(&mut self, ty: TypeId, given: Option<&[Expression]>) -> Result<Value> {
        if ty.kind() != Kind::Ref || self.program.element_type(ty).is_some() {
            return malformed(format!("`{}` is not a class", self.program.simple_type_name(ty)));
        }
        let arguments = given.map(|arguments| self.values(arguments)).transpose()?;
        self.out.initialise(ty)?;
        let object = Value::new(self.out.new_object(ty), ty);
        if let Some(arguments) = arguments {
            self.invoke(ty, Some(object), "<init>", Invoke::Special, &arguments)?;
        }
        Ok(object)
    }

    fn values(&mut self, expressions: &[Expression]) -> Result<Vec<Value>> {
        expressions.iter().map(|expression| self.value(expression)).collect()
    }

    fn assume(&mut self, fact: &Expression) -> Result<()> {
        if let Expression::Binary(Operator::And, left, right) = fact {
            return self.assume(left).and_then(|()| self.assume(right));
        }
        let cond = self.condition(fact)?;
        self.out.builder.push(Stmt::Assume(cond));
        Ok(())
    }

    /// One of the language's own functions, which all take references.
    fn function(&mut self, name: &str, arguments: &[Expression]) -> Result<Option<Value>> {
        let object = self.out.class.classes.known.object;
        let given = arguments.iter().map(|argument| self.value_as(argument, object));
        match (name, &given.collect::<Result<Vec<_>>>()?[..]) {
            ("opaque", []) => {
                let count = self.method.argument_types().count();
                let own: Vec<Operand> = (0..count).map(|n| Var::new(n).into()).collect();
                return self.exit(self.exits.opaque, &own);
            }
            ("escape", kept @ [_]) => return self.exit(self.exits.escape, kept),
            ("unknown", given @ [_, _]) => return self.exit(self.exits.unknown, given),
            ("lock", &[monitor]) => self.out.builder.push(Stmt::Lock(monitor)),
            ("nonNull", &[value]) => _ = self.out.dereference(value),
            ("fits", &[Operand::Var(array), value]) => {
                let fits = Cond::Type(TypeTest::FitsIn(array), value, true);
                return Ok(Some(self.computed(TypeId::BOOLEAN, Expr::Test(fits))));
            }
            ("isPattern", &[text]) => {
                let compiles = Cond::Text(TextTest::IsPattern, text, text, true);
                return Ok(Some(self.computed(TypeId::BOOLEAN, Expr::Test(compiles))));
            }
            _ => return malformed(format!("`{name}` does not take these arguments")),
        }
        Ok(None)
    }

    fn exit(&mut self, method: MethodId, arguments: &[Operand]) -> Result<Option<Value>> {
        let result = self.out.call_or_compute(Call::direct(method, arguments, None), None)?;
        Ok(result.zip(self.program.method(method).result).map(|(value, ty)| Value::new(value, ty)))
    }

    /// The methods with a name that a class declares or inherits, nearest first.
    fn candidates(&self, class: TypeId, name: &str) -> Result<Vec<Candidate<'c>>> {
        let (program, classes) = (self.program, self.out.class.classes);
        let (mut types, mut found, mut next) = (vec![class], Vec::new(), 0);
        while let Some(&ty) = types.get(next).filter(|_| next == 0 || name != "<init>") {
            next += 1;
            let mut supertypes = vec![classes.known.object];
            if let Some(class) = classes.get(program, ty) {
                let own = class.declared.methods.iter().filter(|m| !m.flags.any(Flags::SYNTHETIC));
                found.extend(own.map(|m| (&*m.name, &*m.descriptor, m.flags.any(Flags::STATIC))));
                let names = class.declared.superclass.iter().chain(&class.declared.interfaces);
                supertypes = names.map(|name| program.class_type(name)).collect();
            } else {
                found.extend(classes.models.signatures_of(&program.type_name(ty)));
            }
            supertypes.retain(|ty| !types.contains(ty));
            types.extend(supertypes);
        }
        let candidate = |(_, descriptor, is_static)| {
            let (parameters, _) = descriptor::method_type(program, descriptor)?;
            Ok(Candidate { descriptor, is_static, parameters })
        };
        found.into_iter().filter(|&(own, ..)| own == name).map(candidate).collect()
    }

    fn invoke(
        &mut self,
        class: TypeId,
        receiver: Option<Value>,
        name: &str,
        how: Invoke,
        arguments: &[Value],
    ) -> Result<Option<Value>> {
        let takes = |method: &Candidate, types: Vec<Option<TypeId>>| {
            types.len() == method.parameters.len()
                && types.iter().zip(&method.parameters).all(|(&ty, &to)| self.is_assignable(ty, to))
        };
        let mut fitting = self.candidates(class, name)?;
        fitting.retain(|method| method.is_static || receiver.is_some());
        fitting.retain(|method| takes(method, arguments.iter().map(|value| value.ty).collect()));
        let is_most_specific = |method: &&Candidate| {
            let types = || method.parameters.iter().copied().map(Some).collect();
            fitting.iter().all(|other| takes(other, types()))
        };
        let Some(method) = fitting.iter().find(is_most_specific) else {
            let types: Vec<_> = arguments.iter().map(|&value| self.describe(value)).collect();
            let (class, types) = (self.program.simple_type_name(class), types.join(", "));
            let count = if fitting.is_empty() { "no" } else { "more than one" };
            return malformed(format!("`{class}` has {count} method for `{name}({types})`"));
        };
        let how = if method.is_static { Invoke::Static } else { how };
        let mut operands =
            Vec::from_iter(receiver.filter(|_| !method.is_static).map(|r| r.operand));
        for (&value, &ty) in arguments.iter().zip(&method.parameters) {
            operands.push(self.convert(value, ty)?);
        }
        let mut callee = self.out.class.callee(class, (name, method.descriptor), how)?;
        // Guards that are only observed are for reports, and the method that runs makes its own.
        callee.model = callee.model.filter(|_| callee.targets[..] == [callee.id]);
        let result = self.out.invoke(&callee, &operands)?;
        Ok(result.zip(self.program.method(callee.id).result).map(|(v, ty)| Value::new(v, ty)))
    }
}
