//! A run as a message sequence chart.

mod mermaid;
mod selection;

pub use mermaid::mermaid_chart;
pub use selection::Selection;

use crate::geometry::{Drawing, Outline, Stroke, Symbol};
use crate::svg::{Decoration, svg};
use crate::text;
use sdlgen_front::model::Shape;
use sdlgen_sim::trace::{EntryKind, Happening};

/// The distance between lifelines.
const COLUMN: f64 = 220.0;
const MAX_TEXT_LENGTH: usize = 84;

/// The instances in the order that they first exchange a signal, the environment first.
fn lifelines(trace: &[Happening]) -> Vec<&str> {
    let signals = trace.iter().filter_map(|entry| match &entry.kind {
        EntryKind::Signal(from) | EntryKind::Created(from) => Some([from, &entry.instance]),
        EntryKind::Lost(to) => Some([&entry.instance, to]),
        _ => None,
    });
    let mut names = vec!["env"];
    for name in signals.flatten().chain(
        trace
            .iter()
            .filter(|entry| entry.kind != EntryKind::State)
            .map(|entry| &entry.instance),
    ) {
        if !names.contains(&name.as_str()) {
            names.push(name);
        }
    }
    let involves_env = |entry: &Happening| {
        entry.instance == "env" && entry.kind != EntryKind::Wait || partner(entry) == Some("env")
    };
    if names.len() > 1 && !trace.iter().any(involves_env) {
        names.remove(0);
    }
    names
}

/// The instance at the other end of its arrow.
fn partner(entry: &Happening) -> Option<&str> {
    match &entry.kind {
        EntryKind::Signal(other) | EntryKind::Lost(other) | EntryKind::Created(other) => {
            Some(other)
        }
        _ => None,
    }
}

/// The entries worth showing: of instances that take part, and a state only when it changes.
fn shown<'t>(trace: &'t [Happening], names: &[&str]) -> Vec<(usize, &'t Happening)> {
    let mut states = vec![""; names.len()];
    let placed = trace.iter().filter_map(|entry| {
        let column = names.iter().position(|name| *name == entry.instance);
        Some((
            column.or((entry.kind == EntryKind::Wait).then_some(0))?,
            entry,
        ))
    });
    placed
        .filter(|(column, entry)| {
            entry.kind != EntryKind::State
                || std::mem::replace(&mut states[*column], &entry.text) != entry.text
        })
        .collect()
}

/// The label of an entry. Long values are cut short, and shown whole in the tooltip.
fn caption(outline: Outline, entry: &Happening, room: f64) -> Symbol {
    let text = text::shortened(&entry.text, MAX_TEXT_LENGTH);
    let whole = [&entry.text, &entry.whole]
        .into_iter()
        .filter(|full| !full.is_empty() && **full != text);
    let mut whole: Vec<&str> = whole.map(String::as_str).collect();
    whole.dedup();
    // A signal's name has a line of its own, if its values do not fit beside it.
    let is_long = text::width(&text) > room && text.starts_with(&format!("{}(", entry.subject));
    let text = if is_long {
        text.replacen('(', "\n(", 1)
    } else {
        text
    };
    Symbol {
        tooltip: whole.join("  =  "),
        ..Symbol::new(outline, &text, room)
    }
}

struct Chart {
    drawing: Drawing,
    /// For each lifeline, the y at which its next segment starts. `None` before the instance is created and
    /// after it stops.
    lifelines: Vec<Option<f64>>,
    /// For each lifeline, how far down it is in use.
    busy: Vec<f64>,
}

impl Chart {
    /// Puts a symbol on a lifeline, which breaks for it.
    fn on_lifeline(&mut self, column: usize, symbol: Symbol) {
        let x = column as f64 * COLUMN;
        let y = self.busy[column] + 8.0;
        self.lifelines[column]
            .inspect(|from| self.drawing.line(Stroke::Plain, [(x, *from), (x, y)]));
        self.busy[column] = y + symbol.height;
        self.lifelines[column] = Some(self.busy[column]);
        self.drawing.add(Symbol {
            x: x + symbol.x,
            y,
            ..symbol
        });
    }

    /// Writes a signal's label next to its sender, and returns the y of its arrow.
    fn add_caption(&mut self, from: usize, to: usize, entry: &Happening) -> f64 {
        let label = caption(Outline::None, entry, COLUMN - 24.0);
        let toward = if to < from { -0.5 } else { 0.5 };
        let x = (from as f64 + toward) * COLUMN - label.width / 2.0;
        let y = self.drawing.height + 8.0;
        let level = y + label.height + 3.0;
        self.drawing.add(label.at(x, y));
        level
    }

    fn signal(&mut self, from: usize, to: usize, entry: &Happening, stroke: Stroke) {
        let level = self.add_caption(from, to, entry);
        let start = from as f64 * COLUMN;
        let mut points = vec![(start, level), (to as f64 * COLUMN, level)];
        if from == to {
            let turn = start + COLUMN / 2.0;
            points.splice(
                1..,
                [(turn, level), (turn, level + 12.0), (start, level + 12.0)],
            );
        }
        self.drawing.line(stroke, points);
        self.busy.fill(self.drawing.height);
    }

