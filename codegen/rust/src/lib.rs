//! Compiles SDL sheets (ITU-T Z.100) to safe `no_std` Rust, from a build script.
//!
//! [`compile`] serves the common case and [`Config`] the rest. The crate that includes the result
//! depends on `sdlgen-runtime`.
//!
//! ```no_run
//! // build.rs
//! fn main() -> Result<(), sdlgen::Error> {
//!     sdlgen::compile(["sheets/door.sdl"])
//! }
//! ```
//!
//! ```text
//! // lib.rs
//! sdlgen_runtime::include_sdl!("door");
//! ```
#![warn(missing_docs)]

mod build;
mod config;
mod error;
mod ir;
mod overrides;
mod passes;
mod pipeline;
mod plan;
mod print;
#[cfg(test)]
mod testing;

pub use config::{Config, Generated};
pub use error::Error;

/// Compiles the model in these files and folders into `OUT_DIR`, with the default [`Config`].
///
/// # Errors
/// If a file cannot be read or written, or the model has errors.
pub fn compile(model: impl IntoIterator<Item = impl AsRef<std::path::Path>>) -> Result<(), Error> {
    Config::new().compile(model)
}

/// For the language server: what each declaration is called in Rust.
#[doc(hidden)]
pub fn rust_names(model: &sdlgen_front::Model) -> Vec<(sdlgen_front::source::Span, String)> {
    pipeline::rust_names(model)
}
