//! The third stage: gives each value its sort, and makes the [`Program`].
//!
//! A definition is typed when it is first needed. An error leaves `SortId::UNKNOWN`, which fits
//! everything, so that one mistake gives one message.

mod body;
mod context;
mod declarations;
pub(crate) mod expression;
mod packages;
mod printed;
mod procedures;
mod processes;
mod router;
mod routes;
pub(crate) mod selects;
mod sheets;
mod sorts;
#[cfg(test)]
mod tests;

pub(crate) use context::Context;

use crate::data::Data;
use crate::program::Program;
use crate::resolve::{DefinitionId, Resolution};
use crate::syntax::Tree;

pub struct Typed {
    pub program: Program,
    /// The variables, signals and timers that the program uses.
    pub used: crate::ids::HashSet<DefinitionId>,
}

pub fn check(trees: &[Tree], names: &Resolution<'_>, data: Data) -> Typed {
    let has_sound_structure = !data.log.has_errors();
    let mut cx = Context::new(names, data);
    processes::add_headings(&mut cx);
    let globals = names.scopes.definitions();
    for id in globals.filter(|id| !names.scopes[names[*id].scope].is_local()) {
        cx.visit(id);
    }
    processes::check_all(&mut cx);
    let count = cx.program.processes.len();
    procedures::check_the_rest(&mut cx);
    // What nothing uses was checked in processes that are no part of the program.
    cx.program.processes.truncate(count);
    cx.program.process_names.truncate(count);
    printed::check(&mut cx);
    if has_sound_structure {
        routes::route(&mut cx);
    }
    cx.packages = packages::all(names);
    packages::complete_shared_modules(&mut cx);
    let (mut program, used) = cx.finish();
    program.system = names.system.clone();
    if !program.log.has_errors() {
        program.connect_calls();
        if program.options.with_sheets {
            program.sheets = sheets::record(trees, &program.data);
        }
    }
    Typed { program, used }
}
