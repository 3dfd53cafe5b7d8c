//! Lays out a flow from its tree: downward, with answers side by side. What does not fit a page goes
//! on elsewhere, behind a connector.

use crate::geometry::{Drawing, Outline, Stroke, Symbol};
use sdlgen_front::model::{self, Shape};
use std::cell::Cell;

/// The room inside a page's frame, in the proportions of A4.
pub(crate) const PAGE: (f64, f64) = (980.0, 1340.0);
const GAP: f64 = 16.0;
/// What a connector above and one below a part take.
const CONNECTORS: f64 = 2.0 * (28.0 + GAP);
/// Six connectors with their answers are as wide as a page.
const MOST_ANSWERS: usize = 6;

/// A flow whose line enters at the origin, and if it is open leaves at the foot of the same axis.
#[derive(Default)]
struct Part {
    drawing: Drawing,
    is_open: bool,
}

/// The connector for the place that a flow runs on to, numbered when one is first needed.
type Onward = Cell<Option<usize>>;

#[derive(Default)]
pub(crate) struct Layout {
    /// Those behind a connector have its number, and come after the part that leads to them.
    parts: Vec<(usize, Drawing)>,
    connectors: usize,
}

fn connector(shape: Shape, number: usize) -> Symbol {
    Symbol::new(Outline::Sdl(shape), &number.to_string(), 60.0)
}

fn symbol(source: &model::Symbol) -> Symbol {
    let (text, room) = match source.shape {
        Shape::Return => ("", 0.0),
        Shape::Decision => (&*source.text, 112.0),
        Shape::Answer => (&*source.text, 110.0),
        _ => (&*source.text, 170.0),
    };
    Symbol {
        span: Some(source.span),
        target: source.target.clone(),
        ..Symbol::new(Outline::Sdl(source.shape), text, room)
    }
}

/// A comment's lines are those of the source, which wrap anew.
pub(crate) fn reflowed(comment: &str) -> String {
    comment
        .split("\n\n")
        .map(|paragraph| paragraph.replace('\n', " "))
        .collect::<Vec<_>>()
        .join("\n")
}

impl Part {
    fn open() -> Self {
        Self {
            drawing: Drawing::default(),
            is_open: true,
        }
    }

    /// Draws the line on, and gives where it now ends.
    fn descend(&mut self, stroke: Stroke) -> f64 {
        let top = self.drawing.height;
        if top > 0.0 && self.is_open {
            self.drawing.line(stroke, [(0.0, top), (0.0, top + GAP)]);
        }
        if top > 0.0 { top + GAP } else { 0.0 }
    }

    fn push(&mut self, symbol: Symbol, aside: &str, comment: &str) {
        let shape = if let Outline::Sdl(shape) = symbol.outline {
            shape
        } else {
            Shape::Task
        };
        let is_beside = shape == Shape::Answer
            || shape == Shape::Label && self.is_open && self.drawing.height > 0.0;
        let top = if is_beside {
            self.drawing.height + 4.0
        } else {
            self.descend(if matches!(shape, Shape::NextState | Shape::Join) {
                Stroke::Arrow
            } else {
                Stroke::Plain
            })
        };
        let start = self.drawing.height;
        let x = if shape == Shape::Answer {
            6.0
        } else if is_beside {
            -symbol.width - 22.0
        } else {
            symbol.x
        };
        let symbol = symbol.at(
            x,
            top + if is_beside && shape == Shape::Label {
                GAP
            } else {
                0.0
            },
        );
        let mut right = symbol.right().max(0.0);
        let middle = symbol.y + symbol.height / 2.0;
        let foot = symbol.bottom();
        if is_beside && shape == Shape::Label {
            self.drawing
                .line(Stroke::Arrow, [(symbol.right(), middle), (0.0, middle)]);
        }
        self.drawing.add(symbol);
        for (outline, text) in [(Outline::None, aside), (Outline::Comment, comment)]
            .into_iter()
            .filter(|(_, text)| !text.is_empty())
        {
            let note = Symbol::new(outline, &reflowed(text), 150.0);
            let distance = if outline == Outline::None { 6.0 } else { 16.0 };
            if outline == Outline::Comment {
                self.drawing.line(
                    Stroke::Dashed,
                    [(right + 1.0, middle), (right + distance, middle)],
                );
            }
            let x = right + distance;
            let y = (middle - note.height / 2.0).max(top);
            right = x + note.width;
            self.drawing.add(note.at(x, y));
        }
        self.is_open = !matches!(
            shape,
            Shape::NextState | Shape::Join | Shape::Return | Shape::Stop | Shape::Save
        );
        if self.is_open && (is_beside || self.drawing.height > foot) {
            let end = self.drawing.height;
            self.drawing.line(
                Stroke::Plain,
                [(0.0, if is_beside { start } else { foot }), (0.0, end)],
            );
        }
    }

