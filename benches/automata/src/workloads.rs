//! The inputs. regexsolver compiles each pattern, and the others get a copy of its NFA.

use anyhow::{Result, ensure};
use regexsolver::fast_automaton::FastAutomaton;
use regexsolver::regex::RegularExpression;

pub struct Workload {
    pub name: &'static str,
    /// The main automaton, a twin with the same language, and another to intersect it with.
    pub nfas: [FastAutomaton; 3],
}

/// An NFA without ε-edges, in plain numbers.
pub struct Plain {
    pub states: usize,
    pub start: usize,
    pub accepting: Vec<usize>,
    /// The source, the first and last symbols, and the target.
    pub edges: Vec<(usize, u16, u16, usize)>,
}

impl Plain {
    pub fn of(nfa: &FastAutomaton) -> Result<Plain> {
        let mut edges = Vec::new();
        for from in nfa.states() {
            for (condition, &to) in nfa.transitions_from(from) {
                let symbols = condition.to_range(nfa.spanning_set())?;
                for [lo, hi] in symbols.0.as_chunks().0 {
                    edges.push((from, lo.to_u32().try_into()?, hi.to_u32().try_into()?, to));
                }
            }
        }
        Ok(Plain {
            states: nfa.states().max().unwrap_or(0) + 1,
            start: nfa.start_state(),
            accepting: nfa.accept_states().iter().copied().collect(),
            edges,
        })
    }
}

/// In the patterns, `~` is a printable character of ASCII, and `¶` a letter below U+D800.
fn workload(name: &'static str, patterns: [&str; 3]) -> Result<Workload> {
    let [main, twin, other] = patterns.map(|pattern| {
        let pattern = pattern.replace('~', "[ -~]").replace('¶', r"[\p{L}&&[\x00-\x{d7ff}]]");
        RegularExpression::parse(&pattern, false)?.to_automaton()
    });
    let nfas = [main?, twin?, other?];
    ensure!(!nfas[0].is_deterministic(), "{name} needs no determinisation");
    ensure!(nfas[0] != nfas[1], "the twin of {name} is the same automaton");
    Ok(Workload { name, nfas })
}

pub fn all() -> Result<Vec<Workload>> {
    let mut random = fastrand::Rng::with_seed(1);
    let word = |_| (0..random.usize(4..12)).map(|_| random.lowercase()).collect();
    let mut words: Vec<String> = (0..1000).map(word).collect();
    let unsorted = words.join("|");
    words.sort();
    let query = r"SELECT ~* FROM [a-z]+ WHERE id IN \(\?(,\?)*\)";
    let search = "~*ab~*c(de|fg)~*dab~*c(de|fg)~*ab~*c";
    let address = r"[a-z0-9._]{1,32}@[a-z0-9.]{1,32}\.[a-z]{2,6}";
    let all = [
        ("Query", [query, &query.replace(r"\?(,\?)*", r"(\?,)*\?"), "~*users~*"]),
        ("Search", [search, &search.replace("c(de|fg)", "(cde|cfg)"), "~*abc~*x~*"]),
        (
            "Address",
            [address, &address.replace("{2,6}", "([a-z]{1,3}|[a-z]{2,5})"), r"~*\.(com|org)"],
        ),
        ("Words", [&unsorted, &words.join("|"), "[a-z]*[aeiou][a-z]*"]),
        ("Blow-up", ["[ab]*a[ab]{11}", "(a*b)*a+[ab]{11}", "([ab]{3})*"]),
        ("Letters", [r"(¶+\.)*¶*Test¶*", r"(¶+\.)*¶*Test(¶+)?", r"¶+(\.¶+){2}"]),
    ];
    all.into_iter().map(|(name, patterns)| workload(name, patterns)).collect()
}
