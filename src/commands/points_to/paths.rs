//! The paths by which users name pointers: `a.B.method:variable` or `a.B.field`, then `.field` or `[]`.

use lisa::points_to::{Frame, ObjectSet, PointsTo, Slot};
use lisa::program::{FieldId, MethodId, Program};
use lisa::select;

use crate::commands::Failure;

enum Start {
    Variable(Vec<MethodId>, String),
    Field(FieldId),
}

pub struct Path {
    start: Start,
    /// The names of fields, or `[]`.
    steps: Vec<String>,
}

fn steps(text: &str) -> Vec<String> {
    text.replace("[]", ".[]").split('.').map(|step| step.trim().to_owned()).collect()
}

fn holds_number(field: &str) -> Failure {
    Failure(format!(
        "`{field}` holds no reference, so it points to nothing; --accesses lists the lines that use it"
    ))
}

impl Path {
    pub fn parse(program: &Program, text: &str) -> Result<Path, Failure> {
        if let Some((method, rest)) = text.rsplit_once(':') {
            let mut steps = steps(rest);
            return Ok(Path {
                start: Start::Variable(select::methods(program, method)?, steps.remove(0)),
                steps,
            });
        }
        let all = steps(text);
        let field = |count: usize| select::field(program, &all[..count].join("."));
        match (2..=all.len()).find_map(|count| Some((field(count).ok()?, count))) {
            Some((field, count)) => {
                Ok(Path { start: Start::Field(field), steps: all[count..].into() })
            }
            None => {
                let error =
                    field(all.iter().position(|step| step == "[]").unwrap_or(all.len())).err();
                let error = error.map(|error| error.to_string()).unwrap_or_default();
                Err(Failure(format!("{error}\nA variable is written as `a.b.C.method:name`")))
            }
        }
    }

    /// The frames in which its variable lives.
    pub fn frames(&self, found: &PointsTo) -> Vec<Frame> {
        let Start::Variable(methods, _) = &self.start else { return Vec::new() };
        methods.iter().flat_map(|&method| found.frames(method)).copied().collect()
    }

    /// Whether it starts in a method that cannot run.
    pub fn is_unreached(&self, found: &PointsTo) -> bool {
        matches!(self.start, Start::Variable(..)) && self.frames(found).is_empty()
    }

    /// The slots that a step names in the classes of some objects.
    fn slots(found: &PointsTo, objects: &ObjectSet, step: &str) -> Result<Vec<Slot>, Failure> {
        let (program, hierarchy) = (found.program(), found.program().hierarchy());
        if step == "[]" {
            let is_array = |object| {
                program.element_type(found.class(object)).is_some()
                    || hierarchy.is_root(found.class(object))
            };
            return match objects.is_empty() || objects.iter().any(is_array) {
                true => Ok(vec![Slot::Element]),
                false => Err(Failure("none of those objects is an array".into())),
            };
        }
        let mut classes: Vec<_> = objects.iter().map(|object| found.class(object)).collect();
        classes.sort_unstable();
        classes.dedup();
        let owners = classes.iter().flat_map(|&class| hierarchy.supertypes(program, class).0);
        let fields = owners.flat_map(|owner| hierarchy.fields(program, owner));
        let mut fields: Vec<_> = fields.filter(|&id| !program.field(id).is_static).collect();
        let all = names(fields.iter().map(|&id| &*program.field(id).name));
        fields.retain(|&id| *program.field(id).name == *step);
        fields.sort_unstable();
        fields.dedup();
        if fields.is_empty() && !objects.is_empty() {
            return Err(Failure(format!(
                "none of those objects has a field `{step}`. They have: {all}"
            )));
        }
        Ok(fields.into_iter().map(Slot::Field).collect())
    }

    fn follow(
        &self,
        found: &PointsTo,
        frames: &[Frame],
        count: usize,
    ) -> Result<ObjectSet, Failure> {
        let mut objects = match &self.start {
            Start::Field(field) if found.program().field(*field).ty.primitive().is_some() => {
                return Err(holds_number(&found.program().field(*field).name));
            }
            Start::Field(field) => found.field(*field),
            Start::Variable(methods, name) => {
                let mut known: Vec<_> =
                    methods.iter().flat_map(|&method| found.variables(method)).collect();
                let gives = |&id: &MethodId| {
                    found.program().method(id).result.is_some_and(|ty| ty.primitive().is_none())
                };
                known.extend(methods.iter().any(gives).then_some("return"));
                if !known.contains(&&**name) && !self.is_unreached(found) {
                    return Err(Failure(format!(
                        "that method has no variable `{name}` that holds a reference. It has: {}\n\
                         Local variables have names only in code that was compiled with -g",
                        names(known.into_iter())
                    )));
                }
                let each = frames.chunk_by(|&a, &b| found.method(a) == found.method(b));
                found.union(each.map(|frames| found.variable_in(frames, name)))
            }
        };
        for step in &self.steps[..count] {
            let slots = Path::slots(found, &objects, step)?;
            let is_number = |slot: &Slot| matches!(*slot, Slot::Field(id) if found.program().field(id).ty.primitive().is_some());
            if !slots.is_empty() && slots.iter().all(is_number) {
                return Err(holds_number(step));
            }
            objects = found.union(slots.into_iter().map(|slot| found.slot(&objects, slot)));
        }
        Ok(objects)
    }

    /// What it points to in some of its frames.
    pub fn objects_in(&self, found: &PointsTo, frames: &[Frame]) -> Result<ObjectSet, Failure> {
        self.follow(found, frames, self.steps.len())
    }

    pub fn objects(&self, found: &PointsTo) -> Result<ObjectSet, Failure> {
        self.objects_in(found, &self.frames(found))
    }

    /// As a place in memory: the objects, or none for any; and the slots, or none for all.
    pub fn place(
        &self,
        found: &PointsTo,
    ) -> Result<(Option<ObjectSet>, Option<Vec<Slot>>), Failure> {
        Ok(match (&self.start, self.steps.split_last()) {
            (Start::Field(field), None) => (None, Some(vec![Slot::Field(*field)])),
            (Start::Variable(..), None) => (Some(self.objects(found)?), None),
            (_, Some((last, before))) => {
                let objects = self.follow(found, &self.frames(found), before.len())?;
                let slots = Path::slots(found, &objects, last)?;
                (Some(objects), Some(slots))
            }
        })
    }
}

/// The first names in order, each once.
fn names<'n>(all: impl Iterator<Item = &'n str>) -> String {
    const SHOWN: usize = 20;
    let all = std::collections::BTreeSet::from_iter(all);
    let more = if all.len() > SHOWN { ", …" } else { "" };
    format!("{}{more}", Vec::from_iter(all.into_iter().take(SHOWN)).join(", "))
}
