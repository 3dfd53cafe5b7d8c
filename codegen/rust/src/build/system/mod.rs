//! Several processes as one machine: a module for each, and the queue between them.

mod assembly;
mod delivery;
mod direct;
mod entrances;
mod link;
mod parts;
mod scheduling;

pub use assembly::system;
