//! Finds what runs when a whole program calls a method.

use std::collections::BTreeMap;

use lisa_core::ir::Body;
use lisa_core::program::{Method, MethodId, Program, TypeId};
use lisa_core::summary::Contract;

use super::effects::contract;
use super::{ARRAYS, BodyModel, ENUMS, Fault, JavaLibrary, MethodModel};
use crate::LoadError;
use crate::classfile::Flags;
use crate::hierarchy::{MethodRef, Origin, method_descriptor};
use crate::lower::{ClassLowering, Exits};

/// What a [`Code`](lisa_core::program::Code) borrows from.
pub(super) enum Found {
    Own,
    Model(Box<Body>),
    Contract(Box<Contract>),
    Open,
    Unresolved,
}

pub(crate) fn log_unknown(program: &Program, id: MethodId, fault: &str) {
    let message = format!("{} is taken as unknown: {fault}", program.qualified_signature(id));
    log::debug!("{}", lisa_core::printable(&message));
}

impl JavaLibrary {
    pub(super) fn find(&self, program: &Program, id: MethodId) -> Found {
        let (classes, method) = (&*self.classes, program.method(id));
        let class = classes.get(program, method.owner);
        let (owner, descriptor) = match program.element_type(method.owner) {
            Some(_) => (ARRAYS.into(), "()Ljava/lang/Object;".into()),
            None => (program.type_name(method.owner), method_descriptor(program, id)),
        };
        let is_static = !method.has_receiver();
        let table = classes.models.method(&owner, &method.name, &descriptor);
        let table = table.filter(|table| table.signature.is_static == is_static);
        let body = classes.models.body(&owner, &method.name, &descriptor).or_else(|| {
            class
                .filter(|class| class.is(Flags::ENUM) && !class.is_platform() && table.is_none())?;
            let general = descriptor.replace(&format!("L{};", owner.replace('.', "/")), "Lenum;");
            classes.models.body(ENUMS, &method.name, &general)
        });
        if let Some(body) = body.filter(|body| body.routine.is_static == is_static)
            && !classes.chain(program, method.owner).into_iter().any(|ty| self.is_seen(program, ty))
        {
            match self.compile(program, id, body, table) {
                Ok(body) => return Found::Model(Box::new(body)),
                Err((line, cause)) => {
                    let file = body.within.source.file.display();
                    log_unknown(program, id, &format!("{file}:{line}: {cause}"));
                }
            }
        }
        if let Some(table) = table {
            return self.tabled(program, id, table);
        }
        let own = class.filter(|class| !class.is_platform()).and_then(|class| {
            let found =
                MethodRef { class, position: class.find_method(&method.name, &descriptor)? };
            (found.is(Flags::STATIC) == is_static).then_some(found)
        });
        own.map_or_else(|| self.unseen(program, id), |own| self.own(program, id, own))
    }

    /// Whether the program uses the real fields of a class whose bodies keep ghost fields instead.
    /// Those bodies do not hold then.
    fn is_seen(&self, program: &Program, ty: TypeId) -> bool {
        self.field_owners.contains(&ty) && self.classes.is_shadowed(program, ty)
    }

    /// A method with no code to show is open if it is sure to be one of the platform that knows the
    /// program only by the objects that it is given.
    fn unseen(&self, program: &Program, id: MethodId) -> Found {
        let (classes, method) = (&*self.classes, program.method(id));
        let chain = classes.chain(program, method.owner);
        // The built-in description does not list what a class of the input inherits from it.
        let may_declare = |&ty: &TypeId| match classes.get(program, ty) {
            Some(class) if ty == method.owner => class.is_platform(),
            Some(class) => class.origin == Origin::BuiltIn && ty != classes.known.object,
            None => classes.is_undescribed_platform(program, ty),
        };
        let is_reflective =
            |&ty: &TypeId| classes.models.is_reflective(&program.type_name(ty), &method.name);
        // An unknown bootstrap has a slash in its name.
        let is_open = !method.name.contains('/')
            && (chain.iter().any(may_declare) || program.element_type(method.owner).is_some())
            && !chain.iter().any(is_reflective);
        if is_open { Found::Open } else { Found::Unresolved }
    }

