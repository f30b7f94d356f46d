//! The security rules, and what makes data dangerous for each.

use lisa_core::check::Rule;
use lisa_core::report::Level;

/// A rule about data that reaches a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    Sql,
    Command,
    Path,
    Xss,
    Ldap,
    XPath,
    TrustBoundary,
    Redirect,
    RequestForgery,
    Deserialisation,
}

/// What there is to know of a [`Flaw`].
pub(crate) struct FlowRule {
    pub(crate) flaw: Flaw,
    pub(crate) rule: Rule,
    /// What the data becomes, in messages.
    pub(crate) target: &'static str,
    /// Data with none of these characters is harmless. `\n` stands for each control character, `a`
    /// for each letter, and `…` for two dots in a row.
    pub(crate) characters: &'static str,
}

const fn flow(
    flaw: Flaw,
    (name, cwe): (&'static str, u32),
    about: &'static str,
    target: &'static str,
    characters: &'static str,
) -> FlowRule {
    FlowRule { flaw, rule: Rule::new(name, about).with_cwe(cwe), target, characters }
}

/// In the order of [`Flaw`].
#[rustfmt::skip]
pub(crate) const FLOW_RULES: [FlowRule; 10] = [
    flow(Flaw::Sql, ("sql-injection", 89), "Untrusted data becomes part of a query.",
        "the text of a query", "'\"\\;()=<>| \n"),
    flow(Flaw::Command, ("command-injection", 78), "Untrusted data becomes part of a command.",
        "a command", ";|&$`<>()'\"\\/*? \n"),
    flow(Flaw::Path, ("path-traversal", 22), "Untrusted data chooses a file.",
        "the path of a file", "/…"),
    flow(Flaw::Xss, ("xss", 79), "Untrusted data is written into a page unescaped.",
        "the page", "<\""),
    flow(Flaw::Ldap, ("ldap-injection", 90), "Untrusted data becomes part of an LDAP filter or name.",
        "an LDAP query", "*()\\"),
    flow(Flaw::XPath, ("xpath-injection", 643), "Untrusted data becomes part of an XPath expression.",
        "an XPath expression", "'\"[]()|/=* "),
    flow(Flaw::TrustBoundary, ("trust-boundary", 501), "Untrusted data is stored in the session unchecked.",
        "the session", "<>'\"&;/\\"),
    flow(Flaw::Redirect, ("open-redirect", 601), "Untrusted data chooses where the browser is sent.",
        "the target of a redirect", "/\\:.@"),
    flow(Flaw::RequestForgery, ("request-forgery", 918), "Untrusted data chooses a host to connect to.",
        "the address of a request", "/\\:.@"),
    flow(Flaw::Deserialisation, ("unsafe-deserialization", 502), "Untrusted data is deserialised.",
        "a deserialiser", "a"),
];

impl Flaw {
    pub(crate) fn about(self) -> &'static FlowRule {
        &FLOW_RULES[self as usize]
    }
}

/// A rule about a call that is weak whatever data it is given.
pub(crate) struct WeaknessRule {
    pub(crate) rule: Rule,
    /// Whether libraries do this for harmless ends, so that it counts only where a web entry reaches.
    pub(crate) needs_web: bool,
    /// What follows the name of the call, or the value that it is given.
    pub(crate) fault: &'static str,
}

impl WeaknessRule {
    pub(crate) fn level(&self, is_web: bool) -> Level {
        if is_web || !self.needs_web { Level::Likely } else { Level::Possible }
    }
}

#[rustfmt::skip]
pub(crate) const WEAKNESS_RULES: [WeaknessRule; 4] = [
    WeaknessRule {
        rule: Rule::new("weak-hash", "A hash function with known collisions.").with_cwe(328),
        needs_web: true, fault: "is a broken hash function",
    },
    WeaknessRule {
        rule: Rule::new("weak-cipher", "A broken cipher, or a mode that leaks patterns.").with_cwe(327),
        needs_web: false, fault: "is a weak cipher or mode",
    },
    WeaknessRule {
        rule: Rule::new("weak-random", "Random numbers that can be predicted.").with_cwe(330),
        needs_web: true, fault: "gives numbers that can be predicted",
    },
    WeaknessRule {
        rule: Rule::new("insecure-cookie", "A cookie that is also sent without HTTPS.").with_cwe(614),
        needs_web: false, fault: "is given a cookie that is not marked secure",
    },
];

/// The rules that [`SecurityRules`](crate::SecurityRules) reports on.
pub fn rules() -> impl Iterator<Item = Rule> {
    FLOW_RULES.iter().map(|own| own.rule).chain(WEAKNESS_RULES.iter().map(|own| own.rule))
}
