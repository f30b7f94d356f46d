//! What abstract interpretation knows of the operands of each statement, and the warnings that it gives.

use std::sync::{Arc, Mutex, PoisonError};

use lisa_core::LisaConfig;
use lisa_core::check::{Findings, Point, Rule, SemanticCheck};
use lisa_core::facts::{Facts, Nullness, Range};
use lisa_core::ir::{Operand, Position};
use lisa_core::program::{Kind, MethodId};
use lisa_core::report::{Level, Notice, NoticeKind, Warning};
use rustc_hash::FxHashMap;

use super::instructions::Code;
use super::{Source, row};
use crate::{QueryError, names};

pub(super) const RELATIONS: &[&str] =
    &["Range", "Nullness", "StringValue", "StringEnds", "Finding"];

/// An operand of an instruction, and the join of what has been seen of it.
struct Watched {
    offset: u32,
    operand: Operand,
    facts: Option<Facts>,
}

#[derive(Default)]
struct Watch {
    operands: Mutex<Vec<Watched>>,
    /// Which of them are read at each point.
    points: FxHashMap<Position, Vec<usize>>,
}

struct Observer(Arc<FxHashMap<MethodId, Watch>>);

impl SemanticCheck for Observer {
    fn rule(&self) -> Rule {
        Rule::new("facts", "Reads the values of operands.")
    }

    fn visit(&self, point: &Point, _: &mut Findings) {
        let Some(watch) = self.0.get(&point.method()).filter(|_| point.is_reachable()) else {
            return;
        };
        for &number in watch.points.get(&point.position()).into_iter().flatten() {
            let own = &mut watch.operands.lock().unwrap_or_else(PoisonError::into_inner)[number];
            let facts = point.facts(own.operand);
            own.facts.get_or_insert_with(|| facts.clone()).join(&facts);
        }
    }
}

fn watch(code: &Code) -> Watch {
    let (mut operands, mut points) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
    for (&offset, instruction) in &code.instructions {
        let is_made = |operand: Operand| {
            let made = operand.var().map(|var| var.owner());
            code.stmts(instruction).any(|stmt| made.is_some() && stmt.target() == made)
        };
        for operand in code.uses(instruction) {
            // A guard may stop some values, so an operand counts from the first point on; but what the
            // instruction assigns, it has only where it reads it.
            let reads =
                |point: &Position| !is_made(operand) || code.operands(*point).contains(&operand);
            let mut own = Vec::from_iter(instruction.points.iter().copied().filter(reads));
            own.dedup_by_key(|point| point.block);
            own.extend(instruction.points.first().filter(|_| own.is_empty()));
            own.iter().for_each(|&point| points.entry(point).or_default().push(operands.len()));
            // Of a call that left no statement, nothing is known.
            operands.push(Watched { offset, operand, facts: own.is_empty().then(Facts::unknown) });
        }
    }
    Watch { operands: operands.into(), points }
}

fn describe(source: &Source, code: &Code, &Watched { offset, operand, ref facts }: &Watched) {
    let Some(facts) = facts else { return };
    let (statement, variable) =
        (&code.statement(offset), &names::operand(source.program, &code.name, operand));
    let (kind, facts) = match operand {
        Operand::Var(var) => (code.body.kind(var), facts),
        Operand::Const(constant) => (constant.kind(), &Facts::constant(source.program, constant)),
    };
    if kind.is_integer() {
        let range =
            facts.range.intersection(if kind == Kind::Int { Range::INT } else { Range::ALL });
        let (low, high) = (range.lo(), range.hi());
        let parts = if range.contains(0) {
            [(low, high), (1, 0)]
        } else {
            [(low, high.min(-1)), (low.max(1), high)]
        };
        for (low, high) in parts.into_iter().filter(|(low, high)| low <= high) {
            row!(source, "Range", statement, variable, low, high);
        }
    } else if kind == Kind::Ref {
        let nullness = match facts.nullness {
            Nullness::Impossible => return,
            Nullness::Null => "null",
            Nullness::NotNull => "not-null",
            Nullness::Unknown => "maybe-null",
        };
        row!(source, "Nullness", statement, variable, nullness);
        match (facts.text.words(), facts.text.prefix(), facts.text.suffix()) {
            (Some(words), ..) => words.iter().for_each(|word| {
                row!(source, "StringValue", statement, variable, names::text(word))
            }),
            (None, [], []) => {}
            (None, prefix, suffix) => row!(
                source,
                "StringEnds",
                statement,
                variable,
                names::text(prefix),
                names::text(suffix)
            ),
        }
    }
}

fn findings(source: &Source, warnings: &[Warning]) {
    let (program, mut methods) = (source.program, FxHashMap::<_, Vec<&Code>>::default());
    for code in source.code() {
        let class = program.type_name(program.method(code.method).owner);
        methods.entry((class, program.signature(code.method))).or_default().push(code);
    }
    for Warning { rule, level, place, message, .. } in warnings {
        // A report's names are short, so two methods can share one. Their lines tell them apart.
        let alike = methods
            .get(&(place.class.clone(), place.method.clone()))
            .map_or(&[][..], Vec::as_slice);
        let has_line = |code: &&&Code| {
            alike.len() == 1 || code.instructions.values().any(|own| own.at.line == place.line)
        };
        let method = alike.iter().find(has_line).or(alike.first());
        let method = method
            .map_or_else(|| format!("{}.{}", place.class, place.method), |code| code.name.clone());
        row!(
            source,
            "Finding",
            rule,
            level.name(),
            method,
            i64::from(place.line.unwrap_or(0)),
            message
        );
    }
}

pub(super) fn fill(source: &Source, mut config: LisaConfig) -> Result<Vec<Notice>, QueryError> {
    let wants_values = source.wants(&RELATIONS[..RELATIONS.len() - 1]);
    let watched =
        source.code().iter().filter(|_| wants_values).map(|code| (code.method, watch(code)));
    let watches = Arc::new(FxHashMap::from_iter(watched));
    config =
        config.level(if source.wants(&["Finding"]) { Level::Possible } else { Level::Definite });
    config = source.time_left()?.into_iter().fold(config, LisaConfig::timeout);
    let report = config.semantic_check(Observer(watches.clone())).run(source.program);
    let mut report = report.map_err(|error| QueryError::Other(error.to_string()))?;
    if report.notices.iter().any(|notice| notice.kind == NoticeKind::Timeout) {
        return Err(QueryError::Timeout);
    }
    source.each_code(|code| {
        let Some(watch) = watches.get(&code.method) else { return };
        let operands = watch.operands.lock().unwrap_or_else(PoisonError::into_inner);
        operands.iter().for_each(|own| describe(source, code, own));
    });
    findings(source, &report.warnings);
    report.notices.retain(|notice| !source.program.notices().contains(notice));
    Ok(report.notices)
}
