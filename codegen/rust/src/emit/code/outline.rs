//! A function's control flow as a tree, before any of it is written as Rust.

use sdlgen_front::model::{NodeId, VariableId};

pub(in crate::emit) struct Step {
    /// Its place in the order of the text, from 1. The analysis of lives fills it in.
    pub at: usize,
    pub kind: Kind,
}

pub(in crate::emit) enum Kind {
    Comment(NodeId),
    Do(NodeId),
    /// The variables that a loop or an arm gives values to, at the start of its body.
    Bind(Vec<VariableId>),
    If(Test, Vec<Step>, Vec<Step>),
    /// An arm for each successor of the node.
    Match(NodeId, Vec<Vec<Step>>),
    Loop(usize, Vec<Step>),
    For(usize, Counted, Vec<Step>),
    Block(usize, Vec<Step>),
    /// A loop that runs the arm which `resume` names.
    Dispatch(usize, Vec<Vec<Step>>),
    Break(usize),
    Continue(usize),
    /// Goes on with this arm of the dispatch loop.
    Resume {
        label: usize,
        arm: usize,
    },
    /// Calls the function that a shared node begins.
    GoOn(NodeId),
    Exit,
    Return(NodeId),
    Fault(NodeId),
}

/// Whether a node goes to its first successor, or without `truth` to its second.
#[derive(Clone, Copy)]
pub(in crate::emit) struct Test {
    pub node: NodeId,
    pub truth: bool,
}

impl Test {
    pub fn negated(self) -> Self {
        Self {
            truth: !self.truth,
            ..self
        }
    }
}

/// The nodes that a `for` has been lowered to.
#[derive(Clone, Copy)]
pub(in crate::emit) struct Counted {
    pub counter: VariableId,
    /// Gives the counter its first value.
    pub first: NodeId,
    /// Compares it with the stop.
    pub head: NodeId,
    pub step: i128,
}

impl From<Kind> for Step {
    fn from(kind: Kind) -> Self {
        Self { at: 0, kind }
    }
}

impl Step {
    pub fn is_jump(&self) -> bool {
        use Kind::*;
        matches!(
            self.kind,
            Break(_) | Continue(_) | Resume { .. } | Exit | Return(_) | Fault(_)
        )
    }

    /// The node whose operands it evaluates.
    pub fn node(&self) -> Option<NodeId> {
        match self.kind {
            Kind::Do(node) | Kind::Return(node) | Kind::Match(node, _) => Some(node),
            Kind::If(test, ..) => Some(test.node),
            _ => None,
        }
    }

    /// The lists of steps inside it.
    pub fn blocks(&self) -> Vec<&Vec<Step>> {
        match &self.kind {
            Kind::If(_, yes, no) => vec![yes, no],
            Kind::Match(_, arms) | Kind::Dispatch(_, arms) => arms.iter().collect(),
            Kind::Loop(_, body) | Kind::For(_, _, body) | Kind::Block(_, body) => vec![body],
            _ => Vec::new(),
        }
    }

    pub fn is_compound(&self) -> bool {
        use Kind::*;
        matches!(
            self.kind,
            If(..) | Match(..) | Loop(..) | For(..) | Block(..) | Dispatch(..)
        )
    }
}

/// Whether each way through these steps ends in a jump. A loop counts as one that ends.
pub(super) fn leaves(steps: &[Step]) -> bool {
    steps.last().is_some_and(|last| match &last.kind {
        Kind::If(_, yes, no) => leaves(no) && leaves(yes),
        Kind::Match(_, arms) => arms.iter().all(|arm| leaves(arm)),
        _ => last.is_jump(),
    })
}
