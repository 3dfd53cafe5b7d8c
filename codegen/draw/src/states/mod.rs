//! A process's states: as an overview of where its transitions lead, and as a table by inputs.

mod effects;
mod overview;
mod reach;
mod table;

use crate::geometry::Drawing;
use crate::pages::framed;
use sdlgen_front::program::{Expr, ProcessId, Program};
use sdlgen_front::syntax::on_one_line;

/// How much of a condition is shown.
const MAX_CONDITION_LENGTH: usize = 40;

/// The overview, and the pages of the table. Either is left out where it would be too large to read.
pub(crate) fn drawings(program: &Program, process: ProcessId) -> (Option<Drawing>, Vec<Drawing>) {
    if program[process].body.states.len() > table::MAX_CELLS {
        return (None, Vec::new());
    }
    let reach = reach::Reach::new(program, process);
    let heading = format!("process {}", program[process].name);
    let overview = overview::overview(&reach);
    let overview = overview.map(|drawing| framed(drawing, &heading, "state overview"));
    let pages = table::table(&reach, process);
    let count = pages.len();
    let page = |(drawing, number): (Drawing, usize)| match count {
        1 => framed(drawing, &heading, "state table"),
        _ => framed(
            drawing,
            &heading,
            &format!("state table, sheet {number} of {count}"),
        ),
    };
    (overview, pages.into_iter().zip(1..).map(page).collect())
}

fn condition(program: &Program, provided: &Expr) -> String {
    let text = on_one_line(program.sources.text(provided.span));
    crate::text::shortened(&text, MAX_CONDITION_LENGTH)
}
