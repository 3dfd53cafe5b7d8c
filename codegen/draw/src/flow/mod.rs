//! Lays out a flow from its tree: downward, with answers side by side. What does not fit a page, or
//! stands under another title, goes on elsewhere behind a connector.

mod fragment;

use crate::geometry::{Drawing, Outline, Symbol};
use fragment::{Fragment, GAP};
use sdlgen_front::model::{self, Shape, Sheet};
use std::cell::Cell;
use std::collections::HashSet;

/// The room inside a page's frame, in the proportions of A4.
pub(crate) const PAGE: (f64, f64) = (980.0, 1340.0);
/// Six connectors with their answers are as wide as a page.
const MAX_ANSWERS: usize = 6;

/// A connected piece of a sheet that fits a page.
pub(crate) struct Part {
    pub drawing: Drawing,
    /// How many of the sheet's titles stand before it in the text.
    pub section: usize,
    /// The number of the connector that it was moved behind, or 0.
    connector: usize,
}

/// The connector at which a flow's branches meet again, numbered when one is first needed.
type Continuation = Cell<Option<usize>>;

/// Where a fragment of a flow goes.
#[derive(Clone, Copy)]
enum Placement {
    /// Below what leads to the flow.
    Inline,
    /// Apart, behind the connector with this number.
    Connected(usize),
    /// Apart, beginning with its own label. The number gives it its order.
    Labelled(usize),
}

pub(crate) struct Layout<'s> {
    sheet: &'s Sheet,
    /// The room to keep below each out-connector, for the sheet that it leads to.
    reference: Option<&'s Symbol>,
    /// The sheet's own labels, which may be numbers too.
    labels: HashSet<&'s str>,
    last_connector: usize,
    parts: Vec<Part>,
}

fn connector(shape: Shape, number: usize) -> Symbol {
    let name = number.to_string();
    Symbol {
        target: name.clone(),
        ..Symbol::new(Outline::Sdl(shape), &name, 60.0)
    }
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

fn total_width(branches: &[Fragment]) -> f64 {
    let widths = branches.iter().map(|branch| branch.drawing.width() + GAP);
    widths.sum()
}

fn labels_of(sheet: &Sheet) -> HashSet<&str> {
    let mut labels = HashSet::new();
    let mut pending = Vec::from_iter(sheet.flows.iter().flatten());
    while let Some(symbol) = pending.pop() {
        labels.extend((symbol.shape == Shape::Label).then_some(symbol.target.as_str()));
        pending.extend(symbol.branches.iter().flatten());
    }
    labels
}

/// How many of a sheet's titles stand before an offset in its file.
pub(crate) fn section_at(sheet: &Sheet, offset: u32) -> usize {
    sheet
        .titles
        .partition_point(|title| title.span.start < offset)
}

/// A loop is drawn as its heading, its body, and the heading's mirror image.
#[derive(Clone, Copy)]
enum Step<'f> {
    Symbol(&'f model::Symbol),
    LoopEnd,
}

fn unroll<'f>(flow: &'f [model::Symbol], steps: &mut Vec<Step<'f>>) {
    for symbol in flow {
        steps.push(Step::Symbol(symbol));
        if symbol.shape == Shape::Loop {
            symbol.branches.iter().for_each(|body| unroll(body, steps));
            steps.push(Step::LoopEnd);
        }
    }
}

/// One answer of a decision.
struct Branch {
    answer: Fragment,
    body: Fragment,
    is_moved: bool,
}

impl Branch {
    fn new(answer: Symbol, comment: &str, body: Fragment) -> Self {
        let mut head = Fragment::open();
        head.push_with_notes(answer, "", comment);
        Self {
            answer: head,
            body,
            is_moved: false,
        }
    }

    fn width(&self) -> f64 {
        let body = &self.body.drawing;
        self.answer.drawing.right.max(body.right) - body.left.min(0.0) + GAP
    }

    fn joined(mut self) -> Fragment {
        self.answer.append(self.body);
        self.answer
    }
}

