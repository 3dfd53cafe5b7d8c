//! Doc comments for what a model has not commented. None names a line, so that a line added to a
//! sheet leaves them as they are.

mod behaviour;
mod data;
mod wording;

pub use behaviour::{Handling, of_external, of_parameter, of_procedure, of_process, senders};
pub use data::{of_field, of_literal, of_sort, of_synonym};
pub use wording::comment_or;
