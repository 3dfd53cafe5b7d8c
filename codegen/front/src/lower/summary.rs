//! Fills in what back ends ask about a process or a procedure as a whole.

use super::builder::add_literal;
use crate::ids::HashSet;
use crate::limits;
use crate::model::*;
use crate::program::Program;
use std::collections::BTreeSet;
use std::sync::Arc;

/// Gives `input *` and `save *` all that their process can be sent.
pub(super) fn expand_asterisks(model: &mut Model) {
    let mut bodies: Vec<(Owner, ProcessId)> = model
        .process_ids()
        .map(|id| (Owner::Process(id), id))
        .collect();
    for id in (0..model.procedures.len()).map(ProcedureId) {
        bodies.extend(
            model[id]
                .process
                .map(|process| (Owner::Procedure(id), process)),
        );
    }
    let is_empty = |rule: &Rule| {
        rule.signals().is_empty() && !matches!(rule.trigger, Trigger::Continuous { .. })
    };
    for (owner, process) in bodies {
        let (_, rules) = model.body(owner);
        let asterisks = rules.iter().filter(|rule| is_empty(rule)).count();
        let mut all = Vec::new();
        if asterisks > 0 {
            all.extend(&model[process].inputs);
            all.retain(|signal: &SignalId| {
                matches!(
                    model[*signal].kind,
                    SignalKind::Declared | SignalKind::Timer
                )
            });
        }
        let all: Arc<[SignalId]> = all.into();
        let rules = model.rules_mut(owner);
        for rule in rules.iter_mut() {
            if let Trigger::Input { signals, .. } | Trigger::Save(signals) = &mut rule.trigger
                && signals.is_empty()
            {
                signals.clone_from(&all);
            }
        }
        rules.retain(|rule| !rule.states.is_empty() && !is_empty(rule));
    }
}

pub(super) fn summarise(model: &mut Model, graph: &CallGraph, program: &Program) {
    find_captures(model, graph);
    model.functions = graph
        .procedures()
        .filter(|id| model[*id].process.is_none())
        .collect();
    for process in model.process_ids() {
        let (uses, stops) = uses(model, graph, process);
        let state = model[process].state;
        if stops || model.literals(model[state].sort).is_empty() {
            let name = Named::new("Stopped", model[process].name.span);
            model[process].stopped = Some(add_literal(model, state, name));
        }
        for created in &uses.creates {
            model[*created].is_created = true;
        }
        model[process].uses = uses;
    }
    for process in model.process_ids() {
        model[process].maximum = program.maximum(process, model[process].is_created);
    }
    check_sizes(model, graph);
}

fn bytes_of<'v>(model: &Model, variables: impl Iterator<Item = &'v VariableId>) -> u64 {
    variables
        .map(|variable| model[model[*variable].sort].bytes)
        .sum()
}

/// A bound on the size of all the instances of a process.
fn process_bytes(model: &Model, process: &Process) -> u64 {
    let signal_bytes = |signal: &SignalId| {
        let values = model[*signal].parameters.iter();
        16 + values.map(|sort| model[*sort].bytes).sum::<u64>()
    };
    let waits =
        process.rules.iter().any(Rule::can_keep) || !model.is_single() || process.uses.loops_back;
    let places = if waits {
        model.options.queue_capacity as u64
    } else {
        1
    };
    let largest_input = process.inputs.iter().map(signal_bytes).max().unwrap_or(0);
    let largest_timer = process.timers.iter().map(signal_bytes).max().unwrap_or(0);
    let kept = process
        .variables
        .iter()
        .filter(|variable| model[**variable].role != Role::Temporary);
    bytes_of(model, kept)
        .saturating_add(largest_input.saturating_mul(places))
        .saturating_add(largest_timer.saturating_mul(process.timer_slots as u64))
        .saturating_mul(process.maximum as u64)
}

fn check_sizes(model: &mut Model, graph: &CallGraph) {
    let mut total = 0_u64;
    for id in model.process_ids() {
        total = total.saturating_add(process_bytes(model, &model[id]));
        if total > limits::MACHINE_BYTES {
            let name = model[id].name.clone();
            model.log.error(
                name.span,
                format!("with `{name}`, the machine is past the size limit of 16 MiB"),
            );
            break;
        }
    }
    for id in graph.procedures() {
        let procedure = &model[id];
        if bytes_of(model, procedure.parameters.iter().chain(&procedure.locals))
            > limits::MACHINE_BYTES
        {
            let name = procedure.name.clone();
            model.log.error(
                name.span,
                format!("the variables of `{name}` are past the size limit of 16 MiB"),
            );
        }
    }
}

