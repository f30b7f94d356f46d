//! The fields and methods that a body uses. They are listed while the body is still in the cache,
//! so that a search of the whole program need not read every statement.

use super::{Access, Cfg, Dispatch, Stmt};
use crate::program::{FieldId, MethodId};

/// One way of using a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Use {
    /// A call names it.
    Names(MethodId),
    /// A call may run it.
    Runs(MethodId),
    /// It may be started as a class initialiser.
    Starts(MethodId),
    /// It is read from an object.
    Reads(FieldId),
    /// It is written, in an object or not.
    Writes(FieldId),
}

/// Up to this many uses are compared with each other, which is faster than hashing them.
const FEW: usize = 24;

/// Each use once, in the order of the statements.
pub(super) fn uses(cfg: &Cfg) -> Box<[Use]> {
    let mut all = smallvec::SmallVec::<[Use; FEW]>::new();
    let mut seen = rustc_hash::FxHashSet::default();
    let mut add = |new: Use| {
        if !all[..all.len().min(FEW)].contains(&new) && (all.len() < FEW || seen.insert(new)) {
            all.push(new);
        }
    };
    cfg.statements().for_each(|statement| match &statement.stmt {
        Stmt::Load(_, Access::Field(_, field)) => add(Use::Reads(*field)),
        Stmt::Store(Access::Field(_, field) | Access::Static(field), _) => add(Use::Writes(*field)),
        Stmt::Call(call) => {
            add(Use::Names(call.method));
            let way = if call.dispatch == Dispatch::Once { Use::Starts } else { Use::Runs };
            call.targets.iter().for_each(|&target| add(way(target)));
        }
        _ => {}
    });
    all[..].into()
}
