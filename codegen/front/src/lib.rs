//! Reads SDL and ASN.1 text into a typed [`Program`] and a lowered [`Model`], and scenarios into
//! [`scenario::Scenario`]s.
//!
//! [`load`] is the way in. It runs the stages `syntax`, `resolve`, `types`, `lower` and `lint`, none
//! of which imports a later one. This crate serves sdlgen's back ends and changes with them;
//! programs use the `sdlgen` crate or command instead.

// The parser that pest derives names it.
extern crate alloc;

pub mod analysis;
pub mod data;
pub mod diagnostic;
pub mod files;
#[cfg(feature = "format-1")]
mod fingerprint;
pub mod graph;
pub mod ids;
pub mod limits;
mod lint;
mod load;
pub mod log;
mod lower;
pub mod model;
pub mod naming;
mod options;
mod origins;
pub mod program;
mod resolve;
pub mod scenario;
mod selection;
pub mod source;
pub mod symbol;
pub mod syntax;
mod types;

pub use diagnostic::{Diagnostic, Report};
pub use load::{Failure, load, load_texts, lower_changed};
pub use model::Model;
pub use options::Options;
pub use program::Program;
