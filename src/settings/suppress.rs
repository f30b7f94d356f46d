//! The `[[suppress]]` tables of `lisa.toml`.

use std::path::Path;

use lisa_report::Suppression;
use toml::Spanned;
use toml::de::DeValue;

use super::file::Fault;
use crate::preset::suggestion;

const KEYS: [&str; 4] = ["rule", "package", "path", "reason"];

/// A value, or each of a list.
fn each<'v, 't>(value: &'v Spanned<DeValue<'t>>) -> &'v [Spanned<DeValue<'t>>] {
    match value.get_ref() {
        DeValue::Array(all) => &all[..],
        _ => std::slice::from_ref(value),
    }
}

/// `has_own_rules` says that any name may be that of a rule.
pub(super) fn tables(
    all: &Spanned<DeValue>,
    folder: &Path,
    has_own_rules: bool,
) -> Result<Vec<Suppression>, Fault> {
    let one = |table: &Spanned<DeValue>| {
        let start = table.span().start;
        let table = table.get_ref().as_table().ok_or((
            start,
            "write `[[suppress]]`, and below it a `rule`, a `package` or a `path`".into(),
        ))?;
        let mut suppression = Suppression::default();
        for (key, values) in table {
            let name = &**key.get_ref();
            if !KEYS.contains(&name) {
                return Err((
                    key.span().start,
                    format!("`suppress` has no key `{name}`{}", suggestion(name, KEYS)),
                ));
            } else if each(values).is_empty() {
                return Err((key.span().start, format!("`{name}` is empty")));
            }
            for value in each(values) {
                let fault = |cause: String| (value.span().start, format!("`{name}`: {cause}"));
                let text = value.get_ref().as_str().filter(|text| !text.is_empty());
                let text = text.ok_or_else(|| fault("expected a text in quotes".into()))?;
                if name == "rule" && !has_own_rules {
                    crate::Component::Rules
                        .check(text)
                        .map_err(|error| fault(error.to_string()))?;
                }
                suppression = match name {
                    "rule" => suppression.rule(text),
                    "package" if text.trim_end_matches(".*").contains('*') => {
                        return Err(fault(
                            "give its name, which covers the packages below it".into(),
                        ));
                    }
                    "package" => suppression.package(text),
                    "path" => suppression.path(text, folder).map_err(fault)?,
                    _ => suppression,
                };
            }
        }
        match suppression == Suppression::default() {
            true => Err((
                start,
                "this would suppress everything; give a `rule`, a `package` or a `path`".into(),
            )),
            false => Ok(suppression),
        }
    };
    each(all).iter().map(one).collect()
}
