//! Graphs of actions as the bodies of functions.
//!
//! Each variable is declared at the top and is `mut`, each optional value is checked where it is read, and
//! each loop has a counter. The passes see to the rest.

mod actions;
mod builder;
mod calls;
mod collections;
mod conversions;
mod decisions;
mod logic;
mod loops;
mod numbers;
mod outputs;
mod places;
mod structure;
mod timers;
mod values;

pub use builder::Body;
pub use structure::{go_on_at, structured};
