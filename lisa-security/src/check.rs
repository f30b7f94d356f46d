//! One run of the security rules: from the entries, and then around the calls that they do not reach.

use lisa_core::check::{ProgramCheck, ProgramFindings, Rule};
use lisa_core::ir::{Call, Operand, Terminator};
use lisa_core::program::{MethodId, Program};
use lisa_core::report::{Level, Notice, NoticeKind};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::application::{self, Application};
use crate::entries::{self, Reply, Root};
use crate::flow::{Engine, PRECISE_DEPTH, Scope, Site};
use crate::rules::Flaw;
use crate::specification::{Effect, Item, Matcher, Specifications, Weakness};
use crate::{report, rules};

/// All the security rules. See the [crate's example](crate).
#[derive(Clone, Debug, Default)]
pub struct SecurityRules {
    specifications: Specifications,
}

impl SecurityRules {
    /// The rules, with these sources, sinks and sanitisers.
    pub fn new(specifications: Specifications) -> Self {
        SecurityRules { specifications }
    }
}

/// The methods that have the name of one for which an item that `is_wanted` picks was stated.
fn namesakes(
    program: &Program,
    matcher: &Matcher,
    is_wanted: impl Fn(&Item) -> bool,
) -> FxHashSet<MethodId> {
    let table = matcher.table;
    let mut by_name = FxHashMap::<&str, Vec<_>>::default();
    for named in
        table.methods.values().flatten().filter(|named| is_wanted(&table.items[named.item]))
    {
        let pattern = &named.pattern;
        by_name
            .entry(if pattern.is_prefix { "" } else { &pattern.name })
            .or_default()
            .push(pattern);
    }
    let is_namesake = |&id: &MethodId| {
        let method = program.method(id);
        let mut patterns =
            ["", &method.name].into_iter().filter_map(|name| by_name.get(name)).flatten();
        patterns.any(|own| {
            own.fits_name(method)
                && (own.name != "<init>" || program.class_type(&own.class) == method.owner)
        })
    };
    Vec::from_iter(program.all_methods()).into_par_iter().filter(is_namesake).collect()
}

/// The input's calls that an item which `is_wanted` picks applies to, each with that item.
fn calls_of<'p>(
    program: &'p Program,
    matcher: &mut Matcher,
    is_wanted: impl Fn(&Item) -> bool,
) -> Vec<(Site, &'p Call, usize)> {
    let (methods, table, mut found) =
        (namesakes(program, matcher, &is_wanted), matcher.table, Vec::new());
    let mut known = FxHashMap::default();
    for (site, call) in application::calls(program, |method| methods.contains(&method)) {
        let patterns = known
            .entry((call.receiver, call.method))
            .or_insert_with(|| matcher.patterns(call.receiver, call.method));
        found.extend(
            patterns
                .iter()
                .filter(|own| is_wanted(&table.items[own.item]))
                .map(|own| (site, call, own.item)),
        );
    }
    found
}

fn notice_unmatched(
    program: &Program,
    matcher: &mut Matcher,
    roots: &[Root],
    findings: &mut ProgramFindings,
) {
    let is_users = |item: &Item| item.origin.is_some();
    if !matcher.table.items.iter().any(|item| is_users(item)) {
        return;
    }
    let called = calls_of(program, matcher, is_users).into_iter().map(|call| call.2);
    let matched: FxHashSet<usize> =
        called.chain(roots.iter().filter_map(|root| root.item)).collect();
    for (position, item) in matcher.table.items.iter().enumerate() {
        if let Some(origin) = item.origin.as_ref().filter(|_| !matched.contains(&position)) {
            let message = format!("the specification at {origin} matches nothing in the input");
            findings.notice(Notice::new(NoticeKind::Other, message));
        }
    }
}

