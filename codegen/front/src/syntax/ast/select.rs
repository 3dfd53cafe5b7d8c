//! The `select`s of a tree. What each has selected stands in its container as all else does.

use super::{Container, Expression, View};
use crate::source::Span;
use crate::syntax::tree::StoredSelect;
use crate::syntax::{Node, Tree};

#[derive(Clone, Copy)]
pub struct Select<'t> {
    heading: Node<'t>,
    /// From `select` to `endselect`.
    pub whole: Span,
}

impl<'t> Select<'t> {
    pub fn heading(self) -> Node<'t> {
        self.heading
    }

    pub fn condition(self) -> Expression<'t> {
        self.heading.value_at(0)
    }
}

impl Tree {
    /// Gives each heading to the innermost container around it.
    pub(in crate::syntax) fn attach_selects(&mut self, selects: &[(u32, Span)]) {
        if selects.is_empty() {
            return;
        }
        let mut free: std::collections::BTreeMap<u32, (u32, Span)> = selects
            .iter()
            .map(|select| (select.1.start, *select))
            .collect();
        let root = self.root().index();
        let mut attached = Vec::new();
        // A container comes after those inside it.
        for node in self.containers().map(View::node) {
            let container = node.index();
            let span = node.span();
            let stretch = if container == root {
                0..u32::MAX
            } else {
                span.start..span.end
            };
            let inside = free.extract_if(stretch, |_, _| container >= self.aside_nodes);
            attached.extend(inside.map(|(_, (heading, whole))| StoredSelect {
                container,
                heading,
                whole,
            }));
        }
        self.selects = attached;
    }

    pub fn selects(&self) -> impl Iterator<Item = Select<'_>> {
        self.selects.iter().map(|stored| self.select(stored))
    }

    fn select(&self, stored: &StoredSelect) -> Select<'_> {
        Select {
            heading: self.node(stored.heading),
            whole: stored.whole,
        }
    }
}

impl<'t> Container<'t> {
    pub fn selects(self) -> impl Iterator<Item = Select<'t>> {
        let tree = self.0.tree();
        let index = self.0.index();
        let first = tree
            .selects
            .partition_point(|stored| stored.container < index);
        let selects = tree.selects[first..]
            .iter()
            .take_while(move |stored| stored.container == index);
        selects.map(|stored| tree.select(stored))
    }

    /// Whether it is a reference that a `select` leaves out. It is in no container then.
    pub fn is_left_out(self) -> bool {
        self.0.index() < self.0.tree().aside_nodes
    }
}
