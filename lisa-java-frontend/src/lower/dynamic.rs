//! `invokedynamic` and dynamic constants. The bootstrap methods that javac uses become plain IR; any
//! other becomes an open call.

use lisa_core::ir::{
    Access, Call, Cmp, Cond, Const, Expr, Intrinsic, Operand, Stmt, TextTest, TypeTest,
};
use lisa_core::program::{FieldId, Kind, TypeId};

use super::control::Lowering;
use super::lambdas::box_of;
use crate::classfile::{
    Dynamic, Invoke, Loadable, MemberRef, Op, Result, Switch, descriptor, malformed,
};

/// A call site with its bootstrap method looked up and its arguments popped.
pub(super) struct CallSite<'c> {
    /// The pool entry of the call site.
    pub(super) entry: u16,
    pub(super) site: Dynamic<'c>,
    /// The pool entries of the bootstrap method's own arguments.
    pub(super) constants: &'c [u16],
    pub(super) types: Vec<TypeId>,
    pub(super) arguments: Vec<Operand>,
    pub(super) result: Option<TypeId>,
}

impl<'c> Lowering<'_, '_, 'c> {
    fn bootstrap(&self, site: &Dynamic) -> Result<(MemberRef<'c>, &'c [u16])> {
        let (class, pool) = (self.out.class.class, self.out.class.pool()?);
        if let Some(bootstrap) = class.declared.bootstraps.get(usize::from(site.bootstrap))
            && let Loadable::MethodHandle(_, member) = pool.loadable(bootstrap.handle)?
        {
            return Ok((pool.member(member)?, &bootstrap.arguments));
        }
        malformed("a bootstrap method is missing")
    }

    /// A call of code that is not known, under the name of the bootstrap method's class.
    fn open_call(
        &mut self,
        bootstrap: &MemberRef,
        member: (&str, &str),
        arguments: &[Operand],
    ) -> Result<Option<Operand>> {
        let (program, classes) = (self.out.class.program, self.out.class.classes);
        let owner = descriptor::class_type(program, &bootstrap.class)?;
        let name = format!("{}/{}", bootstrap.name, member.0);
        let id = classes.unresolved_method(program, owner, (&name, member.1), true)?;
        let result = program.method(id).result.map(|ty| self.out.temporary(ty));
        let mut call = Call::direct(id, arguments, result);
        call.targets.clear();
        self.out.builder.push(Stmt::Call(Box::new(call)));
        Ok(result.map(Operand::from))
    }

    pub(super) fn dynamic_constant(&mut self, constant: &Dynamic) -> Result<Operand> {
        let (bootstrap, _) = self.bootstrap(constant)?;
        let value = self.open_call(
            &bootstrap,
            (&constant.name, &format!("(){}", constant.descriptor)),
            &[],
        )?;
        value.map_or_else(|| malformed("a dynamic constant has no type"), Ok)
    }

    /// Lowers a call site, and says whether it took in `next`, the last instruction of its span.
    pub(super) fn invoke_dynamic(&mut self, entry: u16, next: Option<&Op>) -> Result<bool> {
        let site = self.out.class.pool()?.dynamic(entry)?;
        let (bootstrap, constants) = self.bootstrap(&site)?;
        let (types, result) = descriptor::method_type(self.out.class.program, &site.descriptor)?;
        let arguments = self.pop_all(types.iter().copied())?;
        let call = CallSite { entry, site, constants, types, arguments, result };
        let name =
            bootstrap.class.strip_prefix("java/lang/").map(|class| (class, &*bootstrap.name));
        let value = match (name, next) {
            (Some(("invoke/LambdaMetafactory", "metafactory" | "altMetafactory")), _) => {
                self.out.lambda(&call)?
            }
            (Some(("invoke/StringConcatFactory", "makeConcat" | "makeConcatWithConstants")), _) => {
                self.concat(&call)?
            }
            (Some(("runtime/ObjectMethods", "bootstrap")), _) => self.record_method(&call)?,
            (
                Some(("runtime/SwitchBootstraps", "typeSwitch" | "enumSwitch")),
                Some(Op::Switch(switch)),
            ) if self.pattern_switch(&call, switch)? => {
                return Ok(true);
            }
            _ => None,
        };
        let value = match value {
            Some(value) => Some(value),
            None => self.open_call(
                &bootstrap,
                (&call.site.name, &call.site.descriptor),
                &call.arguments,
            )?,
        };
        self.stack.extend(value);
        Ok(false)
    }

