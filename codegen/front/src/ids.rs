//! Hash tables keyed by the model's own ids. Input cannot choose those, so a fast hash is safe.

pub use rustc_hash::{FxHashMap as HashMap, FxHashSet as HashSet};
