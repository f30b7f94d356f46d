//! The classes that have a name: `.`, `\d`, `\p{Alpha}`, `\p{IsGreek}` and the like.
//!
//! Each is defined by a class in the syntax of `regex-syntax`, which has Unicode's tables.

use regex_syntax::hir::{Class, HirKind};
use unicode_script::Script;

use super::scanner::Flags;
use super::utf16::{CodePoint, SURROGATES};
use crate::{Symbol, SymbolSet};

type Set = SymbolSet<u32>;

pub(super) struct Property {
    pub set: Set,
    /// Whether another version of Unicode may give another set.
    pub from_tables: bool,
}

const CATEGORIES: &str = "C Cc Cf Cn Co Cs L LC Ll Lm Lo Lt Lu M Mc Me Mn N Nd Nl No \
                          P Pc Pd Pe Pf Pi Po Ps S Sc Sk Sm So Z Zl Zp Zs";
const ANY_CASE: &str = r"\p{Lowercase}\p{Uppercase}\p{Lt}";
const IGNORABLE: &str = r"\x00-\x08\x0e-\x1b\x7f-\x9f\p{Cf}";

fn ranges(ranges: &[(char, char)]) -> Set {
    Set::from_ranges(ranges.iter().map(|&(lo, hi)| lo.into()..=hi.into()))
}

pub(super) fn all() -> Set {
    Set::range(0..=CodePoint::GREATEST.value())
}

pub(super) fn dot(flags: Flags) -> Set {
    all().difference(&match flags {
        Flags { dot_all: true, .. } => Set::empty(),
        Flags { unix_lines: true, .. } => ranges(&[('\n', '\n')]),
        _ => "\n\r\u{85}\u{2028}\u{2029}".chars().map(u32::from).collect(),
    })
}

pub(super) fn vertical_space() -> Set {
    ranges(&[('\n', '\r'), ('\u{85}', '\u{85}'), ('\u{2028}', '\u{2029}')])
}

/// `\d`, `\w`, `\s`, `\h` or `\v`.
pub(super) fn shorthand(letter: char, flags: Flags) -> Option<Property> {
    let set = match letter {
        'd' if flags.unicode_classes => return binary("DIGIT", flags),
        'w' if flags.unicode_classes => return binary("WORD", flags),
        's' if flags.unicode_classes => return binary("SPACE", flags),
        'd' => ranges(&[('0', '9')]),
        'w' => ranges(&[('0', '9'), ('A', 'Z'), ('_', '_'), ('a', 'z')]),
        's' => ranges(&[('\t', '\r'), (' ', ' ')]),
        'h' => {
            let singles = "\t \u{a0}\u{1680}\u{180e}\u{202f}\u{205f}\u{3000}".chars();
            singles.chain('\u{2000}'..='\u{200a}').map(u32::from).collect()
        }
        'v' => vertical_space(),
        _ => return None,
    };
    Some(Property { set, from_tables: false })
}

/// The members of a class. It never has surrogates, which `regex-syntax` cannot name.
fn define(members: &str) -> Option<Property> {
    let set = match regex_syntax::parse(&format!("[{members}]")).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => {
            Set::from_ranges(class.iter().map(|range| range.start().into()..=range.end().into()))
        }
        HirKind::Literal(only) => str::from_utf8(&only.0).ok()?.chars().map(u32::from).collect(),
        _ => return None,
    };
    let from_tables = members.contains(r"\p");
    Some(Property { set: set.difference(&Set::range(SURROGATES)), from_tables })
}

fn with_surrogates(property: Property) -> Property {
    Property { set: property.set.union(&Set::range(SURROGATES)), ..property }
}

/// The characters that have a property, by Unicode's name for it.
pub(super) fn table(name: &str) -> Option<Set> {
    define(&format!(r"\p{{{name}}}")).map(|property| property.set)
}

/// Whether Java may know this name while we have no exact table for it.
pub(super) fn is_untranslated(name: &str) -> bool {
    let key = name.split_once('=').map(|(key, _)| key.to_ascii_lowercase());
    let key = key.as_deref();
    matches!(key, Some("blk" | "block"))
        || (key.is_none() && name.starts_with("In"))
        || name.contains("javaUnicodeIdentifier")
        || !name.is_ascii()
}

/// What `\p{name}` means.
pub(super) fn named(name: &str, flags: Flags) -> Option<Property> {
    if let Some((key, value)) = name.split_once('=') {
        return match &*key.to_ascii_lowercase() {
            "sc" | "script" => script(value),
            "gc" | "general_category" => category(value, flags),
            _ => None,
        };
    }
    if let Some(name) = name.strip_prefix("Is") {
        let binary = binary(&name.to_ascii_uppercase(), flags);
        return binary.or_else(|| category(name, flags)).or_else(|| script(name));
    }
    let posix = flags.unicode_classes.then(|| unicode_posix(&name.to_ascii_uppercase(), flags));
    posix.flatten().or_else(|| category(name, flags))
}