    fn push_source(&mut self, source: &model::Symbol) {
        self.push(
            symbol(source),
            if source.shape == Shape::Return {
                &source.text
            } else {
                ""
            },
            &source.comment,
        );
    }

    fn append(&mut self, other: Self) {
        if other.drawing.height > 0.0 {
            let top = self.descend(Stroke::Plain);
            self.drawing.place(other.drawing, (0.0, top));
            self.is_open = other.is_open;
        }
    }

    /// Hangs branches side by side below, and joins those that go on.
    fn fan_out(&mut self, branches: Vec<Self>, lead: f64) {
        let mut axes = Vec::new();
        branches.iter().fold(0.0, |edge, branch| {
            *axes.push_mut(edge - branch.drawing.left) + branch.drawing.right + GAP
        });
        let (Some(first), Some(last)) = (axes.first().copied(), axes.last().copied()) else {
            return;
        };
        // The one branch that goes on runs straight down, or else one near the middle.
        let open: Vec<_> = axes
            .iter()
            .zip(&branches)
            .filter(|(_, branch)| branch.is_open)
            .map(|(axis, _)| *axis)
            .collect();
        let central = axes
            .iter()
            .copied()
            .find(|axis| (axis - (first + last) / 2.0).abs() < 40.0)
            .unwrap_or((first + last) / 2.0);
        let middle = if let [only] = open[..]
            && last - first < 260.0
        {
            only
        } else {
            central
        };
        let from = self.drawing.height;
        let bus = self.drawing.height + 10.0;
        self.drawing.line(Stroke::Plain, [(0.0, from), (0.0, bus)]);
        self.drawing
            .line(Stroke::Plain, [(first - middle, bus), (last - middle, bus)]);
        let mut ends = Vec::new();
        for (branch, x) in branches
            .into_iter()
            .zip(axes.iter().map(|axis| axis - middle))
        {
            self.drawing
                .line(Stroke::Plain, [(x, bus), (x, bus + lead)]);
            ends.extend(
                branch
                    .is_open
                    .then_some((x, bus + lead + branch.drawing.height)),
            );
            self.drawing.place(branch.drawing, (x, bus + lead));
        }
        let foot = self.drawing.height + GAP;
        self.is_open = !ends.is_empty();
        for (x, y) in &ends {
            self.drawing.line(
                if ends.len() > 1 && *x != 0.0 {
                    Stroke::Arrow
                } else {
                    Stroke::Plain
                },
                [(*x, *y), (*x, foot), (0.0, foot)],
            );
        }
    }
}

fn total_width(branches: &[Part]) -> f64 {
    branches
        .iter()
        .map(|branch| branch.drawing.width() + GAP)
        .sum()
}

impl Layout {
    /// The parts of a sheet, each of which fits a page. The first leaves some height to what is above it.
    pub fn parts(flows: &[model::Flow], taken: f64) -> Vec<Drawing> {
        let mut layout = Self::default();
        let mut all = Vec::new();
        for flow in flows {
            if let [
                state @ model::Symbol {
                    shape: Shape::State | Shape::Inlet,
                    ..
                },
            ] = &flow[..]
            {
                layout.state(state);
            } else {
                let part = layout.flow(
                    flow,
                    if all.is_empty() {
                        PAGE.1 - taken
                    } else {
                        PAGE.1
                    },
                    &Onward::default(),
                );
                layout.parts.push((0, part.drawing));
            }
            layout.parts.sort_by_key(|(number, _)| *number);
            all.extend(layout.parts.drain(..).map(|(_, drawing)| drawing));
        }
        all
    }

    fn number(&mut self, onward: &Onward) -> usize {
        self.connectors += usize::from(onward.get().is_none());
        onward.set(onward.get().or(Some(self.connectors)));
        onward.get().unwrap_or(0)
    }

    /// A state is drawn again for the inputs that do not fit beside the others.
    fn state(&mut self, state: &model::Symbol) {
        let mut head = Part::open();
        head.push_source(state);
        let mut rows = vec![Vec::new()];
        for trigger in &state.branches {
            let part = self.flow(
                trigger,
                PAGE.1 - head.drawing.height - 2.0 * GAP,
                &Onward::default(),
            );
            match rows.last_mut().filter(|row| {
                row.is_empty() || total_width(row) + part.drawing.width() <= PAGE.0 - 60.0
            }) {
                Some(row) => row.push(part),
                None => rows.push(vec![part]),
            }
        }
        for row in rows {
            let mut part = Part {
                drawing: head.drawing.clone(),
                is_open: true,
            };
            part.fan_out(row, 12.0);
            self.parts.push((0, part.drawing));
        }
    }

    /// Sets a part aside behind a connector.
    fn set_aside(&mut self, number: usize, body: Part, onward: &Onward) {
        let mut part = Part::open();
        part.push(connector(Shape::Label, number), "", "");
        part.append(body);
        if part.is_open {
            part.push(connector(Shape::Join, self.number(onward)), "", "");
        }
        self.parts.push((number, part.drawing));
    }

