//! The table that standards print: a column for each state, a row for each input, and where each leads.

use super::condition;
use super::reach::{Ending, Reach, transition_of};
use crate::geometry::{Cell, Drawing, Outline, Symbol};
use sdlgen_front::program::*;
use sdlgen_front::source::Span;

pub(super) const MOST_CELLS: usize = 10_000;
/// More states go into a further table below.
const MOST_COLUMNS: usize = 7;
const CELL_ROOM: f64 = 150.0;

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
        let mut own: Vec<&Clause> = beside
            .filter(|clause| clause.states.contains(level.0))
            .collect();
        own.sort_by_key(|clause| clause.excepted.is_some());
        own
    })
}

/// The trigger that a row finds in a state, and where that stands.
fn trigger_for<'b>(body: &'b Body, state: StateId, row: Row<'_>) -> Option<(&'b Trigger, Span)> {
    clauses_of(body, state).find_map(|clauses| {
        let triggers = || clauses.iter().flat_map(|clause| &clause.triggers);
        let stimuli =
            || triggers().flat_map(|own| own.stimuli().iter().map(move |each| (own, each)));
        match row {
            Row::Signal(signal) => {
                let named = stimuli().find(|(_, own)| own.signals.contains(&signal));
                let found = named.or_else(|| stimuli().find(|(_, own)| own.signals.is_empty()));
                found.map(|(trigger, own)| (trigger, own.span))
            }
            Row::Condition(wanted) => {
                let mut conditions = triggers()
                    .filter(|own| own.provided().is_some_and(|it| it.span == wanted.span));
                conditions.next().map(|own| (own, wanted.span))
            }
        }
    })
}

fn ending_name(reach: &Reach<'_>, ending: Ending) -> String {
    match ending {
        Ending::Same => "stays".into(),
        Ending::State(body, state) => format!("→{}", reach.body(body)[state].name),
        Ending::Leave(body, state) => format!("ends {}", reach.body(body)[state].name),
        Ending::Stop => "stops".into(),
    }
}

fn cell(reach: &Reach<'_>, process: &Process, (position, state): Column, row: Row<'_>) -> Symbol {
    let body = reach.body(position);
    let plain = |kind: Cell, text: &str| Symbol::new(Outline::Cell(kind), text, CELL_ROOM);
    let Some((trigger, span)) = trigger_for(body, state, row) else {
        return match row {
            Row::Signal(signal) if process.exported.contains_key(&signal) => {
                plain(Cell::Transition, "runs")
            }
            // Another part of the aggregation may take it.
            Row::Signal(_) if !body.outward(state).any(|own| body.is_part(own)) => {
                plain(Cell::Discard, "discard")
            }
            _ => plain(Cell::Discard, ""),
        };
    };
    let symbol = match transition_of(body, trigger) {
        None => plain(Cell::Save, "save"),
        Some(transition) => {
            let here = Ending::State(position, state);
            let endings = reach
                .endings(transition)
                .into_iter()
                .map(|own| if own == here { Ending::Same } else { own });
            let endings: std::collections::BTreeSet<Ending> = endings.collect();
            let mut lines: Vec<String> = endings
                .into_iter()
                .map(|own| ending_name(reach, own))
                .collect();
            if matches!(row, Row::Signal(_))
                && let Some(guard) = trigger.provided()
            {
                lines.push(format!("if {}, else save", condition(reach.program, guard)));
            }
            plain(Cell::Transition, &lines.join("\n"))
        }
    };
    Symbol {
        span: Some(reach.program.sources.written(span)),
        ..symbol
    }
}

/// Adds rows of cells, each as high as its row and as wide as its column.
fn add_grid(drawing: &mut Drawing, rows: Vec<Vec<Symbol>>) {
    let width = |column: usize| rows.iter().map(|row| row[column].width).fold(0.0, f64::max);
    let widths: Vec<f64> = (0..rows[0].len()).map(width).collect();
    let mut y = if drawing.height > 0.0 {
        drawing.height + 24.0
    } else {
        0.0
    };
    for row in rows {
        let height = row.iter().map(|own| own.height).fold(0.0, f64::max);
        let mut x = 0.0;
        for (own, width) in row.into_iter().zip(widths.iter().copied()) {
            drawing.add(Symbol {
                x,
                y,
                width,
                height,
                ..own
            });
            x += width;
        }
        y += height;
    }
}

pub(super) fn table(reach: &Reach<'_>, process: ProcessId) -> Option<Drawing> {
    let program = reach.program;
    let process = &program[process];
    let mut columns = Vec::<Column>::new();
    let mut rows: Vec<Row<'_>> = process.inputs.iter().copied().map(Row::Signal).collect();
    for position in 0..reach.bodies.len() {
        let body = reach.body(position);
        let basic = body
            .state_ids()
            .skip(1)
            .filter(|own| body[*own].kind == StateKind::Basic);
        columns.extend(basic.map(|state| (position, state)));
        for trigger in body.states.iter().flat_map(State::triggers) {
            if let Trigger::Continuous { provided, .. } = trigger {
                rows.push(Row::Condition(provided));
            }
        }
    }
    if !(1..=MOST_CELLS).contains(&(rows.len() * columns.len())) {
        return None;
    }
    let heading = |text: &str| Symbol::new(Outline::Cell(Cell::Heading), text, CELL_ROOM + 30.0);
    let column_heading = |(position, state): &Column| {
        let body = reach.body(*position);
        let mut names: Vec<&str> = body
            .outward(*state)
            .map(|own| body[own].name.text.as_str())
            .collect();
        if let Owner::Procedure(id) = reach.bodies[*position] {
            names.push(&program[id].name.text);
        }
        names.reverse();
        Symbol {
            target: body[*state].name.text.to_lowercase(),
            ..heading(&names.join(" / "))
        }
    };
    let mut drawing = Drawing::default();
    for columns in columns.chunks(MOST_COLUMNS) {
        let top = [heading("")]
            .into_iter()
            .chain(columns.iter().map(column_heading))
            .collect();
        let line = |row: &Row<'_>| {
            let name = match row {
                Row::Signal(signal) => program[*signal].name.text.clone(),
                Row::Condition(provided) => format!("provided {}", condition(program, provided)),
            };
            let cells = columns
                .iter()
                .map(|column| cell(reach, process, *column, *row));
            [heading(&name)].into_iter().chain(cells).collect()
        };
        add_grid(
            &mut drawing,
            [top].into_iter().chain(rows.iter().map(line)).collect(),
        );
    }
    Some(drawing)
}
