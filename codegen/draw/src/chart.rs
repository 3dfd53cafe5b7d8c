//! A run as a message sequence chart.

use crate::geometry::{Drawing, Outline, Stroke, Symbol};
use crate::svg::{Trimming, svg};
use sdlgen_front::model::Shape;
use sdlgen_sim::trace::{Entry, EntryKind};

/// The distance between lifelines.
const COLUMN: f64 = 210.0;
const LONGEST_SIGNAL: usize = 84;

/// The instances in the order that they first exchange a signal, the environment first.
fn lifelines(trace: &[Entry]) -> Vec<&str> {
    let signals = trace.iter().filter_map(|entry| {
        if let EntryKind::Signal(from) | EntryKind::Created(from) = &entry.kind {
            Some([from, &entry.instance])
        } else {
            None
        }
    });
    let mut names = vec!["env"];
    for name in signals
        .flatten()
        .chain(trace.iter().filter(|entry| entry.kind != EntryKind::State).map(|entry| &entry.instance))
    {
        if !names.contains(&name.as_str()) {
            names.push(name);
        }
    }
    names
}

/// The entries worth showing: of instances that take part, and a state only when it changes.
fn shown<'t>(trace: &'t [Entry], names: &[&str]) -> Vec<(usize, &'t Entry)> {
    let mut states = vec![""; names.len()];
    let placed = trace
        .iter()
        .filter_map(|entry| Some((names.iter().position(|name| *name == entry.instance)?, entry)));
    placed
        .filter(|(column, entry)| {
            entry.kind != EntryKind::State
                || std::mem::replace(&mut states[*column], &entry.text) != entry.text
        })
        .collect()
}

/// A whole record as a signal's value would bury the chart.
fn shortened(text: &str) -> String {
    text.char_indices()
        .nth(LONGEST_SIGNAL)
        .map_or(text.to_owned(), |(cut, _)| format!("{} ...", &text[..cut]))
}

fn remark(entry: &Entry) -> String {
    match entry.kind {
        EntryKind::TimerSet => format!("set {}", entry.text),
        EntryKind::TimerReset => format!("reset {}", entry.text),
        EntryKind::Timeout => format!("{} fires", entry.text),
        _ => entry.text.clone(),
    }
}

struct Chart {
    drawing: Drawing,
    /// For each lifeline, where its undrawn stretch begins. None before it is created and after it stops.
    lifelines: Vec<Option<f64>>,
    /// For each lifeline, how far down it is in use.
    busy: Vec<f64>,
}

impl Chart {
    /// Puts a symbol on a lifeline, which breaks for it.
    fn on_lifeline(&mut self, column: usize, symbol: Symbol) {
        let (x, y) = (column as f64 * COLUMN, self.busy[column] + 8.0);
        self.lifelines[column].inspect(|from| self.drawing.line(Stroke::Plain, [(x, *from), (x, y)]));
        (self.lifelines[column], self.busy[column]) = (Some(y + symbol.height), y + symbol.height);
        self.drawing.add(Symbol { x: x + symbol.x, y, ..symbol });
    }

    fn signal(&mut self, from: usize, to: usize, text: &str, stroke: Stroke) {
        let (start, end, label) = (
            from as f64 * COLUMN,
            to as f64 * COLUMN,
            Symbol::new(Outline::None, &shortened(text), COLUMN - 24.0),
        );
        let (x, y) =
            (if to < from { start - 10.0 - label.width } else { start + 10.0 }, self.drawing.height + 8.0);
        let level = y + label.height + 2.0;
        self.drawing.add(label.at(x, y));
        self.drawing.line(
            stroke,
            if from == to {
                vec![
                    (start, level),
                    (start + 40.0, level),
                    (start + 40.0, level + 12.0),
                    (start, level + 12.0),
                ]
            } else {
                vec![(start, level), (end, level)]
            },
        );
        self.busy.fill(self.drawing.height);
    }

