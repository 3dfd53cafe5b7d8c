//! The program: a model with its names resolved and its values typed, still structured as it was written.
//!
//! `types` builds it. The interpreter runs it directly, and `lower` builds the model from it.

mod body;
mod calls;
mod sheet;

pub use crate::data::*;
pub use body::*;
pub use sheet::*;

use crate::data::{extends_data, ids, tables};
use crate::source::Span;
use std::collections::{BTreeMap, BTreeSet};

ids!(RouteId);

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub data: Data,
    /// The system's name, or `System`.
    pub system: Named,
    /// In declaration order.
    pub processes: Vec<Process>,
    /// A procedure that is declared outside any process, but needs one, appears once for each process that
    /// calls it.
    pub procedures: Vec<Procedure>,
    /// The procedures that are compiled even without a caller: public ones, and those that nothing calls.
    pub roots: Vec<ProcedureId>,
    pub routes: Vec<Route>,
    pub marks: Vec<Mark>,
    pub sheets: Vec<Sheet>,
    pub links: Vec<Link>,
    pub ways: Vec<Way>,
}

/// How an `output` can reach a process.
#[derive(Clone, Debug)]
pub struct Way {
    /// Of the signal's name in that `output`.
    pub span: Span,
    pub hop: Hop,
    /// The channels, routes and gates that it passes.
    pub by: Vec<crate::symbol::Symbol>,
}

/// A signal on its way from one process to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Hop {
    pub from: ProcessId,
    pub to: ProcessId,
    pub signal: SignalId,
}

extends_data!(Program);
tables!(Program {
    ProcessId => processes: Process,
    ProcedureId => procedures: Procedure,
    RouteId => routes: Route,
    MarkId => marks: Mark,
});

#[derive(Clone, Debug, Default)]
pub struct Process {
    pub name: Named,
    /// The name in the heading of its text: that of its type, or its own.
    pub written_as: Named,
    /// The blocks around it, outermost first.
    pub blocks: Vec<String>,
    pub initial: usize,
    pub declared_maximum: Option<usize>,
    /// Whether an action that can run creates it.
    pub is_created: bool,
    pub parameters: Vec<VariableId>,
    pub timers: Vec<SignalId>,
    /// How many timers can run at once.
    pub timer_slots: usize,
    /// All that it can be sent, timers included.
    pub inputs: BTreeSet<SignalId>,
    pub from_environment: BTreeSet<SignalId>,
    /// The signals that it sends, and where each goes without `to` or `via`: `None` is the environment.
    pub outputs: BTreeMap<SignalId, Option<ProcessId>>,
    pub exported: BTreeMap<SignalId, Exported>,
    pub body: Body,
}

/// What the signal of an exported procedure calls. Its values are the `in` and `in/out` parameters.
#[derive(Clone, Debug)]
pub struct Exported {
    /// Without operands.
    pub call: Expr,
    pub parameters: Vec<Parameter>,
}

#[derive(Clone, Debug, Default)]
pub struct Procedure {
    pub name: Named,
    pub process: Option<ProcessId>,
    /// The procedure that it is declared in, and whose variables it sees.
    pub enclosing: Option<ProcedureId>,
    /// Whether programs can call it: it is exported, or needs no process.
    pub is_public: bool,
    pub parameters: Vec<VariableId>,
    pub result: Option<SortId>,
    pub body: Body,
    /// The procedures that it calls, each once.
    pub callees: Vec<ProcedureId>,
    /// Mutually recursive procedures share this number.
    pub recursion_group: Option<usize>,
    /// The variables that are passed to it by reference, and whose names it or its callees also mention.
    pub namesakes: Vec<VariableId>,
}

/// Where the signal of one `output` can go. `None` is the environment.
#[derive(Clone, Debug, Default)]
pub struct Route {
    /// Without `to`.
    pub receiver: Option<ProcessId>,
    /// For an output with `to`: the processes that input the signal, but that no channel reaches from here.
    pub barred: Vec<Option<ProcessId>>,
}

/// A transition or a decision's branch.
#[derive(Clone, Debug)]
pub struct Mark {
    pub span: Span,
    pub is_branch: bool,
}

impl Program {
    pub fn process_ids(&self) -> impl Iterator<Item = ProcessId> + use<> {
        (0..self.processes.len()).map(ProcessId)
    }

    pub fn body(&self, owner: Owner) -> &Body {
        match owner {
            Owner::Process(process) => &self[process].body,
            Owner::Procedure(procedure) => &self[procedure].body,
        }
    }

    /// Those of the processes, then those of the procedures.
    pub fn bodies(&self) -> impl Iterator<Item = &Body> {
        let of_processes = self.processes.iter().map(|process| &process.body);
        of_processes.chain(self.procedures.iter().map(|procedure| &procedure.body))
    }

    /// How many instances of a process there can be at once.
    pub fn maximum(&self, process: ProcessId, is_created: bool) -> usize {
        let process = &self[process];
        match process.declared_maximum {
            _ if !is_created => process.initial.max(1),
            Some(declared) => declared,
            None => self.options.max_instances.max(process.initial),
        }
    }

    /// Whether one instance of one process is all there ever is.
    pub fn is_single(&self) -> bool {
        matches!(&self.processes[..], [only] if only.initial == 1 && !only.is_created)
    }

    /// How many signals can be in flight in a system at once.
    pub fn message_capacity(&self) -> usize {
        let room =
            |id: ProcessId| self.options.queue_capacity + self.maximum(id, self[id].is_created);
        self.process_ids().map(room).sum()
    }

    /// What these processes send that those take.
    pub fn hops(&self, senders: &[ProcessId], receivers: &[ProcessId]) -> Vec<Hop> {
        let mut hops = Vec::new();
        for &from in senders.iter().filter(|_| !self.is_single()) {
            for &to in receivers {
                let sent = self[from].outputs.keys();
                let taken = sent.filter(|signal| self[to].inputs.contains(signal));
                hops.extend(taken.map(|&signal| Hop { from, to, signal }));
            }
        }
        hops
    }

    /// Whether a process can have more than one instance in its time.
    pub fn has_several(&self, process: ProcessId) -> bool {
        self[process].initial > 1 || self[process].is_created
    }

    /// How a procedure takes a parameter.
    pub fn mode(&self, parameter: VariableId) -> Mode {
        match self[parameter].role {
            Role::Parameter(mode) => mode,
            _ => Mode::In,
        }
    }
}
