//! Turns the references of a class file into types, fields and callees.

use std::rc::Rc;

use lisa_core::ir::Dispatch;
use lisa_core::program::{FieldId, MethodId, Type, TypeId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::ClassLowering;
use crate::classfile::{Flags, Invoke, Result, descriptor};
use crate::hierarchy::{MethodRef, Origin};
use crate::models::{ARRAYS, MethodModel};

/// A method as a call site sees it.
pub(super) struct Callee<'c> {
    pub(super) id: MethodId,
    /// The class that the call names.
    pub(super) owner: TypeId,
    pub(super) dispatch: Dispatch,
    /// Empty if the call is open.
    pub(super) targets: SmallVec<[MethodId; 2]>,
    pub(super) model: Option<&'c MethodModel>,
}

/// The references resolved so far, by pool entry.
#[derive(Default)]
pub(super) struct Resolved<'c> {
    types: FxHashMap<u16, TypeId>,
    fields: FxHashMap<(u16, bool), FieldId>,
    callees: FxHashMap<(u16, u8), Rc<Callee<'c>>>,
    initialisers: FxHashMap<TypeId, Rc<[MethodId]>>,
}

impl<'c> ClassLowering<'_, 'c> {
    pub(super) fn type_at(&mut self, entry: u16) -> Result<TypeId> {
        if let Some(&ty) = self.resolved.types.get(&entry) {
            return Ok(ty);
        }
        let ty = descriptor::class_type(self.program, &self.pool()?.class_name(entry)?)?;
        self.resolved.types.insert(entry, ty);
        Ok(ty)
    }

    pub(super) fn field_at(&mut self, entry: u16, is_static: bool) -> Result<FieldId> {
        if let Some(&field) = self.resolved.fields.get(&(entry, is_static)) {
            return Ok(field);
        }
        let member = self.pool()?.member(entry)?;
        let owner = descriptor::class_type(self.program, &member.class)?;
        let field = self.field(owner, (&member.name, &member.descriptor), is_static)?;
        self.uses.field_owners.extend((!is_static).then(|| self.program.field(field).owner));
        self.resolved.fields.insert((entry, is_static), field);
        Ok(field)
    }

    pub(super) fn field(
        &mut self,
        owner: TypeId,
        member: (&str, &str),
        is_static: bool,
    ) -> Result<FieldId> {
        let (program, classes) = (self.program, self.classes);
        let class = classes.require(program, owner);
        let Some(found) =
            class.and_then(|class| classes.find_field(program, class, member, is_static))
        else {
            return classes.unresolved_field(program, owner, member, is_static);
        };
        let id = classes.field_id(program, found)?;
        let is_enum_constant = found.class.declared.fields[found.position].flags.any(Flags::ENUM);
        let model = classes.models.field(&found.class.declared.name, member.0);
        if model.map_or(is_enum_constant && found.class.is_platform(), |model| {
            model.signature.descriptor == member.1
        }) {
            self.uses.fields.insert(id);
        }
        Ok(id)
    }

    pub(super) fn callee_at(&mut self, entry: u16, how: Invoke) -> Result<Rc<Callee<'c>>> {
        if let Some(callee) = self.resolved.callees.get(&(entry, how as u8)) {
            return Ok(callee.clone());
        }
        let member = self.pool()?.member(entry)?;
        let owner = descriptor::class_type(self.program, &member.class)?;
        let callee = Rc::new(self.callee(owner, (&member.name, &member.descriptor), how)?);
        self.resolved.callees.insert((entry, how as u8), callee.clone());
        Ok(callee)
    }

    pub(super) fn callee(
        &mut self,
        mut owner: TypeId,
        member: (&str, &str),
        how: Invoke,
    ) -> Result<Callee<'c>> {
        let (program, classes) = (self.program, self.classes);
        let (name, descriptor) = member;
        if program.element_type(owner).is_some() {
            match classes.models.method(ARRAYS, name, descriptor).filter(|_| how == Invoke::Virtual)
            {
                Some(model) => return Ok(self.array_method(owner, model)),
                None => owner = classes.known.object,
            }
        }
        // `super.m()` starts its search at the direct superclass, whichever class it names.
        let chain = classes.superclasses(program, self.class);
        if how == Invoke::Special
            && name != "<init>"
            && !self.class.is_interface()
            && chain[1..].contains(&owner)
        {
            owner = chain[1];
        }
        let is_static = how == Invoke::Static;
        let class = classes.require(program, owner);
        let found = class.and_then(|class| classes.find_method(program, class, name, descriptor));
        let dispatch = if how == Invoke::Virtual { Dispatch::Virtual } else { Dispatch::Direct };
        let mut callee = match class.zip(found.filter(|found| found.is(Flags::STATIC) == is_static))
        {
            None => {
                let id = classes.unresolved_method(program, owner, member, is_static)?;
                let model = classes.models.method(&program.type_name(owner), name, descriptor);
                let model = model.filter(|model| model.signature.is_static == is_static);
                let is_exact = model.is_some_and(|model| how != Invoke::Virtual || model.is_final);
                self.uses.modelled.extend(model.map(|model| (id, model)));
                Callee {
                    id,
                    owner,
                    dispatch,
                    targets: is_exact.then_some(id).into_iter().collect(),
                    model,
                }
            }
            Some((class, found)) => {
                let targets = match how {
                    Invoke::Virtual
                        if !self.model_of(found).is_some_and(|model| model.is_final) =>
                    {
                        classes.targets(program, class, found).unwrap_or_default()
                    }
                    _ => vec![found],
                };
                let targets = targets
                    .into_iter()
                    .map(|target| self.note_call(target))
                    .collect::<Result<_>>()?;
                Callee {
                    id: classes.method_id(program, found)?,
                    owner,
                    dispatch,
                    targets,
                    model: self.model_of(found),
                }
            }
        };
        if callee.targets[..] == [callee.id] {
            callee.dispatch = Dispatch::Direct;
        }
        if let Type::Class(declarer) = program.ty(program.method(callee.id).owner)
            && classes.models.fields_of(declarer).next().is_some()
        {
            self.uses.mentioned.insert(callee.id);
        }
        Ok(callee)
    }

    /// A method of arrays. One that is declared to return `Object` returns an array of this type.
    fn array_method(&mut self, array: TypeId, model: &'c MethodModel) -> Callee<'c> {
        let mut method =
            lisa_core::program::Method::new(array, &model.signature.name, &[], Some(array));
        method.kind = lisa_core::program::MethodKind::Instance;
        let id = self.program.add_method(method);
        self.uses.modelled.insert(id, model);
        Callee {
            id,
            owner: array,
            dispatch: Dispatch::Direct,
            targets: SmallVec::from_slice(&[id]),
            model: Some(model),
        }
    }

    fn model_of(&self, method: MethodRef) -> Option<&'c MethodModel> {
        let member = method.member();
        let model = self.classes.models.method(
            &method.class.declared.name,
            &member.name,
            &member.descriptor,
        );
        model.filter(|model| model.signature.is_static == method.is(Flags::STATIC))
    }

    /// The id of a method that a call may run.
    fn note_call(&mut self, method: MethodRef<'c>) -> Result<MethodId> {
        let id = self.classes.method_id(self.program, method)?;
        if let Some(model) = self.model_of(method) {
            self.uses.modelled.insert(id, model);
        } else if method.class.origin == Origin::ClassPath {
            self.uses.wanted.insert(id, method);
        }
        Ok(id)
    }

    /// The class initialisers that using `ty` may start from the code of this class.
    pub(super) fn initialisers(&mut self, ty: TypeId) -> Result<Rc<[MethodId]>> {
        if let Some(known) = self.resolved.initialisers.get(&ty) {
            return Ok(known.clone());
        }
        let started = self.classes.superclasses(self.program, self.class);
        let found: Rc<[MethodId]> = match started.contains(&ty) {
            true => Rc::new([]),
            false => self.initialisers_besides(ty, started)?.into(),
        };
        self.resolved.initialisers.insert(ty, found.clone());
        Ok(found)
    }

    /// The platform's own initialisers are taken to leave the program's state alone.
    pub(super) fn initialisers_besides(
        &mut self,
        ty: TypeId,
        started: &[TypeId],
    ) -> Result<Vec<MethodId>> {
        let (program, classes) = (self.program, self.classes);
        let mut found = Vec::new();
        for ty in
            classes.initialised_with(program, ty).into_iter().filter(|ty| !started.contains(ty))
        {
            match classes.get(program, ty) {
                Some(class) if class.is_platform() => {}
                Some(class) => {
                    if let Some(position) = class.find_method("<clinit>", "()V") {
                        found.push(self.note_call(MethodRef { class, position })?);
                    }
                }
                None if classes.is_undescribed_platform(program, ty) => {}
                None => {
                    found.push(classes.unresolved_method(program, ty, ("<clinit>", "()V"), true)?)
                }
            }
        }
        Ok(found)
    }
}
