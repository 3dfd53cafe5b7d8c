//! Symbols and lines at their places.

use crate::text;
use sdlgen_front::model::Shape;
use sdlgen_front::source::Span;
use sdlgen_sim::coverage::Pair;

pub(crate) type Point = (f64, f64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outline {
    Sdl(Shape),
    LoopEnd,
    /// Text alone.
    None,
    /// The title below a sheet.
    Caption,
    /// Below a connector: the sheet on which the flow goes on.
    Reference,
    Comment,
    TextBox,
    /// A process in a block diagram.
    Process,
    /// A state in a sequence chart.
    Hexagon,
    Fault,
    /// The name of a channel.
    Name,
    /// A state in an overview. The number is how many lines its name takes.
    Headed(usize),
    Cell(Cell),
    /// Z.120's end of a lifeline.
    Bar,
    /// Z.120's end of a lost signal.
    Dot,
}

/// The kind of a cell in a state table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cell {
    Heading,
    Transition,
    Save,
    Discard,
}

impl Outline {
    /// Whether it can have any size, with straight sides.
    pub fn can_grow(self) -> bool {
        matches!(self, Self::Process | Self::Headed(_))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    pub outline: Outline,
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
    pub lines: Vec<String>,
    pub span: Option<Span>,
    /// The procedure, state or label that it names, in lower case.
    pub target: String,
    /// The whole of a text that is shortened.
    pub tooltip: String,
    /// Of a cell in a state table: its transition, state and input.
    pub pair: Option<Pair>,
}

impl Symbol {
    /// A symbol that holds its text, with the middle of its top at the origin.
    pub fn new(outline: Outline, text: &str, room: f64) -> Self {
        Self::of_lines(outline, text::wrap(text, room))
    }

    /// The same, for text that is wrapped already.
    pub fn of_lines(outline: Outline, lines: Vec<String>) -> Self {
        let (w, h) = text::extent(&lines);
        let (width, height) = match outline {
            Outline::None | Outline::Name | Outline::Caption | Outline::Reference => (w, h),
            Outline::Sdl(Shape::Answer) => (w + 6.0, h),
            Outline::Cell(_) => ((w + 14.0).max(64.0), (h + 8.0).max(22.0)),
            Outline::Bar => (60.0, 5.0),
            Outline::Dot => (9.0, 9.0),
            Outline::Process => ((w + 34.0).max(130.0), (h + 24.0).max(52.0)),
            Outline::Comment => (w + 10.0, h + 8.0),
            Outline::TextBox => (w + 28.0, h + 16.0),
            Outline::Sdl(Shape::Decision) => {
                ((w * 1.6 + 12.0).max(96.0), (h * 2.7 + 6.0).max(44.0))
            }
            Outline::Sdl(Shape::Label | Shape::Join) => {
                ((w * 1.3 + 10.0).max(28.0), (h * 1.6 + 6.0).max(28.0))
            }
            Outline::Sdl(Shape::Return | Shape::Stop | Shape::Inlet) => (26.0, 26.0),
            Outline::Sdl(Shape::Start | Shape::ProcedureStart) => {
                ((w + h + 48.0).max(84.0), (h + 14.0).max(28.0))
            }
            Outline::Sdl(Shape::Task) | Outline::Fault => {
                ((w + 16.0).max(104.0), (h + 14.0).max(32.0))
            }
            Outline::Hexagon => (w + 26.0, h + 8.0),
            Outline::Sdl(Shape::PriorityInput) => ((w + 44.0).max(104.0), (h + 14.0).max(32.0)),
            _ => ((w + 34.0).max(104.0), (h + 16.0).max(32.0)),
        };
        Self {
            outline,
            x: -width / 2.0,
            y: 0.0,
            width,
            height,
            lines,
            span: None,
            target: String::new(),
            tooltip: String::new(),
            pair: None,
        }
    }

    /// A state box: its name, then a horizontal rule, then further text.
    pub fn headed(name: &str, inside: &str, room: f64) -> Self {
        let outline = Outline::Headed(text::wrap(name, room).len());
        let symbol = Self::new(outline, &format!("{name}\n{inside}"), room);
        Self {
            height: symbol.height + if inside.is_empty() { 0.0 } else { 8.0 },
            ..symbol
        }
    }

