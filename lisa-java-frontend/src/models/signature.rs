//! Declarations as a model writes them: `static int max(int a, int b)`, `new(String text)`, `int count`.

use lisa_core::program::Kind;

use crate::classfile::descriptor::PRIMITIVES;

/// A field or method, and the names that its model may use.
#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub(crate) is_static: bool,
    pub(crate) name: String,
    pub(crate) descriptor: String,
    /// The name and kind of each argument, the receiver first.
    pub(super) arguments: Vec<(String, Kind)>,
    /// The kind of the result or of the field.
    pub(super) result: Option<Kind>,
}

fn is_identifier(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '$')
}

/// The full name of a class. One with no package is in `java.lang`.
pub(super) fn class_name(text: &str) -> Result<String, String> {
    if !text.split('.').all(is_identifier) {
        return Err(format!("`{text}` is not a class"));
    }
    Ok(if text.contains('.') { text.into() } else { format!("java.lang.{text}") })
}

/// The descriptor and kind of a type. A name with no package is in `java.lang`.
fn parse_type(text: &str, class: &str) -> Result<(String, Kind), String> {
    let element = text.trim_end_matches("[]");
    let brackets = "[".repeat((text.len() - element.len()) / 2);
    let (descriptor, kind) =
        match PRIMITIVES.iter().find(|(_, primitive)| primitive.name() == element) {
            Some((letter, primitive)) => (letter.to_string(), primitive.kind()),
            None if element == "Self" => (format!("L{class};"), Kind::Ref),
            None if !element.split('.').all(is_identifier) => {
                return Err(format!("`{text}` is not a type"));
            }
            None if element.contains('.') => (format!("L{element};"), Kind::Ref),
            None => (format!("Ljava.lang.{element};"), Kind::Ref),
        };
    Ok((
        format!("{brackets}{}", descriptor.replace('.', "/")),
        if brackets.is_empty() { kind } else { Kind::Ref },
    ))
}

impl Signature {
    fn head(text: &str) -> Result<(bool, &str, &str), String> {
        match text.split_whitespace().collect::<Vec<_>>()[..] {
            ["new"] => Ok((false, "void", "<init>")),
            ["static", ty, name] if is_identifier(name) => Ok((true, ty, name)),
            [ty, name] if is_identifier(name) && ty != "static" => Ok((false, ty, name)),
            _ => Err(format!("expected a type and a name in `{text}`")),
        }
    }

    pub(super) fn field(text: &str, class: &str) -> Result<Signature, String> {
        let (is_static, ty, name) = Signature::head(text)?;
        let (descriptor, kind) = parse_type(ty, class)?;
        Ok(Signature {
            is_static,
            name: name.into(),
            descriptor,
            arguments: Vec::new(),
            result: Some(kind),
        })
    }

    pub(super) fn method(text: &str, class: &str) -> Result<Signature, String> {
        let parts = text.trim().strip_suffix(')').and_then(|text| text.split_once('('));
        let (head, parameters) =
            parts.ok_or_else(|| format!("expected parameters in brackets in `{text}`"))?;
        let (is_static, result, name) = Signature::head(head)?;
        let mut arguments =
            if is_static { Vec::new() } else { vec![("this".to_owned(), Kind::Ref)] };
        let mut descriptor = String::from("(");
        for parameter in parameters.split(',').filter(|_| !parameters.trim().is_empty()) {
            let (ty, name) = match parameter.split_whitespace().collect::<Vec<_>>()[..] {
                [ty] => (ty, ""),
                [ty, name] if is_identifier(name) => (ty, name),
                _ => return Err(format!("`{}` is not a parameter", parameter.trim())),
            };
            let (own, kind) = parse_type(ty, class)?;
            descriptor += &own;
            arguments.push((name.into(), kind));
        }
        let result = if result == "void" { None } else { Some(parse_type(result, class)?) };
        descriptor += &format!("){}", result.as_ref().map_or("V", |(own, _)| own));
        Ok(Signature {
            is_static,
            name: name.into(),
            descriptor,
            arguments,
            result: result.map(|(_, kind)| kind),
        })
    }

    /// The position of the argument with this name.
    pub(super) fn position(&self, name: &str) -> Result<usize, String> {
        let found = self.arguments.iter().position(|(own, _)| own == name && !own.is_empty());
        found.ok_or_else(|| format!("`{}` has no parameter `{name}`", self.name))
    }
}
