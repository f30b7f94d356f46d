//! Expands a weighted grammar of `grammar/` into the text of a program.
//!
//! `rule NAME` is followed by its productions: a weight and a text, which goes on over the indented
//! lines after it. In a text,
//!
//! - `$name` is the text bound to that name, or else an expansion of that rule;
//! - `${name:rule}` expands a rule and binds it for the rest of the production, and what that expands;
//! - `${rule*3}` is one to three expansions, on a line each;
//! - `$fresh` is a new identifier, and `$nothing` is empty.
//!
//! A weight such as `3?name` counts only where that name is bound.
//!
//! A rule nested deeply within itself takes its first production, which must lead out of it.

use std::collections::HashMap;
use std::sync::LazyLock;

use fastrand::Rng;

use crate::Start;

const TEXTS: &str = include_str!("../grammar/texts.txt");

const MEMBER_FILES: [&str; 7] = [
    TEXTS,
    include_str!("../grammar/classes.txt"),
    include_str!("../grammar/callees.txt"),
    include_str!("../grammar/statements.txt"),
    include_str!("../grammar/arithmetic.txt"),
    include_str!("../grammar/aliasing.txt"),
    include_str!("../grammar/expressions.txt"),
];

const WHOLE_FILES: [&str; 7] = [
    TEXTS,
    include_str!("../grammar/whole/program.txt"),
    include_str!("../grammar/whole/statements.txt"),
    include_str!("../grammar/whole/expressions.txt"),
    include_str!("../grammar/whole/data.txt"),
    include_str!("../grammar/whole/control.txt"),
    include_str!("../grammar/whole/platform.txt"),
];

const FLOW_FILES: [&str; 5] = [
    include_str!("../grammar/flows/servlet.txt"),
    include_str!("../grammar/flows/control.txt"),
    include_str!("../grammar/flows/strings.txt"),
    include_str!("../grammar/flows/objects.txt"),
    include_str!("../grammar/flows/collections.txt"),
];

/// How many expansions of one rule may be open and still choose freely.
const NESTING: usize = 2;

struct Production {
    weight: u32,
    /// The name that must be bound.
    needs: Option<&'static str>,
    text: String,
}

type Rules = HashMap<&'static str, Vec<Production>>;

static MEMBER_RULES: LazyLock<Rules> = LazyLock::new(|| parse(&MEMBER_FILES));
static WHOLE_RULES: LazyLock<Rules> = LazyLock::new(|| parse(&WHOLE_FILES));
static FLOW_RULES: LazyLock<Rules> = LazyLock::new(|| parse(&FLOW_FILES));

fn parse(files: &[&'static str]) -> Rules {
    let mut rules = Vec::<(&str, Vec<Production>)>::new();
    let lines = files.iter().flat_map(|file| file.lines());
    for line in lines.filter(|line| !line.is_empty() && !line.starts_with("//")) {
        let (first, rest) = line.split_once(' ').expect("a line of the grammar has two parts");
        if first == "rule" {
            assert!(rules.iter().all(|rule| rule.0 != rest), "two rules are named `{rest}`");
            rules.push((rest, Vec::new()));
            continue;
        }
        let productions = &mut rules.last_mut().expect("the grammar starts with a rule").1;
        if first.is_empty() {
            let text = &mut productions.last_mut().expect("a production to continue").text;
            text.extend(["\n", rest.trim_start()]);
        } else {
            let (weight, needs) =
                first.split_once('?').map_or((first, None), |(w, n)| (w, Some(n)));
            let weight = weight.parse().expect("a production starts with its weight");
            productions.push(Production { weight, needs, text: rest.into() });
        }
    }
    rules.into_iter().collect()
}

/// The program of this seed.
pub(crate) fn generate(seed: u64, start: Start) -> String {
    let rules = match start {
        Start::AnyMember => &*MEMBER_RULES,
        Start::Main => &*WHOLE_RULES,
        Start::Request => &*FLOW_RULES,
    };
    let random = Rng::with_seed(seed);
    Expansion { rules, random, open: Vec::new(), bound: Vec::new(), identifiers: 0 }.name("program")
}

struct Expansion {
    rules: &'static Rules,
    random: Rng,
    open: Vec<&'static str>,
    bound: Vec<(&'static str, String)>,
    identifiers: usize,
}

impl Expansion {
    fn name(&mut self, name: &'static str) -> String {
        if let Some((_, text)) = self.bound.iter().rfind(|binding| binding.0 == name) {
            return text.clone();
        }
        match name {
            "nothing" => String::new(),
            "fresh" => {
                self.identifiers += 1;
                format!("v{}", self.identifiers)
            }
            _ => {
                let (production, bindings) = (self.choose(name), self.bound.len());
                self.open.push(name);
                let text = self.text(&production.text);
                self.open.pop();
                self.bound.truncate(bindings);
                text
            }
        }
    }

    fn choose(&mut self, rule: &str) -> &'static Production {
        let productions =
            self.rules.get(rule).unwrap_or_else(|| panic!("there is no rule `{rule}`"));
        if self.open.iter().filter(|&&open| open == rule).count() >= NESTING {
            return &productions[0];
        }
        let is_bound = |name| self.bound.iter().any(|binding| binding.0 == name);
        let mut allowed = productions.iter().filter(|p| p.needs.is_none_or(is_bound));
        let mut left = self.random.u32(..allowed.clone().map(|p| p.weight).sum::<u32>());
        let is_chosen = |production: &&Production| {
            left.checked_sub(production.weight).map(|rest| left = rest).is_none()
        };
        allowed.find(is_chosen).expect("the weights add up to more than the choice")
    }

    fn text(&mut self, mut template: &'static str) -> String {
        let mut text = String::new();
        while let Some((before, hole)) = template.split_once('$') {
            text += before;
            if let Some(braced) = hole.strip_prefix('{') {
                let (directive, rest) = braced.split_once('}').expect("`${` is closed");
                text += &self.directive(directive);
                template = rest;
            } else {
                let end = hole.find(|c: char| !c.is_ascii_alphanumeric() && c != '_');
                let (name, rest) = hole.split_at(end.unwrap_or(hole.len()));
                text += &self.name(name);
                template = rest;
            }
        }
        text + template
    }

    fn directive(&mut self, directive: &'static str) -> String {
        if let Some((name, rule)) = directive.split_once(':') {
            let text = self.name(rule);
            self.bound.push((name, text));
            return String::new();
        }
        let (rule, most) = directive.split_once('*').expect("a directive binds or repeats");
        let count = self.random.usize(1..=most.parse().expect("a number follows `*`"));
        (0..count).map(|_| self.name(rule)).collect::<Vec<_>>().join("\n")
    }
}