    /// Its lines as one, with a name that was broken after `_` whole again.
    pub fn text(&self) -> String {
        self.lines.join(" ").replace("_ ", "_")
    }

    pub fn at(self, x: f64, y: f64) -> Self {
        Self { x, y, ..self }
    }

    pub fn right(&self) -> f64 {
        self.x + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.y + self.height
    }

    fn holds_its_text(&self) -> bool {
        let (w, h) = text::extent(&self.lines);
        let across = w / self.width.max(0.01);
        let down = h / self.height.max(0.01);
        match self.outline {
            Outline::Sdl(Shape::Decision) => across + down <= 1.0,
            Outline::Sdl(Shape::Label | Shape::Join) => across.hypot(down) <= 1.0,
            _ => across <= 1.0 && down <= 1.0,
        }
    }

    /// Whether a rectangle overlaps this symbol, ignoring rounding errors.
    fn meets(&self, (left, top): Point, (right, bottom): Point) -> bool {
        left < self.right() - 0.6
            && right > self.x + 0.6
            && top < self.bottom() - 0.6
            && bottom > self.y + 0.6
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stroke {
    Plain,
    Arrow,
    Dashed,
    DashedArrow,
    BothWays,
    /// Around a block or a composite state.
    Frame,
}

#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub points: Vec<Point>,
    pub stroke: Stroke,
}

/// One picture.
#[derive(Clone, Debug, Default)]
pub struct Drawing {
    pub(crate) symbols: Vec<Symbol>,
    pub(crate) lines: Vec<Line>,
    /// How far it reaches to the left of the origin, as a negative number.
    pub(crate) left: f64,
    pub(crate) right: f64,
    pub(crate) height: f64,
}

impl Drawing {
    pub(crate) fn add(&mut self, symbol: Symbol) {
        self.reach((symbol.x, symbol.y));
        self.reach((symbol.right(), symbol.bottom()));
        self.symbols.push(symbol);
    }

    fn reach(&mut self, (x, y): Point) {
        self.left = self.left.min(x);
        self.right = self.right.max(x);
        self.height = self.height.max(y);
    }

    pub(crate) fn line(&mut self, stroke: Stroke, points: impl Into<Vec<Point>>) {
        let points = points.into();
        points.iter().for_each(|point| self.reach(*point));
        self.lines.push(Line { points, stroke });
    }

    pub(crate) fn place(&mut self, other: Self, (x, y): Point) {
        for symbol in other.symbols {
            let x = symbol.x + x;
            let y = symbol.y + y;
            self.add(symbol.at(x, y));
        }
        other.lines.into_iter().for_each(|line| {
            self.line(
                line.stroke,
                line.points
                    .iter()
                    .map(|point| (point.0 + x, point.1 + y))
                    .collect::<Vec<_>>(),
            )
        });
    }

    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    pub fn height(&self) -> f64 {
        self.height
    }

    /// Text that leaves its symbol, symbols that overlap, and lines that cross a symbol.
    pub fn flaws(&self) -> Vec<String> {
        let name = |symbol: &Symbol| format!("{:?} {:?}", symbol.outline, symbol.lines.join(" "));
        let steps: Vec<_> = self
            .lines
            .iter()
            .flat_map(|line| line.points.windows(2).map(|ends| (ends[0], ends[1])))
            .collect();
        let mut flaws = Vec::new();
        for (position, symbol) in self.symbols.iter().enumerate() {
            flaws.extend(
                (!symbol.holds_its_text()).then(|| format!("text leaves {}", name(symbol))),
            );
            let overlapping = self.symbols[..position].iter().filter(|other| {
                other.meets((symbol.x, symbol.y), (symbol.right(), symbol.bottom()))
            });
            flaws.extend(
                overlapping.map(|other| format!("{} overlaps {}", name(symbol), name(other))),
            );
            let is_crossed = steps.iter().any(|(from, to)| {
                symbol.meets(
                    (from.0.min(to.0), from.1.min(to.1)),
                    (from.0.max(to.0), from.1.max(to.1)),
                )
            });
            flaws.extend(is_crossed.then(|| format!("a line crosses {}", name(symbol))));
        }
        flaws
    }
}
