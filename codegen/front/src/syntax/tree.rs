//! The lossless tree: it holds its file's text, and each token and comment has its place in it.

use super::Rule;
use super::scan::Scanned;
use crate::source::Span;
use crate::symbol::Symbol;

#[derive(Clone, Debug)]
pub struct Tree {
    pub(super) text: String,
    pub(super) scanned: Scanned,
    /// Each node comes after its children, so the root is the last.
    pub(super) nodes: Vec<Stored>,
    pub(super) children: Vec<u32>,
    /// In the order of their containers.
    pub(super) selects: Vec<StoredSelect>,
    /// The nodes before this index are not descendants of the root. They are the headings of `select`s, and the
    /// references that those leave out.
    pub(super) aside_nodes: u32,
}

/// A `select` can stand between any two statements, so it is stored apart from its container's children.
#[derive(Clone, Debug)]
pub(super) struct StoredSelect {
    pub container: u32,
    pub heading: u32,
    pub whole: Span,
}

#[derive(Clone, Debug)]
pub(super) struct Stored {
    pub rule: Rule,
    pub start: u32,
    pub end: u32,
    /// Where its children stand in [`Tree::children`].
    pub children: std::ops::Range<u32>,
    pub symbol: Symbol,
}

impl Tree {
    pub fn root(&self) -> Node<'_> {
        self.node(self.nodes.len() as u32 - 1)
    }

    pub(super) fn node(&self, index: u32) -> Node<'_> {
        Node { tree: self, index }
    }

    /// `None` if the key is another tree's.
    pub fn node_of(&self, key: NodeKey) -> Option<Node<'_>> {
        (key.0 == self.file()).then(|| self.node(key.1))
    }

    /// All nodes, each after those inside it.
    pub(super) fn all_nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (0..self.nodes.len() as u32).map(|index| self.node(index))
    }

    pub fn file(&self) -> u32 {
        self.scanned.file
    }

    pub fn comments(&self) -> &[Span] {
        &self.scanned.comments
    }

    pub fn text(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// A stretch of the text on one line, without its comments.
    pub fn written(&self, span: Span) -> String {
        let blanked = &self.scanned.blanked.as_bytes()[span.range()];
        let visible = |(at, character): (usize, char)| match blanked[at] {
            b' ' => ' ',
            _ => character,
        };
        let kept: String = self.text(span).char_indices().map(visible).collect();
        on_one_line(&kept)
    }
}

/// With one space for each run of white space.
pub fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A place in a tree. What kind of place it is shows only through the views of [`super::ast`].
#[derive(Clone, Copy)]
pub struct Node<'t> {
    tree: &'t Tree,
    index: u32,
}

/// Tells a node from all others of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeKey(u32, u32);

impl<'t> Node<'t> {
    pub(super) fn index(self) -> u32 {
        self.index
    }

    fn stored(self) -> &'t Stored {
        &self.tree.nodes[self.index as usize]
    }

    pub fn tree(self) -> &'t Tree {
        self.tree
    }

    pub fn key(self) -> NodeKey {
        NodeKey(self.tree.file(), self.index)
    }

    pub fn span(self) -> Span {
        Span {
            file: self.tree.file(),
            start: self.stored().start,
            end: self.stored().end,
        }
    }

    pub fn text(self) -> &'t str {
        self.tree.text(self.span())
    }

    pub(super) fn rule(self) -> Rule {
        self.stored().rule
    }

    pub(super) fn symbol(self) -> Symbol {
        self.stored().symbol
    }

    pub(super) fn children(self) -> impl DoubleEndedIterator<Item = Node<'t>> + Clone {
        let places = &self.stored().children;
        let indexes = &self.tree.children[places.start as usize..places.end as usize];
        indexes.iter().map(move |index| self.tree.node(*index))
    }

    /// The node itself, if it has no such child.
    pub(super) fn child(self, position: usize) -> Node<'t> {
        self.children().nth(position).unwrap_or(self)
    }

    pub(super) fn last_child(self) -> Node<'t> {
        self.children().next_back().unwrap_or(self)
    }

    pub(super) fn all(self, rule: Rule) -> impl DoubleEndedIterator<Item = Node<'t>> + Clone {
        self.children().filter(move |child| child.rule() == rule)
    }

    pub(super) fn get(self, rule: Rule) -> Option<Node<'t>> {
        self.all(rule).next()
    }

    pub(super) fn has(self, rule: Rule) -> bool {
        self.get(rule).is_some()
    }

    /// Visits this node and all below it.
    pub(super) fn visit(self, visitor: &mut impl FnMut(Node<'t>)) {
        visitor(self);
        self.children().for_each(|child| child.visit(visitor));
    }

    /// The tokens, in order.
    pub fn tokens(self) -> Vec<Span> {
        let mut tokens = Vec::new();
        self.visit(&mut |node| {
            let span = node.span();
            let is_token = node.stored().children.is_empty() || node.rule() == Rule::name;
            if is_token && span.start < span.end {
                tokens.push(span);
            }
        });
        // A qualifier lies below its name.
        tokens.sort();
        tokens
    }
}
