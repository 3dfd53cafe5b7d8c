//! A piece of a flowchart that grows downward, one symbol or one set of branches at a time.

use crate::geometry::{Drawing, Outline, Stroke, Symbol};
use crate::text::reflowed;
use sdlgen_front::model::Shape;

/// Between two symbols.
pub(super) const GAP: f64 = 16.0;

/// Its flow line enters at the origin, and if it is open leaves at the foot of the same axis.
#[derive(Default)]
pub(super) struct Fragment {
    pub drawing: Drawing,
    pub is_open: bool,
}

impl Fragment {
    pub fn open() -> Self {
        Self {
            drawing: Drawing::default(),
            is_open: true,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.drawing.height == 0.0
    }

    /// Extends the flow line, and returns where it now ends.
    fn descend(&mut self, stroke: Stroke) -> f64 {
        if self.is_empty() {
            return 0.0;
        }
        let top = self.drawing.height;
        if self.is_open {
            self.drawing.line(stroke, [(0.0, top), (0.0, top + GAP)]);
        }
        top + GAP
    }

    pub fn push(&mut self, symbol: Symbol) {
        self.push_with_notes(symbol, "", "");
    }

    /// `value` stands beside the symbol as plain text, and `comment` in a comment symbol.
    pub fn push_with_notes(&mut self, symbol: Symbol, value: &str, comment: &str) {
        let shape = match symbol.outline {
            Outline::Sdl(shape) => shape,
            _ => Shape::Task,
        };
        let is_side_entry = shape == Shape::Label && self.is_open && !self.is_empty();
        let is_beside_line = shape == Shape::Answer || is_side_entry;
        let top = match shape {
            _ if is_beside_line => self.drawing.height + 4.0,
            Shape::NextState | Shape::Join => self.descend(Stroke::Arrow),
            _ => self.descend(Stroke::Plain),
        };
        let line_end = self.drawing.height;
        let (x, y) = match shape {
            Shape::Answer => (3.0, top),
            _ if is_side_entry => (-symbol.width - 22.0, top + GAP),
            _ => (symbol.x, top),
        };
        let symbol = symbol.at(x, y);
        let mut right = symbol.right().max(0.0);
        let middle = symbol.y + symbol.height / 2.0;
        let foot = symbol.bottom();
        if is_side_entry {
            let entry = [(symbol.right(), middle), (0.0, middle)];
            self.drawing.line(Stroke::Arrow, entry);
        }
        self.drawing.add(symbol);
        let notes = [
            (Outline::None, value, 6.0),
            (Outline::Comment, comment, 16.0),
        ];
        for (outline, text, distance) in notes {
            if text.is_empty() {
                continue;
            }
            let note = Symbol::new(outline, &reflowed(text), 150.0);
            let x = right + distance;
            let y = (middle - note.height / 2.0).max(top);
            if outline == Outline::Comment {
                let association = [(right + 1.0, middle), (x, middle)];
                self.drawing.line(Stroke::Dashed, association);
            }
            right = x + note.width;
            self.drawing.add(note.at(x, y));
        }
        self.is_open = !matches!(
            shape,
            Shape::NextState | Shape::Join | Shape::Return | Shape::Stop | Shape::Save
        );
        let end = self.drawing.height;
        if self.is_open && (is_beside_line || end > foot) {
            let start = if is_beside_line { line_end } else { foot };
            self.drawing.line(Stroke::Plain, [(0.0, start), (0.0, end)]);
        }
    }

    pub fn append(&mut self, other: Self) {
        if !other.is_empty() {
            let top = self.descend(Stroke::Plain);
            self.drawing.place(other.drawing, (0.0, top));
            self.is_open = other.is_open;
        }
    }

    /// Hangs branches side by side below, and joins those that go on.
    pub fn fan_out(&mut self, branches: Vec<Self>, lead: f64) {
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
