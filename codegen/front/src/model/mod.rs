//! The model: flat states, rules, and a graph of simple actions for each transition.
//!
//! `lower` builds it from the program. The Rust back end and the search read it.

mod behaviour;
mod calls;
mod place_texts;

pub use crate::data::*;
pub use crate::program::{Flow, Link, Mark, Shape, Sheet, Symbol, Title};
pub use behaviour::*;
pub(crate) use calls::CallGraph;
pub use place_texts::PlaceTexts;

use crate::Diagnostic;
use crate::data::{extends_data, ids, tables};
use crate::ids::{HashMap, HashSet};
use crate::program::Program;
use crate::source::Span;
use std::sync::OnceLock;

ids!(NodeId);

#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The program's, with variables of its own and the sorts that those need.
    pub data: Data,
    /// What it was made of.
    pub program: Program,
    pub warnings: Vec<Diagnostic>,
    pub procedures: Vec<Procedure>,
    /// In declaration order.
    pub processes: Vec<Process>,
    /// The procedures that belong to no process and can run, callees first.
    pub functions: Vec<ProcedureId>,
    pub nodes: Vec<Node>,
    /// Names for the nodes that a label or a procedure with states begins at.
    pub labels: HashMap<NodeId, String>,
    /// The nodes at which a procedure with states begins or goes on.
    pub parts: HashMap<NodeId, ProcedurePart>,
    /// The synonyms that the answers of a switch are written as, by its place.
    pub answer_synonyms: HashMap<Span, Vec<SynonymId>>,
    /// The counter of each `for`, and whether that goes over the items of something.
    pub counters: HashMap<VariableId, bool>,
    /// For the procedures with states: the variables that say which call is open, and those for results.
    pub callers: HashSet<VariableId>,
    pub results: HashSet<VariableId>,
    /// The values that a loop can leave in its counter or its end, for those that a machine stores.
    pub stored_ranges: HashMap<VariableId, Bounds>,
    /// The procedure and the composite states around each state, by its sort and its position in that.
    pub state_homes: HashMap<(SortId, usize), String>,
    /// The same for each variable of a composite state.
    pub variable_homes: HashMap<VariableId, String>,
    pub(crate) fingerprint: OnceLock<u64>,
}

extends_data!(Model);
tables!(Model {
    ProcedureId => procedures: Procedure,
    ProcessId => processes: Process,
    NodeId => nodes: Node,
    MarkId => program.marks: Mark,
});

impl Model {
    /// The hash by which a machine stored in format 1 identifies its model. `None` without the feature
    /// `format-1`.
    pub fn fingerprint(&self) -> Option<u64> {
        #[cfg(feature = "format-1")]
        self.fingerprint
            .get_or_init(|| crate::fingerprint::fingerprint(&self.sources, &self.options));
        self.fingerprint.get().copied()
    }

    pub fn process_ids(&self) -> impl Iterator<Item = ProcessId> + use<> {
        (0..self.processes.len()).map(ProcessId)
    }

    /// The name that the host's method for something external has been given, if any. It can be
    /// given for `Process.Name` too, where several processes declare a name.
    pub fn given_name(&self, id: ExternalId) -> Option<&str> {
        self.options.renames.first()?;
        let name = &self[id].name;
        let users = self
            .processes
            .iter()
            .filter(|process| process.uses.externals.contains(&id));
        let mut keys = users.map(|process| format!("{}.{name}", process.name));
        let qualified = keys.find_map(|key| self.options.renamed(&key));
        qualified.or_else(|| self.options.renamed(&name.text))
    }

    /// Whether one instance of one process is all there ever is.
    pub fn is_single(&self) -> bool {
        matches!(&self.processes[..], [only] if only.initial == 1 && only.maximum == 1 && !only.is_created)
    }

    /// How many signals can be in flight in a system at once.
    pub fn message_capacity(&self) -> usize {
        let room = |process: &Process| self.options.queue_capacity + process.maximum;
        self.processes.iter().map(room).sum()
    }

    /// The places in a queue that `offer` keeps free: for timers, and for signals that the process sends itself.
    pub fn spare_places(&self, id: ProcessId) -> usize {
        let process = &self[id];
        let timers = process
            .timers
            .iter()
            .filter(|timer| process.can_keep(**timer));
        let timers = timers.map(|timer| self.timer_instances(*timer));
        let timers = timers.fold(0, u64::saturating_add);
        let is_to_itself =
            |signal: &&SignalId| process.uses.loops_back && process.inputs.contains(signal);
        let own_signals = process.outputs.keys().filter(is_to_itself).count();
        let wanted = timers.min(process.timer_slots as u64) as usize + own_signals;
        wanted.min(self.options.queue_capacity - 1)
    }

    /// The processes that the environment can send this signal to.
    pub fn entrances(&self, signal: SignalId) -> Vec<ProcessId> {
        let takes = |process: &ProcessId| self[*process].from_environment.contains(&signal);
        self.process_ids().filter(takes).collect()
    }
}
