//! Semi-naive evaluation of one stratum (Bancilhon, 1986).
//!
//! A round reads the relations as they were when it began, so the rows of each round are the same
//! whatever the threads do. Only their order differs.

mod budget;
mod functions;
mod join;
mod plan;

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

pub(crate) use budget::{Budget, Halt};
pub(crate) use join::{Join, Scratch};
pub(crate) use plan::{Plan, Start};
use rayon::prelude::*;

use crate::rules::Rule;
use crate::store::{Constants, Relation, Sorter, TupleSet, Word};

/// With fewer rows to start from and fewer steps in the round before, a round runs on one thread.
const SHARED_ROWS: usize = 512;
const SHARED_STEPS: u64 = 20_000;
const MAX_TASK: usize = 4096;

/// A rule, with one of its recursive atoms held to the rows of the latest round.
struct Version<'r> {
    rule: &'r Rule,
    /// The position of its head among the members of the stratum.
    member: usize,
    recent: Option<usize>,
    plan: Option<Plan<'r>>,
    /// How large its relations were when the plan was made.
    scale: u32,
}

#[derive(Default)]
struct Worker {
    scratch: Scratch,
    sorter: Sorter,
    /// The new rows of each member.
    fresh: Vec<Vec<Word>>,
}

struct Stratum<'a, 'r> {
    relations: &'a mut [Relation],
    constants: &'a Constants,
    budget: &'a Budget,
    /// In order.
    members: Vec<usize>,
    sets: Vec<TupleSet>,
    workers: Vec<Worker>,
    /// For this round: each version that runs and its rows to start from, and the indexes they read.
    tasks: Vec<(usize, Range<usize>)>,
    indexes: Vec<(usize, usize)>,
    versions: Vec<Version<'r>>,
    was_heavy: bool,
}

/// Completes the relations `members` by their rules. All others that those read must be complete.
pub(crate) fn stratum<'r>(
    (relations, constants, budget): (&mut [Relation], &Constants, &Budget),
    members: &[usize],
    rules: impl Iterator<Item = &'r Rule>,
) -> Result<(), Halt> {
    let mut members = members.to_vec();
    members.sort_unstable();
    let (mut first, mut later) = (Vec::new(), Vec::new());
    for rule in rules {
        let member = members.partition_point(|&own| own < rule.head.relation);
        let version = |recent| Version { rule, member, recent, plan: None, scale: 0 };
        let is_member = |atom: &crate::rules::Atom| members.binary_search(&atom.relation).is_ok();
        let recursive =
            (0..rule.body.len()).filter(|&at| rule.body[at].positive().is_some_and(is_member));
        let count = later.len();
        later.extend(recursive.map(|at| version(Some(at))));
        first.extend((later.len() == count).then(|| version(None)));
    }
    if first.is_empty() && later.is_empty() {
        return Ok(());
    }
    let set = |&member: &usize| {
        let (relation, set) = (&relations[member], TupleSet::new(relations[member].width));
        set.insert(relation.words(), &mut Sorter::default(), &mut Vec::new());
        set
    };
    let worker = |_| Worker { fresh: vec![Vec::new(); members.len()], ..Worker::default() };
    let mut stratum = Stratum {
        sets: members.iter().map(set).collect(),
        workers: (0..rayon::current_num_threads()).map(worker).collect(),
        relations,
        constants,
        budget,
        members,
        tasks: Vec::new(),
        indexes: Vec::new(),
        versions: first,
        was_heavy: false,
    };
    stratum.round(1)?;
    // To the recursive rules, the rows that were given are news too.
    stratum.members.iter().for_each(|&member| stratum.relations[member].recent = 0);
    stratum.versions = later;
    let mut round = 2;
    while stratum.round(round)? {
        round += 1;
        budget.check_round(round, stratum.versions[stratum.tasks[0].0].rule.head.at)?;
    }
    Ok(())
}

impl Stratum<'_, '_> {
    /// Runs the versions once, and says whether they found anything new.
    fn round(&mut self, round: u32) -> Result<bool, Halt> {
        self.prepare()?;
        self.build_indexes();
        self.run()?;
        let mut has_news = false;
        for (position, &member) in self.members.iter().enumerate() {
            let relation = &mut self.relations[member];
            relation.recent = relation.len();
            for fresh in self.workers.iter_mut().map(|worker| &mut worker.fresh[position]) {
                has_news |= !fresh.is_empty();
                relation.extend(round, fresh);
                fresh.clear();
            }
        }
        Ok(has_news)
    }