    fn flow(&mut self, flow: &[model::Symbol], room: f64, onward: &Onward) -> Part {
        let mut steps = Vec::new();
        unroll(flow, &mut steps);
        let mut first = None;
        let mut part = Part::open();
        let mut room = room - CONNECTORS;
        let mut behind = None;
        for (position, (source, ends_loop)) in steps.iter().enumerate() {
            let mut next = Part::open();
            let after = Onward::default();
            let is_joined = !part.is_open || part.drawing.height == 0.0;
            match source.shape {
                Shape::Loop if *ends_loop => {
                    next.push(Symbol::new(Outline::LoopEnd, "endfor", 100.0), "", "")
                }
                Shape::Decision => {
                    next = self.decision(
                        source,
                        &source.branches,
                        if position + 1 == steps.len() {
                            onward
                        } else {
                            &after
                        },
                    )
                }
                Shape::Label | Shape::Answer if !is_joined || position == 0 => {
                    part.push_source(source)
                }
                _ => next.push_source(source),
            }
            let is_last_symbol = !next.is_open && source.shape != Shape::Decision;
            let is_apart = !part.is_open && next.drawing.height > 0.0;
            if is_apart
                || position > 0
                    && !is_last_symbol
                    && part.drawing.height + GAP + next.drawing.height > room
            {
                let number = self.number(&Onward::default());
                if part.is_open {
                    part.push(connector(Shape::Join, number), "", "");
                }
                self.close(
                    std::mem::replace(&mut part, Part::open()),
                    behind,
                    &mut first,
                    onward,
                );
                behind = Some((number, !is_apart));
                room = PAGE.1 - CONNECTORS;
            }
            part.append(next);
            after
                .get()
                .inspect(|number| part.push(connector(Shape::Label, *number), "", ""));
        }
        self.close(part, behind, &mut first, onward);
        first.unwrap_or_default()
    }

    /// Ends one stretch of a flow. `behind` is its number, and whether a connector leads to it.
    fn close(
        &mut self,
        mut part: Part,
        behind: Option<(usize, bool)>,
        first: &mut Option<Part>,
        onward: &Onward,
    ) {
        match behind {
            None => *first = Some(part),
            Some((number, true)) => self.set_aside(number, part, onward),
            Some((number, false)) => {
                if part.is_open {
                    part.push(connector(Shape::Join, self.number(onward)), "", "");
                }
                self.parts.push((number, part.drawing));
            }
        }
    }

    fn decision(
        &mut self,
        source: &model::Symbol,
        answers: &[model::Flow],
        onward: &Onward,
    ) -> Part {
        let mut part = Part::open();
        part.push_source(source);
        let room = PAGE.1 - part.drawing.height - 2.0 * CONNECTORS - 100.0;
        let (here, later) = answers.split_at(if answers.len() > MOST_ANSWERS {
            MOST_ANSWERS - 1
        } else {
            answers.len()
        });
        let head = |answer: Symbol, comment: &str| {
            let mut head = Part::open();
            head.push(answer, "", comment);
            head
        };
        let mut branches: Vec<_> = here
            .iter()
            .map(|flow| {
                (
                    head(symbol(&flow[0]), &flow[0].comment),
                    self.flow(&flow[1..], room, onward),
                )
            })
            .collect();
        if !later.is_empty() {
            branches.push((
                head(
                    Symbol::new(Outline::Sdl(Shape::Answer), "others", 100.0),
                    "",
                ),
                self.decision(source, later, onward),
            ));
        }
        let width = |(head, body): &(Part, Part)| {
            head.drawing.right.max(body.drawing.right) - body.drawing.left.min(0.0) + GAP
        };
        loop {
            let is_too_wide = branches.iter().map(width).sum::<f64>() > PAGE.0 - 200.0;
            let movable = branches.iter_mut().filter(|(_, body)| {
                body.drawing.height > room || is_too_wide && body.drawing.width() > 40.0
            });
            let Some((_, body)) =
                movable.max_by(|a, b| a.1.drawing.width().total_cmp(&b.1.drawing.width()))
            else {
                break;
            };
            let number = self.number(&Onward::default());
            let mut join = Part::open();
            join.push(connector(Shape::Join, number), "", "");
            self.set_aside(number, std::mem::replace(body, join), onward);
        }
        let joined = |(mut head, body): (Part, Part)| {
            head.append(body);
            head
        };
        part.fan_out(branches.into_iter().map(joined).collect(), 0.0);
        part
    }
}

/// A loop is drawn as its heading, its body, and the heading's mirror.
fn unroll<'f>(flow: &'f [model::Symbol], steps: &mut Vec<(&'f model::Symbol, bool)>) {
    for symbol in flow {
        steps.push((symbol, false));
        if symbol.shape == Shape::Loop {
            symbol.branches.iter().for_each(|body| unroll(body, steps));
            steps.push((symbol, true));
        }
    }
}
