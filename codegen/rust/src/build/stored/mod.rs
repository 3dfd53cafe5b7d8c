//! What lets a machine be stored, and opened again by a model of the same shape.

mod held;
mod machines;
mod places;
mod soundness;

pub use machines::{Storing, system};
