//! Do two things behave alike?
//!
//! [`compare`] asks it of two models, [`cover`] and [`judge_scenarios`] of a sheet and each small change
//! to it, and [`test`](fn@test) of a model and another program. This crate serves the `sdlgen` command and changes with it.

mod compare;
mod cover;
mod dialogue;
mod finding;
mod harmless;
mod mutants;
mod parallel;
mod product;
#[cfg(test)]
mod reference;
mod shrink;
mod testing;
mod walk;
mod witness;
mod words;

pub use compare::{Comparison, compare};
pub use cover::{HEADING, Mutation, Suite, branches, cover, judge_scenarios};
pub use finding::Finding;
pub use testing::{TestOptions, TestReport, Trouble, test};

/// About what one core does in a second, in the measure of [`Bounds::work`](sdlgen_explore::Bounds::work).
pub const WORK_A_SECOND: u64 = 100_000_000;
