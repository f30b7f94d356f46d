//! The methods that a virtual call can run, whoever extends the program.
//!
//! Code that cannot be seen may override any method that it can reach. Packages are taken to be
//! closed: no such code joins a package of the input, unless the input itself shows that it holds
//! only part of that package.

use lisa_core::program::{Program, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::class::package_of;
use super::{Class, Classes, MethodRef, Origin};
use crate::classfile::Flags;

/// A call with more targets than this is left open.
const MAX_TARGETS: usize = 4;
/// A class with more subclasses than this is not searched.
const MAX_SUBCLASSES: usize = 64;

pub(super) struct Subclasses {
    /// The positions among the inputs of the direct subclasses of each class.
    direct: FxHashMap<TypeId, Vec<usize>>,
    /// The packages of the input of which some class may be unseen.
    open_packages: FxHashSet<String>,
    finalised: FxHashSet<TypeId>,
}

impl Classes {
    fn subclasses(&self, program: &Program) -> &Subclasses {
        self.subclasses.get_or_init(|| {
            let mut direct = FxHashMap::<TypeId, Vec<usize>>::default();
            let mut open_packages = FxHashSet::default();
            let mut finalised = FxHashSet::default();
            let mut packages = FxHashSet::default();
            for (position, class) in self.inputs.iter().enumerate() {
                direct
                    .entry(class.superclass.unwrap_or(self.known.object))
                    .or_default()
                    .push(position);
                let folder = || class.package().replace('.', "/");
                let is_shared = packages.insert(class.package())
                    && (self.class_path.has_package(&folder())
                        || self.partial_folders.iter().any(|partial| partial.ends_with(&folder())));
                // A superclass outside the input may itself extend a class inside it.
                let has_foreign_parent = class.superclass.is_some_and(|parent| {
                    self.get(program, parent).map_or_else(
                        || !self.is_undescribed_platform(program, parent),
                        |parent| {
                            parent.origin == Origin::ClassPath
                                && self
                                    .superclasses(program, parent)
                                    .iter()
                                    .any(|ty| self.input_positions.contains_key(ty))
                        },
                    )
                });
                if is_shared || has_foreign_parent {
                    open_packages.insert(class.package().to_owned());
                }
                if class.find_method("finalize", "()V").is_some() {
                    finalised.extend(self.superclasses(program, class));
                }
            }
            let names: FxHashSet<_> =
                self.inputs.iter().map(|class| class.declared.name.replace('.', "/")).collect();
            let pools = self.inputs.iter().filter_map(|class| class.pool.as_ref());
            let mentioned: FxHashSet<_> = pools
                .flat_map(|pool| pool.class_names())
                .filter(|name| !names.contains(&**name))
                .collect();
            open_packages.extend(
                mentioned.iter().map(|name| package_of(&name.replace('/', ".")).to_owned()),
            );
            Subclasses { direct, open_packages, finalised }
        })
    }

    /// Whether some class of the package of a class may be unseen.
    pub(super) fn is_package_open(&self, program: &Program, class: &Class) -> bool {
        self.subclasses(program).open_packages.contains(class.package())
    }

    /// Whether a class or one of its subclasses in the input declares `finalize`.
    pub(super) fn has_finaliser_below(&self, program: &Program, class: &Class) -> bool {
        self.subclasses(program).finalised.contains(&class.ty)
    }

    /// The classes of the input that extend a class, directly or not.
    pub(super) fn descendants(&self, program: &Program, class: &Class) -> Vec<TypeId> {
        let direct = &self.subclasses(program).direct;
        let (mut found, mut pending) = (Vec::new(), vec![class.ty]);
        while let Some(parent) = pending.pop() {
            let below = direct.get(&parent).into_iter().flatten().map(|&n| self.inputs[n].ty);
            // A class has one parent, so only a cycle through the first can bring one back.
            for ty in below.filter(|&ty| ty != class.ty) {
                found.push(ty);
                pending.push(ty);
            }
        }
        found
    }

    /// Whether code outside its package can extend a class.
    fn is_extensible(&self, program: &Program, class: &Class) -> bool {
        let permitted = &class.declared.permitted_subclasses;
        let is_sealed = !permitted.is_empty()
            && permitted
                .iter()
                .all(|name| self.input_positions.contains_key(&program.class_type(name)));
        let mut constructors =
            class.declared.methods.iter().filter(|method| &*method.name == "<init>");
        class.is(Flags::PUBLIC)
            && !class.is(Flags::FINAL)
            && !is_sealed
            && constructors
                .any(|constructor| constructor.flags.any(Flags::PUBLIC | Flags::PROTECTED))
    }

    /// Every method that a virtual call of `resolved` on a `receiver` can run, if they are few and
    /// all known.
    pub(crate) fn targets<'c>(
        &'c self,
        program: &Program,
        receiver: &'c Class,
        resolved: MethodRef<'c>,
    ) -> Option<Vec<MethodRef<'c>>> {
        if resolved.is(Flags::FINAL | Flags::PRIVATE) || receiver.is(Flags::FINAL) {
            return Some(vec![resolved]);
        }
        if receiver.origin != Origin::Input || receiver.is_interface() {
            return None;
        }
        let subclasses = self.subclasses(program);
        let is_exported = |method: MethodRef| method.is(Flags::PUBLIC | Flags::PROTECTED);
        let (mut targets, mut pending, mut searched) = (Vec::<MethodRef>::new(), vec![receiver], 0);
        while let Some(class) = pending.pop() {
            let selected = self.find_method(
                program,
                class,
                &resolved.member().name,
                &resolved.member().descriptor,
            )?;
            let overrides = !selected.is(Flags::PRIVATE | Flags::STATIC)
                && (is_exported(resolved) || selected.class.package() == resolved.class.package());
            let is_open = is_exported(selected)
                && !selected.is(Flags::FINAL)
                && self.is_extensible(program, class);
            searched += 1;
            if !overrides
                || is_open
                || searched > MAX_SUBCLASSES
                || subclasses.open_packages.contains(class.package())
            {
                return None;
            }
            // An unseen subclass of an abstract class inherits its methods too.
            let is_new = !targets.iter().any(|known| known.class.ty == selected.class.ty);
            if is_new && !selected.is(Flags::ABSTRACT) {
                targets.push(selected);
            }
            let below = subclasses.direct.get(&class.ty).into_iter().flatten();
            pending.extend(below.map(|&position| &self.inputs[position]));
        }
        (1..=MAX_TARGETS).contains(&targets.len()).then_some(targets)
    }
}
