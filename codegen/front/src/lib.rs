//! Reads SDL and ASN.1 text into one checked [`Model`], and scenarios into [`scenario::Scenario`]s.
//!
//! [`load`] is the way in. This crate serves sdlgen's back ends and changes with them; programs use
//! the `sdlgen` crate or command instead.

// The parser that pest derives names it.
extern crate alloc;

mod check;
pub mod diagnostic;
pub mod files;
pub mod graph;
pub mod ids;
pub mod limits;
mod load;
pub mod model;
mod passes;
pub mod scenario;
pub mod source;
mod syntax;

pub use diagnostic::{Diagnostic, Report};
pub use load::{Failure, Options, load, load_texts};
pub use model::Model;
