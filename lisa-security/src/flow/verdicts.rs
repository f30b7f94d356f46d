//! Judges the calls that are sinks or weak. Of the verdicts on one call, the worst counts.

use indexmap::IndexMap;
use lisa_core::check::Rule;
use lisa_core::program::MethodId;
use lisa_core::report::Level;
use rustc_hash::FxBuildHasher;

use super::danger::Danger;
use super::heap::Heap;
use super::trace::Trace;
use super::transfers::Invocation;
use super::value::{Atom, May, Set, Value};
use super::{Engine, Scope, Site};
use crate::entries::Reply;
use crate::rules::{Flaw, WeaknessRule};
use crate::specification::{Behaviour, Weakness};

/// How well a flow is borne out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Support {
    /// A specification says that it does no harm there.
    Slight,
    /// The code shows a defence that is not proved to hold, or the sink is one of many objects that are
    /// not told apart. In a large program, the cause is most often what the analysis has lost.
    Partial,
    Full,
}

pub(crate) enum Cause {
    Flow(Flaw, Trace, Support),
    /// With the string that makes it so, if one does.
    Weak(&'static WeaknessRule, Option<String>),
    /// The call is weak for some values, and its own is not known.
    Unknown,
}

pub(crate) struct Verdict {
    pub(crate) rule: Rule,
    /// `None` for the result of an entry.
    pub(crate) callee: Option<MethodId>,
    pub(crate) warning: Option<(Level, Cause)>,
}

pub(crate) type Verdicts = IndexMap<(Site, &'static str), Verdict, FxBuildHasher>;

impl Engine<'_> {
    fn record(&mut self, rule: Rule, callee: Option<MethodId>, warning: Option<(Level, Cause)>) {
        let known = self.verdicts.entry((self.here().site, rule.name)).or_insert(Verdict {
            rule,
            callee,
            warning: None,
        });
        let rank = |own: &Option<(Level, Cause)>| {
            own.as_ref().map(|(level, cause)| match cause {
                Cause::Flow(_, trace, support) => {
                    (*level, *support, u32::MAX - self.values.traces.length(*trace))
                }
                Cause::Weak(..) => (*level, Support::Full, 1),
                Cause::Unknown => (*level, Support::Full, 0),
            })
        };
        if rank(&warning) > rank(&known.warning) {
            known.warning = warning;
        }
    }

    fn record_flow(
        &mut self,
        flaw: Flaw,
        callee: Option<MethodId>,
        value: Value,
        mut support: Support,
    ) {
        if flaw == Flaw::Path && !value.danger.meets(Danger::UNTESTED) {
            support = support.min(Support::Partial);
        }
        let level = if support == Support::Slight
            || !value.danger.meets(Danger::TRACED)
            || self.scope == Scope::Nearby
        {
            Level::Possible
        } else {
            Level::Likely
        };
        let warning = value
            .danger
            .threatens(flaw)
            .then_some((level, Cause::Flow(flaw, value.trace, support)));
        // Where nothing leads in, to find no flow proves nothing.
        if warning.is_some() || self.scope != Scope::Nearby {
            self.record(flaw.about().rule, callee, warning);
        }
    }

    pub(super) fn judge_call(
        &mut self,
        heap: &mut Heap,
        behaviour: &Behaviour,
        call: &mut Invocation,
    ) {
        let is_coarse = self.contexts[self.here().context].is_coarse;
        for sink in &behaviour.sinks {
            let when = sink.when.as_ref().map(|term| self.term(heap, call, term));
            if when
                .is_some_and(|own| own.objects == Set::EMPTY && self.values.integer(own) != Some(1))
            {
                continue;
            }
            let value = self.term(heap, call, &sink.value);
            let text = self.text_of(heap, &[value]);
            let mut is_excused = |is_hopeful: bool| {
                call.is_hopeful = is_hopeful;
                let test = sink.unless.as_ref().map(|term| self.term(heap, call, term));
                call.is_hopeful = false;
                test.is_some_and(|test| self.values.integer(test) == Some(1))
            };
            // A coarse context knows neither which object it has, nor what that was declared to hold.
            let is_blind = is_coarse && when.is_some() && sink.unless.is_some();
            let support = if is_blind || is_excused(false) {
                Support::Slight
            } else if is_excused(true) || when.is_some_and(|own| self.is_one_of_many(own)) {
                Support::Partial
            } else {
                Support::Full
            };
            self.record_flow(sink.flaw, Some(call.method), text, support);
        }
        // Far from the entries of a large program, most code is reached by some guess.
        let is_for_the_web = self.scope == Scope::Web && !is_coarse;
        for weakness in &behaviour.weaknesses {
            let warning = self.weakness(heap, weakness, call).map(|cause| match cause {
                Cause::Weak(about, _) => (about.level(is_for_the_web), cause),
                _ => (Level::Possible, cause),
            });
            self.record(weakness.about.rule, Some(call.method), warning);
        }
    }

    fn is_one_of_many(&self, value: Value) -> bool {
        value.objects != Set::EMPTY
            && self.values.objects(value).into_iter().all(|id| self.values.is_merged(id))
    }

    fn weakness(
        &mut self,
        heap: &mut Heap,
        weakness: &Weakness,
        call: &mut Invocation,
    ) -> Option<Cause> {
        let Some((term, pattern)) = &weakness.value else {
            return Some(Cause::Weak(weakness.about, None));
        };
        let value = self.term(heap, call, term);
        let language = self.languages.of(("", ""), &Vec::from_iter(pattern.encode_utf16()));
        let is_weak = |text: &str| {
            language.as_ref().is_some_and(|own| own.automaton.accepts(text.encode_utf16()))
        };
        let weak = self.values.atoms(value).find_map(|atom| match atom {
            Atom::Word(word) => {
                Some(String::from_utf16_lossy(word)).filter(|text| is_weak(text)).map(Some)
            }
            // A test that can go either way is no evidence.
            _ if self.values.atoms(value).any(|own| matches!(own, Atom::Outcome(..))) => None,
            other => {
                other.range().single().filter(|number| is_weak(&number.to_string())).map(|_| None)
            }
        });
        let is_unknown = language.is_none()
            || value.may.intersects(May::OTHER)
            || value.atoms == Set::EMPTY
            || self.values.atoms(value).any(|own| !matches!(own, Atom::Word(_) | Atom::Integer(_)));
        weak.map(|text| Cause::Weak(weakness.about, text)).or(is_unknown.then_some(Cause::Unknown))
    }

    /// Judges what an entry hands to its framework. An object is serialised, so only a string counts.
    pub(super) fn judge_reply(&mut self, heap: &Heap, value: Value) {
        if self.contexts[self.here().context].reply.is_none() {
            return;
        }
        // The framework runs a task or a writer of the body that it is handed.
        let callbacks = self.only(value, Self::is_closure);
        self.call_back(&mut heap.clone(), callbacks, &[], false);
        self.raised.clear();
        let text = if value.may.contains(May::SUSPECT) { Value::default() } else { value };
        match self.contexts[self.here().context].reply {
            Some(Reply::View) if self.values.shape(value).contains(May::REDIRECT) => {
                self.record_flow(Flaw::Redirect, None, text, Support::Full)
            }
            Some(Reply::Page) => self.record_flow(Flaw::Xss, None, text, Support::Full),
            Some(Reply::Data) => self.record_flow(Flaw::Xss, None, text, Support::Slight),
            _ => {}
        }
    }
}
