//! Picks the methods that get contexts, from a first pass that had none.
//!
//! Contexts can pay only where what a method is given comes out of it again: in its result, in the heap,
//! or in a callee where they pay (Li, Tan, Møller and Smaragdakis, 2020). Of those methods, the ones
//! that the first pass predicts to cost most are left out, until the rest fit a budget.

use lisa_core::program::MethodId;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::routine::{Made, Place, Routine, Value};
use crate::sensitivity::Element;
use crate::solver::Source;
use crate::{Contexts, Frame, Origin, Solver};

/// The nodes and call edges that the second pass is predicted to have. The prediction is high, since
/// it is made from sets that contexts will split.
const BUDGET: f64 = 2e7;
/// How often the contexts of static methods are passed on from caller to callee.
const STATIC_DEPTH: usize = 4;

struct CallData {
    targets: Vec<usize>,
    /// Whether its arguments come from those of the caller in a way that a context keeps apart.
    passes_on: bool,
    /// The share of its targets' receivers that it can have. With none, a frame makes one edge to each.
    share: Option<f64>,
}

/// A method of the first pass, at the position of its one frame.
#[derive(Default)]
struct MethodData {
    nodes: usize,
    calls: Vec<CallData>,
    callers: Vec<usize>,
    /// If it has a receiver, the methods that make its objects, with how many each makes.
    makers: Option<Vec<(usize, f64)>>,
    is_selected: bool,
}

/// For each node of a routine, whether it holds what comes from the arguments.
fn given(routine: &Routine) -> impl Fn(Value) -> bool {
    let mut successors = vec![Vec::new(); routine.nodes.len()];
    let loads =
        routine.accesses.iter().filter(|own| !own.is_store).filter_map(|own| match own.place {
            Place::Field(base, _) | Place::Element(base) => Some((base, own.value)),
            Place::Static(_) => None,
        });
    let calls =
        routine.calls.iter().flat_map(|call| call.arguments.iter().map(|&own| (own, call.result)));
    let casts = routine.casts.iter().map(|cast| (cast.from, cast.to));
    for (from, to) in routine.copies.iter().copied().chain(casts).chain(loads).chain(calls) {
        if let Some((from, to)) = routine.position(from).zip(routine.position(to)) {
            successors[from as usize].push(to);
        }
    }
    // What it makes is its context's own too.
    let made =
        routine.made.iter().filter(|own| matches!(own.1, Made::Object(_) | Made::Array(_, 1..)));
    let starts = routine.parameters.iter().copied().chain(made.map(|own| own.0));
    let mut pending: Vec<_> = starts.filter_map(|value| routine.position(value)).collect();
    let mut is_given = vec![false; routine.nodes.len()];
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_given[node as usize], true) {
            pending.extend(&successors[node as usize]);
        }
    }
    move |value| routine.position(value).is_some_and(|node| is_given[node as usize])
}

fn survey(first: &mut Solver) -> Vec<MethodData> {
    let mut targets = FxHashMap::<(Frame, u32), Vec<usize>>::default();
    let mut methods: Vec<_> = first.frames.iter().map(|_| MethodData::default()).collect();
    let mut edges: Vec<_> = first.calls.edges.keys().copied().collect();
    edges.sort_unstable();
    for (call, callee, _) in edges {
        let caller = match first.calls.all[call as usize] {
            Source::Written(caller, position) => {
                targets.entry((caller, position)).or_default().push(callee.index());
                caller
            }
            Source::Made(ref made) => made.caller,
        };
        methods[callee.index()].callers.push(caller.index());
    }
    let frames = (0..methods.len() as u32).map(Frame).filter(|&frame| first.has_code(frame));
    let frames: FxHashMap<_, _> =
        frames.filter_map(|own| Some((first.method(own)?, own.index()))).collect();
    let size = |first: &Solver, pointer| first.graph.sets.len(first.graph.set(pointer)) as f64;
    for (position, method) in methods.iter_mut().enumerate() {
        let (frame, data) = (Frame(position as u32), first.frames[position].clone());
        let (Some(routine), Some(id)) = (data.routine(), first.method(frame)) else { continue };
        if first.is_in_platform(frame) && !first.passes_carriers(id) {
            continue;
        }
        let (is_given, program) = (given(routine), first.program);
        let this = routine.parameters.first().filter(|_| program.method(id).has_receiver());
        for (call, position) in routine.calls.iter().zip(0..) {
            let targets = targets.remove(&(frame, position)).unwrap_or_default();
            let receiver =
                call.arguments.first().filter(|_| program.method(call.method).has_receiver());
            let receiver = receiver.and_then(|&receiver| data.node(receiver));
            // Contexts split what is declared as an `Object` far more than the first pass can show.
            let is_split = receiver == this.and_then(|&this| data.node(this))
                || program.method(call.method).owner == first.types.object;
            let share = receiver.filter(|_| !is_split).map(|receiver| {
                let all =
                    targets.iter().filter_map(|&target| first.parameter(Frame(target as u32), 0));
                (size(first, receiver) / all.map(|this| size(first, this)).sum::<f64>().max(1.0))
                    .min(1.0)
            });
            let count = call.arguments.iter().filter(|&&own| is_given(own)).count();
            let passes_on = count > usize::from(receiver.is_some());
            let is_replaced = targets.iter().any(|&target| !first.has_code(Frame(target as u32)));
            method.is_selected |= count > 1 && is_replaced;
            method.calls.push(CallData { targets, passes_on, share });
        }
        let is_stored = |access: &crate::routine::Access| {
            access.is_store && is_given(access.value) && !matches!(access.place, Place::Static(_))
        };
        method.is_selected |=
            routine.result.is_some_and(&is_given) || routine.accesses.iter().any(is_stored);
        method.nodes = routine.nodes.len();
        method.makers = this.map(|&this| {
            let mut makers = indexmap::IndexMap::<usize, f64, rustc_hash::FxBuildHasher>::default();
            for object in data.node(this).into_iter().flat_map(|this| first.objects_of(this)) {
                match first.origin(object) {
                    Origin::Site(site) => {
                        *makers
                            .entry(frames.get(&site.method).copied().unwrap_or(0))
                            .or_default() += 1.0
                    }
                    Origin::Merged | Origin::Outside => *makers.entry(0).or_default() += 1.0,
                    _ => {}
                }
            }
            makers.into_iter().collect()
        });
    }
    methods
}

