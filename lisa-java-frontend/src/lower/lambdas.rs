//! Lambdas and method references. Each becomes a small class, as `LambdaMetafactory` would make it:
//! a field for each captured value, and a method that converts its arguments and calls the code.

use lisa_core::ir::{Access, Expr, Operand, Stmt, UnaryOp, Var};
use lisa_core::program::{FieldId, Primitive, Type, TypeId};

use super::ClassLowering;
use super::dynamic::CallSite;
use super::emitter::{Emitter, Known};
use crate::classfile::descriptor::{self, PRIMITIVES};
use crate::classfile::{Declarations, Flags, Invoke, Loadable, Member, Result, malformed};
use crate::hierarchy::{Class, LAMBDA_INFIX, MethodRef, Origin};

/// Kinds of method handle (JVMS 5.4.3.5).
const STATIC: u8 = 6;
const SPECIAL: u8 = 7;
const CONSTRUCTOR: u8 = 8;

const BOXES: [&str; 8] = [
    "java.lang.Boolean",
    "java.lang.Byte",
    "java.lang.Character",
    "java.lang.Short",
    "java.lang.Integer",
    "java.lang.Long",
    "java.lang.Float",
    "java.lang.Double",
];

/// The class that boxes a primitive, and the primitive's descriptor.
pub(super) fn box_of(primitive: Primitive) -> (&'static str, char) {
    let position = PRIMITIVES.iter().position(|&(_, own)| own == primitive).unwrap_or_default();
    (BOXES[position], PRIMITIVES[position].0)
}

/// What the arguments of `LambdaMetafactory` say.
struct Lambda {
    interfaces: Vec<String>,
    /// The descriptor of the interface's method, and those of its bridges.
    descriptors: Vec<String>,
    /// The types that the arguments really have.
    instantiated: Vec<TypeId>,
    /// The kind of the method handle for the code, and the pool entry of its method.
    code: (u8, u16),
}

impl<'c> ClassLowering<'_, 'c> {
    fn lambda_code(&mut self, lambda: &Lambda) -> Result<std::rc::Rc<super::linking::Callee<'c>>> {
        let how = match lambda.code.0 {
            STATIC => Invoke::Static,
            SPECIAL | CONSTRUCTOR => Invoke::Special,
            _ => Invoke::Virtual,
        };
        self.callee_at(lambda.code.1, how)
    }

    fn read_lambda(&self, call: &CallSite) -> Result<Option<Lambda>> {
        const SERIALIZABLE: i64 = 1;
        let pool = self.pool()?;
        let constants: Vec<_> =
            call.constants.iter().map(|&entry| pool.loadable(entry)).collect::<Result<_>>()?;
        let (
            [
                Loadable::MethodType(own),
                Loadable::MethodHandle(kind @ 5..=9, method),
                Loadable::MethodType(real),
                more @ ..,
            ],
            Some(Type::Class(interface)),
        ) = (&constants[..], call.result.map(|ty| self.program.ty(ty)))
        else {
            return Ok(None);
        };
        let mut lambda = Lambda {
            interfaces: vec![interface.to_string()],
            descriptors: vec![own.to_string()],
            instantiated: descriptor::method_type(self.program, real)?.0,
            code: (*kind, *method),
        };
        if let Some(Loadable::Number(flags)) = more.first()
            && flags.as_integer().is_some_and(|flags| flags & SERIALIZABLE != 0)
        {
            lambda.interfaces.push("java.io.Serializable".into());
        }
        for constant in more {
            match constant {
                Loadable::Class(marker) => lambda.interfaces.push(marker.replace('/', ".")),
                Loadable::MethodType(bridge) => lambda.descriptors.push(bridge.to_string()),
                _ => {}
            }
        }
        Ok(Some(lambda))
    }

    /// The class of a call site and the fields for its captured values, made on first use.
    fn lambda_class(&mut self, call: &CallSite, lambda: &Lambda) -> Result<(TypeId, Vec<FieldId>)> {
        let (program, classes) = (self.program, self.classes);
        let member = |name: String, descriptor: String, flags: u16| Member {
            flags: Flags(flags),
            name: name.into(),
            descriptor: descriptor.into(),
            ..Member::default()
        };
        let field = |(position, &ty): (usize, &TypeId)| {
            let descriptor =
                ty.primitive().map_or("Ljava/lang/Object;".into(), |p| box_of(p).1.to_string());
            member(format!("captured{position}"), descriptor, Flags::PRIVATE)
        };
        let method = |descriptor: &String| {
            member(call.site.name.to_string(), descriptor.clone(), Flags::PUBLIC)
        };
        let declared = Declarations {
            flags: Flags(Flags::FINAL | Flags::SYNTHETIC),
            name: format!("{}{LAMBDA_INFIX}{}", self.class.declared.name, call.entry),
            superclass: Some("java.lang.Object".into()),
            interfaces: lambda.interfaces.clone(),
            fields: call.types.iter().enumerate().map(field).collect(),
            methods: lambda.descriptors.iter().map(method).collect(),
            ..Declarations::default()
        };
        let Some(class) = classes.define(Class::new(program, Origin::Synthetic, declared, None))
        else {
            return malformed("a lambda's class cannot be made");
        };
        let fields = (0..call.types.len()).map(|position| {
            classes.field_id(program, crate::hierarchy::FieldRef { class, position })
        });
        let fields: Vec<_> = fields.collect::<Result<_>>()?;
        for position in 0..lambda.descriptors.len() {
            let id = classes.method_id(program, MethodRef { class, position })?;
            if program.body(id).is_none() {
                let mut out = Emitter::new(self, program.method(id));
                out.forward(id, call, lambda, &fields)?;
                program.set_body(id, out.finish()?);
            }
        }
        Ok((class.ty, fields))
    }
}

