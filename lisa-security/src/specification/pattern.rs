//! How a specification names classes and methods.

use lisa_core::program::{Method, MethodKind, Program};

/// One name does not stand for more than this.
const MAX_EXPANSIONS: usize = 4096;

/// Each name that `a.{b,c}.d` stands for.
pub(super) fn expand(text: &str) -> Result<Vec<String>, String> {
    let (mut names, mut rest) = (vec![String::new()], text.trim());
    while let Some((before, after)) = rest.split_once('{') {
        let (choices, after) = after.split_once('}').ok_or("a `{` is not closed")?;
        if names.len() * choices.split(',').count() > MAX_EXPANSIONS {
            return Err(format!("it stands for more than {MAX_EXPANSIONS} names"));
        }
        let longer = |name: &String| {
            Vec::from_iter(choices.split(',').map(|c| format!("{name}{before}{}", c.trim())))
        };
        (names, rest) = (names.iter().flat_map(longer).collect(), after);
    }
    Ok(names.into_iter().map(|name| name + rest).collect())
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '$'))
}

pub(super) fn class_name(text: String) -> Result<String, String> {
    if text.split('.').all(is_name) {
        Ok(text)
    } else {
        Err(format!("`{text}` is not the name of a class"))
    }
}

/// Some methods of a class, and those that override them.
#[derive(Clone, Debug)]
pub(crate) struct MethodPattern {
    pub(crate) class: String,
    /// `<init>` for a constructor.
    pub(crate) name: String,
    /// Whether `name` is only how the name starts.
    pub(crate) is_prefix: bool,
    /// The simple names of the first parameters.
    parameters: Vec<String>,
    has_more: bool,
}

impl MethodPattern {
    pub(super) fn parse(text: &str) -> Result<MethodPattern, String> {
        let (path, list) = match text.split_once('(') {
            Some((path, list)) => (path, list.strip_suffix(')').ok_or("a `(` is not closed")?),
            None => (text, ".."),
        };
        let (class, name) =
            path.trim().rsplit_once('.').ok_or("write a method as `package.Class.name`")?;
        let (name, is_prefix) = name.strip_suffix('*').map_or((name, false), |start| (start, true));
        if !(is_name(name) || is_prefix && name.is_empty()) {
            return Err(format!("`{name}` is not the name of a method"));
        }
        let mut parameters: Vec<_> =
            list.split(',').map(str::trim).filter(|_| !list.trim().is_empty()).collect();
        let has_more = parameters.pop_if(|last| *last == "..").is_some();
        let simple = |parameter: &str| {
            let parameter = parameter.replace("...", "[]");
            class_name(parameter.trim_end_matches("[]").into())?;
            Ok(parameter.rsplit('.').next().unwrap_or_default().into())
        };
        Ok(MethodPattern {
            class: class_name(class.into())?,
            name: if name == "new" && !is_prefix { "<init>" } else { name }.into(),
            is_prefix,
            parameters: parameters.into_iter().map(simple).collect::<Result<_, String>>()?,
            has_more,
        })
    }

    /// The number of parameters, if it is given.
    pub(super) fn arity(&self) -> Option<usize> {
        (!self.has_more).then_some(self.parameters.len())
    }

    pub(crate) fn fits_name(&self, method: &Method) -> bool {
        match self.is_prefix {
            true => method.kind != MethodKind::Constructor && method.name.starts_with(&self.name),
            false => *method.name == self.name,
        }
    }

    /// Whether it names a method, whatever its class.
    pub(crate) fn fits(&self, program: &Program, method: &Method) -> bool {
        let (named, own) = (&self.parameters, &method.parameters);
        self.fits_name(method)
            && (named.len() == own.len() || self.has_more && named.len() < own.len())
            && named.iter().zip(own).all(|(name, &ty)| *name == program.simple_type_name(ty))
    }

    /// Of two patterns that fit, the one for which this is greater says more.
    pub(crate) fn precision(&self) -> (bool, usize, usize) {
        (!self.is_prefix, self.name.len(), self.parameters.len() + usize::from(!self.has_more))
    }
}
