//! Constants for the numbers that a sheet calls by name, where Rust needs a plain integer.

use super::namespace::Namespace;
use crate::ir::{Name, Path};
use sdlgen_front::naming::Case;
use std::cell::RefCell;
use std::collections::BTreeMap;

pub const NUMBERS: &str = "_number";

/// Each is made when it is first used.
#[derive(Default)]
pub struct Numbers {
    names: RefCell<Namespace>,
    constants: RefCell<BTreeMap<(i64, String), Name>>,
}

impl Numbers {
    /// `None` if the value is too wide.
    pub fn constant(&self, name: String, value: i128) -> Option<Path> {
        let mut constants = self.constants.borrow_mut();
        let add = |(_, name): &(i64, String)| self.names.borrow_mut().add(name, Case::Shouty);
        let constant = constants
            .entry((value.try_into().ok()?, name))
            .or_insert_with_key(add);
        Some(Path::from(NUMBERS).join(constant.clone()))
    }

    /// Those that have been used, by value.
    pub fn used(&self) -> Vec<(Name, i64)> {
        let constants = self.constants.borrow();
        constants
            .iter()
            .map(|((value, _), name)| (name.clone(), *value))
            .collect()
    }
}
