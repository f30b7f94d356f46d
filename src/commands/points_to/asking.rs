//! Puts the questions to the result of an analysis.

use std::collections::BTreeSet;

use lisa::points_to::{CallEdge, Contexts, Frame, Object, ObjectSet, Origin, PointsTo, Site, Slot};
use lisa::program::{MethodId, Program};
use lisa::security::{TaintFlow, TaintSink, TaintSource};
use lisa::select;

use super::answers::{Access, Alias, Answers, Call, Edge, Flow, Listing, Place, Shown, Variable};
use super::paths::Path;
use super::questions::{Questions, call_sites};
use crate::commands::Failure;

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
            TaintSource::Call { site, method, .. } => (self.call(site, method), None),
            TaintSource::Parameter { method, position, .. } => (entry(method), Some(position)),
            _ => return None,
        };
        let sink = match flow.sink {
            TaintSink::Call { site, method, .. } => self.call(site, method),
            TaintSink::Result { method, .. } => entry(method),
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
