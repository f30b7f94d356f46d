//! The rules by name.

use lisa_checks::{CloneIdiom, DeadBranch, IntegerOverflow, SAFETY_RULES};
use lisa_core::LisaConfig;
use lisa_core::check::{Rule, SemanticCheck, SyntacticCheck};
use lisa_report::RuleHelp;
use lisa_security::{SecurityRules, Specifications};

use super::{Component, Named, PresetError};

struct Row {
    rule: Rule,
    is_default: bool,
    add: Box<dyn Fn(LisaConfig) -> LisaConfig>,
}

fn syntactic(check: impl SyntacticCheck + Copy) -> Row {
    let add = Box::new(move |config: LisaConfig| config.syntactic_check(check));
    Row { rule: check.rule(), is_default: true, add }
}

fn semantic(check: impl SemanticCheck + Copy) -> Row {
    let add = Box::new(move |config: LisaConfig| config.semantic_check(check));
    Row { rule: check.rule(), is_default: true, add }
}

fn on_request(row: Row) -> Row {
    Row { is_default: false, ..row }
}

fn rows() -> impl Iterator<Item = Row> {
    SAFETY_RULES.iter().copied().map(semantic).chain([
        syntactic(CloneIdiom),
        on_request(semantic(IntegerOverflow)),
        on_request(semantic(DeadBranch)),
    ])
}

pub(super) fn list() -> Vec<Named> {
    help().into_iter().map(|rule| Named { name: rule.name, about: rule.about }).collect()
}

macro_rules! pages {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../../docs/rules/", $name, ".md")))),*] };
}

const PAGES: &[(&str, &str)] = pages! {
    "array-index" "array-store" "assertion" "class-cast" "clone-idiom" "command-injection"
    "dead-branch" "division-by-zero" "insecure-cookie" "integer-overflow" "ldap-injection"
    "negative-array-size" "null-dereference" "open-redirect" "path-traversal" "request-forgery"
    "sql-injection" "string-index" "trust-boundary" "unsafe-deserialization" "weak-cipher"
    "weak-hash" "weak-random" "xpath-injection" "xss"
};

/// The bundled rules, each with its page of the manual.
pub fn help() -> Vec<RuleHelp> {
    let help = |rule: Rule| {
        let page = PAGES.iter().find(|own| own.0 == rule.name).map_or(rule.about, |own| own.1);
        let mut help = RuleHelp::new(rule.name, rule.about, page);
        help.is_security = rule.cwe.is_some();
        help
    };
    rows().map(|row| row.rule).chain(lisa_security::rules()).map(help).collect()
}

/// Adds the default rules and those that `enable` names, each once.
pub(super) fn add(
    config: LisaConfig,
    enable: &[String],
    specifications: Specifications,
) -> Result<LisaConfig, PresetError> {
    if let Some(name) = enable.iter().find(|name| list().iter().all(|rule| rule.name != *name)) {
        return Err(PresetError::UnknownName(Component::Rules, name.clone()));
    }
    let is_wanted = |row: &Row| row.is_default || enable.iter().any(|name| name == row.rule.name);
    let config = config.program_check(SecurityRules::new(specifications));
    Ok(rows().filter(is_wanted).fold(config, |config, row| (row.add)(config)))
}