/// Selects the methods that pass what they are given to one that is selected.
fn spread(methods: &mut [MethodData]) {
    let mut pending: Vec<_> = (0..methods.len()).filter(|&own| methods[own].is_selected).collect();
    while let Some(callee) = pending.pop() {
        for caller in methods[callee].callers.clone() {
            let passes = |call: &CallData| call.passes_on && call.targets.contains(&callee);
            if !methods[caller].is_selected && methods[caller].calls.iter().any(passes) {
                methods[caller].is_selected = true;
                pending.push(caller);
            }
        }
    }
}

/// How many contexts each method is predicted to have.
fn predict(methods: &[MethodData], contexts: Contexts) -> Vec<f64> {
    let mut counts = vec![1.0; methods.len()];
    let by_calls = contexts.element == Element::Call;
    for _ in 0..if by_calls { contexts.depth } else { contexts.depth.min(contexts.heap_depth + 1) }
    {
        let shorter = counts.clone();
        for (method, count) in methods.iter().zip(&mut counts).filter(|own| own.0.is_selected) {
            *count = match &method.makers {
                _ if by_calls => method.callers.iter().map(|&caller| shorter[caller]).sum(),
                Some(makers) if contexts.element == Element::Type => {
                    makers.iter().map(|own| shorter[own.0]).sum()
                }
                Some(makers) => makers.iter().map(|&(maker, made)| made * shorter[maker]).sum(),
                None => 1.0,
            };
            *count = count.max(1.0);
        }
        for _ in 0..if by_calls { 0 } else { STATIC_DEPTH } {
            for (position, method) in
                methods.iter().enumerate().filter(|own| own.1.is_selected && own.1.makers.is_none())
            {
                let callers = method.callers.chunk_by(|a, b| a == b).map(|same| same[0]);
                counts[position] = callers
                    .filter(|&own| own != position)
                    .map(|own| counts[own])
                    .sum::<f64>()
                    .max(1.0);
            }
        }
    }
    counts
}

/// The predicted cost of each method that is selected.
fn costs(methods: &[MethodData], contexts: Contexts) -> Vec<(f64, usize)> {
    let counts = predict(methods, contexts);
    let edges = |call: &CallData| match call.share.filter(|_| contexts.element != Element::Call) {
        Some(share) => call.targets.iter().map(|&target| (counts[target] * share).max(1.0)).sum(),
        None => call.targets.len() as f64,
    };
    let selected = methods.iter().enumerate().filter(|own| own.1.is_selected);
    let cost = |(position, method): (usize, &MethodData)| {
        let each = method.nodes as f64 + method.calls.iter().map(edges).sum::<f64>();
        ((counts[position] - 1.0) * each, position)
    };
    selected.map(cost).collect()
}

pub(crate) fn select(first: &mut Solver, contexts: Contexts) -> FxHashSet<MethodId> {
    let mut methods = survey(first);
    spread(&mut methods);
    let paying = methods.iter().filter(|method| method.is_selected).count();
    loop {
        let mut costs = costs(&methods, contexts);
        let total: f64 = costs.iter().map(|own| own.0).sum();
        if total <= BUDGET {
            log::info!("contexts can pay in {paying} methods, and {} of them fit", costs.len());
            let selected = costs.into_iter().filter_map(|own| first.method(Frame(own.1 as u32)));
            return selected.collect();
        }
        // Leaving out one method lowers the cost of others, so only part of the excess goes at once.
        costs.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut dropped = 0.0;
        for (cost, position) in costs {
            methods[position].is_selected = false;
            dropped += cost;
            if dropped > total / 4.0 || dropped > total - BUDGET {
                break;
            }
        }
    }
}
