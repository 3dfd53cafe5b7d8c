//! Fills in what back ends ask about a process or a procedure as a whole.

use super::CallGraph;
use crate::check::Checker;
use crate::ids::HashSet;
use crate::limits;
use crate::model::*;
use std::collections::BTreeSet;

/// Gives `input *` and `save *` all that their process can be sent.
pub(super) fn expand_asterisks(checker: &mut Checker<'_>) {
    let model = &mut checker.model;
    let in_procedures = (0..model.procedures.len())
        .map(ProcedureId)
        .filter_map(|id| Some((Owner::Procedure(id), model[id].process?)));
    let owners: Vec<_> = model
        .process_ids()
        .map(|id| (Owner::Process(id), id))
        .chain(in_procedures)
        .filter(|(_, process)| process.0 < model.processes.len())
        .collect();
    for (owner, process) in owners {
        let is_sent = |signal: &SignalId| {
            matches!(checker.model[*signal].kind, SignalKind::Declared | SignalKind::Timer)
        };
        let asterisks = checker
            .model
            .body(owner)
            .1
            .iter()
            .filter(|rule| rule.signals().is_empty() && !matches!(rule.trigger, Trigger::Continuous { .. }))
            .count();
        let all: Vec<_> = checker.model[process]
            .inputs
            .iter()
            .copied()
            .filter(is_sent)
            .take(if asterisks == 0 { 0 } else { usize::MAX })
            .collect();
        if !checker.may_expand(asterisks * all.len() / 8, checker.model[process].name.span) {
            return;
        }
        let rules = checker.model.rules_mut(owner);
        for rule in rules.iter_mut() {
            if let Trigger::Input { signals, .. } | Trigger::Save(signals) = &mut rule.trigger
                && signals.is_empty()
            {
                signals.clone_from(&all);
            }
        }
        rules.retain(|rule| {
            !rule.states.is_empty()
                && (!rule.signals().is_empty() || matches!(rule.trigger, Trigger::Continuous { .. }))
        });
    }
}

pub(super) fn summarise(checker: &mut Checker<'_>, graph: &CallGraph) {
    find_captures(&mut checker.model, graph);
    checker.model.functions =
        graph.groups.iter().flatten().copied().filter(|id| checker.model[*id].process.is_none()).collect();
    for process in checker.model.process_ids() {
        let (uses, stops) = uses(&checker.model, graph, process);
        let state = checker.model[process].state;
        if stops || checker.model.literals(checker.model[state].sort).is_empty() {
            checker.model[process].stopped =
                Some(checker.add_literal(state, Named::new("Stopped", checker.model[process].name.span)));
        }
        uses.creates.iter().for_each(|created| checker.model[*created].is_created = true);
        checker.model[process].uses = uses;
    }
    let mut system_bytes = 0_u64;
    for id in checker.model.process_ids() {
        let (model, options) = (&checker.model, &checker.model.options);
        let (process, span) = (&model[id], model[id].name.span);
        let maximum = match process.maximum {
            _ if !process.is_created => process.initial.max(1),
            0 => options.max_instances.max(process.initial),
            declared => declared,
        };
        let signal_bytes = |signal: &SignalId| {
            model[*signal].parameters.iter().map(|sort| model[*sort].bytes).sum::<u64>() + 16
        };
        let waits = process.rules.iter().any(Rule::can_keep) || !model.is_single() || process.uses.loops_back;
        let queue = process.inputs.iter().map(signal_bytes).max().unwrap_or(0).saturating_mul(if waits {
            options.queue_capacity as u64
        } else {
            1
        });
        let timers = process
            .timers
            .iter()
            .map(signal_bytes)
            .max()
            .unwrap_or(0)
            .saturating_mul(process.timer_slots as u64);
        let variables: u64 = process
            .variables
            .iter()
            .filter(|variable| model[**variable].role != Role::Temporary)
            .map(|variable| model[model[*variable].sort].bytes)
            .sum();
        system_bytes = system_bytes.saturating_add(
            variables.saturating_add(queue).saturating_add(timers).saturating_mul(maximum as u64),
        );
        checker.model[id].maximum = maximum;
        if system_bytes > limits::MACHINE_BYTES {
            checker.error(
                span,
                format!("with `{}`, the machine is past the size limit of 16 MiB", checker.model[id].name),
            );
            break;
        }
    }
    for procedure in graph.groups.iter().flatten() {
        let (model, own) = (&checker.model, &checker.model[*procedure]);
        if own
            .parameters
            .iter()
            .chain(&own.locals)
            .map(|variable| model[model[*variable].sort].bytes)
            .sum::<u64>()
            > limits::MACHINE_BYTES
        {
            checker.error(
                own.name.span,
                format!("the variables of `{}` are past the size limit of 16 MiB", own.name),
            );
        }
    }
}

