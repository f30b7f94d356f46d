//! The names of the dataflow analyses. They are named as value domains are, and run beside those.

use lisa_core::LisaConfig;

use super::Entry;

type Add = fn(LisaConfig) -> LisaConfig;

pub(super) const ANALYSES: &[Entry<Add>] = &[];

pub(super) fn find(name: &str) -> Option<Add> {
    ANALYSES.iter().find(|entry| entry.0 == name).map(|entry| entry.2)
}
