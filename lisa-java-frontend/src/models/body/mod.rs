//! The bodies of classes: ghost fields, and methods in a small language like Java. A bundled body is
//! read when its class is first asked about.

mod parser;
pub(crate) mod syntax;
mod tokens;

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use lisa_core::program::{Program, TypeId};
use syntax::{Ghost, Members, Routine, TypeName};

use crate::classfile::descriptor::PRIMITIVES;

/// A line, and what is wrong there.
pub(crate) type Fault = (usize, String);

/// The text of one `body` key.
#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) file: Arc<PathBuf>,
    /// The position of the file among the user's, or 0 if it is bundled.
    pub(super) rank: usize,
    pub(super) line: usize,
    pub(super) text: String,
    pub(super) imports: Arc<[String]>,
    pub(super) members: OnceLock<Result<Members, Fault>>,
}

impl Source {
    pub(super) fn members(&self) -> &Result<Members, Fault> {
        self.members.get_or_init(|| parser::parse(&self.text, self.line, &self.imports))
    }
}

/// A body as one class has it.
#[derive(Debug)]
pub(crate) struct ClassBody {
    pub(crate) source: Arc<Source>,
    class: String,
    /// What `T` stands for.
    parameter: Option<String>,
    descriptors: OnceLock<Vec<String>>,
}

/// A method that has a body.
#[derive(Clone, Copy)]
pub(crate) struct BodyModel<'m> {
    pub(crate) within: &'m ClassBody,
    pub(crate) routine: &'m Routine,
    pub(crate) descriptor: &'m str,
}

impl ClassBody {
    pub(super) fn new(source: Arc<Source>, class: &str, parameter: Option<String>) -> ClassBody {
        ClassBody { source, class: class.into(), parameter, descriptors: OnceLock::new() }
    }

    fn element<'n>(&'n self, name: &'n TypeName) -> &'n str {
        match (&*name.element, &self.parameter) {
            ("Self", _) => &self.class,
            ("T", Some(parameter)) => parameter,
            (element, _) => element,
        }
    }

    fn descriptor(&self, name: &TypeName) -> String {
        let element = self.element(name);
        let letter = PRIMITIVES.iter().find(|(_, primitive)| primitive.name() == element);
        let class = || format!("L{};", element.replace('.', "/"));
        "[".repeat(name.dimensions) + &letter.map_or_else(class, |(letter, _)| letter.to_string())
    }

    /// The type that a name stands for in a method of `owner`. For an array, `T` is its element.
    pub(crate) fn ty(&self, program: &Program, owner: TypeId, name: &TypeName) -> TypeId {
        let element = match (&*name.element, program.element_type(owner)) {
            ("Self", _) => owner,
            ("T", Some(element)) => element,
            _ => {
                let element = self.element(name);
                let primitive = PRIMITIVES.iter().find(|(_, own)| own.name() == element);
                primitive.map_or_else(|| program.class_type(element), |(_, own)| own.id())
            }
        };
        (0..name.dimensions).fold(element, |ty, _| program.array_type(ty))
    }

    pub(super) fn ghosts(&self) -> impl DoubleEndedIterator<Item = &Ghost> {
        self.source.members().iter().flat_map(|members| &members.ghosts)
    }

    pub(super) fn methods(&self) -> impl DoubleEndedIterator<Item = BodyModel<'_>> {
        let routines = self.source.members().as_ref().map_or(&[][..], |all| &all.routines);
        let describe = |routine: &Routine| {
            let parameters: String =
                routine.parameters.iter().map(|(ty, _)| self.descriptor(ty)).collect();
            let result = routine.result.as_ref().map_or("V".into(), |ty| self.descriptor(ty));
            format!("({parameters}){result}")
        };
        let descriptors = self.descriptors.get_or_init(|| routines.iter().map(describe).collect());
        let pairs = routines.iter().zip(descriptors);
        pairs.map(|(routine, descriptor)| BodyModel { within: self, routine, descriptor })
    }
}
