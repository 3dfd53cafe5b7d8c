//! A process's states: as an overview of where its transitions lead, and as a table by inputs.

mod overview;
mod reach;
mod table;

use crate::geometry::Drawing;
use crate::pages::framed;
use sdlgen_front::program::{Expr, ProcessId, Program};
use sdlgen_front::syntax::on_one_line;

/// How much of a condition is shown.
const LONGEST_CONDITION: usize = 40;

/// The overview and the table. Either is left out where it would be too large to read.
pub(crate) fn drawings(program: &Program, process: ProcessId) -> [Option<Drawing>; 2] {
    if program[process].body.states.len() > table::MOST_CELLS {
        return [None, None];
    }
    let reach = reach::Reach::new(program, process);
    let heading = format!("process {}", program[process].name);
    [
        overview::overview(&reach).map(|own| framed(own, &heading, "state overview")),
        table::table(&reach, process).map(|own| framed(own, &heading, "state table")),
    ]
}

fn condition(program: &Program, provided: &Expr) -> String {
    let text = on_one_line(program.sources.text(provided.span));
    crate::text::shortened(&text, LONGEST_CONDITION)
}
