//! The names of the dataflow analyses. They are named as value domains are, and run beside those.

use lisa_core::LisaConfig;
use lisa_domains::{
    AvailableExpressions, ConstantPropagation, Dataflow, Liveness, ReachingDefinitions,
};

use super::Entry;

type Add = fn(LisaConfig) -> LisaConfig;

pub(super) const ANALYSES: &[Entry<Add>] = &[
    ("reaching-definitions", "Where each variable may have got its value.", |config| {
        config.dataflow(Dataflow(ReachingDefinitions))
    }),
    ("available-expressions", "The arithmetic that every path has already done.", |config| {
        config.dataflow(Dataflow(AvailableExpressions))
    }),
    ("liveness", "The variables that may still be read. It runs backward.", |config| {
        config.dataflow(Dataflow(Liveness))
    }),
    ("constant-propagation", "The integers that every path gives the same constant.", |config| {
        config.dataflow(Dataflow(ConstantPropagation))
    }),
];

pub(super) fn find(name: &str) -> Option<Add> {
    ANALYSES.iter().find(|entry| entry.0 == name).map(|entry| entry.2)
}
