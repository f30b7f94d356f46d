//! Annotations that suppress. One on a class covers the classes inside it, and one on a method the
//! lambdas and the anonymous and local classes that it makes.

use lisa_core::ir::Stmt;
use lisa_core::program::{Annotated, MethodId, Program};
use lisa_core::report::Warning;
use rustc_hash::{FxHashMap, FxHashSet};

/// They are known by their simple names, so that a project can declare its own.
const NAMES: [&str; 3] = ["SuppressLisaWarnings", "SuppressFBWarnings", "SuppressWarnings"];

/// How the names of the bug patterns of SpotBugs and Find Security Bugs start, for each of our rules.
const PATTERNS: &[(&str, &[&str])] = &[
    ("null-dereference", &["NP_", "RCN_REDUNDANT_NULLCHECK_WOULD_HAVE_BEEN_A_NPE"]),
    ("array-index", &["RANGE_ARRAY_"]),
    ("string-index", &["RANGE_STRING_"]),
    ("class-cast", &["BC_"]),
    ("clone-idiom", &["CN_"]),
    ("dead-branch", &["UC_USELESS_CONDITION", "RCN_REDUNDANT_"]),
    (
        "integer-overflow",
        &["ICAST_INTEGER_MULTIPLY_CAST_TO_LONG", "IM_AVERAGE_COMPUTATION_COULD_OVERFLOW"],
    ),
    ("sql-injection", &["SQL_INJECTION", "SQL_NONCONSTANT_", "SQL_PREPARED_"]),
    ("command-injection", &["COMMAND_INJECTION"]),
    ("path-traversal", &["PT_", "PATH_TRAVERSAL_"]),
    ("xss", &["XSS_"]),
    ("ldap-injection", &["LDAP_INJECTION"]),
    ("xpath-injection", &["XPATH_INJECTION"]),
    ("trust-boundary", &["TRUST_BOUNDARY_VIOLATION"]),
    ("open-redirect", &["UNVALIDATED_REDIRECT"]),
    ("request-forgery", &["URLCONNECTION_SSRF_FD"]),
    ("unsafe-deserialization", &["OBJECT_DESERIALIZATION"]),
    ("weak-hash", &["WEAK_MESSAGE_DIGEST_"]),
    ("weak-cipher", &["DES_USAGE", "TDES_USAGE", "ECB_MODE", "CIPHER_INTEGRITY"]),
    ("weak-random", &["PREDICTABLE_RANDOM"]),
    ("insecure-cookie", &["INSECURE_COOKIE"]),
];

/// A value of an annotation. `None` stands for one without values, which covers every rule.
type Value = Option<String>;

fn fits(value: &Value, rule: &str) -> bool {
    let Some(value) = value else { return true };
    let mut starts = PATTERNS.iter().filter(|own| own.0 == rule).flat_map(|own| own.1);
    // SpotBugs takes the start of a name, such as `NP`, for all the names that start so.
    value.trim_start_matches("lisa:") == rule
        || starts.any(|start| {
            value.starts_with(start)
                || start.strip_prefix(value).is_some_and(|rest| rest.starts_with('_'))
        })
}

/// What a class says, or is told by the code around it.
#[derive(Default)]
struct Covered {
    whole: Vec<Value>,
    /// By the signatures of its methods.
    methods: FxHashMap<String, Vec<Value>>,
    /// By the names of the classes that those make.
    classes: FxHashMap<String, Vec<Value>>,
}

pub(super) struct Annotations<'p> {
    program: &'p Program,
    classes: FxHashMap<String, Covered>,
}

fn values(program: &Program, of: Annotated) -> Vec<Value> {
    let annotations = program.hierarchy().annotations(program, of);
    let of_one = |annotation: lisa_core::program::Annotation| {
        let values =
            annotation.texts.into_iter().filter(|own| own.0 == "value").map(|own| Some(own.1));
        Some(Vec::from_iter(values)).filter(|own| !own.is_empty()).unwrap_or(vec![None])
    };
    annotations
        .into_iter()
        .filter(|own| NAMES.contains(&own.simple_name()))
        .flat_map(of_one)
        .collect()
}

fn read(program: &Program, name: &str) -> Covered {
    let class = program.class_type(name);
    let mut covered =
        Covered { whole: values(program, Annotated::Class(class)), ..Covered::default() };
    let mut code = None;
    for first in program.hierarchy().methods(program, class) {
        let (own, mut seen) = (values(program, Annotated::Method(first)), FxHashSet::default());
        let mut pending = Vec::from_iter((!own.is_empty()).then_some(first));
        while let Some(method) = pending.pop() {
            covered.methods.entry(program.signature(method)).or_default().extend_from_slice(&own);
            let code = code.get_or_insert_with(|| lisa_java_frontend::written(program, class));
            let calls = code.iter().filter(|own| own.method == method).flat_map(|own| &own.calls);
            let is_lambda = |&id: &MethodId| {
                program.method(id).owner == class
                    && crate::identity::is_lambda(&program.method(id).name)
            };
            let lambdas =
                calls.filter(|call| call.is_reference).map(|call| call.callee).filter(is_lambda);
            pending.extend(lambdas.filter(|&id| seen.insert(id)));
            for statement in program.body(method).iter().flat_map(|body| body.cfg().statements()) {
                let Stmt::New(_, made) = statement.stmt else { continue };
                let made = program.type_name(made);
                let inner = made.strip_prefix(name).and_then(|rest| rest.strip_prefix('$'));
                if inner.is_some_and(|rest| rest.starts_with(|own: char| own.is_ascii_digit())) {
                    covered.classes.entry(made).or_default().extend_from_slice(&own);
                }
            }
        }
    }
    covered
}

impl<'p> Annotations<'p> {
    pub(super) fn new(program: &'p Program) -> Self {
        Annotations { program, classes: FxHashMap::default() }
    }

    pub(super) fn covers(&mut self, Warning { rule, place, .. }: &Warning) -> bool {
        let (mut name, mut inner) = (&*place.class, None);
        loop {
            let own = self.classes.entry(name.into()).or_insert_with(|| read(self.program, name));
            let part = inner.map_or(own.methods.get(&place.method), |inner| own.classes.get(inner));
            match name.rsplit_once('$') {
                _ if own
                    .whole
                    .iter()
                    .chain(part.into_iter().flatten())
                    .any(|value| fits(value, rule)) =>
                {
                    return true;
                }
                Some((outer, _)) => (name, inner) = (outer, Some(name)),
                None => return false,
            }
        }
    }
}