    /// Plans the versions that can find something, and lists them as tasks.
    fn prepare(&mut self) -> Result<(), Halt> {
        self.tasks.clear();
        self.indexes.clear();
        for (number, version) in self.versions.iter_mut().enumerate() {
            let is_member = |relation| self.members.binary_search(&relation).is_ok();
            let (mut scale, mut can_hold) = (0, true);
            for (at, literal) in version.rule.body.iter().enumerate() {
                let Some(atom) = literal.positive() else { continue };
                let relation = &self.relations[atom.relation];
                let rows = match version.recent {
                    Some(recent) if at == recent => relation.len() - relation.recent,
                    Some(recent) if at > recent && is_member(atom.relation) => relation.recent,
                    _ => relation.len(),
                };
                can_hold &= rows > 0;
                scale += (relation.len() + 1).ilog2() / 2;
            }
            if !can_hold {
                continue;
            }
            version.plan.take_if(|_| std::mem::replace(&mut version.scale, scale) != scale);
            if version.plan.is_none() {
                self.budget.check_time(version.rule.head.at)?;
            }
            let plan = version.plan.get_or_insert_with(|| {
                let start =
                    version.recent.map_or(Start::Anywhere, |at| Start::Recent(at, &is_member));
                Plan::new(version.rule, start, self.relations, self.constants)
            });
            let rows = plan.first.map_or(0..1, |first| {
                let relation = &self.relations[first];
                version.recent.map_or(0, |_| relation.recent)..relation.len()
            });
            self.tasks.push((number, rows));
            self.indexes.extend(&plan.indexes);
        }
        Ok(())
    }

    fn build_indexes(&mut self) {
        let lag = self.indexes.iter().map(|&(relation, index)| self.relations[relation].lag(index));
        if lag.filter(|&rows| rows > 8 * SHARED_ROWS).count() < 2 {
            return self
                .indexes
                .iter()
                .for_each(|&(own, index)| self.relations[own].catch_up(index));
        }
        let wanted = &self.indexes;
        let chores = self.relations.iter_mut().enumerate().flat_map(|(number, relation)| {
            relation.chores(move |index| wanted.contains(&(number, index)))
        });
        Vec::from_iter(chores).into_par_iter().with_max_len(1).for_each(|chore| chore());
    }

    fn run(&mut self) -> Result<(), Halt> {
        let rows: usize = self.tasks.iter().map(|task| task.1.len()).sum();
        let is_shared = self.workers.len() > 1 && (rows >= SHARED_ROWS || self.was_heavy);
        if is_shared {
            let pieces = self.tasks.iter().flat_map(|(number, rows)| {
                let size = (rows.len() / (8 * self.workers.len())).clamp(1, MAX_TASK);
                rows.clone()
                    .step_by(size)
                    .map(move |start| (*number, start..rows.end.min(start + size)))
            });
            self.tasks = pieces.collect();
        }
        let steps = |workers: &[Worker]| workers.iter().map(|own| own.scratch.steps).sum::<u64>();
        let (next, before) = (AtomicUsize::new(0), steps(&self.workers));
        let work = |Worker { scratch, sorter, fresh }: &mut Worker| {
            while let Some((number, rows)) = self.tasks.get(next.fetch_add(1, Ordering::Relaxed)) {
                let Version { member, plan: Some(plan), rule, .. } = &self.versions[*number] else {
                    continue;
                };
                let (fresh, width) = (&mut fresh[*member], rule.head.terms.len().max(1));
                let mut keep = |tuples: &[Word]| {
                    let known = fresh.len();
                    self.sets[*member].insert(tuples, sorter, fresh);
                    self.budget.spend((fresh.len() - known) / width, rule)
                };
                let join = Join::new(plan, (self.relations, self.constants, self.budget), scratch);
                join.run(rows.clone(), &mut keep).inspect_err(|_| self.budget.stop())?;
            }
            Ok(())
        };
        if is_shared {
            let outcomes: Vec<Result<(), Halt>> = self.workers.par_iter_mut().map(work).collect();
            outcomes
                .into_iter()
                .filter_map(Result::err)
                .min_by_key(Halt::is_echo)
                .map_or(Ok(()), Err)?;
        } else {
            work(&mut self.workers[0])?;
        }
        self.was_heavy = steps(&self.workers) - before > SHARED_STEPS;
        Ok(())
    }
}