    /// Z.120's hourglass beside the lifeline, or its cross for a reset.
    fn timer(&mut self, column: usize, entry: &Entry) {
        let (x, y, label) = (
            column as f64 * COLUMN,
            self.drawing.height + 8.0,
            Symbol::new(Outline::None, &entry.text, COLUMN - 60.0),
        );
        let (left, right, foot) = (x + 22.0, x + 32.0, y + 14.0);
        self.drawing.line(
            if entry.kind == EntryKind::Timeout { Stroke::Arrow } else { Stroke::Plain },
            [(x + 27.0, y + 7.0), (x, y + 7.0)],
        );
        if entry.kind == EntryKind::TimerReset {
            self.drawing.line(
                Stroke::Plain,
                [(left, y), (right, foot), (x + 27.0, y + 7.0), (right, y), (left, foot)],
            );
        } else {
            self.drawing.line(Stroke::Plain, [(left, y), (right, y), (left, foot), (right, foot), (left, y)]);
        }
        self.drawing.add(label.at(x + 38.0, y));
        self.busy.fill(self.drawing.height);
    }
}

pub fn chart_drawing(trace: &[Entry]) -> Drawing {
    let names = lifelines(trace);
    let mut chart = Chart {
        drawing: Drawing::default(),
        lifelines: vec![None; names.len()],
        busy: vec![0.0; names.len()],
    };
    let (head, column_of) = (
        |name: &str| Symbol::new(Outline::Sdl(Shape::Task), name, COLUMN - 50.0),
        |name: &str| names.iter().position(|own| *own == name).unwrap_or(0),
    );
    for (column, name) in names.iter().enumerate() {
        if !trace.iter().any(|entry| matches!(entry.kind, EntryKind::Created(_)) && entry.instance == *name) {
            chart.on_lifeline(column, head(name));
        }
    }
    for (column, entry) in shown(trace, &names) {
        match &entry.kind {
            EntryKind::Signal(from) => chart.signal(column_of(from), column, &entry.text, Stroke::Arrow),
            EntryKind::Created(parent) => {
                chart.signal(column_of(parent), column, &entry.text, Stroke::DashedArrow);
                chart.busy[column] -= 8.0;
                chart.on_lifeline(column, head(&entry.instance));
            }
            EntryKind::TimerSet | EntryKind::TimerReset | EntryKind::Timeout => chart.timer(column, entry),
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
                chart.busy[column] =
                    if *kind == EntryKind::State { chart.busy[column] } else { chart.drawing.height };
                chart.on_lifeline(column, Symbol::new(outline, &entry.text, COLUMN - 50.0));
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
        chart.drawing.line(Stroke::Plain, [(x, from), (x, foot), (x - 30.0, foot), (x + 30.0, foot)]);
    }
    chart.drawing
}

/// The run as SVG.
pub fn chart(trace: &[Entry]) -> String {
    svg(&chart_drawing(trace), "Sequence chart", |_| Trimming::default())
}

/// The run as Mermaid, for Markdown.
pub fn mermaid_chart(trace: &[Entry]) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || " _(),.-".contains(character);
    let escape =
        |text: &str| {
            text.chars()
                .map(|character| {
                    if is_plain(character) {
                        character.to_string()
                    } else {
                        format!("#{};", character as u32)
                    }
                })
                .collect::<String>()
        };
    let names = lifelines(trace);
    let participants =
        names.iter().enumerate().map(|(column, name)| format!("participant p{column} as {}", escape(name)));
    let events = shown(trace, &names).into_iter().map(|(column, entry)| match &entry.kind {
        EntryKind::Signal(from) | EntryKind::Created(from) => {
            let arrow = if matches!(entry.kind, EntryKind::Signal(_)) { "->>" } else { "-->>" };
            format!(
                "p{}{arrow}p{column}: {}",
                names.iter().position(|name| name == from).unwrap_or(0),
                escape(&entry.text)
            )
        }
        _ => format!("Note over p{column}: {}", escape(&remark(entry))),
    });
    participants.chain(events).fold("sequenceDiagram\n".to_owned(), |text, line| text + "    " + &line + "\n")
}