impl<'s> Layout<'s> {
    /// The parts of a sheet, section by section. The first leaves the height `taken` to what is above it.
    pub fn parts(sheet: &'s Sheet, taken: f64, reference: Option<&'s Symbol>) -> Vec<Part> {
        let mut layout = Self {
            sheet,
            reference,
            labels: labels_of(sheet),
            last_connector: 0,
            parts: Vec::new(),
        };
        let mut parts = Vec::new();
        for flow in &sheet.flows {
            match &flow[..] {
                [] => {}
                [state] if matches!(state.shape, Shape::State | Shape::Inlet) => {
                    layout.state(state);
                }
                [first, ..] => {
                    let room = PAGE.1 - if parts.is_empty() { taken } else { 0.0 };
                    let section = layout.section_of(first);
                    let fragment = layout.flow(flow, section, room, &Continuation::default());
                    layout.add_part(fragment, section, 0);
                }
            }
            layout.parts.sort_by_key(|part| part.connector);
            parts.append(&mut layout.parts);
        }
        parts.sort_by_key(|part| part.section);
        parts
    }

    fn section_of(&self, symbol: &model::Symbol) -> usize {
        section_at(self.sheet, symbol.span.start)
    }

    fn add_part(&mut self, fragment: Fragment, section: usize, connector: usize) {
        self.parts.push(Part {
            drawing: fragment.drawing,
            section,
            connector,
        });
    }

    /// The height of a connector above a part and one below it.
    fn connectors_height(&self) -> f64 {
        2.0 * (28.0 + GAP) + self.reference.map_or(0.0, |reference| reference.height)
    }

    fn new_connector(&mut self) -> usize {
        loop {
            self.last_connector += 1;
            if !self.labels.contains(&*self.last_connector.to_string()) {
                return self.last_connector;
            }
        }
    }

    fn push_join(&self, fragment: &mut Fragment, join: Symbol, comment: &str) {
        let target = join.target.clone();
        fragment.push_with_notes(join, "", comment);
        if let Some(reference) = self.reference {
            fragment.drawing.add(Symbol {
                y: fragment.drawing.height + 2.0,
                target,
                ..reference.clone()
            });
        }
    }

    fn push_source(&self, fragment: &mut Fragment, source: &model::Symbol) {
        let comment = &source.comment;
        match source.shape {
            Shape::Join => self.push_join(fragment, symbol(source), comment),
            Shape::Return => fragment.push_with_notes(symbol(source), &source.text, comment),
            _ => fragment.push_with_notes(symbol(source), "", comment),
        }
    }

    /// A state is drawn again for the inputs that do not fit beside the others, or have another title.
    fn state(&mut self, state: &model::Symbol) {
        let mut head = Fragment::open();
        self.push_source(&mut head, state);
        let room = PAGE.1 - head.drawing.height - 2.0 * GAP;
        let mut rows = Vec::<(usize, Vec<Fragment>)>::new();
        for trigger in &state.branches {
            let section = self.section_of(trigger.first().unwrap_or(state));
            let fragment = self.flow(trigger, section, room, &Continuation::default());
            let fits =
                |row: &[Fragment]| total_width(row) + fragment.drawing.width() <= PAGE.0 - 60.0;
            match rows.last_mut() {
                Some((last, row)) if *last == section && fits(row) => row.push(fragment),
                _ => rows.push((section, vec![fragment])),
            }
        }
        if rows.is_empty() {
            rows.push((self.section_of(state), Vec::new()));
        }
        for (section, row) in rows {
            let mut fragment = Fragment {
                drawing: head.drawing.clone(),
                is_open: true,
            };
            fragment.fan_out(row, 12.0);
            self.add_part(fragment, section, 0);
        }
    }

    /// Gives a fragment back if it goes inline. Any other becomes a part, which ends at the continuation.
    fn place(
        &mut self,
        body: Fragment,
        placement: Placement,
        section: usize,
        continuation: &Continuation,
    ) -> Option<Fragment> {
        let mut fragment = Fragment::open();
        let number = match placement {
            Placement::Inline => return Some(body),
            Placement::Labelled(number) => number,
            Placement::Connected(number) => {
                fragment.push(connector(Shape::Label, number));
                number
            }
        };
        fragment.append(body);
        if fragment.is_open {
            let onward = continuation.get().unwrap_or_else(|| self.new_connector());
            continuation.set(Some(onward));
            self.push_join(&mut fragment, connector(Shape::Join, onward), "");
        }
        self.add_part(fragment, section, number);
        None
    }

    /// Ends a fragment, and tells where the rest of its flow goes.
    fn cut(&mut self, fragment: &mut Fragment) -> Placement {
        let number = self.new_connector();
        if !fragment.is_open {
            return Placement::Labelled(number);
        }
        self.push_join(fragment, connector(Shape::Join, number), "");
        Placement::Connected(number)
    }

