//! Processes and procedures as they were written, for drawing.

use super::Named;
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Sheet {
    /// `process`, `process type`, `procedure` or `state`.
    pub kind: &'static str,
    pub name: Named,
    /// The sheet that it is declared in.
    pub parent: Option<usize>,
    pub span: Span,
    pub declarations: Vec<String>,
    /// Each begins with a start, a state or a connector.
    pub flows: Vec<Flow>,
}

/// Symbols from top to bottom.
pub type Flow = Vec<Symbol>;

#[derive(Clone, Debug)]
pub struct Symbol {
    pub shape: Shape,
    pub text: String,
    pub comment: String,
    pub span: Span,
    /// The procedure, state or label that it names, in lower case.
    pub target: String,
    /// A state's triggers, a decision's answers or a loop's body. Each answer begins with its `Answer`.
    pub branches: Vec<Flow>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Start,
    ProcedureStart,
    State,
    NextState,
    Input,
    PriorityInput,
    Save,
    Condition,
    Output,
    Task,
    Call,
    Create,
    Loop,
    Decision,
    Answer,
    Label,
    Join,
    Return,
    Stop,
}

/// Signals that go from one process to another. `None` is the environment.
#[derive(Clone, Debug)]
pub struct Link {
    pub from: Option<super::ProcessId>,
    pub to: Option<super::ProcessId>,
    pub signals: Vec<super::SignalId>,
}
