//! A list of where each call went.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Event, EventKind, Listener, Topic, place};
use crate::ir::Location;
use crate::outputs::{Files, FinishedRun};
use crate::printable;
use crate::program::{MethodId, Program};

/// Writes `calls.txt`: each call that the analysis reached, with its targets over all contexts.
#[derive(Debug, Default)]
pub struct CallResolution {
    /// By caller, place and the method named. `None` is unseen code.
    calls: FxHashMap<(MethodId, Location, MethodId), FxHashSet<Option<MethodId>>>,
}

impl Listener for CallResolution {
    fn hears(&self, topic: Topic) -> bool {
        topic == Topic::Calls
    }

    fn listen(&mut self, event: &Event, _: &Program, _: &Files) -> io::Result<()> {
        if let (Some(caller), EventKind::CallResolved { named, targets, is_open }) =
            (event.method, &event.kind)
        {
            let known = self.calls.entry((caller, event.location, *named)).or_default();
            known.extend(targets.iter().copied().map(Some).chain(is_open.then_some(None)));
        }
        Ok(())
    }

    fn finish(&mut self, run: &mut FinishedRun) -> io::Result<()> {
        let program = run.program();
        let name = |method| program.qualified_signature(method);
        let mut sorted = BTreeMap::<_, BTreeSet<String>>::new();
        for ((caller, at, named), targets) in std::mem::take(&mut self.calls) {
            let call = format!("{} calls {}", place(program, caller, at), name(named));
            let targets =
                targets.into_iter().map(|target| target.map_or("<unseen code>".into(), name));
            sorted.entry((name(caller), at, call)).or_default().extend(targets);
        }
        run.files().write("calls.txt", |out| {
            sorted.iter().try_for_each(|((.., call), targets)| {
                writeln!(out, "{}", printable(call))?;
                targets.iter().try_for_each(|target| writeln!(out, "  -> {}", printable(target)))
            })
        })
    }
}
