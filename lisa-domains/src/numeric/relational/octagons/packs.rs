//! How names are shared out among packs, which form as names are related.

use std::sync::Arc;

use lisa_core::ir::Var;

use super::pack::{MAX_NAMES, Names, Pack};
use crate::numeric::relational::term::Term;

/// The most packs in a state.
const MAX_PACKS: usize = 32;

/// What is done when two names are to be related, and there is no room.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum IfFull {
    /// They stay apart, and nothing that is known is lost.
    Refuse,
    /// Other names lose their relations.
    Evict,
}

/// Packs that have no name in common. Copies share each pack until it is changed.
#[derive(Clone, Debug, Default)]
pub(super) struct Packs(Vec<Arc<Pack>>);

impl Packs {
    pub(super) fn iter(&self) -> impl Iterator<Item = &Pack> {
        self.0.iter().map(|pack| &**pack)
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Pack> {
        self.0.iter_mut().map(Arc::make_mut)
    }

    /// The packs that are not shared with `other`.
    pub(super) fn apart_from(&self, other: &Packs) -> impl Iterator<Item = &Pack> {
        self.0.iter().filter(|pack| !other.has(pack)).map(|pack| &**pack)
    }

    /// The packs that are shared with `other`.
    pub(super) fn shared_with(&self, other: &Packs) -> Packs {
        Packs(self.0.iter().filter(|pack| other.has(pack)).cloned().collect())
    }

    fn has(&self, pack: &Arc<Pack>) -> bool {
        self.0.iter().any(|own| Arc::ptr_eq(own, pack))
    }

    fn position(&self, name: Var) -> Option<usize> {
        self.iter().position(|pack| pack.names().contains(&name))
    }

    pub(super) fn of(&self, name: Var) -> Option<&Pack> {
        Some(&self.0[self.position(name)?])
    }

    pub(super) fn of_mut(&mut self, name: Var) -> Option<&mut Pack> {
        self.position(name).map(|position| Arc::make_mut(&mut self.0[position]))
    }

    /// Each term `u` that has a stated bound on `t + u`, with that bound.
    pub(super) fn partners(&self, t: Term) -> impl Iterator<Item = (Term, i128)> {
        self.of(t.name).into_iter().flat_map(move |pack| pack.partners(t))
    }

    /// Brings two different names into one pack, and gives that.
    pub(super) fn unite(&mut self, x: Var, y: Var, if_full: IfFull) -> Option<&mut Pack> {
        let places = [x, y].map(|name| self.position(name));
        if places[0].is_some() && places[0] == places[1] {
            return self.of_mut(x);
        }
        let members = |name| {
            self.of(name).map_or_else(|| Names::from_slice(&[name]), |pack| pack.names().into())
        };
        let (mut names, mut later) = (members(x), members(y));
        if names.len() < later.len() {
            std::mem::swap(&mut names, &mut later);
        }
        names.extend(later);
        let is_one_too_many = places == [None, None] && self.0.len() == MAX_PACKS;
        if if_full == IfFull::Refuse && (is_one_too_many || names.len() > MAX_NAMES) {
            return None;
        }
        // The oldest names tend to be arguments and the bounds of loops, and the newest are in use.
        while names.len() > MAX_NAMES {
            let middle = (MAX_NAMES / 2..names.len()).find(|&n| ![x, y].contains(&names[n]))?;
            names.remove(middle);
        }
        let pack = Pack::of(names, [x, y].into_iter().filter_map(|name| self.of(name)));
        self.0.retain(|old| !old.names().iter().any(|name| [x, y].contains(name)));
        if is_one_too_many {
            self.0.remove(0);
        }
        self.0.push(Arc::new(pack));
        self.0.last_mut().map(Arc::make_mut)
    }

    /// Drops the names that `keep` refuses, and those that are then related to none.
    pub(super) fn retain(&mut self, keep: impl Fn(Var) -> bool) {
        self.0.retain_mut(|pack| {
            if !pack.names().iter().all(|&name| keep(name)) {
                let is_related = |t| pack.partners(t).any(|(u, _)| keep(u.name));
                let stays =
                    |&name: &Var| keep(name) && Term::both(name).into_iter().any(is_related);
                let names = pack.names().iter().copied().filter(stays).collect();
                *pack = Arc::new(Pack::of(names, [&**pack]));
            }
            !pack.names().is_empty()
        });
    }
}
