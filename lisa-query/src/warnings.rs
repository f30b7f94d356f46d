//! The rows that rules derive for `Warning`, as warnings of a report.

use lisa_core::ir::Location;
use lisa_core::program::{MethodId, Program, TypeId};
use lisa_core::report::{Level, Notice, NoticeKind, Place, Warning};
use lisa_datalog::{Database, Kind, Value};
use lisa_java_frontend::{ClassHierarchy, written};
use rustc_hash::FxHashMap;

use crate::{QueryError, names};

/// The name of the relation.
pub const WARNING: &str = "Warning";

enum Part {
    /// A class, or a field of it.
    Class(TypeId),
    Method(MethodId),
}

struct Places<'p> {
    program: &'p Program,
    classes: Option<ClassHierarchy<'p>>,
    parts: FxHashMap<String, Part>,
    /// The instructions of each method that has been asked about.
    locations: FxHashMap<MethodId, Vec<Location>>,
}

impl<'p> Places<'p> {
    fn new(program: &'p Program) -> Self {
        let mut parts = FxHashMap::default();
        for unit in program.units() {
            let fields = program.hierarchy().fields(program, unit.ty).into_iter();
            let outside =
                fields.map(|id| names::field(program, id)).chain([program.type_name(unit.ty)]);
            parts.extend(outside.map(|name| (name, Part::Class(unit.ty))));
            parts.extend(
                unit.methods.iter().map(|&id| (names::method(program, id), Part::Method(id))),
            );
        }
        Places {
            program,
            classes: ClassHierarchy::of(program),
            parts,
            locations: FxHashMap::default(),
        }
    }

    fn find(&mut self, name: &str) -> Option<Place> {
        let program = self.program;
        let (part, offset) = match self.parts.get(name) {
            Some(part) => (part, None),
            None => names::split_statement(name)
                .and_then(|(own, at)| Some((self.parts.get(own)?, Some(at))))?,
        };
        let method = match *part {
            Part::Method(method) => method,
            Part::Class(ty) => {
                let file = self.classes.as_ref().and_then(|classes| classes.source_file(ty));
                return offset.is_none().then(|| Place::of_class(&program.type_name(ty), file));
            }
        };
        let locations = self.locations.entry(method).or_insert_with(|| {
            let cfg = program.body(method).map(|body| body.cfg());
            let points = |cfg: &'p lisa_core::ir::Cfg| {
                cfg.blocks().flat_map(|own| cfg.positions_in(own)).map(|own| cfg.location(own))
            };
            cfg.into_iter().flat_map(points).collect()
        });
        let at = match offset {
            None => {
                locations.iter().copied().filter(|at| at.line.is_some()).min().unwrap_or_default()
            }
            Some(offset) => {
                locations.iter().copied().find(|at| at.offset == offset).or_else(|| {
                    let own = written(program, program.method(method).owner)
                        .into_iter()
                        .find(|own| own.method == method)?;
                    own.calls.iter().map(|call| call.at).find(|at| at.offset == offset)
                })?
            }
        };
        Some(Place::new(program, method, at))
    }

    fn warning(&mut self, row: &[Value]) -> Result<Warning, &'static str> {
        let [rule, level, place, message] =
            std::array::from_fn(|at| row[at].as_symbol().unwrap_or_default());
        if rule.is_empty()
            || !rule.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
        {
            return Err("the name of a rule is made of letters, digits, `-`, `_` and `.`");
        }
        let level = Level::named(level).ok_or("a level is definite, likely or possible")?;
        let place = self
            .find(place)
            .ok_or("a place is a class, field, method or statement of the input")?;
        Ok(Warning::new(rule, level, place, message.into()))
    }
}

/// Derives the relation [`WARNING`] in a database that has the facts of `program`. It gives a warning
/// for each row, and a notice if some rows are not ones.
pub fn warnings(
    program: &Program,
    database: &mut Database,
) -> Result<(Vec<Warning>, Vec<Notice>), QueryError> {
    let columns = database.program().relation(WARNING).map(|own| own.columns()).unwrap_or_default();
    if !columns.iter().map(|column| column.kind).eq([Kind::Symbol; 4]) {
        let cause = "`Warning` must have four symbols, which are a rule, a level, a place and a message; it needs no `.decl`";
        return Err(QueryError::Other(cause.into()));
    }
    let (mut places, mut warnings, mut faults) = (Places::new(program), Vec::new(), Vec::new());
    for row in database.relation(WARNING)?.rows() {
        match places.warning(&row) {
            Ok(warning) => warnings.push(warning),
            Err(cause) => faults.push((row, cause)),
        }
    }
    let notice = faults.first().map(|(row, cause)| {
        let row = Vec::from_iter(row.iter().map(Value::to_string)).join(", ");
        let more = if faults.len() > 1 {
            format!(" (nor are {} more rows)", faults.len() - 1)
        } else {
            String::new()
        };
        Notice::new(
            NoticeKind::Unfinished,
            format!("{WARNING}({row}) is not reported{more}: {cause}"),
        )
    });
    Ok((warnings, Vec::from_iter(notice)))
}
