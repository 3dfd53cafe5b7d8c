//! Scenarios as `#[test]`s of the generated machine.

mod expectations;
mod player;
mod steps;

pub use steps::{Test, scenarios};
