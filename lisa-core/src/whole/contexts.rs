//! The contexts of a whole program, and which of them a call goes to.

use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::allocations::Postponed;
use super::ending::Ending;
use crate::Interprocedural;
use crate::domain::{AbstractDomain, Scope};
use crate::execution::{Executor, Position};
use crate::fixpoint::{Order, Visit};
use crate::program::{MethodId, MethodKind, Program};

/// Contexts are numbered as they are made, so a callee's own context comes after its caller's.
pub(super) type ContextId = usize;

/// What a body is to the analysis.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Program,
    Model,
    Launcher,
}

/// How much detail the analysis can afford.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Room {
    Ample,
    /// The program is large and has no contexts, so calls pass on values and no objects.
    Tight,
    /// As `Tight`, because the budget has run out.
    Spent,
}

/// A body, ready to be run in any context.
pub(super) struct Prepared<'a, D> {
    pub(super) executor: Executor<'a, D>,
    pub(super) order: Order,
    pub(super) postponed: Postponed,
    pub(super) role: Role,
}

impl<D> Prepared<'_, D> {
    pub(super) fn method(&self) -> MethodId {
        self.executor.frame.method()
    }
}

pub(super) struct Context<'a, D: AbstractDomain> {
    pub(super) code: Rc<Prepared<'a, D>>,
    /// The context whose one call this was made for, if it is not shared.
    pub(super) parent: Option<ContextId>,
    /// Its latest call sites, latest first, where contexts go by them.
    calls: Rc<[(MethodId, Position)]>,
    pub(super) scope: Scope,
    pub(super) entry: Option<D::State>,
    pub(super) ending: Rc<Ending<D::State>>,
    /// How often the entry has grown, and the ending.
    pub(super) growths: [u32; 2],
    pub(super) visits: Rc<[Visit<D::State>]>,
    /// The contexts that have read its ending since that last changed.
    pub(super) readers: Vec<ContextId>,
    pub(super) is_active: bool,
    pub(super) is_solved: bool,
    pub(super) is_recursive: bool,
    /// Whether unseen callers start it in any state.
    pub(super) is_root: bool,
    /// Whether the states of its errors are kept, for a handler in some caller.
    pub(super) is_watched: bool,
    pub(super) is_degraded: bool,
}

/// A call, in one run of its block.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct CallSite {
    pub(super) caller: ContextId,
    pub(super) visit: u32,
    pub(super) at: Position,
    pub(super) target: MethodId,
}

#[derive(PartialEq, Eq, Hash)]
enum ScopeKey {
    Own(ContextId),
    Initialiser(MethodId),
    Below(u32, u32, Position, MethodId),
}

type CallString = Rc<[(MethodId, Position)]>;

pub(super) struct Contexts<'a, D: AbstractDomain> {
    strategy: Interprocedural,
    pub(super) all: Vec<Context<'a, D>>,
    by_site: FxHashMap<CallSite, ContextId>,
    owned: FxHashMap<CallSite, ContextId>,
    shared: FxHashMap<(MethodId, CallString), ContextId>,
    scopes: FxHashMap<ScopeKey, u32>,
}

impl<'a, D: AbstractDomain> Contexts<'a, D> {
    pub(super) fn new(strategy: Interprocedural) -> Self {
        Contexts {
            strategy,
            all: Vec::new(),
            by_site: FxHashMap::default(),
            owned: FxHashMap::default(),
            shared: FxHashMap::default(),
            scopes: FxHashMap::default(),
        }
    }

    fn scope(&mut self, key: ScopeKey) -> u32 {
        let next = self.scopes.len() as u32 + 1;
        *self.scopes.entry(key).or_insert(next)
    }

