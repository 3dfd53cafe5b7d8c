//! Makes each procedure with states a part of its process.
//!
//! Its variables become the process's, a call becomes a jump, and a return a decision on who called.
//! Recursion keeps the outer values of each variable on a stack.

use super::builder::Builder;
use super::frames::{Plan, RecursiveGroup, Site};
use super::outliving::Backwards;
use crate::model::*;
use std::collections::BTreeMap;

type Plans = BTreeMap<ProcedureId, Plan>;

pub(super) fn flatten(builder: &mut Builder) {
    let graph = CallGraph::new(&builder.model);
    let stateful = graph.stateful(&builder.model);
    let mut plans = Plans::new();
    for caller in graph.owners(&builder.model) {
        add_sites(
            &mut builder.model,
            caller,
            &graph.nodes[&caller],
            &stateful,
            &mut plans,
        );
    }
    super::slots::add_slots(builder, &stateful);
    let private = private_variables(&builder.model, &graph, &plans);
    for group in graph.groups.iter().filter(|group| stateful[group[0].0]) {
        build_group(builder, group, graph.is_circle(group), &mut plans);
    }
    for (procedure, plan) in &plans {
        plan.link(
            builder,
            *procedure,
            &graph.nodes[&Owner::Procedure(*procedure)],
        );
    }
    // A loaded machine may hold any value that a run can leave in it, so no range check on it is removed.
    for variable in builder
        .model
        .variables
        .iter_mut()
        .filter(|variable| variable.role == Role::Hidden)
    {
        variable.known_range = None;
    }
    let plain = plans.values().filter(|plan| plan.recursion_group.is_none());
    let bookkeeping = plain.flat_map(|plan| plan.caller.into_iter().chain(plan.resume));
    for variable in private.into_iter().chain(bookkeeping) {
        if let Variable {
            owner: Owner::Process(process),
            role: Role::Hidden,
            ..
        } = builder.model[variable]
        {
            builder.model[process].resting.insert(variable);
        }
    }
}

/// Notes a body's calls of procedures with states, and keeps the temporaries that outlive them.
fn add_sites(
    model: &mut Model,
    caller: Owner,
    nodes: &[NodeId],
    stateful: &[bool],
    plans: &mut Plans,
) {
    let call_at = |node: &NodeId| match model[*node].args.last()?.op {
        Op::Call(callee) if stateful[callee.0] => Some((*node, callee)),
        _ => None,
    };
    let calls: Vec<(NodeId, ProcedureId)> = nodes.iter().filter_map(call_at).collect();
    if calls.is_empty() {
        return;
    }
    let body = Backwards::new(model, nodes);
    let restoring = body.before_staying();
    for variable in body.temporaries_across(&calls.iter().map(|(node, _)| *node).collect()) {
        model[variable].role = Role::Hidden;
    }
    for (node, callee) in calls {
        let restores = restoring.contains(&node);
        plans.entry(callee).or_default().sites.push(Site {
            node,
            caller,
            restores,
        });
    }
}

fn build_group(builder: &mut Builder, group: &[ProcedureId], is_circle: bool, plans: &mut Plans) {
    for procedure in group {
        builder.model[*procedure].is_public = false;
    }
    let first = &builder.model[group[0]];
    let Some(process) = first.process else { return };
    let name = Named::new(format!("{}_depth", first.name), first.name.span);
    let recursion_group = is_circle.then(|| RecursiveGroup {
        procedures: group.to_vec(),
        depth: builder.add_variable(name, SortId::INTEGER, Owner::Process(process), Role::Hidden),
    });
    for procedure in group {
        if let Some(plan) = plans.get_mut(procedure) {
            plan.recursion_group.clone_from(&recursion_group);
            plan.build(builder, *procedure, process);
        }
    }
}

/// The variables that only their own body uses, unless it is recursive.
fn private_variables(model: &Model, graph: &CallGraph, plans: &Plans) -> Vec<VariableId> {
    if plans.is_empty() {
        return Vec::new();
    }
    let mut is_private = vec![false; model.variables.len()];
    let is_plain =
        |group: &&Vec<ProcedureId>| plans.contains_key(&group[0]) && !graph.is_circle(group);
    for procedure in graph
        .groups
        .iter()
        .filter(is_plain)
        .map(|group| &model[group[0]])
    {
        for variable in procedure.parameters.iter().chain(&procedure.locals) {
            is_private[variable.0] = true;
        }
    }
    for (owner, nodes) in &graph.nodes {
        let mut note =
            |variable: VariableId| is_private[variable.0] &= model[variable].owner == *owner;
        let (_, rules) = model.body(*owner);
        rules.iter().flat_map(Rule::targets).for_each(&mut note);
        let operands = nodes.iter().flat_map(|node| &model[*node].args);
        for expr in operands.chain(rules.iter().flat_map(Rule::conditions)) {
            expr.visit_variables(&mut note);
        }
    }
    let all = (0..is_private.len()).map(VariableId);
    all.filter(|variable| is_private[variable.0]).collect()
}
