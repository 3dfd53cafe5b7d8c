//! Runs a program as it was written, in simulated time.
//!
//! The [`Interpreter`] reads the typed program and no lowering of it, so that it is a second opinion
//! on the generated Rust. [`check`] has it follow a scenario, and [`Dialogue`] a user at a prompt.
//! This crate serves the `sdlgen` command and changes with it.

mod choices;
pub mod coverage;
mod dialogue;
mod environment;
mod interpreter;
mod player;
mod run;
pub mod trace;

pub use choices::Choices;
pub use coverage::Coverage;
pub use dialogue::{Dialogue, Terminal};
pub use environment::{Environment, Halt, Message, Note, Settings, Stimulus};
pub use interpreter::{Interpreter, Snapshot};
pub use player::{Script, check, check_since, record, record_dialogue};
pub use run::{Mismatch, Run};