    /// A context that no call leads to yet.
    pub(super) fn add(&mut self, code: &Rc<Prepared<'a, D>>) -> ContextId {
        let id = self.all.len();
        let context = self.scope(ScopeKey::Own(id));
        self.all.push(Context {
            code: code.clone(),
            parent: None,
            calls: Rc::new([]),
            scope: Scope { context, is_model: code.role == Role::Model, ..Scope::default() },
            entry: None,
            ending: Rc::default(),
            growths: [0; 2],
            visits: Rc::new([]),
            readers: Vec::new(),
            is_active: false,
            is_solved: false,
            is_recursive: false,
            is_root: false,
            is_watched: false,
            is_degraded: false,
        });
        id
    }

    /// The context of a method for all the callers with these latest call sites.
    pub(super) fn shared(&mut self, code: &Rc<Prepared<'a, D>>, calls: CallString) -> ContextId {
        if let Some(&id) = self.shared.get(&(code.method(), calls.clone())) {
            return id;
        }
        let id = self.add(code);
        self.shared.insert((code.method(), calls.clone()), id);
        self.all[id].calls = calls;
        id
    }

    /// The context that a call was last given.
    pub(super) fn find(&self, site: CallSite) -> Option<ContextId> {
        self.by_site.get(&site).copied()
    }

    /// Gives a call its context. As long as there is room, a model gets one of its own, since it
    /// stands for code that every part of a program uses.
    pub(super) fn assign(
        &mut self,
        program: &Program,
        site: CallSite,
        code: &Rc<Prepared<'a, D>>,
        has_handler: bool,
        room: Room,
    ) -> ContextId {
        let (caller, fresh) = (&self.all[site.caller], self.all.len());
        let is_watched = has_handler || caller.is_watched;
        let id = match self.strategy {
            _ if room != Room::Ample => self.shared(code, Rc::new([])),
            Interprocedural::Inlining(depth) => self.own(program, site, code, depth),
            _ if code.role == Role::Model => self.own(program, site, code, 0),
            Interprocedural::Insensitive => self.shared(code, Rc::new([])),
            Interprocedural::Calls(count) => {
                let latest = [(caller.code.method(), site.at)].into_iter();
                let calls =
                    latest.chain(caller.calls.iter().copied()).take(count as usize).collect();
                self.shared(code, calls)
            }
            _ => self.own(program, CallSite { visit: 0, ..site }, code, 0),
        };
        let context = &mut self.all[id];
        context.is_degraded |= room == Room::Spent;
        context.is_watched |= id == fresh && is_watched && room == Room::Ample;
        self.by_site.insert(site, id);
        id
    }

    /// A context for one call, unless the method has called itself `depth` times on the way here.
    fn own(
        &mut self,
        program: &Program,
        site: CallSite,
        code: &Rc<Prepared<'a, D>>,
        depth: u32,
    ) -> ContextId {
        if let Some(&id) = self.owned.get(&site) {
            return id;
        }
        let chain = std::iter::successors(Some(site.caller), |&id| self.all[id].parent);
        let mut same = chain.filter(|&id| Rc::ptr_eq(&self.all[id].code, code));
        if let Some(nearest) = same.next()
            && same.count() >= depth as usize
        {
            self.all[nearest].is_recursive = true;
            return nearest;
        }
        let (id, method) = (self.add(code), program.method(site.target));
        let Context { scope: outer, ref calls, .. } = self.all[site.caller];
        let calls = calls.clone();
        // An initialiser runs once, so it makes the same objects wherever it is started.
        let (key, initialising) = match method.kind {
            MethodKind::ClassInitialiser => {
                (ScopeKey::Initialiser(site.target), Some(method.owner))
            }
            _ => (
                ScopeKey::Below(outer.context, site.visit, site.at, site.target),
                outer.initialising,
            ),
        };
        self.owned.insert(site, id);
        let scope = Scope { context: self.scope(key), initialising, ..self.all[id].scope };
        let context = &mut self.all[id];
        (context.parent, context.calls, context.scope) = (Some(site.caller), calls, scope);
        id
    }
}