    fn literal(&self, units: impl IntoIterator<Item = u16>) -> Operand {
        Const::String(self.out.class.program.intern_string(units)).into()
    }

    fn concat(&mut self, call: &CallSite) -> Result<Option<Operand>> {
        const ARGUMENT: u16 = 1;
        const CONSTANT: u16 = 2;
        let pool = self.out.class.pool()?;
        let mut constants = call.constants.iter().map(|&entry| pool.loadable(entry));
        let recipe = match constants.next().transpose()? {
            Some(Loadable::String(recipe))
                if call.result.is_some_and(|ty| ty.kind() == Kind::Ref) =>
            {
                recipe
            }
            None if call.result.is_some_and(|ty| ty.kind() == Kind::Ref) => {
                vec![ARGUMENT; call.arguments.len()]
            }
            _ => return Ok(None),
        };
        let mut arguments = call.arguments.iter().zip(&call.types);
        let mut parts = Vec::new();
        for piece in
            recipe.chunk_by(|a, b| ![a, b].iter().any(|unit| matches!(**unit, ARGUMENT | CONSTANT)))
        {
            parts.push(match piece {
                [ARGUMENT] => match arguments.next() {
                    Some((&value, &ty)) => self.out.text_of(value, ty)?,
                    None => return Ok(None),
                },
                [CONSTANT] => match constants.next().transpose()? {
                    Some(Loadable::String(units)) => self.literal(units),
                    Some(Loadable::Number(number)) => number.into(),
                    _ => return Ok(None),
                },
                text => self.literal(text.iter().copied()),
            });
        }
        Ok(Some(self.out.compute(Kind::Ref, Expr::Intrinsic(Intrinsic::Concat, parts.into()))))
    }