/// The POSIX names, with the meaning that they have under the flag `U`.
fn unicode_posix(name: &str, flags: Flags) -> Option<Property> {
    define(match name {
        "LOWER" | "UPPER" if flags.ignore_case => ANY_CASE,
        "LOWER" => r"\p{Lowercase}",
        "UPPER" => r"\p{Uppercase}",
        "ALPHA" => r"\p{Alphabetic}",
        "DIGIT" => r"\p{Nd}",
        "ALNUM" => r"\p{Alphabetic}\p{Nd}",
        "XDIGIT" => r"\p{Nd}\p{Hex_Digit}",
        "PUNCT" => r"\p{P}",
        "SPACE" => r"\p{White_Space}",
        "BLANK" => r"\p{Zs}\t",
        "CNTRL" => r"\p{Cc}",
        "GRAPH" => r"^\p{Z}\p{Cc}\p{Cn}",
        "PRINT" => r"^\p{Zl}\p{Zp}\p{Cc}\p{Cn}",
        _ => return None,
    })
}

/// The names that can follow `Is` in any case.
fn binary(name: &str, flags: Flags) -> Option<Property> {
    let posix = match name {
        "ALPHABETIC" => "ALPHA",
        "LOWERCASE" => "LOWER",
        "UPPERCASE" => "UPPER",
        "CONTROL" => "CNTRL",
        "PUNCTUATION" => "PUNCT",
        "HEXDIGIT" | "HEX_DIGIT" => "XDIGIT",
        "WHITESPACE" | "WHITE_SPACE" => "SPACE",
        "ASSIGNED" => return category("javaDefined", flags),
        "LETTER" => return category("L", flags),
        "TITLECASE" => return category("javaTitleCase", flags),
        "WORD" => return define(r"\p{Alphabetic}\p{M}\p{Nd}\p{Pc}\p{Join_Control}"),
        "IDEOGRAPHIC"
        | "JOINCONTROL"
        | "JOIN_CONTROL"
        | "NONCHARACTERCODEPOINT"
        | "NONCHARACTER_CODE_POINT"
        | "EMOJI"
        | "EMOJI_PRESENTATION"
        | "EMOJI_MODIFIER"
        | "EMOJI_MODIFIER_BASE"
        | "EMOJI_COMPONENT"
        | "EXTENDED_PICTOGRAPHIC" => {
            return define(&format!(r"\p{{{name}}}"));
        }
        _ => name,
    };
    unicode_posix(posix, flags)
}

/// General categories, POSIX classes of ASCII, and the predicates of `java.lang.Character`.
fn category(name: &str, flags: Flags) -> Option<Property> {
    match name {
        "all" => Some(Property { set: all(), from_tables: false }),
        "Cs" => Some(Property { set: Set::range(SURROGATES), from_tables: false }),
        "C" => define(r"\p{gc=C}").map(with_surrogates),
        "javaDefined" => define(r"^\p{Cn}").map(with_surrogates),
        "Lu" | "Ll" | "Lt" if flags.ignore_case => category("LC", flags),
        _ if CATEGORIES.split(' ').any(|known| known == name) => {
            define(&format!(r"\p{{gc={name}}}"))
        }
        "LD" | "javaLetterOrDigit" => define(r"\pL\p{Nd}"),
        "L1" => define(r"\x00-\xff"),

        "Lower" | "Upper" if flags.ignore_case => category("Alpha", flags),
        "ASCII" | "Alnum" | "Alpha" | "Blank" | "Cntrl" | "Digit" | "Graph" | "Lower" | "Print"
        | "Punct" | "Space" | "Upper" | "XDigit" => {
            define(&format!("[:{}:]", name.to_ascii_lowercase()))
        }

        "javaLowerCase" => unicode_posix("LOWER", flags),
        "javaUpperCase" => unicode_posix("UPPER", flags),
        "javaTitleCase" => define(if flags.ignore_case { ANY_CASE } else { r"\p{Lt}" }),
        "javaAlphabetic" => unicode_posix("ALPHA", flags),
        "javaDigit" => unicode_posix("DIGIT", flags),
        "javaLetter" => category("L", flags),
        "javaSpaceChar" => category("Z", flags),
        "javaIdeographic" => define(r"\p{Ideographic}"),
        "javaMirrored" => define(r"\p{Bidi_Mirrored}"),
        "javaISOControl" => define(r"\x00-\x1f\x7f-\x9f"),
        "javaWhitespace" => define(r"\t-\r\x1c-\x1f[\pZ--[\xa0\u2007\u202f]]"),
        "javaIdentifierIgnorable" => define(IGNORABLE),
        "javaJavaIdentifierStart" => define(r"\pL\p{Nl}\p{gc=Sc}\p{Pc}"),
        "javaJavaIdentifierPart" => {
            define(&format!(r"\pL\p{{Nl}}\p{{gc=Sc}}\p{{Pc}}\p{{Nd}}\p{{Mc}}\p{{Mn}}{IGNORABLE}"))
        }
        _ => None,
    }
}

/// Java takes a script's full name or its four letters, in any case but otherwise exactly.
fn script(name: &str) -> Option<Property> {
    let capitalise = |word: &str| {
        let (first, rest) = word.split_at_checked(1).unwrap_or_default();
        first.to_ascii_uppercase() + &rest.to_ascii_lowercase()
    };
    let name = name.split('_').map(capitalise).collect::<Vec<_>>().join("_");
    let name = if name == "Signwriting" { "SignWriting" } else { &name };
    match Script::from_full_name(name).or_else(|| Script::from_short_name(name))? {
        Script::Unknown => define(r"\p{Cn}\p{Co}").map(with_surrogates),
        script => define(&format!(r"\p{{sc={}}}", script.full_name())),
    }
}