    fn own<'c>(&'c self, program: &Program, id: MethodId, method: MethodRef<'c>) -> Found {
        if method.class.origin == Origin::ClassPath && program.body(id).is_none() {
            let (lowered, owners) = self.lower(program, method.class, |out| out.method(method));
            lowered.unwrap_or_else(|fault| log_unknown(program, id, &fault.0));
            // It is too late to drop the bodies that these fields would contradict.
            let mut new = owners.difference(&self.field_owners);
            if new.any(|&ty| self.classes.is_shadowed(program, ty)) {
                return Found::Unresolved;
            }
        }
        match program.body(id) {
            Some(_) => Found::Own,
            // What an abstract method runs is an override, which may be the platform's.
            None if method.is(Flags::ABSTRACT) => Found::Open,
            None => Found::Unresolved,
        }
    }

    /// The code in a method's class file. The program is not given it, so no other analysis sees it.
    pub(super) fn lower_apart(&self, program: &Program, id: MethodId) -> Option<Body> {
        let class = self.classes.get(program, program.method(id).owner)?;
        let position =
            class.find_method(&program.method(id).name, &method_descriptor(program, id))?;
        let method = MethodRef { class, position };
        self.classes.method_id(program, method).ok().filter(|&declared| declared == id)?;
        let lowered = match class.origin {
            // The bodies of its lambdas are kept, and need their models.
            Origin::ClassPath => self.lower(program, class, |out| out.code(method)).0,
            _ => ClassLowering::new(program, &self.classes, class).code(method),
        };
        lowered.inspect_err(|fault| log_unknown(program, id, &fault.0)).ok()?
    }

    /// A new method, with this code.
    fn twin(&self, program: &Program, mut method: Method, code: Found) -> MethodId {
        method.is_synchronised = false;
        let id = program.add_method(method);
        self.codes.get_or_init(id, || code);
        id
    }

    fn contract(&self, program: &Program, id: MethodId, table: &MethodModel) -> Found {
        let mut unlocked = program.method(id).clone();
        unlocked.is_synchronised = false;
        Found::Contract(Box::new(contract(program, &self.classes, &unlocked, table)))
    }

    /// Whether a table leaves a method free to do more than a contract can allow.
    fn is_unbounded(&self, program: &Program, id: MethodId, table: &MethodModel) -> bool {
        table.writes.is_none() && matches!(self.unseen(program, id), Found::Unresolved)
    }

    /// The code for a table. A call that is found by dispatch has no guards at its site, so a body
    /// makes them, and leaves the rest to a twin of the method that has the contract.
    fn tabled(&self, program: &Program, id: MethodId, table: &MethodModel) -> Found {
        let (classes, method) = (&*self.classes, program.method(id));
        let (rest, is_unbounded) =
            (self.contract(program, id, table), self.is_unbounded(program, id, table));
        let is_plain = table.requires.is_empty() && table.returns.is_none() && table.text.is_none();
        if is_plain && !is_unbounded && !classes.models.locks(program, method) {
            return rest;
        }
        let Some(object) = classes.get(program, classes.known.object) else {
            return Found::Unresolved;
        };
        let first = is_unbounded.then(|| self.twin(program, method.clone(), Found::Unresolved));
        let twin = self.twin(program, method.clone(), rest);
        match self.lower(program, object, |out| out.table(id, table, first, twin)).0 {
            Ok(body) => Found::Model(Box::new(body)),
            Err(fault) => {
                log_unknown(program, id, &fault.0);
                Found::Unresolved
            }
        }
    }

    fn compile<'c>(
        &'c self,
        program: &Program,
        id: MethodId,
        body: BodyModel<'c>,
        table: Option<&MethodModel>,
    ) -> Result<Body, Fault> {
        let (classes, method) = (&*self.classes, program.method(id));
        let object = classes.known.object;
        let class = classes.get(program, method.owner).or_else(|| classes.get(program, object));
        let class = class.ok_or((body.routine.body.line, "there is no class `Object`".into()))?;
        let opaque = match table.filter(|table| !self.is_unbounded(program, id, table)) {
            Some(table) => self.contract(program, id, table),
            None => self.unseen(program, id),
        };
        let mut keeps = Contract::default();
        keeps.effects.keeps.insert(0);
        keeps.throws = Some(Vec::new());
        let taking = |objects: &[TypeId]| Method::new(method.owner, &method.name, objects, None);
        let exits = Exits {
            opaque: self.twin(program, method.clone(), opaque),
            escape: self.twin(program, taking(&[object]), Found::Contract(Box::new(keeps))),
            unknown: self.twin(program, taking(&[object; 2]), Found::Open),
        };
        self.lower(program, class, |out| out.body(id, body, table, &exits)).0
    }

    /// Compiles the bodies in the user's files, so that a fault in one is an error.
    pub(crate) fn check_bodies(&self, program: &Program) -> Result<(), LoadError> {
        let classes = &*self.classes;
        let named =
            classes.models.classes.iter().filter(|(name, _)| ![ARRAYS, ENUMS].contains(&&***name));
        for (name, class) in named.collect::<BTreeMap<_, _>>() {
            let own = class.bodies.iter().filter(|body| body.source.rank > 0);
            // A model may cover methods that only other versions of the class have.
            let declared = classes.get(program, program.class_type(name));
            let is_used = |body: &BodyModel| {
                declared
                    .is_none_or(|c| c.find_method(&body.routine.name, body.descriptor).is_some())
            };
            for body in own.flat_map(|body| body.methods()).filter(is_used) {
                let (member, is_static) =
                    ((&*body.routine.name, body.descriptor), body.routine.is_static);
                let id =
                    classes.unresolved_method(program, program.class_type(name), member, is_static);
                let compiled = id
                    .map_err(|fault| (body.routine.body.line, fault.0))
                    .and_then(|id| self.compile(program, id, body, None));
                if let Err((line, cause)) = compiled {
                    let path = body.within.source.file.to_path_buf();
                    return Err(LoadError::Model { path, line: Some(line), cause });
                }
            }
        }
        Ok(())
    }
}
