//! What an editor needs: the formatter, the project file and the language server.
//!
//! All of it reads the compiler's own trees and definitions. This crate serves the `sdlgen` command and
//! changes with it.

pub mod format;
pub mod project;
pub mod server;
