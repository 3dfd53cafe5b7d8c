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
mod sheet_titles;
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
    let fresh = data.options.uses_heap.then(|| data.clone());
    let mut cx = check_all(Context::new(names, data));
    // A set is defined before it is known to be a timer's parameter or a member of another set. If one is,
    // check again with it kept off the heap.
    if let Some(data) = fresh.filter(|_| !cx.sorts.kept_in_place.is_empty()) {
        let mut again = Context::new(names, data);
        again.sorts.kept_in_place = cx.sorts.kept_in_place;
        cx = check_all(again);
    }
    let (mut program, used) = cx.finish();
    program.system = names.system.clone();
    if !program.log.has_errors() {
        program.connect_calls();
    }
    // Also with errors: an editor draws a sheet while its names are still being declared.
    if program.options.with_sheets {
        program.sheets = sheets::record(trees, &program.data);
    }
    Typed { program, used }
}

fn check_all<'r, 't>(mut cx: Context<'r, 't>) -> Context<'r, 't> {
    let names = cx.names;
    let has_sound_structure = !cx.log.has_errors();
    processes::add_headings(&mut cx);
    let globals = names.scopes.definitions();
    for id in globals.filter(|id| !names.scopes[names[*id].scope].is_local()) {
        cx.visit(id);
    }
    processes::check_all(&mut cx);
    let count = cx.program.processes.len();
    procedures::check_the_rest(&mut cx);
    body::state_value::keep_all(&mut cx);
    // Unused definitions were checked in placeholder processes, which are dropped here.
    cx.program.processes.truncate(count);
    cx.program.process_names.truncate(count);
    cx.qualify_namesakes();
    printed::check(&mut cx);
    if has_sound_structure {
        routes::route(&mut cx);
    }
    cx.packages = packages::all(names);
    cx.bodies = packages::bodies(names);
    packages::complete_shared_modules(&mut cx);
    cx
}
