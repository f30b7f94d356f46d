//! Seeded patterns: well-formed ones, and heaps of syntax that seldom are.

use fastrand::Rng;
use lisa_automata::java::{Pattern, PatternErrorKind};
use lisa_automata::{Budget, Dfa};

pub fn language(pattern: &str) -> Dfa<u16> {
    Pattern::parse(pattern).unwrap().language(Budget::DEFAULT).unwrap()
}

/// How many cases a seeded test runs: `usual`, or what `cargo xtask long` asks for.
pub fn rounds(usual: u64) -> u64 {
    std::env::var("LISA_PATTERN_ROUNDS").map_or(usual, |rounds| rounds.parse().unwrap())
}

/// Characters that matter together. Each has had its properties since long before JDK 17.
const THEMES: [&str; 10] = [
    "abc",
    "ab",
    "aAb",
    "01_a",
    "\r\na",
    "\n\u{85}\u{2028} \t",
    "😀",
    "😀𐐀𐐨",
    "kK\u{212a}éÉ",
    "-]^&\\.*#[",
];

const CLASSES: &str = r"\d \D \w \W \s \S \h \H \v \V \p{Alpha} \p{Lower} \P{Upper} \p{Punct} \p{Cs}
    \p{ASCII} \p{Lu} \p{Zl} \p{IsDeseret}";

/// Writes patterns over a few characters.
pub struct Generator {
    pub random: Rng,
    /// The sorted units of the strings to try them on.
    pub alphabet: Vec<u16>,
    letters: Vec<u32>,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let mut letters = Vec::new();
        let mut alphabet = Vec::new();
        while alphabet.len() < 6 {
            let mut theme: Vec<_> = random.choice(THEMES).unwrap().chars().collect();
            random.shuffle(&mut theme);
            for c in theme {
                let mut more = [&alphabet[..], c.encode_utf16(&mut [0; 2])].concat();
                more.sort_unstable();
                more.dedup();
                if more.len() <= 6 {
                    letters.push(c.into());
                    alphabet = more;
                }
            }
        }
        // The last is one that no pattern names, and a surrogate can be named alone.
        letters.pop();
        letters.extend(alphabet.iter().map(|&u| u32::from(u)).filter(|u| u >> 11 == 0x1b));
        Generator { random, alphabet, letters }
    }

    /// A pattern that Java accepts, and that has none of the shapes that we refuse.
    pub fn pattern(&mut self) -> (String, Pattern) {
        loop {
            let flags = if self.random.u8(..4) == 0 { self.flags() + ")" } else { String::new() };
            let text = flags + &self.alternatives(2);
            match Pattern::parse(&text) {
                Ok(pattern) => return (text, pattern),
                Err(error) => assert!(
                    error.kind == PatternErrorKind::Unsupported
                        && error.to_string().contains("group"),
                    "{text}: {error}"
                ),
            }
        }
    }

    fn pick(&mut self, choices: &str) -> String {
        self.random.choice(Vec::from_iter(choices.split_whitespace())).unwrap().to_owned()
    }

    fn flags(&mut self) -> String {
        format!("(?{}", self.pick("i i s s m m d dm iu x U -i s-m"))
    }

    fn alternatives(&mut self, depth: u32) -> String {
        let count = self.random.choice([1, 1, 1, 2, 2, 3]).unwrap();
        Vec::from_iter((0..count).map(|_| self.sequence(depth))).join("|")
    }

    fn sequence(&mut self, depth: u32) -> String {
        let count = self.random.choice([0, 1, 1, 1, 2, 2, 2, 3]).unwrap();
        (0..count).map(|_| self.atom(depth) + &self.quantifier()).collect()
    }

    fn quantifier(&mut self) -> String {
        if self.random.bool() {
            return String::new();
        }
        let lazy = if self.random.u8(..6) == 0 { "?" } else { "" };
        self.pick("* * * + + ? ? {0} {2} {0,2} {1,3} {2,}") + lazy
    }

    fn atom(&mut self, depth: u32) -> String {
        match self.random.u8(..20) {
            0..4 if depth > 0 => {
                let plain = self.random.u8(..4) > 0;
                let open = if plain { self.pick("( (?:") } else { self.flags() + ":" };
                open + &self.alternatives(depth - 1) + ")"
            }
            4..7 => self.class(1),
            7 | 8 => ".".to_owned(),
            9 | 10 => self.pick(CLASSES),
            11 => self.pick(r"^ ^ $ $ \A \z \Z \R"),
            _ => {
                let letter = self.letter();
                self.spell(letter)
            }
        }
    }

    fn class(&mut self, depth: u32) -> String {
        let mut text = self.pick("[ [ [^");
        for _ in 0..self.random.u8(1..4) {
            let (a, b) = (self.letter(), self.letter());
            text += &match self.random.u8(..8) {
                0 if depth > 0 => self.class(depth - 1),
                1 => self.pick(CLASSES),
                2 | 3 => self.spell(a.min(b)) + "-" + &self.spell(a.max(b)),
                _ => self.spell(a),
            };
        }
        if depth > 0 && self.random.u8(..5) == 0 {
            text += &format!("&&{}", self.class(depth - 1));
        }
        text + "]"
    }

    fn letter(&mut self) -> u32 {
        *self.random.choice(&self.letters).unwrap()
    }

    fn spell(&mut self, value: u32) -> String {
        match (char::from_u32(value), self.random.u8(..10)) {
            (Some(c), 0) if !c.is_whitespace() => format!(r"\Q{c}\E"),
            (Some(c), 1) => {
                c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!(r"\u{unit:04x}")).collect()
            }
            (Some(..='\u{ff}'), 2) => format!(r"\0{value:03o}"),
            (Some(c), 3..) if c.is_ascii() && !c.is_ascii_alphanumeric() => format!(r"\{c}"),
            (Some(c), 3..) if !c.is_whitespace() => c.to_string(),
            _ => format!(r"\x{{{value:x}}}"),
        }
    }
}

const SYNTAX: &str = r"a a b A 1 0 é 😀 ( ( ) ) ) [ [ [ ] ] ] [^ { } {2} {1,2} {0,} , | * + ? . ^ $ - - & &&
    # : < > = ! \ \\ \Q \E \d \W \s \v \h \R \A \z \Z \b \1 \0 \x \x61 \x{ \u \u0061 \ud83d \ude00
    \c \n \r \p \p{ \p{L} \P{Lower} \pL (? (?: (?i) (?x) (?x) (?s) (?m) (?d) (?iu) (?-i: (?<n> (?=";

/// Pieces of syntax in any order.
pub fn jumble(random: &mut Rng) -> String {
    let pieces: Vec<_> = SYNTAX.split_whitespace().chain([" ", " ", "\n"]).collect();
    let (open, close) = random.choice([("", ""), ("", ""), ("[", "]"), ("(?x)[", "]")]).unwrap();
    let inside: String = (0..random.u8(1..8)).map(|_| *random.choice(&pieces).unwrap()).collect();
    format!("{open}{inside}{close}")
}
