//! The states of a system: as a step changes them, and as the bytes that a search keeps.

pub(crate) mod instance_codec;
pub(crate) mod interner;
mod numbers;
pub(crate) mod ranks;
mod schedule;
mod table;
pub(crate) mod world;
pub(crate) mod world_codec;
pub mod zone;