fn find_captures(model: &mut Model, graph: &CallGraph) {
    for group in &graph.groups {
        // In a circle, what one procedure captures reaches the others over several rounds.
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for id in group {
                let owner = Owner::Procedure(*id);
                let mut captures: BTreeSet<_> = graph.callees[&owner]
                    .iter()
                    .flat_map(|callee| model[*callee].captures.iter().copied())
                    .collect();
                graph.nodes[&owner]
                    .iter()
                    .flat_map(|node| &model[*node].args)
                    .for_each(|arg| arg.visit(&mut |part| captures.extend(part.root())));
                captures.retain(|variable| {
                    model[*variable].owner != owner && matches!(model[*variable].owner, Owner::Procedure(_))
                });
                has_grown |= captures.len() > model[*id].captures.len() && graph.is_circle(group);
                model[*id].captures = captures;
            }
        }
    }
}

/// What a process uses, and whether it can stop.
fn uses(model: &Model, graph: &CallGraph, process: ProcessId) -> (Uses, bool) {
    let exported = graph
        .groups
        .iter()
        .flatten()
        .filter(|id| model[**id].is_public && model[**id].process == Some(process));
    let mut pending: Vec<_> =
        exported.map(|id| Owner::Procedure(*id)).chain([Owner::Process(process)]).collect();
    let (mut uses, mut stops, mut seen) = (Uses::default(), false, HashSet::default());
    uses.clock = !model[process].timers.is_empty();
    uses.loops_back = model[process].outputs.values().any(|to| *to == Some(process));
    while let Some(owner) = pending.pop() {
        if !seen.insert(owner) {
            continue;
        }
        pending.extend(graph.callees[&owner].iter().map(|callee| Owner::Procedure(*callee)));
        let nodes = graph.nodes[&owner].iter().map(|node| &model[*node]);
        for node in nodes.clone() {
            match (&node.action, node.args.last().map(|address| &address.op)) {
                (Action::Output { is_addressed: true, signal }, address) => {
                    uses.addresses = true;
                    uses.loops_back |= model[process].inputs.contains(signal)
                        && !matches!(address, Some(Op::Const(pid)) if Pid(pid.int() as u64).process() != Some(process));
                }
                (Action::Create(created), _) => _ = uses.creates.insert(*created),
                (Action::Write { .. }, _) => uses.writes = true,
                (action, _) => stops |= *action == Action::Stop,
            }
        }
        for expr in
            nodes.flat_map(|node| &node.args).chain(model.body(owner).1.iter().filter_map(Rule::provided))
        {
            expr.visit(&mut |part| match part.op {
                Op::External(external) => _ = uses.externals.insert(external),
                Op::Identity(identity) => _ = uses.identities.insert(identity),
                _ => uses.clock |= part.op == Op::Now,
            });
        }
    }
    // The sender of a timer or of a continuous signal is the process itself.
    let is_own_sender =
        |rule: &Rule| rule.signals().iter().all(|signal| model[*signal].kind != SignalKind::Declared);
    if uses.identities.contains(&Identity::Sender)
        && (!model[process].timers.is_empty() || model[process].rules.iter().any(is_own_sender))
    {
        uses.identities.insert(Identity::Own);
    }
    uses.procedures =
        graph.groups.iter().flatten().copied().filter(|id| seen.contains(&Owner::Procedure(*id))).collect();
    (uses, stops)
}
