//! Processes and procedures as they were written, for drawing. Their places are in the files as
//! written too.

use crate::data::{Named, ProcessId, SignalId};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Sheet {
    /// `process`, `process type`, `procedure`, `macro` or `state`.
    pub kind: &'static str,
    pub name: Named,
    /// The sheet that it is declared in.
    pub parent: Option<usize>,
    pub span: Span,
    pub declarations: Vec<String>,
    /// Each begins with a start, a state or a connector.
    pub flows: Vec<Flow>,
    /// In source order. Each begins a page, which holds the symbols up to the next.
    pub titles: Vec<Title>,
}

/// A comment that begins a page, such as `/* Figure B.7 (2 of 10) */`.
#[derive(Clone, Debug)]
pub struct Title {
    pub text: String,
    pub span: Span,
}

impl Sheet {
    pub(crate) fn move_spans(&mut self, moved: &impl Fn(Span) -> Span) {
        self.name.span = moved(self.name.span);
        self.span = moved(self.span);
        for title in &mut self.titles {
            title.span = moved(title.span);
        }
        self.visit_symbols(|symbol| symbol.span = moved(symbol.span));
    }

    pub(crate) fn visit_symbols(&mut self, mut visitor: impl FnMut(&mut Symbol)) {
        let mut pending: Vec<&mut Symbol> = self.flows.iter_mut().flatten().collect();
        while let Some(symbol) = pending.pop() {
            visitor(symbol);
            pending.extend(symbol.branches.iter_mut().flatten());
        }
    }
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
    Macro,
    /// Where a macro begins.
    Inlet,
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
    pub from: Option<ProcessId>,
    pub to: Option<ProcessId>,
    pub signals: Vec<SignalId>,
    /// The declared channels and routes that they pass, if sheets are recorded.
    pub channels: Vec<String>,
}
