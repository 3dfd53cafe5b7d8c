//! The checked model: all names resolved, all values typed, each transition a graph of simple actions.

mod behaviour;
pub mod eval;
mod expr;
mod sheet;
mod sort;
mod state_set;
mod value;

pub use behaviour::*;
pub use expr::*;
pub use sheet::*;
pub use sort::*;
pub use state_set::StateSet;
pub use value::*;

use crate::source::{Sources, Span};
use crate::{Diagnostic, Options};

macro_rules! tables {
    ($($id:ident: $table:ident of $item:ty),*) => {$(
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub usize);

        impl std::ops::Index<$id> for Model {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$table[id.0]
            }
        }

        impl std::ops::IndexMut<$id> for Model {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$table[id.0]
            }
        }
    )*};
}
tables!(
    SortId: sorts of Sort, SignalId: signals of Signal, SynonymId: synonyms of Synonym, ExternalId: externals of External,
    VariableId: variables of Variable, ProcedureId: procedures of Procedure, ProcessId: processes of Process,
    NodeId: nodes of Node, MarkId: marks of Mark
);

#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The system's name, or `System`.
    pub system: Named,
    pub options: Options,
    pub sources: Sources,
    pub warnings: Vec<Diagnostic>,
    /// Changes with the model's tokens, not with its comments or layout.
    pub fingerprint: u64,
    pub sorts: Vec<Sort>,
    pub signals: Vec<Signal>,
    pub synonyms: Vec<Synonym>,
    pub externals: Vec<External>,
    pub variables: Vec<Variable>,
    pub procedures: Vec<Procedure>,
    /// In declaration order.
    pub processes: Vec<Process>,
    /// The procedures that belong to no process and can run, callees first.
    pub functions: Vec<ProcedureId>,
    pub nodes: Vec<Node>,
    /// Names for the nodes that a label or a procedure with states begins at.
    pub labels: crate::ids::HashMap<NodeId, String>,
    pub marks: Vec<Mark>,
    pub sheets: Vec<Sheet>,
    pub links: Vec<Link>,
}

/// A name as declared, with its place and its comment.
#[derive(Clone, Debug, Default)]
pub struct Named {
    pub text: String,
    pub span: Span,
    pub doc: String,
}

impl Named {
    pub fn new(text: impl Into<String>, span: Span) -> Self {
        Self { text: text.into(), span, doc: String::new() }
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
        self.parameters.iter().filter(|parameter| parameter.mode != Mode::Out).map(|parameter| parameter.sort)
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

impl Model {
    pub fn process_ids(&self) -> impl Iterator<Item = ProcessId> + use<> {
        (0..self.processes.len()).map(ProcessId)
    }

    /// Whether one instance of one process is all there ever is.
    pub fn is_single(&self) -> bool {
        matches!(&self.processes[..], [only] if only.initial == 1 && only.maximum == 1 && !only.is_created)
    }

    /// How many signals can be under way in a system at once.
    pub fn post_capacity(&self) -> usize {
        self.processes.iter().map(|process| self.options.queue_capacity + process.maximum).sum()
    }

    /// The processes that the environment can send this signal to.
    pub fn entrances(&self, signal: SignalId) -> Vec<ProcessId> {
        self.process_ids().filter(|process| self[*process].from_environment.contains(&signal)).collect()
    }
}