    /// Z.120's lost message: an arrow that ends in a dot, short of its receiver.
    fn lost(&mut self, from: usize, to: usize, entry: &Happening) {
        let text = format!(
            "{} (lost)",
            text::shortened(&entry.text, MAX_TEXT_LENGTH - 10)
        );
        let level = self.add_caption(
            from,
            to,
            &Happening {
                text,
                ..entry.clone()
            },
        ) + 4.0;
        let start = from as f64 * COLUMN;
        let direction = if to < from { -1.0 } else { 1.0 };
        let end = start + direction * (from.abs_diff(to).max(1) as f64 - 0.3) * COLUMN;
        self.drawing
            .line(Stroke::Arrow, [(start, level), (end, level)]);
        let dot = Symbol::new(Outline::Dot, "", 0.0);
        let radius = dot.width / 2.0;
        self.drawing
            .add(dot.at(end + (direction - 1.0) * radius, level - radius));
        self.busy.fill(self.drawing.height);
    }

    /// Z.120's hourglass beside the lifeline, or its cross for a reset.
    fn timer(&mut self, column: usize, entry: &Happening) {
        let x = column as f64 * COLUMN;
        let y = self.drawing.height + 8.0;
        let label = caption(Outline::None, entry, COLUMN - 60.0);
        let left = x + 22.0;
        let right = x + 32.0;
        let foot = y + 14.0;
        self.drawing.line(
            if entry.kind == EntryKind::Timeout {
                Stroke::Arrow
            } else {
                Stroke::Plain
            },
            [(x + 27.0, y + 7.0), (x, y + 7.0)],
        );
        if entry.kind == EntryKind::TimerReset {
            self.drawing.line(
                Stroke::Plain,
                [
                    (left, y),
                    (right, foot),
                    (x + 27.0, y + 7.0),
                    (right, y),
                    (left, foot),
                ],
            );
        } else {
            self.drawing.line(
                Stroke::Plain,
                [
                    (left, y),
                    (right, y),
                    (left, foot),
                    (right, foot),
                    (left, y),
                ],
            );
        }
        self.drawing.add(label.at(x + 38.0, y));
        self.busy.fill(self.drawing.height);
    }
}

pub fn chart_drawing(trace: &[Happening]) -> Drawing {
    let names = lifelines(trace);
    let mut chart = Chart {
        drawing: Drawing::default(),
        lifelines: vec![None; names.len()],
        busy: vec![0.0; names.len()],
    };
    let head = |name: &str| Symbol::new(Outline::Sdl(Shape::Task), name, COLUMN - 50.0);
    let column_of = |name: &str| names.iter().position(|known| *known == name).unwrap_or(0);
    for (column, name) in names.iter().enumerate() {
        if !trace
            .iter()
            .any(|entry| matches!(entry.kind, EntryKind::Created(_)) && entry.instance == *name)
        {
            chart.on_lifeline(column, head(name));
        }
    }
    for (column, entry) in shown(trace, &names) {
        match &entry.kind {
            EntryKind::Signal(from) => chart.signal(column_of(from), column, entry, Stroke::Arrow),
            EntryKind::Lost(to) => chart.lost(column, column_of(to), entry),
            EntryKind::Created(parent) => {
                chart.signal(column_of(parent), column, entry, Stroke::DashedArrow);
                chart.busy[column] -= 8.0;
                chart.on_lifeline(column, head(&entry.instance));
            }
            EntryKind::TimerSet | EntryKind::TimerReset | EntryKind::Timeout => {
                chart.timer(column, entry)
            }
            EntryKind::Stopped => {
                chart.on_lifeline(column, Symbol::new(Outline::Sdl(Shape::Stop), "", 0.0));
                chart.lifelines[column] = None;
            }
            kind => {
                let outline = match kind {
                    EntryKind::State => Outline::Hexagon,
                    EntryKind::Fault => Outline::Fault,
                    _ => Outline::Sdl(Shape::Task),
                };
                chart.busy[column] = if *kind == EntryKind::State {
                    chart.busy[column]
                } else {
                    chart.drawing.height
                };
                chart.on_lifeline(column, caption(outline, entry, COLUMN - 50.0));
            }
        }
    }
    let foot = chart.drawing.height + 18.0;
    for (x, from) in chart
        .lifelines
        .iter()
        .zip(0..)
        .filter_map(|(from, column)| Some((f64::from(column) * COLUMN, (*from)?)))
    {
        chart.drawing.line(Stroke::Plain, [(x, from), (x, foot)]);
        let bar = Symbol::new(Outline::Bar, "", 0.0);
        let left = x + bar.x;
        chart.drawing.add(bar.at(left, foot));
    }
    chart.drawing
}

fn happenings(trace: &[impl Clone + Into<Happening>]) -> Vec<Happening> {
    trace.iter().cloned().map(Into::into).collect()
}

/// The run as SVG.
pub fn chart(trace: &[impl Clone + Into<Happening>]) -> String {
    svg(&chart_drawing(&happenings(trace)), "Sequence chart", |_| {
        Decoration::default()
    })
}
