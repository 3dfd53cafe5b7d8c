//! The steps of an outline as a graph, which is the one that rustc will see.

use super::outline::{Kind, Step};
use sdlgen_front::ids::{HashMap, HashSet};

/// Where the function begins, before its first step.
pub(super) const ENTRY: usize = 0;

#[derive(Clone, Default)]
pub(super) struct Point {
    pub before: Vec<usize>,
    /// The step that it is inside, or `ENTRY`.
    pub parent: usize,
    /// The last point inside it, and inside the block that it stands in.
    pub end: usize,
    pub block_end: usize,
    pub is_loop: bool,
}

#[derive(Default)]
pub(super) struct Points {
    pub all: Vec<Point>,
    /// The points that jump to each label's end, and to its start.
    breaks: HashMap<usize, Vec<usize>>,
    continues: HashMap<usize, Vec<usize>>,
}

impl Points {
    /// Numbers the steps, and shows each to `visit` in order.
    pub fn new(steps: &mut [Step], visit: &mut impl FnMut(&Step)) -> Self {
        let mut points = Self::default();
        points.all.reserve(steps.len() + 8);
        points.all.push(Point::default());
        points.block(steps, ENTRY, vec![ENTRY], visit);
        points
    }

    /// Gives the points from which control falls out of the block.
    fn block(
        &mut self,
        steps: &mut [Step],
        parent: usize,
        mut open: Vec<usize>,
        visit: &mut impl FnMut(&Step),
    ) -> Vec<usize> {
        for step in steps.iter_mut() {
            step.at = self.all.len();
            self.all.push(Point {
                before: open,
                parent,
                ..Point::default()
            });
            visit(step);
            open = self.inside(step, visit);
            self.all[step.at].end = self.all.len() - 1;
        }
        let end = self.all.len() - 1;
        steps
            .iter()
            .for_each(|step| self.all[step.at].block_end = end);
        open
    }

    fn inside(&mut self, step: &mut Step, visit: &mut impl FnMut(&Step)) -> Vec<usize> {
        let at = step.at;
        let mut open = Vec::new();
        let mut enter =
            |points: &mut Self, body: &mut Vec<Step>| points.block(body, at, vec![at], visit);
        match &mut step.kind {
            Kind::If(_, yes, no) => {
                open = enter(self, yes);
                open.extend(enter(self, no));
            }
            Kind::Match(_, arms) => arms
                .iter_mut()
                .for_each(|arm| open.extend(enter(self, arm))),
            Kind::Block(label, body) => {
                open = enter(self, body);
                open.extend(self.breaks.remove(label).unwrap_or_default());
            }
            Kind::Loop(label, body) => {
                let ends = enter(self, body);
                open = self.close_loop(at, *label, ends);
            }
            Kind::For(label, _, body) => {
                // Its range is evaluated once, so a round leads back to the first step of the body.
                let mut ends = enter(self, body);
                ends.extend(self.continues.remove(label).unwrap_or_default());
                self.all[at + 1].before.extend(&ends);
                open = self.close_loop(at, *label, Vec::new());
                open.extend(ends);
                open.push(at);
            }
            Kind::Dispatch(label, arms) => {
                let ends = arms.iter_mut().flat_map(|arm| enter(self, arm)).collect();
                open = self.close_loop(at, *label, ends);
            }
            Kind::Break(label) => self.breaks.entry(*label).or_default().push(at),
            Kind::Continue(label) | Kind::Resume { label, .. } => {
                self.continues.entry(*label).or_default().push(at);
            }
            Kind::Exit | Kind::Return(_) | Kind::Fault(_) => {}
            Kind::Comment(_) | Kind::Do(_) | Kind::GoOn(_) => open.push(at),
            Kind::Bind(_) => open.push(at),
        }
        open
    }

    /// Leads back to a loop's head, and gives the points that break out of it.
    fn close_loop(&mut self, head: usize, label: usize, ends: Vec<usize>) -> Vec<usize> {
        let head = &mut self.all[head];
        head.is_loop = true;
        head.before.extend(ends);
        head.before
            .extend(self.continues.remove(&label).unwrap_or_default());
        self.breaks.remove(&label).unwrap_or_default()
    }

    /// A point and the steps around it, outward.
    pub fn outward(&self, at: usize) -> impl Iterator<Item = usize> {
        let around = std::iter::successors(Some(at), |inner| Some(self.all[*inner].parent));
        around.take_while(|point| *point != ENTRY)
    }

    /// The last point at which a value is still needed, if it is made at `first` and read at `last`.
    pub fn reach(&self, first: usize, last: usize) -> usize {
        let inner = self.outward(last).take_while(|point| *point > first);
        let outermost = inner.filter(|point| self.all[*point].is_loop).last();
        outermost.map_or(last, |head| self.all[head].end)
    }

    /// Whether a point that passes the test lies on some way from `start` to `end`. The way stays
    /// among the points after `start`.
    pub fn is_between(&self, start: usize, end: usize, test: impl Fn(usize) -> bool) -> bool {
        let mut pending = self.all[end].before.clone();
        let mut seen = HashSet::default();
        while let Some(point) = pending.pop() {
            if point > start && seen.insert(point) {
                if test(point) {
                    return true;
                }
                pending.extend(&self.all[point].before);
            }
        }
        false
    }
}
