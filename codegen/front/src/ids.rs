//! Tables keyed by the model's own numbers. No input chooses those, so a quick hash is safe.

pub use rustc_hash::{FxHashMap as HashMap, FxHashSet as HashSet};