impl Emitter<'_, '_, '_> {
    /// Makes the object for a lambda, if the call site has the form that javac gives it.
    pub(super) fn lambda(&mut self, call: &CallSite) -> Result<Option<Operand>> {
        let Some(lambda) = self.class.read_lambda(call)? else { return Ok(None) };
        let (ty, fields) = self.class.lambda_class(call, &lambda)?;
        let code = self.class.lambda_code(&lambda)?;
        self.note_call(&code, None);
        self.initialise(ty)?;
        let object = self.new_object(ty);
        for (&field, &value) in fields.iter().zip(&call.arguments) {
            self.builder.push(Stmt::Store(Access::Field(object, field), value));
        }
        Ok(Some(object.into()))
    }

    /// Writes the method of a lambda's class.
    fn forward(
        &mut self,
        id: lisa_core::program::MethodId,
        call: &CallSite,
        lambda: &Lambda,
        fields: &[FieldId],
    ) -> Result<()> {
        let program = self.class.program;
        let callee = self.class.lambda_code(lambda)?;
        let (own, code) = (program.method(id), program.method(callee.id));
        let this = self.note(Var::new(0), Known::Receiver);
        let mut values: Vec<(Operand, TypeId)> = Vec::new();
        if lambda.code.0 == CONSTRUCTOR {
            self.initialise(code.owner)?;
            values.push((self.new_object(code.owner).into(), code.owner));
        }
        let made = values.first().copied();
        for (&field, &ty) in fields.iter().zip(&call.types) {
            values.push((self.load(Access::Field(this, field), ty), ty));
        }
        for (position, (&declared, &real)) in
            own.parameters.iter().zip(&lambda.instantiated).enumerate()
        {
            values.push((self.convert(Var::new(position + 1).into(), declared, real)?, real));
        }
        if values.len() != code.argument_types().count() {
            return malformed("a lambda does not match its code");
        }
        let arguments = values
            .into_iter()
            .zip(code.argument_types())
            .map(|((value, from), to)| self.convert(value, from, to));
        let arguments: Vec<_> = arguments.collect::<Result<_>>()?;
        let result = self.invoke(&callee, &arguments)?.zip(code.result).or(made);
        let result = match (result, own.result) {
            (Some((value, from)), Some(to)) => Some(self.convert(value, from, to)?),
            (None, Some(_)) => return malformed("a lambda's code returns nothing"),
            (_, None) => None,
        };
        self.builder.ret(result);
        Ok(())
    }

    /// Widens, boxes, unboxes or casts a value.
    fn convert(&mut self, value: Operand, from: TypeId, to: TypeId) -> Result<Operand> {
        let program = self.class.program;
        match (from.primitive(), to.primitive()) {
            (Some(from), Some(to)) if from.kind() == to.kind() => Ok(value),
            (Some(from), Some(to)) => {
                Ok(self.compute(to.kind(), Expr::Unary(UnaryOp::Convert(to), from.kind(), value)))
            }
            (Some(from), None) => {
                let (class, letter) = box_of(from);
                let member = ("valueOf", &*format!("({letter})L{};", class.replace('.', "/")));
                self.invoke_named(class, member, Invoke::Static, &[value])
            }
            (None, Some(wanted)) => {
                let name = program.type_name(from);
                let boxed = BOXES
                    .iter()
                    .position(|own| *own == name)
                    .map_or(wanted, |position| PRIMITIVES[position].1);
                let (class, letter) = box_of(boxed);
                let value = self.convert(value, from, program.class_type(class))?;
                let member = (&*format!("{}Value", boxed.name()), &*format!("(){letter}"));
                let value = self.invoke_named(class, member, Invoke::Virtual, &[value])?;
                self.convert(value, boxed.id(), to)
            }
            (None, None) => {
                if program.is_subtype(from, to) != lisa_core::Answer::Yes {
                    self.cast(value, to);
                }
                Ok(value)
            }
        }
    }
}
