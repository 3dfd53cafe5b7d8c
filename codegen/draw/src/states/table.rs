//! The table that standards print: a column for each state, a row for each input, and what happens in each.

use super::condition;
use super::effects::{Effects, Line};
use super::reach::Reach;
use crate::flow::PAGE;
use crate::geometry::{Cell, Drawing, Outline, Symbol};
use crate::text;
use sdlgen_front::program::*;
use sdlgen_front::source::Span;
use sdlgen_sim::coverage::Pair;
use std::ops::Range;

pub(super) const MAX_CELLS: usize = 10_000;
const CELL_ROOM: f64 = 210.0;
const HEADING_ROOM: f64 = 150.0;
/// Deeper lines are indented no further.
const MAX_INDENT: usize = 12;

/// A state that the process can wait in, with its body's position.
type Column = (usize, StateId);

#[derive(Clone, Copy)]
enum Row<'p> {
    Signal(SignalId),
    Condition(&'p Expr),
}

/// The clauses that speak of a state or of those around it, a list for each, the innermost first.
fn clauses_of(body: &Body, state: StateId) -> impl Iterator<Item = Vec<&Clause>> {
    body.outward(state).map(|level| {
        let beside = body[body[level].parent].clauses.iter();
        let mut clauses: Vec<&Clause> = beside
            .filter(|clause| clause.states.contains(level.0))
            .collect();
        clauses.sort_by_key(|clause| clause.excepted.is_some());
        clauses
    })
}

/// The trigger that a row finds in a state, and where that stands.
fn trigger_for<'b>(body: &'b Body, state: StateId, row: Row<'_>) -> Option<(&'b Trigger, Span)> {
    clauses_of(body, state).find_map(|clauses| {
        let triggers = || clauses.iter().flat_map(|clause| &clause.triggers);
        let stimuli = || {
            triggers().flat_map(|trigger| {
                trigger
                    .stimuli()
                    .iter()
                    .map(move |stimulus| (trigger, stimulus))
            })
        };
        match row {
            Row::Signal(signal) => {
                let named = stimuli().find(|(_, stimulus)| stimulus.signals.contains(&signal));
                let found =
                    named.or_else(|| stimuli().find(|(_, stimulus)| stimulus.signals.is_empty()));
                found.map(|(trigger, stimulus)| (trigger, stimulus.span))
            }
            Row::Condition(wanted) => {
                let mut conditions = triggers().filter(|trigger| {
                    trigger
                        .provided()
                        .is_some_and(|expr| expr.span == wanted.span)
                });
                conditions.next().map(|trigger| (trigger, wanted.span))
            }
        }
    })
}

/// Each line with its indentation, and what is wrapped a little deeper.
fn wrapped(lines: &[Line]) -> Vec<String> {
    let mut wrapped = Vec::new();
    for (depth, line) in lines {
        let indent = "  ".repeat(*depth.min(&MAX_INDENT));
        let hanging = format!("{indent}      ");
        let pieces = text::wrap(line, CELL_ROOM - text::width(&hanging));
        let indents = [&indent].into_iter().chain(std::iter::repeat(&hanging));
        wrapped.extend(
            indents
                .zip(pieces)
                .map(|(indent, piece)| format!("{indent}{piece}")),
        );
    }
    wrapped
}

struct Table<'r, 'p> {
    reach: &'r Reach<'p>,
    process: &'p Process,
    effects: Effects<'r, 'p>,
}

