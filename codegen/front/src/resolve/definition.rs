//! What a name can be declared as.

use super::{AgentId, ScopeId};
use crate::Diagnostic;
use crate::data::{Named, SortId, SynonymId};
use crate::symbol::Symbol;
use crate::syntax::ast::{self, Container, asn1};

crate::data::ids!(DefinitionId);

pub struct Definition<'t> {
    pub name: Named,
    pub symbol: Symbol,
    pub space: Space,
    pub kind: Kind<'t>,
    /// Where it is declared.
    pub scope: ScopeId,
    /// The scope that it opens, if any.
    pub inner: Option<ScopeId>,
    /// Only a name that was declared in quotes takes precedence over a character string.
    pub is_quoted: bool,
}

#[derive(Clone)]
pub enum Kind<'t> {
    PredefinedSort(SortId),
    Sort(ast::SortDefinition<'t>),
    /// Of the sort that this definition is, or holds.
    Literal(DefinitionId),
    Synonym(ast::Synonym<'t>),
    /// A synonym of a finished program, as a scenario sees it.
    Constant(SynonymId),
    Variable(ast::Variable<'t>),
    Parameter(ast::ParameterGroup<'t>),
    /// The variable of `returns Name Sort`.
    Result,
    LoopVariable,
    Signal(ast::SignalDefinition<'t>),
    Timer(ast::SignalDefinition<'t>),
    /// The signal that calls this exported procedure.
    Call(DefinitionId),
    /// The same for one that has only this heading.
    BodylessCall(Container<'t>),
    SignalList(ast::SignalList<'t>),
    Procedure(Container<'t>),
    /// Without a body, if that is referenced and missing.
    AgentType(Option<Container<'t>>),
    Agent(AgentId),
    Package(Container<'t>),
    /// A channel, a signal route or a gate.
    Route,
    State,
    Composite(Container<'t>),
    EntryPoint,
    Label,
    Module(asn1::Module<'t>),
    Assignment(asn1::Assignment<'t>),
    /// A parameter of a parameterised type.
    Formal,
    /// It leads nowhere, which is an error once it is used.
    BrokenImport(Box<Diagnostic>),
}

/// Names of different spaces never clash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    Sort,
    Literal,
    Value,
    Signal,
    SignalList,
    Procedure,
    Type,
    Agent,
    Package,
    Route,
    State,
    EntryPoint,
    Label,
}

impl Kind<'_> {
    /// In ASN.1, the first letter of the name tells.
    pub(super) fn space(&self, name: &str) -> Space {
        match self {
            Self::PredefinedSort(_) | Self::Sort(_) => Space::Sort,
            Self::Literal(_) => Space::Literal,
            Self::Synonym(_) | Self::Variable(_) | Self::Parameter(_) => Space::Value,
            Self::Result | Self::LoopVariable | Self::Constant(_) => Space::Value,
            Self::Signal(_) | Self::Timer(_) | Self::Call(_) => Space::Signal,
            Self::BodylessCall(_) => Space::Signal,
            Self::SignalList(_) => Space::SignalList,
            Self::Procedure(_) => Space::Procedure,
            Self::AgentType(_) => Space::Type,
            Self::Agent(_) => Space::Agent,
            Self::Package(_) | Self::Module(_) => Space::Package,
            Self::Route => Space::Route,
            Self::State | Self::Composite(_) => Space::State,
            Self::EntryPoint => Space::EntryPoint,
            Self::Label => Space::Label,
            _ if name.starts_with(char::is_uppercase) => Space::Sort,
            _ => Space::Value,
        }
    }

    pub fn is_asn1(&self) -> bool {
        matches!(
            self,
            Self::Assignment(_) | Self::Formal | Self::BrokenImport(_)
        )
    }
}

impl Space {
    /// Whether a scope may declare a name twice, as with overloads. Clashes among those are checked elsewhere.
    pub(super) fn allows_namesakes(self) -> bool {
        use Space::*;
        matches!(
            self,
            Literal | Procedure | Agent | Package | Route | EntryPoint | Label
        )
    }
}
