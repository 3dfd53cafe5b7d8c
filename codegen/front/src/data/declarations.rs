//! What a model declares besides sorts and behaviour.

use super::{Bounds, ProcedureId, ProcessId, SortId, Value};
use crate::source::Span;

/// A name as declared, with its place and its comment.
#[derive(Clone, Debug, Default)]
pub struct Named {
    pub text: String,
    pub span: Span,
    pub doc: String,
}

impl Named {
    pub fn new(text: impl Into<String>, span: Span) -> Self {
        Self {
            text: text.into(),
            span,
            doc: String::new(),
        }
    }

    pub fn is(&self, name: &str) -> bool {
        if name.is_ascii() {
            self.text.eq_ignore_ascii_case(name)
        } else {
            self.text.to_lowercase() == name.to_lowercase()
        }
    }
}

impl std::fmt::Display for Named {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

#[derive(Clone, Debug)]
pub struct Signal {
    pub name: Named,
    pub parameters: Vec<SortId>,
    /// One for each parameter, or none at all.
    pub value_names: Vec<Named>,
    pub kind: SignalKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SignalKind {
    Declared,
    Timer,
    /// `input none`: the environment says when it fires.
    Spontaneous,
    /// Calls an exported procedure.
    Call,
}

#[derive(Clone, Debug)]
pub struct Synonym {
    pub name: Named,
    pub sort: SortId,
    pub value: Value,
}

/// Something that the model asks of its host.
#[derive(Clone, Debug)]
pub struct External {
    pub name: Named,
    pub kind: ExternalKind,
    pub parameters: Vec<Parameter>,
    /// For a decision, the sort whose literals are its answers.
    pub result: Option<SortId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExternalKind {
    Task,
    Question,
    Any,
    Procedure,
    Setting,
}

impl External {
    /// The sorts of the `in` and `in/out` parameters.
    pub fn given(&self) -> impl Iterator<Item = SortId> {
        self.parameters
            .iter()
            .filter(|parameter| parameter.mode != Mode::Out)
            .map(|parameter| parameter.sort)
    }

    /// The sorts of the `out` and `in/out` parameters, then of the result.
    pub fn returned(&self) -> impl Iterator<Item = SortId> {
        self.parameters
            .iter()
            .filter(|parameter| parameter.mode != Mode::In)
            .map(|parameter| parameter.sort)
            .chain(self.result)
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Named,
    pub sort: SortId,
    pub initial: Value,
    pub owner: Owner,
    pub role: Role,
    /// What a loop's counter stays within.
    pub known_range: Option<Bounds>,
    /// Whether its declaration gives it a constant value.
    pub has_value: bool,
    /// Whether it is declared without a value, in a sort that has no default.
    pub is_unset: bool,
    /// The procedure with states that has handed it to the process.
    pub frame: Option<ProcedureId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    Process(ProcessId),
    Procedure(ProcedureId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Declared,
    Parameter(Mode),
    /// Written before it is read, and never kept while the machine waits.
    Temporary,
    /// Kept by the machine for its own ends: a state, or the frame of a procedure with states.
    Hidden,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    In,
    InOut,
    Out,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Named,
    pub sort: SortId,
    pub mode: Mode,
}
