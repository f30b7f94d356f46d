//! Taint as a plugin of the pointer analysis, from the same specifications as the rules.
//!
//! Untrusted data is a mark that flows as an object does, and so in the analysis's own contexts. The
//! marks stay out of the platform's code: specifications say what its methods do with them. No order of
//! statements is kept, so a test of the data does not make it harmless.

mod marks;
mod terms;

use lisa_core::program::{MethodId, MethodKind, Program, TypeId};
use lisa_points_to::{
    Entry, Frame, Invocation, Plugin, Pointer, PointerAnalysis, PointsTo, Site, SolveError, Solver,
};
use marks::{Mark, Marks};
use rustc_hash::{FxHashMap, FxHashSet};
use terms::Evaluation;

use crate::Specifications;
use crate::application::Application;
use crate::entries::{self, Reply, Root};
use crate::rules::Flaw;
use crate::specification::{Behaviour, Effect, Matcher, Nature, Term};

/// Where untrusted data appears.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TaintSource {
    /// A call of a method.
    #[non_exhaustive]
    Call {
        /// Where it is.
        site: Site,
        /// What it calls.
        method: MethodId,
    },
    /// A parameter of an entry.
    #[non_exhaustive]
    Parameter {
        /// The entry.
        method: MethodId,
        /// Counted from 0, without the receiver.
        position: usize,
    },
}

/// Where untrusted data must not go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TaintSink {
    /// A call of a method.
    #[non_exhaustive]
    Call {
        /// Where it is.
        site: Site,
        /// What it calls.
        method: MethodId,
    },
    /// What an entry returns.
    #[non_exhaustive]
    Result {
        /// The entry.
        method: MethodId,
    },
}

/// Untrusted data that can reach a sink.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TaintFlow {
    /// The name of the rule.
    pub rule: &'static str,
    /// Where the data comes from.
    pub source: TaintSource,
    /// Where it goes.
    pub sink: TaintSink,
}

struct Sink {
    flaw: Flaw,
    at: TaintSink,
    value: Pointer,
    /// It counts only if this points to something.
    when: Option<Pointer>,
}

struct Taint<'t> {
    matcher: Matcher<'t>,
    roots: FxHashMap<MethodId, Root>,
    marks: Marks,
    sinks: Vec<Sink>,
    /// A call is specified once, however many targets it has.
    seen: FxHashSet<(Frame, Site, MethodId)>,
    stores: FxHashMap<u32, Pointer>,
}

fn roots(program: &Program, matcher: &mut Matcher) -> Vec<Root> {
    let application = Application::new(program);
    let mut roots = entries::discover(program, &application, matcher, &[]);
    let mut classes: Vec<TypeId> = roots.iter().map(|root| root.class).collect();
    classes.dedup();
    for class in classes {
        roots.extend(entries::setup(program, &application, matcher.table, class));
    }
    roots
}

impl Specifications {
    /// The methods of the input that a web framework calls, and those that set up their objects.
    pub fn entries(&self, program: &Program) -> Vec<Entry> {
        let table = self.whole();
        let roots = roots(program, &mut Matcher::new(program, &table)).into_iter();
        let called =
            roots.filter(|root| program.method(root.method).kind != MethodKind::Constructor);
        called.map(|root| Entry::on(root.class, root.method)).collect()
    }

    /// Runs a pointer analysis that also follows untrusted data. A flow counts wherever it is reached,
    /// so web [entries](Self::entries) must be among those of the analysis.
    ///
    /// ```no_run
    /// use lisa_points_to::{Contexts, PointerAnalysis};
    ///
    /// # let program = lisa_core::program::Program::new();
    /// let specifications = lisa_security::Specifications::default();
    /// let analysis = PointerAnalysis::new().contexts(Contexts::calls(2));
    /// let analysis = analysis.entries(specifications.entries(&program));
    /// let (_, flows) = specifications.taint(&analysis, &program)?;
    /// # Ok::<(), lisa_points_to::SolveError>(())
    /// ```
    pub fn taint<'p>(
        &self,
        analysis: &PointerAnalysis,
        program: &'p Program,
    ) -> Result<(PointsTo<'p>, Vec<TaintFlow>), SolveError> {
        let table = self.whole();
        let mut matcher = Matcher::new(program, &table);
        let roots =
            roots(program, &mut matcher).into_iter().map(|root| (root.method, root)).collect();
        let (marks, sinks, seen, stores) = Default::default();
        let mut taint = Taint { matcher, roots, marks, sinks, seen, stores };
        let found = analysis.run_with(program, &mut [&mut taint])?;
        let (mut flows, mut seen) = (Vec::new(), FxHashSet::default());
        let holds =
            |when: Pointer| !found.pointers([when]).is_empty() || !found.marks(when).is_empty();
        for sink in taint.sinks.iter().filter(|sink| sink.when.is_none_or(holds)) {
            for number in found.marks(sink.value) {
                if let Mark::Untrusted(source, cleaned) = taint.marks.get(number)
                    && cleaned & marks::bit(sink.flaw) == 0
                {
                    let flow =
                        TaintFlow { rule: sink.flaw.about().rule.name, source, sink: sink.at };
                    flows.extend(seen.insert(flow).then_some(flow));
                }
            }
        }
        Ok((found, flows))
    }
}

