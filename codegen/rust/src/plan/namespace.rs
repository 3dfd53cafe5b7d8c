//! Names that must differ from one another. One that would clash gets a number.

use crate::ir::Name;
use sdlgen_front::ids::HashMap;
use sdlgen_front::naming::{Case, cased};

#[derive(Clone, Default)]
pub struct Namespace {
    /// For each name that is taken, the last suffix tried for it.
    taken: HashMap<String, usize>,
}

impl Namespace {
    pub fn without(reserved: &str) -> Self {
        Self {
            taken: reserved
                .split_whitespace()
                .map(|name| (name.to_owned(), 1))
                .collect(),
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.taken.contains_key(name)
    }

    pub fn reserve(&mut self, name: &str) {
        self.taken.insert(name.to_owned(), 1);
    }

    pub fn add(&mut self, text: &str, case: Case) -> Name {
        self.add_avoiding(text, case, &Self::default())
    }

    pub fn add_avoiding(&mut self, text: &str, case: Case, outer: &Self) -> Name {
        let base = cased(text, case);
        let joint = if matches!(case, Case::Camel) { "" } else { "_" };
        let mut name = base.clone();
        while self.taken.contains_key(&name) || outer.taken.contains_key(&name) {
            let suffix = self.taken.entry(base.clone()).or_insert(1);
            *suffix += 1;
            name = format!("{}{joint}{suffix}", base.trim_end_matches('_'));
        }
        self.taken.insert(name.clone(), 1);
        name.into()
    }
}
