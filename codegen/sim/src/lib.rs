//! Runs a model without compiling it, in simulated time.
//!
//! A [`World`] is a system's whole state, and an [`Interpreter`] moves it on. [`check`] follows a
//! scenario, [`Dialogue`] a user at a prompt, and [`explore`] tries all that the environment can do.
//! This crate serves the `sdlgen` command and changes with it.

mod coverage;
mod dialogue;
mod execute;
pub mod explore;
mod interpreter;
mod player;
pub mod trace;
mod world;

pub use coverage::Coverage;
pub use dialogue::{Dialogue, Terminal};
pub use interpreter::{Environment, Halt, Interpreter, Note, Stimulus};
pub use player::{Mismatch, Run, check};
pub use world::{Message, Settings, World};
