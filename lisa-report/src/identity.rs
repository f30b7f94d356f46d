//! What makes a warning the same one in another build: its rule, its method, and the values that it names.
//! Lines, the numbers that a compiler gives out, and the wording of the message do not count.

use lisa_core::report::Warning;
use sha2::{Digest, Sha256};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Identity([String; 4]);

/// A name without the numbers of lambdas, anonymous classes, accessors and unnamed locals.
fn unnumbered(name: &str) -> String {
    let mut plain = String::with_capacity(name.len());
    for letter in name.chars() {
        let is_counted = || ["$", "lambda-", "local"].iter().any(|start| plain.ends_with(start));
        if !(letter.is_ascii_digit() && is_counted()) {
            plain.push(letter);
        }
    }
    plain
}

/// Whether a method has the name that javac, ecj, Kotlin or Scala gives to the code of a lambda.
pub(crate) fn is_lambda(name: &str) -> bool {
    ["lambda$", "$lambda", "$anonfun$"].iter().any(|part| name.contains(part))
}

pub(crate) fn digest(text: &str) -> String {
    Sha256::digest(text)[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Identity {
    pub(crate) fn new(rule: &str, class: &str, method: &str, message: &str) -> Identity {
        let name = method.split('(').next().unwrap_or(method);
        // The parameters of a lambda, and of a local class's constructor, have whatever it captures. The
        // name of a serializable lambda also has a hash.
        let is_local = || {
            class.split('$').skip(1).any(|part| part.starts_with(|own: char| own.is_ascii_digit()))
        };
        let method = match name.strip_prefix("lambda$").and_then(|rest| rest.find('$')) {
            Some(end) => &name[.."lambda$".len() + end],
            None if is_lambda(name) || name == "<init>" && is_local() => name,
            None => method,
        };
        let subject = match Vec::from_iter(message.split('`').skip(1).step_by(2)) {
            quoted if quoted.is_empty() => message.replace(|own: char| own.is_ascii_digit(), ""),
            quoted => quoted.join("`"),
        };
        Identity([rule.into(), unnumbered(class), unnumbered(method), unnumbered(&subject)])
    }

    pub(crate) fn of(warning: &Warning) -> Identity {
        Identity::new(&warning.rule, &warning.place.class, &warning.place.method, &warning.message)
    }

    pub(crate) fn digest(&self) -> String {
        digest(&self.0.join("\n"))
    }
}
