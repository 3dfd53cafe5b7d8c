//! The plan for the machine that holds all processes.

use super::hosts::{HostNeeds, HostTrait};
use super::machine::Machine;
use super::names::Names;
use super::namespace::Namespace;
use super::traffic::Traffic;
use crate::ir::Name;
use sdlgen_front::model::*;
use sdlgen_front::naming::Case;
use std::collections::{BTreeMap, BTreeSet};

const MEMBERS: &str = "model census clock tickets halted start handle advance next_deadline run deliver next_letter next_due take_due clone eq ne fmt";

/// The module with a constant for each process. No name of a model begins with an underscore.
pub const POSITIONS: &str = "_process";

/// A variant of the system's `Input`.
pub struct Entrance {
    pub signal: SignalId,
    pub process: ProcessId,
    pub variant: Name,
}

pub struct System {
    pub host: HostTrait,
    pub entrances: Vec<Entrance>,
    /// The field and the getter for each process.
    pub fields: Vec<Name>,
    /// The constant for each process, in `POSITIONS`.
    pub positions: Vec<Name>,
    pub parameters: Vec<(Name, VariableId)>,
    pub traffic: Traffic,
    /// Whether some timer may be set to a time that has already come.
    pub sets_to_now: bool,
    pub start_with: Name,
    /// Only if some process asks for its sender.
    pub handle_from: Option<Name>,
    pub offer: Name,
}

impl System {
    pub fn new(model: &Model, machines: &[Machine<'_>], names: &Names, shared: &HostNeeds) -> Self {
        let mut members = Namespace::without(MEMBERS);
        let field = |process: &Process| members.add(&process.name.text, Case::Snake);
        let fields = model.processes.iter().map(field).collect();
        let mut constants = Namespace::default();
        let position = |process: &Process| constants.add(&process.name.text, Case::Shouty);
        let sets_to_now = machines.iter().any(|machine| machine.order.sets_to_now);
        let asks_sender = machines
            .iter()
            .any(|machine| machine.uses(Identity::Sender));
        Self {
            host: HostTrait::of(model, &model.processes, shared),
            entrances: entrances(model, names),
            fields,
            positions: model.processes.iter().map(position).collect(),
            parameters: named_parameters(model, names),
            traffic: Traffic::of(model, sets_to_now),
            sets_to_now,
            start_with: members.add("start_with", Case::Snake),
            handle_from: asks_sender.then(|| members.add("handle_from", Case::Snake)),
            offer: members.add("offer", Case::Snake),
        }
    }
}

fn entrances(model: &Model, names: &Names) -> Vec<Entrance> {
    let mut receivers = BTreeMap::<SignalId, Vec<ProcessId>>::new();
    for id in model.process_ids() {
        for signal in &model[id].from_environment {
            receivers.entry(*signal).or_default().push(id);
        }
    }
    let mut variants = Namespace::default();
    let mut entrances = Vec::new();
    for (signal, processes) in receivers {
        let name = &names.signals[signal.0];
        for process in processes.iter().copied() {
            let text = match processes.len() {
                1 => name.to_string(),
                _ => format!("{name}_to_{}", model[process].name),
            };
            entrances.push(Entrance {
                signal,
                process,
                variant: variants.add(&text, Case::Camel),
            });
        }
    }
    entrances
}

/// The variants of the `Output` that a model's host takes.
pub fn outputs(model: &Model) -> BTreeSet<SignalId> {
    let mut signals = BTreeSet::new();
    for process in &model.processes {
        let leaving = process.outputs.iter();
        let leaving = leaving.filter(|(_, to)| to.is_none() || process.uses.addresses);
        signals.extend(leaving.map(|(signal, _)| *signal));
    }
    signals
}

/// How a signal can get to the host.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum OutputPath {
    Routed,
    Addressed,
    Never,
}

/// For each of `outputs`.
pub fn ways_out(model: &Model) -> Vec<(SignalId, OutputPath)> {
    let mut ways = BTreeMap::new();
    for node in &model.nodes {
        if let Action::Output {
            signal,
            is_addressed: true,
            ..
        } = node.action
        {
            ways.insert(signal, OutputPath::Addressed);
        }
    }
    let routes = model.processes.iter().flat_map(|process| &process.outputs);
    let leaving = routes.filter(|(_, receiver)| receiver.is_none());
    ways.extend(leaving.map(|(signal, _)| (*signal, OutputPath::Routed)));
    let with_way = |signal| {
        (
            signal,
            ways.get(&signal).copied().unwrap_or(OutputPath::Never),
        )
    };
    outputs(model).into_iter().map(with_way).collect()
}

/// The parameters of `start`: those of each process that is there from the beginning.
pub fn start_parameters(model: &Model) -> Vec<(ProcessId, usize)> {
    let positions =
        |id: ProcessId| (0..model[id].parameters.len()).map(move |position| (id, position));
    let first = model.process_ids().filter(|id| model[*id].initial > 0);
    first.flat_map(positions).collect()
}

/// One whose name several processes have begins with its process's.
fn named_parameters(model: &Model, names: &Names) -> Vec<(Name, VariableId)> {
    let all = start_parameters(model);
    let mut counts = BTreeMap::<String, usize>::new();
    for (process, position) in &all {
        let name = &model[model[*process].parameters[*position]].name;
        *counts.entry(name.text.to_lowercase()).or_default() += 1;
    }
    // These are fields of `Parameters` too, so a name that has had a number keeps it.
    let mut namespace = Namespace::without("post census system");
    let named = |(process, position): (ProcessId, usize)| {
        let variable = model[process].parameters[position];
        let name = &model[variable].name;
        let text = match counts[&name.text.to_lowercase()] {
            1 => name.text.clone(),
            _ => format!("{}_{name}", model[process].name),
        };
        (
            namespace.add_avoiding(&text, Case::Snake, &names.values),
            variable,
        )
    };
    all.into_iter().map(named).collect()
}
