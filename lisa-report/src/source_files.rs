//! The source of the places in a report.

use lisa_core::report::Place;
use lisa_java_frontend::{Source, Sources};
use rustc_hash::FxHashMap;

/// Finds each source file once. The default finds none.
#[derive(Debug, Default)]
pub struct SourceFiles {
    sources: Sources,
    found: FxHashMap<String, Option<Source>>,
}

impl SourceFiles {
    /// The files that can be found in these places.
    pub fn new(sources: Sources) -> Self {
        SourceFiles { sources, found: FxHashMap::default() }
    }

    /// The file in which a place was written, if it can be found.
    #[doc(hidden)]
    pub fn source(&mut self, place: &Place) -> Option<&Source> {
        let file = place.written_at().0?;
        self.found.entry(file.into()).or_insert_with(|| self.sources.find(file)).as_ref()
    }

    /// The text of its line.
    #[doc(hidden)]
    pub fn line(&mut self, place: &Place) -> Option<&str> {
        let line = (place.written_at().1? as usize).checked_sub(1)?;
        self.source(place)?.lines.get(line).map(String::as_str)
    }
}
