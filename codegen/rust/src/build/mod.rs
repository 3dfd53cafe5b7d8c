//! Model and plan to `ir`, in the plainest way that is correct.

mod body;
mod constants;
mod context;
mod data;
mod docs;
mod encodings;
mod entrances;
mod file;
mod hosts;
mod lints;
mod machine;
mod packages;
mod parameters;
mod procedures;
mod record;
mod scenarios;
mod signals;
mod stored;
mod system;

pub use file::{File, file};
pub use scenarios::Test;
