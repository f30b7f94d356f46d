//! The objects that are known at one point, and which of them each name may hold.

use std::sync::Arc;

use lisa_core::domain::Slot;
use lisa_core::ir::{Operand, Var};
use lisa_core::lattice::{Lattice, Thresholds};
use lisa_core::program::TypeId;
use smallvec::SmallVec;

/// An abstract object: a site, and which of its objects it stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Id(pub(super) u32);

impl Id {
    /// The object whose fields are the static ones.
    pub(super) const STATICS: Id = Id(0);

    /// The latest object of a site.
    pub(super) fn latest(site: u32) -> Id {
        Id((site + 1) << 2)
    }

    /// All the earlier objects of this one's site.
    pub(super) fn older(self) -> Id {
        Id(self.0 & !3 | 1)
    }

    /// The latest object of this one's site.
    pub(super) fn newest(self) -> Id {
        Id(self.0 & !3)
    }

    /// Where this object waits while a callee's takes its place.
    pub(super) fn aside(self) -> Id {
        Id(self.0 | 2)
    }

    /// Whether it stands for one object at most.
    pub(super) fn is_single(self) -> bool {
        self.0 & 3 == 0
    }
}

/// The objects that a reference may hold if it is not null.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Pointer {
    /// Sorted.
    pub(super) objects: SmallVec<[Id; 4]>,
    /// Whether it may also hold an object that has escaped, or one that is not followed at all.
    pub(super) is_open: bool,
}

static OPEN: Pointer = Pointer { objects: SmallVec::new_const(), is_open: true };
static NULL: Pointer = Pointer { objects: SmallVec::new_const(), is_open: false };

impl Pointer {
    pub(super) fn to(object: Id) -> Self {
        Pointer { objects: SmallVec::from_slice(&[object]), is_open: false }
    }

    pub(super) fn insert(&mut self, object: Id) {
        if let Err(position) = self.objects.binary_search(&object) {
            self.objects.insert(position, object);
        }
    }

    pub(super) fn add(&mut self, other: &Pointer) {
        self.is_open |= other.is_open;
        other.objects.iter().for_each(|&object| self.insert(object));
    }

    fn is_within(&self, other: &Pointer) -> bool {
        (!self.is_open || other.is_open) && self.objects.iter().all(|id| other.objects.contains(id))
    }

