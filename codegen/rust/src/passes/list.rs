//! The passes, in their order.

use super::{
    bind_options, borrows, branch_values, copies, early_exits, in_place, iterators, live_ranges,
    moves, naming, tidy,
};
use crate::ir::Function;
use sdlgen_front::Model;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pass {
    EarlyExits,
    InPlace,
    LiveRanges,
    BindOptions,
    Copies,
    Borrows,
    Iterators,
    Moves,
    BranchValues,
    Tidy,
    /// It works on the methods of several machines at once, after all others.
    ProcessTypes,
}

impl Pass {
    pub const ALL: [Self; 11] = [
        // An `if` has the form that a person would give it, and a test of presence asks for the value.
        Self::EarlyExits,
        // A string that is made of its own items is changed, and so stays one variable.
        Self::InPlace,
        // Each variable is declared where it is needed, and is `mut` only if it changes.
        Self::LiveRanges,
        // What follows a test of presence reads the value through a pattern.
        Self::BindOptions,
        // No variable is just another's second name, or only hands a value to the next statement.
        Self::Copies,
        // A large value that stays as it is has no copy.
        Self::Borrows,
        // A loop over a collection has no counter.
        Self::Iterators,
        // Nothing is cloned at its only use.
        Self::Moves,
        // An `if` or a `match` that only chooses a value is that value. Control flow is then
        // inside expressions, where the passes above do not look for it.
        Self::BranchValues,
        // No branch is empty, and no `if` is just around another.
        Self::Tidy,
        Self::ProcessTypes,
    ];

    pub fn name(self) -> String {
        heck::AsKebabCase(format!("{self:?}")).to_string()
    }
}

/// The passes that run. The Rust is right with any of them left out.
pub struct Passes<'p> {
    pub model: &'p Model,
    pub left_out: &'p [Pass],
}

impl Passes<'_> {
    pub fn has(&self, pass: Pass) -> bool {
        !self.left_out.contains(&pass)
    }

    /// Improves a function, and then names its locals with anything that is not reserved.
    pub fn run(&self, function: &mut Function, is_reserved: &dyn Fn(&str) -> bool) {
        for pass in Pass::ALL.into_iter().filter(|pass| self.has(*pass)) {
            let has_locals = !function.locals.0.is_empty();
            match pass {
                Pass::EarlyExits => early_exits::run(function),
                Pass::InPlace => in_place::run(function, self.model),
                Pass::LiveRanges if has_locals => live_ranges::run(function),
                Pass::BindOptions => bind_options::run(function),
                Pass::Copies if has_locals => copies::run(function),
                Pass::Borrows if has_locals => borrows::run(function),
                Pass::Iterators if has_locals => iterators::run(function, self.model),
                Pass::Moves if has_locals => moves::run(function),
                Pass::BranchValues if has_locals => branch_values::run(function),
                Pass::Tidy => tidy::run(function),
                _ => {}
            }
        }
        naming::run(function, is_reserved);
    }
}