    /// `toString`, `hashCode` or `equals` of a record.
    fn record_method(&mut self, call: &CallSite) -> Result<Option<Operand>> {
        const GET_FIELD: u8 = 1;
        let mut fields = Vec::new();
        for &entry in call.constants.iter().skip(2) {
            match self.out.class.pool()?.loadable(entry)? {
                Loadable::MethodHandle(GET_FIELD, field) => {
                    fields.push(self.out.class.field_at(field, false)?)
                }
                _ => return Ok(None),
            }
        }
        let are_objects = call.types.iter().all(|ty| ty.kind() == Kind::Ref);
        let kind = call.result.map(TypeId::kind).filter(|_| are_objects);
        match (&*call.site.name, &call.arguments[..], kind) {
            ("toString", &[this], Some(Kind::Ref)) => {
                self.record_text(this, call.types[0], &fields).map(Some)
            }
            ("hashCode", &[this], Some(Kind::Int)) => self.record_hash(this, &fields).map(Some),
            ("equals", &[this, other], Some(Kind::Int)) => {
                self.record_equals(this, other, call.types[0], &fields).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Reads a component. No instruction of the input does, so there is no check to count.
    fn component(&mut self, record: Operand, field: FieldId) -> (Operand, TypeId) {
        let ty = self.out.class.program.field(field).ty;
        let record = record.var().unwrap_or_else(|| self.out.dereference(record));
        (self.out.load(Access::Field(record, field), ty), ty)
    }

    fn record_text(
        &mut self,
        this: Operand,
        record: TypeId,
        fields: &[FieldId],
    ) -> Result<Operand> {
        let program = self.out.class.program;
        let name = program.simple_type_name(record);
        let name = name
            .rsplit('$')
            .next()
            .unwrap_or_default()
            .trim_start_matches(|c: char| c.is_ascii_digit());
        let mut parts = vec![self.literal(format!("{name}[").encode_utf16())];
        for (position, &field) in fields.iter().enumerate() {
            let label =
                format!("{}{}=", if position == 0 { "" } else { ", " }, program.field(field).name);
            let (value, ty) = self.component(this, field);
            parts.extend([self.literal(label.encode_utf16()), self.out.text_of(value, ty)?]);
        }
        parts.push(self.literal("]".encode_utf16()));
        Ok(self.out.compute(Kind::Ref, Expr::Intrinsic(Intrinsic::Concat, parts.into())))
    }

    /// How the hashes of the components are combined is not specified.
    fn record_hash(&mut self, this: Operand, fields: &[FieldId]) -> Result<Operand> {
        for &field in fields {
            let (value, ty) = self.component(this, field);
            if ty.kind() == Kind::Ref {
                self.out.invoke_named(
                    "java.util.Objects",
                    ("hashCode", "(Ljava/lang/Object;)I"),
                    Invoke::Static,
                    &[value],
                )?;
            }
        }
        Ok(self.out.compute(Kind::Int, Expr::Any(TypeId::INT)))
    }

    fn record_equals(
        &mut self,
        this: Operand,
        other: Operand,
        record: TypeId,
        fields: &[FieldId],
    ) -> Result<Operand> {
        let (result, end) = (self.out.builder.temporary(Kind::Int), self.out.builder.new_block());
        self.out.builder.copy(result, 0);
        self.out.exit_if(Cond::Type(TypeTest::InstanceOf(record), other, false), end);
        for &field in fields {
            let ((a, ty), (b, _)) = (self.component(this, field), self.component(other, field));
            let differ = match ty.primitive() {
                Some(primitive) if ty.kind().is_integer() => {
                    Cond::Compare(Cmp::Ne, primitive.kind(), a, b)
                }
                Some(primitive) => {
                    let (class, letter) = box_of(primitive);
                    let member = ("compare", &*format!("({letter}{letter})I"));
                    Cond::ints(
                        self.out.invoke_named(class, member, Invoke::Static, &[a, b])?,
                        Cmp::Ne,
                        0,
                    )
                }
                None => {
                    let member = ("equals", "(Ljava/lang/Object;Ljava/lang/Object;)Z");
                    Cond::ints(
                        self.out.invoke_named(
                            "java.util.Objects",
                            member,
                            Invoke::Static,
                            &[a, b],
                        )?,
                        Cmp::Eq,
                        0,
                    )
                }
            };
            self.out.exit_if(differ, end);
        }
        self.out.builder.copy(result, 1);
        self.out.builder.goto(end);
        self.out.continue_in(end);
        Ok(result.into())
    }

    /// A pattern switch as a chain of type tests, so that each case knows its type. Says whether the
    /// call site has the form that allows it.
    fn pattern_switch(&mut self, call: &CallSite, switch: &Switch) -> Result<bool> {
        let (program, pool) = (self.out.class.program, self.out.class.pool()?);
        let ([subject, restart], [selector, TypeId::INT]) = (&call.arguments[..], &call.types[..])
        else {
            return Ok(false);
        };
        let labels: Vec<_> =
            call.constants.iter().map(|&entry| pool.loadable(entry)).collect::<Result<_>>()?;
        if selector.kind() != Kind::Ref || call.result != Some(TypeId::INT) {
            return Ok(false);
        }
        let target = |key: i32| {
            switch.cases.iter().find(|&&(own, _)| own == key).map_or(switch.default, |&(_, to)| to)
        };
        let if_null = self.edge_to(target(-1))?;
        self.out.exit_if(!Cond::not_null(*subject), if_null);
        for (label, key) in labels.iter().zip(0..) {
            // After a guard has failed, the search starts again past its case.
            let next = self.out.builder.new_block();
            self.out.exit_if(Cond::ints(*restart, Cmp::Gt, key), next);
            let matches = match label {
                Loadable::Class(name) => Cond::Type(
                    TypeTest::InstanceOf(descriptor::class_type(program, name)?),
                    *subject,
                    true,
                ),
                Loadable::String(units) if *selector == self.out.class.classes.known.string => {
                    Cond::Text(
                        TextTest::Equals,
                        *subject,
                        self.literal(units.iter().copied()),
                        true,
                    )
                }
                _ => {
                    Cond::ints(self.out.compute(Kind::Int, Expr::Any(TypeId::BOOLEAN)), Cmp::Ne, 0)
                }
            };
            let case = self.edge_to(target(key))?;
            self.out.builder.branch(matches, case, next);
            self.out.continue_in(next);
        }
        let otherwise = self.edge_to(target(labels.len() as i32))?;
        self.out.builder.goto(otherwise);
        Ok(true)
    }
}