impl<'p> Table<'_, 'p> {
    fn columns(&self) -> Vec<Column> {
        let mut columns = Vec::new();
        for position in 0..self.reach.bodies.len() {
            let body = self.reach.body(position);
            let states = body.state_ids().skip(1);
            let basic = states.filter(|state| body[*state].kind == StateKind::Basic);
            columns.extend(basic.map(|state| (position, state)));
        }
        columns
    }

    fn rows(&self) -> Vec<Row<'p>> {
        let mut rows = Vec::from_iter(self.process.inputs.iter().copied().map(Row::Signal));
        let bodies = (0..self.reach.bodies.len()).map(|position| self.reach.body(position));
        for trigger in bodies
            .flat_map(|body| &body.states)
            .flat_map(State::triggers)
        {
            if let Trigger::Continuous { provided, .. } = trigger {
                rows.push(Row::Condition(provided));
            }
        }
        rows
    }

    fn column_heading(&self, (position, state): Column) -> Symbol {
        let body = self.reach.body(position);
        let mut names = Vec::from_iter(body.outward(state).map(|level| &*body[level].name.text));
        if let Owner::Procedure(id) = self.reach.bodies[position] {
            names.push(&self.reach.program[id].name.text);
        }
        names.reverse();
        Symbol {
            target: body[state].name.text.to_lowercase(),
            ..heading(&names.join(" / "))
        }
    }

    fn row_heading(&self, row: Row<'_>) -> Symbol {
        let program = self.reach.program;
        match row {
            Row::Signal(signal) => heading(&program[signal].name.text),
            Row::Condition(provided) => {
                heading(&format!("provided {}", condition(program, provided)))
            }
        }
    }

    fn cell(&mut self, (position, state): Column, row: Row<'_>) -> Symbol {
        let program = self.reach.program;
        let body = self.reach.body(position);
        let plain = |kind: Cell, text: &str| Symbol::new(Outline::Cell(kind), text, CELL_ROOM);
        let Some((trigger, span)) = trigger_for(body, state, row) else {
            return match row {
                Row::Signal(signal) if self.process.exported.contains_key(&signal) => {
                    plain(Cell::Transition, "runs")
                }
                // Another part of the aggregation may take it.
                Row::Signal(_) if !body.outward(state).any(|level| body.is_part(level)) => {
                    plain(Cell::Discard, "discard")
                }
                _ => plain(Cell::Discard, ""),
            };
        };
        let span = Some(program.sources.written(span));
        let Some(transition) = body.transition_of(trigger) else {
            return Symbol {
                span,
                ..plain(Cell::Save, "save")
            };
        };
        let mut lines = self.effects.lines(position, state, transition);
        let mut pair = None;
        if let Row::Signal(signal) = row {
            if let Some(guard) = trigger.provided() {
                lines.insert(
                    0,
                    (0, format!("if {}, else save", condition(program, guard))),
                );
            }
            pair = Some(Pair::of(
                program,
                transition,
                &body[handling_state(body, state, trigger)],
                signal,
            ));
        }
        Symbol {
            span,
            pair,
            ..Symbol::of_lines(Outline::Cell(Cell::Transition), wrapped(&lines))
        }
    }
}

/// The state whose clause has the trigger: this one, or a composite state around it.
fn handling_state(body: &Body, state: StateId, trigger: &Trigger) -> StateId {
    let has_it = |level: &StateId| {
        let mut triggers = body[body[*level].parent].triggers();
        triggers.any(|candidate| std::ptr::eq(candidate, trigger))
    };
    body.outward(state).find(has_it).unwrap_or(state)
}

fn heading(text: &str) -> Symbol {
    Symbol::new(Outline::Cell(Cell::Heading), text, HEADING_ROOM)
}

/// Splits rows or columns of these sizes into runs that fit `room` beside the first, which is the heading.
fn runs(sizes: &[f64], room: f64) -> Vec<Range<usize>> {
    let mut runs = Vec::<Range<usize>>::new();
    let mut used = 0.0;
    for (position, size) in sizes.iter().enumerate().skip(1) {
        match runs.last_mut() {
            Some(run) if used + size <= room => run.end += 1,
            _ => {
                runs.push(position..position + 1);
                used = sizes[0];
            }
        }
        used += size;
    }
    runs
}

/// Puts a grid on pages, each with the first row and the first column.
fn pages(grid: &[Vec<Symbol>]) -> Vec<Drawing> {
    let with_heading = |run: &Range<usize>| [0].into_iter().chain(run.clone());
    let width = |column: usize| grid.iter().map(|row| row[column].width).fold(0.0, f64::max);
    let widths = Vec::from_iter((0..grid[0].len()).map(width));
    let mut pages = Vec::new();
    for columns in runs(&widths, PAGE.0) {
        let height = |row: &Vec<Symbol>| {
            let heights = with_heading(&columns).map(|column| row[column].height);
            heights.fold(0.0, f64::max)
        };
        let heights = Vec::from_iter(grid.iter().map(height));
        for rows in runs(&heights, PAGE.1) {
            let mut page = Drawing::default();
            for row in with_heading(&rows) {
                let y = page.height;
                let mut x = 0.0;
                for column in with_heading(&columns) {
                    page.add(Symbol {
                        width: widths[column],
                        height: heights[row],
                        ..grid[row][column].clone().at(x, y)
                    });
                    x += widths[column];
                }
            }
            pages.push(page);
        }
    }
    pages
}

/// Its pages.
pub(super) fn table(reach: &Reach<'_>, process: ProcessId) -> Vec<Drawing> {
    let mut table = Table {
        reach,
        process: &reach.program[process],
        effects: Effects::new(reach, process),
    };
    let columns = table.columns();
    let rows = table.rows();
    if !(1..=MAX_CELLS).contains(&(rows.len() * columns.len())) {
        return Vec::new();
    }
    let mut top = vec![heading("")];
    top.extend(columns.iter().map(|column| table.column_heading(*column)));
    let mut grid = vec![top];
    for row in rows {
        let mut cells = vec![table.row_heading(row)];
        cells.extend(columns.iter().map(|column| table.cell(*column, row)));
        grid.push(cells);
    }
    pages(&grid)
}
