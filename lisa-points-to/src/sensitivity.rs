//! The choices that trade time for precision: contexts, and the heap abstraction.

use std::fmt;
use std::str::FromStr;

const MAX_DEPTH: usize = 8;

/// What tells the runs of a method apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Element {
    #[default]
    Call,
    Object,
    Type,
}

const ELEMENTS: [(&str, Element); 3] =
    [("call", Element::Call), ("obj", Element::Object), ("type", Element::Type)];

/// The contexts in which methods and objects are kept apart. The default is none.
///
/// ```
/// use lisa_points_to::Contexts;
///
/// assert_eq!("ci".parse(), Ok(Contexts::default()));
/// assert_eq!("selective-2-obj".parse(), Ok(Contexts::objects(2).selective()));
/// assert_eq!(Contexts::calls(1).heap_depth(1).to_string(), "1-call+1-heap");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Contexts {
    pub(crate) element: Element,
    pub(crate) depth: usize,
    pub(crate) heap_depth: usize,
    pub(crate) is_selective: bool,
}

impl Contexts {
    fn new(element: Element, depth: usize) -> Contexts {
        match depth.checked_sub(1) {
            Some(heap_depth) => Contexts { element, depth, heap_depth, is_selective: false },
            None => Contexts::default(),
        }
    }

    /// The last `depth` call sites.
    pub fn calls(depth: usize) -> Contexts {
        Contexts::new(Element::Call, depth)
    }

    /// Where the receiver was made, where its maker was, and so on (Milanova, Rountev and Ryder, 2005).
    pub fn objects(depth: usize) -> Contexts {
        Contexts::new(Element::Object, depth)
    }

    /// The classes whose code holds those places (Smaragdakis, Bravenboer and Lhoták, 2011).
    pub fn types(depth: usize) -> Contexts {
        Contexts::new(Element::Type, depth)
    }

    /// How much of its maker's context an object keeps. By default it is all but one element.
    pub fn heap_depth(self, depth: usize) -> Contexts {
        Contexts { heap_depth: depth.min(self.depth), ..self }
    }

    /// Gives contexts only to the methods where a first pass without any shows that they pay.
    pub fn selective(self) -> Contexts {
        Contexts { is_selective: self.depth > 0, ..self }
    }
}

impl fmt::Display for Contexts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.depth == 0 {
            return f.write_str("ci");
        }
        let selective = if self.is_selective { "selective-" } else { "" };
        write!(f, "{selective}{}-{}", self.depth, ELEMENTS[self.element as usize].0)?;
        if self.heap_depth + 1 != self.depth {
            write!(f, "+{}-heap", self.heap_depth)?;
        }
        Ok(())
    }
}

/// Why a name stands for no [`Contexts`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "write `ci`, `K-call`, `K-obj` or `K-type` with K from 1 to {MAX_DEPTH}; `selective-` may come \
     before, and `+H-heap` with H up to K after, as in `selective-2-obj` or `1-call+1-heap`"
)]
#[non_exhaustive]
pub struct ContextsError;

impl FromStr for Contexts {
    type Err = ContextsError;

    fn from_str(name: &str) -> Result<Contexts, ContextsError> {
        let parse = |name: &str| {
            let (name, heap) = name.split_once('+').map_or((name, None), |(a, b)| (a, Some(b)));
            let (depth, element) = name.split_once('-')?;
            let depth = depth.parse().ok().filter(|depth| (1..=MAX_DEPTH).contains(depth))?;
            let contexts = Contexts::new(ELEMENTS.iter().find(|own| own.0 == element)?.1, depth);
            let Some(heap) = heap else { return Some(contexts) };
            let heap = heap.strip_suffix("-heap")?.parse().ok().filter(|&heap| heap <= depth)?;
            Some(contexts.heap_depth(heap))
        };
        let parsed = match name.strip_prefix("selective-") {
            Some(rest) => parse(rest).map(Contexts::selective),
            None if name == "selective" => Some(Contexts::objects(2).selective()),
            None if name == "ci" => Some(Contexts::default()),
            None => parse(name),
        };
        parsed.ok_or(ContextsError)
    }
}

/// Which real objects one abstract object stands for. A string literal of the program's own code is
/// always an object of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum HeapAbstraction {
    /// As `BySite`, but with one object for each class of string, builder and exception, and of
    /// what the platform makes that cannot hold an object of the program.
    #[default]
    Merged,
    /// Those made at one place, in one heap context.
    BySite,
    /// Those of one class.
    ByType,
}