impl Taint<'_> {
    fn enter(&mut self, solver: &mut Solver, method: MethodId, frame: Frame) {
        let (Some(root), declared) = (self.roots.get(&method), solver.program().method(method))
        else {
            return;
        };
        let page = self.matcher.table.slot("page");
        for (position, &ty) in declared.parameters.iter().enumerate() {
            let mark = match self.matcher.nature(ty) {
                Some(Nature::Harmless) => None,
                Some(Nature::Output) => page.map(Mark::Property),
                _ if root.untrusted.contains(&position) => {
                    Some(Mark::Untrusted(TaintSource::Parameter { method, position }, 0))
                }
                _ => None,
            };
            let parameter =
                solver.parameter(frame, position + usize::from(declared.has_receiver()));
            mark.zip(parameter).into_iter().for_each(|(mark, to)| self.marks.add(solver, to, mark));
        }
        let is_text = declared.result.is_some()
            && declared.result == solver.program().hierarchy().string_type();
        if let Some(result) =
            solver.result(frame).filter(|_| root.reply == Some(Reply::Page) && is_text)
        {
            self.sinks.push(Sink {
                flaw: Flaw::Xss,
                at: TaintSink::Result { method },
                value: result,
                when: None,
            });
        }
    }

    fn specify(
        &mut self,
        solver: &mut Solver,
        call: &Invocation,
        site: Site,
        behaviour: &Behaviour,
        is_followed: bool,
    ) {
        let (program, named) = (solver.program(), solver.program().method(call.named));
        let is_harmless =
            named.result.is_some_and(|ty| self.matcher.nature(ty) == Some(Nature::Harmless));
        let mut terms = Evaluation { solver, call, marks: &self.marks, stores: &mut self.stores };
        for sink in &behaviour.sinks {
            let (value, when) =
                (terms.text(&sink.value), sink.when.as_ref().map(|when| terms.condition(when)));
            self.sinks.push(Sink {
                flaw: sink.flaw,
                at: TaintSink::Call { site, method: call.named },
                value,
                when,
            });
        }
        let is_replaced =
            behaviour.classes.iter().any(|&class| class == program.method(call.target).owner);
        if is_followed && !is_replaced {
            return;
        }
        for place in behaviour.sources.iter().map(|source| &source.place) {
            let source = terms.solver.pointer();
            self.marks.add(
                terms.solver,
                source,
                Mark::Untrusted(TaintSource::Call { site, method: call.named }, 0),
            );
            terms.write(place, source);
        }
        match behaviour.effect {
            Some(Effect::Sanitiser(value, flaws)) => {
                let value = terms.text(value);
                let cleaned = self.marks.cleaned(terms.solver, value, flaws);
                terms.write(&Term::Result, cleaned);
            }
            Some(Effect::Transfer(flows)) => {
                for flow in flows {
                    let value = terms.text(&flow.from);
                    let is_wanted = |place: &&Term| !is_harmless || !matches!(place, Term::Result);
                    flow.to.iter().filter(is_wanted).for_each(|place| terms.write(place, value));
                }
            }
            // With no specification, the result is made of all that the call is given.
            _ if behaviour.sources.is_empty() && behaviour.sinks.is_empty() && !is_harmless => {
                for given in [Term::This, Term::Arguments(None)] {
                    let value = terms.text(&given);
                    terms.write(&Term::Result, value);
                }
            }
            _ => {}
        }
    }
}

impl Plugin for Taint<'_> {
    fn start(&mut self, solver: &mut Solver) {
        let (program, table) = (solver.program(), self.matcher.table);
        // Where a specification names a class that has code, it replaces that code.
        let mut replaced = Vec::new();
        for (class, patterns) in &table.methods {
            let class = program.class_type(class);
            let is_effect = |item: usize| {
                matches!(table.items[item].effect, Effect::Sanitiser(..) | Effect::Transfer(_))
            };
            if !program.type_name(class).starts_with("java.") {
                replaced.extend(program.hierarchy().methods(program, class).into_iter().filter(
                    |&id| {
                        patterns.iter().any(|own| {
                            is_effect(own.item) && own.pattern.fits(program, program.method(id))
                        })
                    },
                ));
            }
        }
        solver.allow_marks(replaced);
    }

    fn frame(&mut self, solver: &mut Solver, frame: Frame) {
        for derivation in solver.derivations(frame) {
            let text = marks::text(solver, derivation.from);
            match derivation.is_in_place {
                true => marks::fill(solver, derivation.to, text),
                false => solver.flow(text, derivation.to),
            }
        }
    }

    fn call(&mut self, solver: &mut Solver, call: &Invocation, callee: Frame) {
        let Some(site) = call.site else { return self.enter(solver, call.target, callee) };
        if solver.is_in_platform(call.caller) || !call.is_written() {
            return;
        }
        let is_followed = solver.has_code(callee) && !solver.is_in_platform(callee);
        // No method runs on a mark, so it goes to `this` with the objects that it travels with.
        if let Some((receiver, this)) = call.argument(0).zip(call.receivers).filter(|_| is_followed)
        {
            let marks = solver.marks(receiver, true);
            solver.flow(marks, this);
        }
        let behaviour = self.matcher.behaviour(call.declared, call.named);
        let key = (call.caller, site, if is_followed { call.target } else { call.named });
        if self.seen.insert(key) {
            self.specify(solver, call, site, &behaviour, is_followed);
        }
    }
}
