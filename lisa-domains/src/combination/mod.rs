//! Domains that are made of other domains.

mod antichain;
mod history;
mod partitioning;
mod powerset;
mod trace;
mod value_sets;
mod wrapper;

pub(crate) use antichain::Distance;
pub use antichain::{Antichain, Equidistant};
pub use history::{History, HistoryState};
pub use partitioning::{Partitions, TracePartitioning};
pub use powerset::{Powerset, PowersetState};
pub use value_sets::ValueSets;
