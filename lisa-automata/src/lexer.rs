//! A lexer that takes the longest match of some named patterns.
//!
//! All rules run as one automaton. A search that goes past the end of its token remembers where
//! it found nothing more, so the time stays linear in the text even for rules like `a` and `a*b`.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::java::{CodePoint, Pattern, PatternError};
use crate::table::Table;
use crate::{Budget, BudgetExceeded, Nfa, State, subsets};

/// A kind of token.
#[derive(Clone, Debug)]
pub struct Rule {
    name: String,
    pattern: String,
    priority: i32,
    ignored: bool,
}

impl Rule {
    /// The tokens that a Java pattern matches as a whole. Several rules may have one name.
    pub fn new(name: impl Into<String>, pattern: impl Into<String>) -> Self {
        Rule { name: name.into(), pattern: pattern.into(), priority: 0, ignored: false }
    }

    /// Of matches of one length, the highest priority wins, and then the first rule. Default: 0.
    pub fn priority(self, priority: i32) -> Self {
        Rule { priority, ..self }
    }

    /// Its tokens are skipped, as space and comments are.
    pub fn ignored(self) -> Self {
        Rule { ignored: true, ..self }
    }
}

/// Why some rules make no [`Lexer`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RuleError {
    /// A pattern has no language.
    #[error("in the rule {name:?}, at byte {}: {error}", error.span.start)]
    #[non_exhaustive]
    Pattern {
        /// The name of its rule.
        name: String,
        /// What is wrong with it, and where.
        error: PatternError,
    },
    /// The automaton is too large.
    #[error(transparent)]
    Budget(#[from] BudgetExceeded),
}

/// Splits text into tokens. A token is never empty.
///
/// ```
/// use lisa_automata::Budget;
/// use lisa_automata::lexer::{Lexer, Rule};
///
/// let rules = [
///     Rule::new("name", r"[a-z]+"),
///     Rule::new("keyword", "if|else").priority(1),
///     Rule::new("space", r"\s+").ignored(),
/// ];
/// let lexer = Lexer::new(rules, Budget::DEFAULT)?;
/// let names = lexer.tokens("if iffy").map(|token| token.map(|token| token.name));
/// assert_eq!(names.collect::<Result<Vec<_>, _>>()?, ["keyword", "name"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lexer {
    rules: Vec<Rule>,
    table: Table<CodePoint>,
    /// For each state, the rule of a token that ends there.
    winners: Vec<Option<usize>>,
}

impl Lexer {
    /// Compiles the rules.
    pub fn new(rules: impl IntoIterator<Item = Rule>, budget: Budget) -> Result<Self, RuleError> {
        let rules: Vec<_> = rules.into_iter().collect();
        let (mut nfa, mut accepted, mut meter) = (Nfa::new(), Vec::new(), budget.meter());
        for (index, rule) in rules.iter().enumerate() {
            let in_rule = |error| RuleError::Pattern { name: rule.name.clone(), error };
            let dfa = Pattern::parse(&rule.pattern).map_err(in_rule)?.code_points(budget)?;
            meter.spend_on_nfa(dfa.state_count() + dfa.edge_count())?;
            let copy = nfa.add_dfa(&dfa);
            nfa.add_start(copy.start());
            dfa.accepting_states().for_each(|state| nfa.set_accepting(copy.of(state), true));
            accepted.extend(dfa.states().map(|state| dfa.is_accepting(state).then_some(index)));
        }
        let mut winners = Vec::new();
        let table = subsets::construct(&nfa, &mut meter, |members| {
            let matching = members.iter().filter_map(|state| accepted[state.index()]);
            winners.push(matching.min_by_key(|&rule| (Reverse(rules[rule].priority), rule)));
        })?;
        Ok(Lexer { rules, table, winners })
    }

    /// The tokens of a text. A character that starts none is an error, and lexing goes on after it.
    pub fn tokens<'a>(&'a self, text: &'a str) -> Tokens<'a> {
        Tokens { lexer: self, text, at: 0, hopeless: FxHashSet::default(), horizon: 0 }
    }
}

/// A piece of the text that a rule matched.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token<'a> {
    /// The number of its rule, from 0.
    pub rule: usize,
    /// The name of its rule.
    pub name: &'a str,
    /// Its text.
    pub text: &'a str,
    /// Where it is, in bytes.
    pub span: Range<usize>,
}

/// A character that starts no token.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("no token starts with the {character:?} at byte {}", span.start)]
#[non_exhaustive]
pub struct NoToken {
    /// The character.
    pub character: char,
    /// Where it is, in bytes.
    pub span: Range<usize>,
}

/// The iterator of [`Lexer::tokens`].
#[derive(Clone, Debug)]
pub struct Tokens<'a> {
    lexer: &'a Lexer,
    text: &'a str,
    at: usize,
    /// Places in the text, with states, from which no token ends. None is past `horizon`.
    hopeless: FxHashSet<(usize, State)>,
    horizon: usize,
}

impl<'a> Tokens<'a> {
    /// The places and states that the automaton goes through from one of them.
    fn walk(&self, (at, state): (usize, State)) -> impl Iterator<Item = (usize, State)> + use<'a> {
        let table = &self.lexer.table;
        self.text[at..].chars().scan((at, state), |place, c| {
            *place = (place.0 + c.len_utf8(), table.step(place.1, c.into())?);
            Some(*place)
        })
    }

    /// The rule and the end of the longest token here.
    fn longest(&mut self) -> Option<(usize, usize)> {
        if self.at >= self.horizon && !self.hopeless.is_empty() {
            self.hopeless = FxHashSet::default();
        }
        let (mut rule, mut end, mut beyond) = (None, (self.at, State::START), 0);
        for place in self.walk(end).take_while(|place| !self.hopeless.contains(place)) {
            match self.lexer.winners[place.1.index()] {
                None => beyond += 1,
                winner => (rule, end, beyond) = (winner, place, 0),
            }
        }
        for place in self.walk(end).take(beyond) {
            self.hopeless.insert(place);
            self.horizon = self.horizon.max(place.0);
        }
        rule.map(|rule| (rule, end.0))
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Result<Token<'a>, NoToken>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (start, character) = (self.at, self.text[self.at..].chars().next()?);
            let Some((rule, end)) = self.longest() else {
                self.at += character.len_utf8();
                return Some(Err(NoToken { character, span: start..self.at }));
            };
            self.at = end;
            if let Rule { name, ignored: false, .. } = &self.lexer.rules[rule] {
                let text = &self.text[start..end];
                return Some(Ok(Token { rule, name, text, span: start..end }));
            }
        }
    }
}
