//! `ir` to text. Only this folder knows `quote`, `syn` and `prettyplease`.

mod bodies;
mod comments;
mod encodings;
mod file;
pub mod given;
mod idioms;
mod items;
mod leaves;
mod nodes;
mod patterns;
mod recorder;
mod scenarios;
mod stored;
mod templates;

pub use file::file;
