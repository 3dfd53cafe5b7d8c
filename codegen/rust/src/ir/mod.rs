//! A small typed Rust, between the model and the text.
//!
//! Most nodes are Rust's own. A few stand for an idiom that a pass must recognise, such as the value of
//! an `Option`; `print` spells those out.

mod access;
pub mod encoding;
mod expr;
mod function;
mod item;
mod pattern;
mod stmt;
pub mod template;
mod tree;
mod types;
mod visit;

pub use access::{Access, Root};
pub use expr::{call, closure, machine, number, ok, path, some, text, this};
pub use function::{Binding, Effects, Function, Local, Locals, Receiver, Role, Size};
pub use item::{Attribute, Field, Gate, Impl, Inline, Item, ItemKind, Variant, Visibility};
pub use stmt::{diverges, first_action, leaves};
pub use tree::*;
pub use types::{Name, Path, Segment, Type};
pub use visit::{each_stmt, each_stmt_mut};
