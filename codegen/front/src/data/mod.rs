//! Sorts, values, expressions and declarations, which the program and the model share.
//!
//! This is not a stage, and it imports none.

mod brief;
mod build;
mod bulk;
mod declarations;
pub mod encoding;
pub mod eval;
mod expr;
mod placement;
mod process_name;
pub mod ranges;
mod slots;
mod sort;
mod sparse;
mod state_set;
mod value;

pub use declarations::*;
pub use eval::FaultKind;
pub use expr::*;
pub use process_name::ProcessName;
pub use sort::*;
pub use state_set::StateSet;
pub use value::*;

use crate::Options;
use crate::ids::HashMap;
use crate::log::Log;
use crate::source::{Sources, Span};
use crate::symbol::Symbols;
use std::sync::Arc;

macro_rules! ids {
    ($($id:ident),*) => {$(
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub usize);
    )*};
}
pub(crate) use ids;

// The program and the model number variables and procedures separately. All other ids are shared.
ids!(
    SortId,
    SignalId,
    SynonymId,
    ExternalId,
    VariableId,
    ProcedureId,
    ProcessId,
    MarkId
);

/// Lets a type be indexed by the ids of its tables.
macro_rules! tables {
    ($owner:ty { $($id:ty => $($table:ident).+: $item:ty),* $(,)? }) => {$(
        impl std::ops::Index<$id> for $owner {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$($table).+[id.0]
            }
        }

        impl std::ops::IndexMut<$id> for $owner {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$($table).+[id.0]
            }
        }
    )*};
}
pub(crate) use tables;

/// Gives a type with a field `data` the tables and methods of [`Data`].
macro_rules! extends_data {
    ($owner:ty) => {
        $crate::data::tables!($owner {
            $crate::data::SortId => data.sorts: $crate::data::Sort,
            $crate::data::SignalId => data.signals: $crate::data::Signal,
            $crate::data::SynonymId => data.synonyms: $crate::data::Synonym,
            $crate::data::ExternalId => data.externals: $crate::data::External,
            $crate::data::VariableId => data.variables: $crate::data::Variable,
        });

        impl std::ops::Deref for $owner {
            type Target = $crate::data::Data;

            fn deref(&self) -> &Self::Target {
                &self.data
            }
        }

        impl std::ops::DerefMut for $owner {
            fn deref_mut(&mut self) -> &mut Self::Target {
                &mut self.data
            }
        }
    };
}
pub(crate) use extends_data;

tables!(Data {
    SortId => sorts: Sort,
    SignalId => signals: Signal,
    SynonymId => synonyms: Synonym,
    ExternalId => externals: External,
    VariableId => variables: Variable,
});

#[derive(Clone, Debug, Default)]
pub struct Data {
    pub options: Options,
    pub sources: Arc<Sources>,
    pub symbols: Arc<Symbols>,
    pub sorts: Vec<Sort>,
    pub signals: Vec<Signal>,
    pub synonyms: Vec<Synonym>,
    pub externals: Vec<External>,
    pub variables: Vec<Variable>,
    /// By [`ProcessId`], to show a PId with.
    pub process_names: Vec<ProcessName>,
    /// The packages and ASN.1 modules, each with the whole of its text.
    pub packages: Vec<Named>,
    /// Of each enumeration, struct and choice from ASN.1.
    pub layouts: HashMap<SortId, encoding::Layout>,
    /// Of each sort that an ASN.1 assignment names.
    pub encodings: HashMap<SortId, encoding::Encoding>,
    /// The insides of the outermost processes, procedures and types, in order.
    pub(crate) bodies: Vec<Span>,
    /// Each integer sort that the model fills with `num` of another sort's literals, with that other sort.
    pub(crate) codes: HashMap<SortId, SortId>,
    pub(crate) log: Log,
    /// Whether the code being built is known never to run, so that faulty constants in it are not errors.
    pub(crate) is_dead_code: bool,
    /// The string sorts that have no name.
    lists: HashMap<List, SortId>,
    /// The slot for each sort that has one.
    slots: HashMap<SortId, SortId>,
}

impl Data {
    /// Whether a declaration stands inside a process, a procedure or a type.
    pub fn is_in_body(&self, name: Span) -> bool {
        let earlier = self
            .bodies
            .partition_point(|body| (body.file, body.start) <= (name.file, name.start));
        self.bodies[..earlier]
            .last()
            .is_some_and(|body| body.holds(name))
    }
}
