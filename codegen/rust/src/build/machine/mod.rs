//! A process as a struct, with its enums and its `Host`.

mod assembly;
mod coverage;
mod dispatch;
mod driver;
mod entrances;
mod enums;
mod fields;
mod host;
mod offer;
mod start;

pub use assembly::{Built, MAX_FLATTENED_SIZE, machine};
pub use offer::offer_method;
