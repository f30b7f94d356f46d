//! The questions that `lisa points-to` takes, and their answers as data. Every list is sorted.

use std::collections::BTreeSet;
use std::path::PathBuf;

use lisa::points_to::{
    CallEdge, Contexts, Figures, Frame, Object, ObjectSet, Origin, PointsTo, Site, Slot,
};
use lisa::program::{MethodId, Program};
use lisa::security::{TaintFlow, TaintSink, TaintSource};
use lisa::select;
use serde::Serialize;

use super::paths::Path;
use crate::commands::Failure;

#[derive(clap::Args)]
#[command(next_help_heading = "Questions, each repeatable")]
pub struct Questions {
    /// What a variable or field points to.
    #[arg(long, visible_alias = "field", value_name = "PATH")]
    variable: Vec<String>,

    /// What each variable of a method points to.
    #[arg(long, value_name = "a.b.C.name")]
    method: Vec<String>,

    /// What each variable of each method of the input points to.
    #[arg(long)]
    all: bool,

    /// Whether two paths can lead to the same object.
    #[arg(long, num_args = 2, value_name = "PATH")]
    alias: Vec<String>,

    /// The calls into a method.
    #[arg(long, value_name = "a.b.C.name")]
    callers: Vec<String>,

    /// The calls out of a method, or out of one line of it.
    #[arg(long, value_name = "a.b.C.name[:LINE]")]
    callees: Vec<String>,

    /// The lines that read and write a field, or any field of a variable's objects.
    #[arg(long, value_name = "PATH")]
    accesses: Vec<String>,

    /// The casts of the program that may fail.
    #[arg(long)]
    casts: bool,

    /// List the JDK's own unresolved calls too.
    #[arg(long)]
    unresolved: bool,

    /// Where untrusted data can reach a sink, by the specifications of `lisa check`.
    #[arg(long)]
    pub taint: bool,

    /// A file of sources, sinks, sanitisers and entries, used besides the bundled ones.
    #[arg(long, value_name = "FILE")]
    pub specifications: Vec<PathBuf>,

    /// Answer for each context apart.
    #[arg(long)]
    show_contexts: bool,
}

/// The methods and the line that `a.B.name[:LINE]` names.
fn call_sites(program: &Program, text: &str) -> Result<(Vec<MethodId>, Option<u32>), Failure> {
    let Some((method, line)) = text.rsplit_once(':') else {
        return Ok((select::methods(program, text)?, None));
    };
    let line = line
        .trim()
        .parse()
        .map_err(|_| Failure(format!("`{line}` is not the number of a line")))?;
    Ok((select::methods(program, method)?, Some(line)))
}

impl Questions {
    pub fn is_any(&self) -> bool {
        let lists = [
            &self.variable,
            &self.method,
            &self.alias,
            &self.callers,
            &self.callees,
            &self.accesses,
        ];
        self.all || self.casts || self.taint || lists.iter().any(|list| !list.is_empty())
    }