    /// Gives what of a flow is drawn below its predecessor, which lies in `section`. The rest become parts.
    fn flow(
        &mut self,
        flow: &[model::Symbol],
        mut section: usize,
        room: f64,
        continuation: &Continuation,
    ) -> Fragment {
        let mut steps = Vec::new();
        unroll(flow, &mut steps);
        let mut inline = None;
        let mut current = Fragment::open();
        let mut placement = Placement::Inline;
        let mut room = room - self.connectors_height();
        for (position, step) in steps.iter().copied().enumerate() {
            let after_decision = Continuation::default();
            let mut next = Fragment::open();
            let mut next_section = section;
            let mut is_terminator = false;
            match step {
                Step::LoopEnd => next.push(Symbol::new(Outline::LoopEnd, "endfor", 100.0)),
                Step::Symbol(source) => {
                    next_section = self.section_of(source);
                    let is_on_line = position == 0 || current.is_open && !current.is_empty();
                    match source.shape {
                        Shape::Decision => {
                            let is_last = position + 1 == steps.len();
                            let onward = if is_last {
                                continuation
                            } else {
                                &after_decision
                            };
                            next = self.decision(source, &source.branches, onward);
                        }
                        Shape::Label | Shape::Answer if is_on_line && next_section == section => {
                            self.push_source(&mut current, source);
                        }
                        _ => {
                            self.push_source(&mut next, source);
                            is_terminator = !next.is_open;
                        }
                    }
                }
            }
            let is_unreached = !current.is_open && !next.is_empty();
            let height = current.drawing.height + GAP + next.drawing.height;
            let is_too_tall = position > 0 && !is_terminator && height > room;
            if is_unreached || is_too_tall || next_section != section {
                let next_placement = self.cut(&mut current);
                let finished = std::mem::replace(&mut current, Fragment::open());
                inline = inline.or(self.place(finished, placement, section, continuation));
                placement = next_placement;
                section = next_section;
                room = PAGE.1 - self.connectors_height();
            }
            current.append(next);
            if let Some(number) = after_decision.get() {
                current.push(connector(Shape::Label, number));
            }
        }
        let last = self.place(current, placement, section, continuation);
        inline.or(last).unwrap_or_default()
    }

    fn decision(
        &mut self,
        source: &model::Symbol,
        answers: &[model::Flow],
        continuation: &Continuation,
    ) -> Fragment {
        let mut fragment = Fragment::open();
        self.push_source(&mut fragment, source);
        let section = self.section_of(source);
        let room = PAGE.1 - fragment.drawing.height - 2.0 * self.connectors_height() - 100.0;
        let (here, later) = match answers.len() > MAX_ANSWERS {
            true => answers.split_at(MAX_ANSWERS - 1),
            false => (answers, &[][..]),
        };
        let mut branches = Vec::new();
        for (answer, rest) in here.iter().filter_map(|flow| flow.split_first()) {
            let body = self.flow(rest, section, room, continuation);
            branches.push(Branch::new(symbol(answer), &answer.comment, body));
        }
        if !later.is_empty() {
            let others = Symbol::new(Outline::Sdl(Shape::Answer), "others", 100.0);
            let body = self.decision(source, later, continuation);
            branches.push(Branch::new(others, "", body));
        }
        let connector_width = self.reference.map_or(0.0, |reference| reference.width);
        while let Some(branch) = next_to_move(&mut branches, room, connector_width.max(40.0)) {
            let body = std::mem::replace(&mut branch.body, Fragment::open());
            let placement = self.cut(&mut branch.body);
            self.place(body, placement, section, continuation);
            branch.is_moved = true;
        }
        fragment.fan_out(branches.into_iter().map(Branch::joined).collect(), 0.0);
        fragment
    }
}

/// The widest branch that keeps its decision from fitting a page.
fn next_to_move(branches: &mut [Branch], room: f64, connector_width: f64) -> Option<&mut Branch> {
    let is_too_wide = branches.iter().map(Branch::width).sum::<f64>() > PAGE.0 - 200.0;
    let body_width = |branch: &Branch| branch.body.drawing.width();
    let is_in_the_way = |branch: &Branch| {
        branch.body.drawing.height > room || is_too_wide && body_width(branch) > connector_width
    };
    let movable = branches.iter_mut();
    let movable = movable.filter(|branch| !branch.is_moved && is_in_the_way(branch));
    movable.max_by(|one, other| body_width(one).total_cmp(&body_width(other)))
}
