//! Decisions about the whole model: names, types, what each machine holds, and what it stores.

pub mod flow;
pub mod hops;
pub mod hosts;
mod inlining;
pub mod machine;
pub mod names;
pub mod namespace;
mod numbered;
pub mod numbers;
pub mod order;
pub mod package_options;
pub mod packages;
mod rust_names;
pub mod segments;
pub mod sizes;
pub mod stack;
pub mod storage;
pub mod stored;
pub mod system;
pub mod traffic;
pub mod traits;
pub mod types;
mod whole;

pub use numbered::numbered_names;
pub use rust_names::rust_names;
pub use whole::Plan;