    /// Finds the names that are wrong before the analysis has run.
    pub fn check(&self, program: &Program) -> Result<(), Failure> {
        let mut paths = self.variable.iter().chain(&self.alias).chain(&self.accesses);
        paths.try_for_each(|path| Path::parse(program, path).map(drop))?;
        self.callees.iter().try_for_each(|site| call_sites(program, site).map(drop))?;
        Ok(self
            .method
            .iter()
            .chain(&self.callers)
            .try_for_each(|name| select::methods(program, name).map(drop))?)
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Place {
    pub class: String,
    pub method: String,
    pub line: Option<u32>,
    file: Option<String>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Shown {
    class: String,
    site: Option<Place>,
    pub text: String,
    #[serde(skip)]
    pub is_platforms: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub context: Vec<String>,
}

#[derive(Serialize)]
pub struct Variable {
    pub path: String,
    pub reached: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub context: Option<Vec<String>>,
    pub objects: BTreeSet<Shown>,
}

#[derive(Serialize)]
pub struct Alias {
    pub paths: [String; 2],
    pub may_alias: bool,
    pub objects: BTreeSet<Shown>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Edge {
    /// None for the runtime.
    pub site: Option<Place>,
    pub callee: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contexts: Option<[Vec<String>; 2]>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Access {
    pub object: Option<Shown>,
    pub field: String,
    pub site: Place,
    pub kind: &'static str,
    pub through: BTreeSet<Place>,
}

#[derive(Serialize)]
pub struct Listing<T> {
    pub of: String,
    pub found: BTreeSet<T>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Call {
    pub site: Place,
    pub calls: Option<String>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Flow {
    pub sink: Call,
    pub rule: &'static str,
    pub source: Call,
    /// The position of the entry's parameter, if that is the source.
    pub parameter: Option<usize>,
}

#[derive(Serialize)]
pub struct Answers {
    pub context: String,
    /// With none, the input is a library.
    pub entries: usize,
    pub figures: Figures,
    pub unresolved: BTreeSet<Call>,
    pub variables: Vec<Variable>,
    pub aliases: Vec<Alias>,
    pub callers: Vec<Listing<Edge>>,
    pub callees: Vec<Listing<Edge>>,
    pub accesses: Vec<Listing<Access>>,
    pub casts: Option<BTreeSet<Place>>,
    pub flows: Option<BTreeSet<Flow>>,
}

struct Asking<'a> {
    found: &'a PointsTo<'a>,
    program: &'a Program,
    with_contexts: bool,
}

impl Asking<'_> {
    fn within(&self, id: MethodId, line: Option<u32>) -> Place {
        let (method, file) =
            (self.program.signature(id), self.program.method(id).file.as_deref().map(Into::into));
        Place { class: self.program.type_name(self.program.method(id).owner), method, line, file }
    }

    fn place(&self, site: Site) -> Place {
        self.within(site.method, site.at.line)
    }

    fn call(&self, site: Site, method: MethodId) -> Call {
        Call { site: self.place(site), calls: Some(self.program.qualified_signature(method)) }
    }

    fn object(&self, object: Object) -> Shown {
        let site = match self.found.origin(object) {
            Origin::Site(site) | Origin::Empty(site) | Origin::StandIn(_, Some(site)) => {
                Some(self.place(site))
            }
            _ => None,
        };
        let context = if self.with_contexts { self.found.heap_context(object) } else { Vec::new() };
        Shown {
            class: self.program.type_name(self.found.class(object)),
            site,
            text: self.found.describe(object),
            is_platforms: matches!(self.found.origin(object), Origin::Site(site) if self.found.is_platform(site.method)),
            context,
        }
    }

    fn objects(&self, objects: &ObjectSet) -> BTreeSet<Shown> {
        objects.iter().map(|object| self.object(object)).collect()
    }

    /// One answer for all the frames, or one for each.
    fn variables(
        &self,
        (path, reached): (&str, bool),
        frames: &[Frame],
        objects: impl Fn(&[Frame]) -> Result<ObjectSet, Failure>,
    ) -> Result<Vec<Variable>, Failure> {
        let answer = |frames: &[Frame], context| {
            Ok(Variable {
                path: path.into(),
                reached,
                context,
                objects: self.objects(&objects(frames)?),
            })
        };
        if !self.with_contexts || frames.is_empty() {
            return Ok(vec![answer(frames, None)?]);
        }
        let each = frames.iter().map(|&frame| answer(&[frame], Some(self.found.context(frame))));
        let mut each = each.collect::<Result<Vec<_>, Failure>>()?;
        each.sort_by(|a, b| a.context.cmp(&b.context));
        Ok(each)
    }

    fn method(&self, method: MethodId) -> Result<Vec<Variable>, Failure> {
        let (found, signature) = (self.found, self.program.qualified_signature(method));
        if found.frames(method).is_empty() {
            return self.variables((&signature, false), &[], |_| Ok(ObjectSet::default()));
        }
        let result = self.program.method(method).result.filter(|ty| ty.primitive().is_none());
        let names = found.variables(method).into_iter().chain(result.map(|_| "return"));
        let each = names.map(|name| {
            let objects = |frames: &[Frame]| Ok(found.variable_in(frames, name));
            self.variables((&format!("{signature}:{name}"), true), found.frames(method), objects)
        });
        Ok(each.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
    }

    fn edges(&self, of: &str, edges: impl Iterator<Item = CallEdge>) -> Listing<Edge> {
        let mut seen = std::collections::HashSet::new();
        let edges =
            edges.filter(|edge| self.with_contexts || seen.insert((edge.site, edge.target)));
        let edges = edges.map(|edge| Edge {
            site: edge.site.map(|site| self.place(site)),
            callee: self.program.qualified_signature(edge.target),
            contexts: self
                .with_contexts
                .then(|| [edge.caller, edge.callee].map(|own| self.found.context(own))),
        });
        Listing { of: of.into(), found: edges.collect() }
    }

    fn accesses(&self, text: &str) -> Result<Listing<Access>, Failure> {
        let (objects, slots) = Path::parse(self.program, text)?.place(self.found)?;
        let slots: Vec<_> = slots.map_or(vec![None], |slots| slots.into_iter().map(Some).collect());
        let accesses =
            slots.into_iter().flat_map(|slot| self.found.accesses(objects.as_ref(), slot));
        let accesses = accesses.map(|access| Access {
            object: access.object.map(|object| self.object(object)),
            field: match access.slot {
                Slot::Field(field) => self.program.field(field).name.to_string(),
                _ => "[]".into(),
            },
            site: self.place(access.site),
            kind: if access.is_write { "write" } else { "read" },
            through: access.through.into_iter().map(|site| self.place(site)).collect(),
        });
        Ok(Listing { of: text.into(), found: accesses.collect() })
    }

    fn flow(&self, flow: &TaintFlow) -> Option<Flow> {
        let entry = |method| Call { site: self.within(method, None), calls: None };
        let (source, parameter) = match flow.source {
            TaintSource::Call(site, method) => (self.call(site, method), None),
            TaintSource::Parameter(method, position) => (entry(method), Some(position)),
            _ => return None,
        };
        let sink = match flow.sink {
            TaintSink::Call(site, method) => self.call(site, method),
            TaintSink::Result(method) => entry(method),
            _ => return None,
        };
        Some(Flow { sink, rule: flow.rule, source, parameter })
    }
}

impl Answers {
    pub fn new(
        found: &PointsTo,
        questions: &Questions,
        (contexts, entries): (Contexts, usize),
        flows: Option<&[TaintFlow]>,
    ) -> Result<Answers, Failure> {
        let program = found.program();
        let asking = Asking { found, program, with_contexts: questions.show_contexts };
        let unresolved = found
            .unresolved()
            .into_iter()
            .filter(|own| questions.unresolved || !found.is_platform(own.site.method));
        let casts = || {
            found
                .methods()
                .filter(|&id| !found.is_platform(id))
                .flat_map(|id| found.casts_that_may_fail(id))
        };
        let mut answers = Answers {
            context: contexts.to_string(),
            entries,
            figures: found.figures(),
            unresolved: unresolved.map(|own| asking.call(own.site, own.method)).collect(),
            variables: Vec::new(),
            aliases: Vec::new(),
            callers: Vec::new(),
            callees: Vec::new(),
            accesses: questions
                .accesses
                .iter()
                .map(|path| asking.accesses(path))
                .collect::<Result<_, _>>()?,
            casts: questions.casts.then(|| casts().map(|site| asking.place(site)).collect()),
            flows: flows.map(|flows| flows.iter().filter_map(|flow| asking.flow(flow)).collect()),
        };
        for text in &questions.variable {
            let path = Path::parse(program, text)?;
            let objects = |frames: &[Frame]| path.objects_in(found, frames);
            answers.variables.extend(asking.variables(
                (text, !path.is_unreached(found)),
                &path.frames(found),
                objects,
            )?);
        }
        let named = questions.method.iter().map(|name| select::methods(program, name));
        let all =
            program.methods_with_code().filter(|&id| questions.all && !found.frames(id).is_empty());
        for method in named.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().chain(all) {
            answers.variables.extend(asking.method(method)?);
        }
        for [a, b] in questions.alias.as_chunks().0 {
            let common = found.common(
                &Path::parse(program, a)?.objects(found)?,
                &Path::parse(program, b)?.objects(found)?,
            );
            answers.aliases.push(Alias {
                paths: [a.clone(), b.clone()],
                may_alias: !common.is_empty(),
                objects: asking.objects(&common),
            });
        }
        for name in &questions.callers {
            let methods = select::methods(program, name)?;
            answers
                .callers
                .push(asking.edges(name, methods.iter().flat_map(|&id| found.edges_into(id))));
        }
        for name in &questions.callees {
            let (methods, line) = call_sites(program, name)?;
            let edges = methods.iter().flat_map(|&id| found.edges_out_of(id));
            let is_there = |edge: &CallEdge| {
                line.is_none() || edge.site.is_some_and(|site| site.at.line == line)
            };
            answers.callees.push(asking.edges(name, edges.filter(is_there)));
        }
        Ok(answers)
    }
}
