//! The control flow graph of a function's statements, which is the one that rustc will see.
//!
//! A statement's position is its place in the order of the text, from 1.

use crate::ir::{Label, Stmt};
use sdlgen_front::ids::{HashMap, HashSet};

/// Where the function begins, before its first statement.
pub const ENTRY: usize = 0;

#[derive(Clone, Default)]
pub struct Node {
    pub predecessors: Vec<usize>,
    /// The statement that it is inside, or `ENTRY`.
    pub parent: usize,
    /// The last position inside it, and inside the block that it stands in.
    pub end: usize,
    pub block_end: usize,
    pub is_loop: bool,
}

#[derive(Default)]
pub struct Cfg {
    pub nodes: Vec<Node>,
    /// The statements that jump to each label's end, and to its start.
    breaks: HashMap<Label, Vec<usize>>,
    continues: HashMap<Label, Vec<usize>>,
}

impl Cfg {
    pub fn new(body: &[Stmt]) -> Self {
        let mut cfg = Self::default();
        cfg.nodes.push(Node::default());
        cfg.add_block(body, ENTRY);
        cfg
    }

    /// Returns the positions from which control falls out of the block.
    fn add_block(&mut self, block: &[Stmt], parent: usize) -> Vec<usize> {
        let mut open = vec![parent];
        let first = self.nodes.len();
        for stmt in block {
            let at = self.nodes.len();
            self.nodes.push(Node {
                predecessors: open,
                parent,
                ..Node::default()
            });
            open = self.add_inside(stmt, at);
            self.nodes[at].end = self.nodes.len() - 1;
        }
        let end = self.nodes.len() - 1;
        let mut at = first;
        while at <= end {
            self.nodes[at].block_end = end;
            at = self.nodes[at].end + 1;
        }
        open
    }

    fn add_inside(&mut self, stmt: &Stmt, at: usize) -> Vec<usize> {
        let mut open = Vec::new();
        stmt.blocks(&mut |block| open.extend(self.add_block(block, at)));
        match stmt {
            Stmt::If(..) | Stmt::Match(..) => {}
            Stmt::Labelled(label, _) => open.extend(self.breaks.remove(label).unwrap_or_default()),
            Stmt::Loop(label, _) => {
                open.extend(self.continues.remove(label).unwrap_or_default());
                self.nodes[at].predecessors.append(&mut open);
                open = self.breaks.remove(label).unwrap_or_default();
            }
            Stmt::For(label, ..) => {
                // Its items are evaluated once, so a round leads back to the first statement of the body.
                open.extend(self.continues.remove(label).unwrap_or_default());
                if let Some(first) = self.nodes.get_mut(at + 1) {
                    first.predecessors.extend(&open);
                }
                open.extend(self.breaks.remove(label).unwrap_or_default());
                open.push(at);
            }
            Stmt::Break(label) => self.breaks.entry(*label).or_default().push(at),
            Stmt::Continue(label) => self.continues.entry(*label).or_default().push(at),
            _ => open.extend((!stmt.is_jump()).then_some(at)),
        }
        self.nodes[at].is_loop = stmt.is_loop();
        open
    }

    /// A statement and those around it, outward.
    pub fn outward(&self, at: usize) -> impl Iterator<Item = usize> {
        let around = std::iter::successors(Some(at), |inner| Some(self.nodes[*inner].parent));
        around.take_while(|position| *position != ENTRY)
    }

    /// The head of the outermost loop that is around a statement, and begins after `first`.
    pub fn outermost_loop(&self, first: usize, at: usize) -> Option<usize> {
        let inner = self.outward(at).take_while(|position| *position > first);
        inner
            .filter(|position| self.nodes[*position].is_loop)
            .last()
    }

    /// The last position at which a value is still needed, if it is made at `first` and read at `last`.
    pub fn reach(&self, first: usize, last: usize) -> usize {
        let outermost = self.outermost_loop(first, last);
        outermost.map_or(last, |head| self.nodes[head].end)
    }

    /// Whether a statement that passes the test lies on some way from `start` to `end`. The way stays
    /// among the positions after `start`.
    pub fn is_between(&self, start: usize, end: usize, test: impl Fn(usize) -> bool) -> bool {
        let mut pending = self.nodes[end].predecessors.clone();
        let mut seen = HashSet::default();
        while let Some(position) = pending.pop() {
            if position > start && seen.insert(position) {
                if test(position) {
                    return true;
                }
                pending.extend(&self.nodes[position].predecessors);
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::path;

    #[test]
    fn a_value_that_a_loop_reads_is_needed_to_its_end() {
        let step = || path("step").statement();
        let leave = Stmt::when(path("done"), vec![Stmt::Break(1)]);
        let cfg = Cfg::new(&[step(), Stmt::Loop(1, vec![step(), leave, step()]), step()]);
        assert_eq!(cfg.reach(1, 3), 6);
        assert_eq!(cfg.nodes[2].predecessors, [1, 6]);
        assert_eq!(cfg.nodes[7].predecessors, [5]);
    }
}