/// Reports the unreached calls that are always weak. Gives the methods to start in so that other weak
/// calls, and the user's sources, are seen with their values.
fn surroundings(
    program: &Program,
    matcher: &mut Matcher,
    reached: &FxHashSet<MethodId>,
    findings: &mut ProgramFindings,
) -> Vec<Root> {
    let is_wanted = |item: &Item| match item.effect {
        Effect::Weakness(_) => true,
        Effect::Source(_) => item.origin.is_some(),
        _ => false,
    };
    let (mut methods, mut helpers) = (Vec::new(), FxHashSet::default());
    for (site, call, item) in calls_of(program, matcher, is_wanted) {
        match matcher.table.items[item].effect {
            Effect::Weakness(Weakness { about, value: None }) => {
                let explain = || report::weakness(program, about, call.method, None);
                findings.of(site.method).warn(about.rule, site.at, about.level(false), explain);
            }
            _ => {
                let is_given = |value: &Operand| {
                    program
                        .body(site.method)
                        .zip(value.var())
                        .is_some_and(|(body, var)| body.is_fixed_argument(var))
                };
                helpers.extend(call.arguments.iter().any(is_given).then_some(site.method));
                methods.push(site.method);
            }
        }
    }
    if !helpers.is_empty() {
        let callers = application::calls(program, |method| helpers.contains(&method));
        methods.extend(callers.iter().map(|call| call.0.method));
    }
    let mut seen = FxHashSet::default();
    methods.retain(|&method| !reached.contains(&method) && seen.insert(method));
    methods.into_iter().map(|method| Root::plain(program, method)).collect()
}

fn leave_undecided(
    program: &Program,
    matcher: &mut Matcher,
    roots: &[Root],
    findings: &mut ProgramFindings,
) {
    let mut leave = |rule, Site { method, at }| {
        findings.of(method).warn(
            rule,
            at,
            Level::Possible,
            || "time ran out before this was judged",
        );
    };
    for (root, reply) in roots.iter().filter_map(|root| Some((root, root.reply?))) {
        let rule = if reply == Reply::View { Flaw::Redirect } else { Flaw::Xss }.about().rule;
        let blocks = program
            .body(root.method)
            .into_iter()
            .flat_map(|body| body.cfg().blocks().map(|id| &body.cfg()[id]));
        for block in blocks.filter(|block| matches!(block.end, Terminator::Return(Some(_)))) {
            leave(rule, Site { method: root.method, at: block.end_at });
        }
    }
    let rule = |item: &Item| match &item.effect {
        Effect::Sink(sink) => Some(sink.flaw.about().rule),
        Effect::Weakness(weakness) => Some(weakness.about.rule),
        _ => None,
    };
    for (site, _, item) in calls_of(program, matcher, |item| rule(item).is_some()) {
        rule(&matcher.table.items[item]).into_iter().for_each(|rule| leave(rule, site));
    }
}

impl ProgramCheck for SecurityRules {
    fn rules(&self) -> Vec<Rule> {
        rules().collect()
    }

    fn run(&self, program: &Program, findings: &mut ProgramFindings) {
        let start = std::time::Instant::now();
        let (application, outline) = (Application::new(program), self.specifications.outline());
        let mut matcher = Matcher::new(program, &outline);
        let given = findings.entries();
        let web = entries::discover(program, &application, &mut matcher, given);
        notice_unmatched(program, &mut matcher, &web, findings);
        log::debug!("found the entries in {:.2?}", start.elapsed());

        let others = given.iter().filter(|&&method| web.iter().all(|root| root.method != method));
        let others: Vec<_> = others.map(|&method| Root::plain(program, method)).collect();

        let table = std::cell::LazyCell::new(|| self.specifications.whole());
        let analyse = |stages: &[(Scope, &[Root])], findings: &mut ProgramFindings| {
            if stages.iter().all(|stage| stage.1.is_empty()) {
                return FxHashSet::default();
            }
            let is_out_of_time = || findings.is_out_of_time();
            let mut engine = Engine::new(program, &application, &table, &is_out_of_time);
            stages.iter().for_each(|&(scope, roots)| engine.run(scope, roots));
            let outcome = engine.finish();
            report::write(program, &application, &outcome, findings);
            if outcome.is_coarse {
                let message = format!(
                    "the entries reach much code, so flows more than {PRECISE_DEPTH} calls from them are followed without constants, and without telling objects apart"
                );
                findings.notice(Notice::new(NoticeKind::Other, message));
            }
            if outcome.is_cut_short {
                leave_undecided(program, &mut Matcher::new(program, &table), &web, findings);
            }
            outcome.reached
        };
        let reached = analyse(&[(Scope::Web, &web), (Scope::Program, &others)], findings);
        if given.is_empty() {
            let nearby = surroundings(program, &mut matcher, &reached, findings);
            analyse(&[(Scope::Nearby, &nearby)], findings);
        }
        log::info!(
            "ran the security rules from {} entries in {:.2?}",
            web.len() + others.len(),
            start.elapsed()
        );
    }
}
