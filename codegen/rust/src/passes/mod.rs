//! Each pass turns `ir` into `ir` that does the same, and reads better or runs faster.

mod bind_options;
mod borrows;
mod branch_values;
mod cfg;
mod conditions;
mod copies;
mod early_exits;
mod in_place;
mod iterators;
mod list;
mod live_ranges;
mod moves;
mod naming;
mod process_types;
mod tidy;
mod uses;
mod webs;

pub use list::{Pass, Passes};
pub use process_types::share_methods;