fn find_captures(model: &mut Model, graph: &CallGraph) {
    for group in &graph.groups {
        // With mutual recursion this takes several rounds to reach a fixed point.
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for id in group {
                let captures = captures_of(model, graph, Owner::Procedure(*id));
                has_grown |= captures.len() > model[*id].captures.len() && graph.is_circle(group);
                model[*id].captures = captures;
            }
        }
    }
}

fn captures_of(model: &Model, graph: &CallGraph, owner: Owner) -> BTreeSet<VariableId> {
    let of_callees = graph.callees[&owner]
        .iter()
        .flat_map(|callee| &model[*callee].captures);
    let mut captures: BTreeSet<VariableId> = of_callees.copied().collect();
    for arg in graph.nodes[&owner]
        .iter()
        .flat_map(|node| &model[*node].args)
    {
        arg.visit_variables(&mut |variable| _ = captures.insert(variable));
    }
    captures.retain(|variable| {
        model[*variable].owner != owner && matches!(model[*variable].owner, Owner::Procedure(_))
    });
    captures
}

/// The bodies that can run in a process.
fn bodies_of(model: &Model, graph: &CallGraph, process: ProcessId) -> HashSet<Owner> {
    let exported = graph
        .procedures()
        .filter(|id| model[*id].is_public && model[*id].process == Some(process));
    let mut pending: Vec<Owner> = exported
        .map(Owner::Procedure)
        .chain([Owner::Process(process)])
        .collect();
    let mut seen = HashSet::default();
    while let Some(owner) = pending.pop() {
        if seen.insert(owner) {
            pending.extend(graph.callees[&owner].iter().copied().map(Owner::Procedure));
        }
    }
    seen
}

/// What a process uses, and whether it can stop.
fn uses(model: &Model, graph: &CallGraph, id: ProcessId) -> (Uses, bool) {
    let process = &model[id];
    let bodies = bodies_of(model, graph, id);
    let mut uses = Uses {
        procedures: graph
            .procedures()
            .filter(|procedure| bodies.contains(&Owner::Procedure(*procedure)))
            .collect(),
        clock: !process.timers.is_empty(),
        loops_back: process.outputs.values().any(|to| *to == Some(id)),
        ..Uses::default()
    };
    let mut stops = false;
    for owner in bodies {
        let nodes = || graph.nodes[&owner].iter().map(|node| &model[*node]);
        for node in nodes() {
            match node.action {
                Action::Output {
                    is_addressed: true,
                    signal,
                    ref barred,
                } => {
                    uses.addresses = true;
                    uses.is_confined |= !barred.is_empty();
                    uses.loops_back |= process.inputs.contains(&signal) && may_address(node, id);
                }
                Action::Create(created) => _ = uses.creates.insert(created),
                Action::Write { .. } => uses.writes = true,
                Action::Stop => stops = true,
                _ => {}
            }
        }
        let (_, rules) = model.body(owner);
        for expr in nodes()
            .flat_map(|node| &node.args)
            .chain(rules.iter().filter_map(Rule::provided))
        {
            expr.visit(&mut |part| match part.op {
                Op::External(external) => _ = uses.externals.insert(external),
                Op::Identity(identity) => _ = uses.identities.insert(identity),
                _ => uses.clock |= part.op == Op::Now,
            });
        }
    }
    // The sender of a timer or of a continuous signal is the process itself.
    let is_own_sender = |rule: &Rule| {
        rule.signals()
            .iter()
            .all(|signal| model[*signal].kind != SignalKind::Declared)
    };
    let can_be_own_sender = !process.timers.is_empty() || process.rules.iter().any(is_own_sender);
    if can_be_own_sender && uses.identities.contains(&Identity::Sender) {
        uses.identities.insert(Identity::Own);
    }
    (uses, stops)
}

/// Whether the address of an output can be an instance of this process.
fn may_address(output: &Node, process: ProcessId) -> bool {
    match output.args.last().map(|address| &address.op) {
        Some(Op::Const(pid)) => Pid(pid.int() as u64).process() == Some(process),
        _ => true,
    }
}
