//! The description of what a machine stores. It says nothing of where the machine holds that.

mod form;
mod hash;
mod places;
mod shape;
mod short_strings;

pub use form::{Content, StoredForm};
pub use hash::short_hash;
pub use places::{Places, place_of_system};
pub use shape::{Parts, Shapes};
pub use short_strings::ShortStrings;