    /// The one concrete object that it holds, if that is known.
    pub(super) fn single(&self) -> Option<Id> {
        match self.objects[..] {
            [only] if !self.is_open && only.is_single() => Some(only),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Object {
    pub(super) id: Id,
    /// Its class, if it has just one.
    pub(super) ty: Option<TypeId>,
    /// The slots that have a cell, by the name of the cell. In an object that has not escaped, any
    /// other slot holds what [`Slot::Rest`] does, or else its default.
    pub(super) cells: Vec<(Var, Slot)>,
    /// Whether code that is not followed may hold it. All that it holds has then escaped too.
    pub(super) has_escaped: bool,
    /// Whether the caller may know it, by this id or as the latest object of its site.
    pub(super) is_inherited: bool,
    /// Whether it may have got this id since the method started.
    pub(super) is_fresh: bool,
    /// Whether a model made it, or it is a closure, so that it may stand for an object that is shared.
    pub(super) is_modelled: bool,
    /// Whether unseen code that holds it can run code of the program. Of the statics, whether such an
    /// object has escaped.
    pub(super) has_callbacks: bool,
    /// The class before whose initialiser it cannot exist.
    pub(super) initialiser: Option<TypeId>,
}

impl Object {
    pub(super) fn new(id: Id, ty: Option<TypeId>) -> Self {
        Object {
            id,
            ty,
            cells: Vec::new(),
            has_escaped: false,
            is_inherited: false,
            is_fresh: true,
            is_modelled: false,
            has_callbacks: false,
            initialiser: None,
        }
    }

    pub(super) fn cell(&self, slot: Slot) -> Option<Var> {
        self.cells.iter().find(|&&(_, own)| own == slot).map(|&(name, _)| name)
    }

    fn has_shape_of(&self, other: &Object) -> bool {
        (self.id, self.has_escaped) == (other.id, other.has_escaped) && self.cells == other.cells
    }

    /// Takes on what may hold of `other`, its cells aside.
    pub(super) fn add_marks(&mut self, other: &Object) {
        self.ty.take_if(|ty| Some(*ty) != other.ty);
        self.is_inherited |= other.is_inherited;
        self.is_fresh |= other.is_fresh;
        self.is_modelled |= other.is_modelled;
        self.has_callbacks |= other.has_callbacks;
    }

    fn has_marks_of(&self, other: &Object) -> bool {
        (self.ty.is_none() || self.ty == other.ty)
            && self.is_inherited >= other.is_inherited
            && self.is_fresh >= other.is_fresh
            && self.is_modelled >= other.is_modelled
            && (self.has_callbacks >= other.has_callbacks || self.has_escaped)
    }
}

/// A class whose initialiser may have started. Where it has not, the cells of its static fields say
/// nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Class {
    pub(super) ty: TypeId,
    pub(super) is_certain: bool,
    /// Whether that may have happened since the method started.
    pub(super) is_fresh: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Graph {
    /// Sorted by id, so the statics come first. Until they escape, no unseen code has used them, and
    /// `classes` is complete. An object that is listed need not exist in every concrete state.
    objects: Arc<Vec<Arc<Object>>>,
    /// Sorted by name. A reference that is not listed is open, and nothing else.
    pointers: Arc<Vec<(Var, Pointer)>>,
    pub(super) classes: Arc<Vec<Class>>,
    /// Names, each with a cell of one place that holds the same value.
    pub(super) mirrors: Vec<(Var, Var)>,
    /// Whether each object that the caller passed is still followed under its id.
    pub(super) knows_caller: bool,
    /// Whether it knows no object, and takes on none in a join. This keeps chains finite.
    pub(super) is_top: bool,
}

impl Graph {
    /// The heap in which a program starts.
    pub(super) fn empty() -> Graph {
        let statics = Object { is_fresh: false, ..Object::new(Id::STATICS, None) };
        Graph {
            objects: Arc::new(vec![Arc::new(statics)]),
            pointers: Arc::default(),
            classes: Arc::default(),
            mirrors: Vec::new(),
            knows_caller: true,
            is_top: false,
        }
    }

    pub(super) fn objects(&self) -> impl ExactSizeIterator<Item = &Object> {
        self.objects.iter().map(Arc::as_ref)
    }

    pub(super) fn statics(&self) -> &Object {
        &self.objects[0]
    }

    fn position(&self, id: Id) -> Result<usize, usize> {
        self.objects.binary_search_by_key(&id, |object| object.id)
    }

    pub(super) fn get(&self, id: Id) -> Option<&Object> {
        Some(&self.objects[self.position(id).ok()?])
    }

    pub(super) fn get_mut(&mut self, id: Id) -> Option<&mut Object> {
        let position = self.position(id).ok()?;
        Some(Arc::make_mut(&mut Arc::make_mut(&mut self.objects)[position]))
    }

    /// Adds an object, or replaces the one with its id.
    pub(super) fn insert(&mut self, object: Object) {
        let position = self.position(object.id);
        let objects = Arc::make_mut(&mut self.objects);
        match position {
            Ok(position) => objects[position] = Arc::new(object),
            Err(position) => objects.insert(position, Arc::new(object)),
        }
        self.is_top = false;
    }

    pub(super) fn remove(&mut self, id: Id) -> Option<Object> {
        let position = self.position(id).ok()?;
        Some(Arc::unwrap_or_clone(Arc::make_mut(&mut self.objects).remove(position)))
    }

    pub(super) fn retain_objects(&mut self, keep: impl Fn(&Object) -> bool) {
        if !self.objects().all(&keep) {
            Arc::make_mut(&mut self.objects).retain(|object| keep(object));
        }
    }

    pub(super) fn pointers(&self) -> &[(Var, Pointer)] {
        &self.pointers
    }

    pub(super) fn pointer(&self, name: Var) -> &Pointer {
        let position = self.pointers.binary_search_by_key(&name, |&(own, _)| own);
        position.map_or(&OPEN, |position| &self.pointers[position].1)
    }

    pub(super) fn pointer_of(&self, value: Operand) -> &Pointer {
        match value {
            Operand::Var(name) => self.pointer(name),
            Operand::NULL => &NULL,
            Operand::Const(_) => &OPEN,
        }
    }

    pub(super) fn point(&mut self, name: Var, pointer: Pointer) {
        match self.pointers.binary_search_by_key(&name, |&(own, _)| own) {
            Ok(position) if pointer == OPEN => {
                _ = Arc::make_mut(&mut self.pointers).remove(position)
            }
            Ok(position) if pointer != self.pointers[position].1 => {
                Arc::make_mut(&mut self.pointers)[position].1 = pointer
            }
            Err(position) if pointer != OPEN => {
                Arc::make_mut(&mut self.pointers).insert(position, (name, pointer))
            }
            _ => {}
        }
    }

    /// Gets ready for `name` to take a value of which nothing is known.
    pub(super) fn release(&mut self, name: Var) {
        self.point(name, OPEN.clone());
        self.mirrors.retain(|&(copy, cell)| copy != name && cell != name);
    }

    /// Forgets the names that `keep` refuses, and says whether any of them held an object.
    pub(super) fn retain_names(&mut self, keep: impl Fn(Var) -> bool) -> bool {
        self.mirrors.retain(|&(copy, cell)| keep(copy) && keep(cell));
        let is_changed = !self.pointers.iter().all(|&(name, _)| keep(name));
        if is_changed {
            Arc::make_mut(&mut self.pointers).retain(|&(name, _)| keep(name));
        }
        is_changed
    }

    /// Takes an object out of each pointer that may hold it, and lets `put` add what stands for it.
    pub(super) fn redirect(&mut self, id: Id, put: impl Fn(&mut Pointer)) {
        if self.is_held(id) {
            Arc::make_mut(&mut self.pointers).retain_mut(|(_, pointer)| {
                if let Ok(position) = pointer.objects.binary_search(&id) {
                    pointer.objects.remove(position);
                    put(pointer);
                }
                *pointer != OPEN
            });
        }
    }

    pub(super) fn is_held(&self, id: Id) -> bool {
        self.pointers.iter().any(|(_, pointer)| pointer.objects.contains(&id))
    }

    /// The statics, `roots`, and all that they lead to. Sorted.
    pub(super) fn reachable(&self, roots: impl IntoIterator<Item = Id>) -> Vec<Id> {
        let mut is_seen = vec![false; self.objects.len()];
        let mut pending: Vec<Id> = roots.into_iter().chain([Id::STATICS]).collect();
        while let Some(id) = pending.pop() {
            if let Ok(position) = self.position(id)
                && !std::mem::replace(&mut is_seen[position], true)
            {
                let cells = &self.objects[position].cells;
                pending.extend(cells.iter().flat_map(|&(name, _)| &self.pointer(name).objects));
            }
        }
        self.objects()
            .zip(is_seen)
            .filter(|&(_, is_seen)| is_seen)
            .map(|(object, _)| object.id)
            .collect()
    }

    pub(super) fn cell_names(&self) -> Vec<Var> {
        let mut names: Vec<Var> =
            self.objects().flat_map(|object| &object.cells).map(|&(name, _)| name).collect();
        names.sort_unstable();
        names
    }

    pub(super) fn class(&self, ty: TypeId) -> Option<Class> {
        self.classes.iter().find(|class| class.ty == ty).copied()
    }

    /// Whether a class has been started in some concrete states, and not in others.
    pub(super) fn is_in_doubt(&self, ty: TypeId) -> bool {
        self.class(ty).is_some_and(|class| !class.is_certain)
    }

    pub(super) fn set_class(&mut self, class: Class) {
        if self.class(class.ty) != Some(class) {
            let classes = Arc::make_mut(&mut self.classes);
            classes.retain(|other| other.ty != class.ty);
            classes.push(class);
        }
    }

    pub(super) fn has_shape_of(&self, other: &Graph) -> bool {
        let is_same = |(a, b): (&Arc<Object>, &Arc<Object>)| Arc::ptr_eq(a, b) || a.has_shape_of(b);
        Arc::ptr_eq(&self.objects, &other.objects)
            || (self.objects.len() == other.objects.len()
                && self.objects.iter().zip(other.objects.iter()).all(is_same))
    }

    /// The names that either graph lists, each with its pointer in both.
    fn pointer_pairs<'g>(
        &'g self,
        other: &'g Graph,
    ) -> impl Iterator<Item = (Var, &'g Pointer, &'g Pointer)> {
        let mine = self.pointers.iter().map(|(name, own)| (*name, own, other.pointer(*name)));
        let theirs = other.pointers.iter().filter(|(name, _)| *self.pointer(*name) == OPEN);
        mine.chain(theirs.map(|(name, theirs)| (*name, &OPEN, theirs)))
    }

    fn has_classes_within(&self, other: &Graph) -> bool {
        let is_known = |theirs: &Class| {
            !theirs.is_certain || self.class(theirs.ty).is_some_and(|own| own.is_certain)
        };
        let is_allowed =
            |own: &Class| other.class(own.ty).is_some_and(|theirs| theirs.is_fresh >= own.is_fresh);
        Arc::ptr_eq(&self.classes, &other.classes)
            || (other.classes.iter().all(is_known)
                && (other.statics().has_escaped || self.classes.iter().all(is_allowed)))
    }

    fn join_classes(&mut self, other: &Graph) {
        if Arc::ptr_eq(&self.classes, &other.classes) {
            return;
        }
        let before = self.classes.clone();
        for class in before.iter().chain(other.classes.iter()) {
            let both =
                [before.iter().find(|own| own.ty == class.ty).copied(), other.class(class.ty)];
            let is_certain = both.iter().all(|class| class.is_some_and(|class| class.is_certain));
            self.set_class(Class {
                ty: class.ty,
                is_certain,
                is_fresh: both.iter().flatten().any(|class| class.is_fresh),
            });
        }
        if self.statics().has_escaped {
            Arc::make_mut(&mut self.classes).retain(|class| class.is_certain);
        }
    }
}

/// Graphs are compared and joined cell by cell once they have the same shape, which the domain sees
/// to. Of two that do not, the join is top. No element is bottom.
impl Lattice for Graph {
    fn top() -> Self {
        let mut top = Graph::empty();
        top.insert(Object { has_escaped: true, ..top.statics().clone() });
        Graph { knows_caller: false, is_top: true, ..top }
    }

    fn bottom() -> Self {
        Graph::top()
    }

    fn is_bottom(&self) -> bool {
        false
    }

    fn leq(&self, other: &Self) -> bool {
        let has_objects_within = || {
            self.has_shape_of(other)
                && self.knows_caller >= other.knows_caller
                && self.is_top <= other.is_top
                && self.objects().zip(other.objects()).all(|(own, theirs)| theirs.has_marks_of(own))
        };
        let has_pointers_within = || {
            Arc::ptr_eq(&self.pointers, &other.pointers)
                || self.pointer_pairs(other).all(|(_, own, theirs)| own.is_within(theirs))
        };
        ((other.is_top && other.pointers.is_empty())
            || (has_objects_within() && has_pointers_within()))
            && self.has_classes_within(other)
            && other.mirrors.iter().all(|pair| self.mirrors.contains(pair))
    }

    fn join(&mut self, other: &Self) -> bool {
        if other.leq(self) {
            return false;
        }
        if self.has_shape_of(other) {
            let pairs = self.pointer_pairs(other).filter(|(_, own, theirs)| !theirs.is_within(own));
            for (name, mut own, theirs) in pairs
                .map(|(name, own, theirs)| (name, own.clone(), theirs.clone()))
                .collect::<Vec<_>>()
            {
                own.add(&theirs);
                self.point(name, own);
            }
            for theirs in other.objects() {
                if self.get(theirs.id).is_some_and(|own| !own.has_marks_of(theirs)) {
                    self.get_mut(theirs.id).into_iter().for_each(|own| own.add_marks(theirs));
                }
            }
            self.mirrors.retain(|pair| other.mirrors.contains(pair));
            self.knows_caller &= other.knows_caller;
            self.is_top |= other.is_top;
        } else {
            *self = Graph { classes: self.classes.clone(), ..Graph::top() };
        }
        self.join_classes(other);
        true
    }

    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        self.join(other)
    }
}
