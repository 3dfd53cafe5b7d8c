//! Finds the reads of optional fields and alternatives that a decision has already made safe.

use crate::graph::postorder;
use crate::ids::HashMap;
use crate::model::*;
use std::collections::BTreeSet;

/// Each fact is a variable and a path of fields, ending in one that is known to be present.
type Facts = BTreeSet<(VariableId, Vec<usize>)>;

/// More facts than this at one place are not worth their cost.
const MAX_FACTS: usize = 32;

/// The facts, and what follows from the condition having this value.
fn given(condition: &Expr, truth: bool, mut facts: Facts) -> Facts {
    let is = |arm: usize, value: bool| condition.args[arm].op == Op::Const(value.into());
    match (&condition.op, truth) {
        (Op::Has(field), true) if facts.len() < MAX_FACTS => {
            facts.extend(condition.args[0].path_to(*field))
        }
        (Op::Not, _) => return given(&condition.args[0], !truth, facts),
        (Op::And, true) | (Op::Or, false) => {
            return condition
                .args
                .iter()
                .fold(facts, |facts, part| given(part, truth, facts));
        }
        (Op::If, true) if is(2, false) => {
            return given(
                &condition.args[1],
                true,
                given(&condition.args[0], true, facts),
            );
        }
        (Op::If, false) if is(1, true) => {
            return given(
                &condition.args[2],
                false,
                given(&condition.args[0], false, facts),
            );
        }
        _ => {}
    }
    facts
}

/// What holds on the way from a node to one of its successors.
fn after(model: &Model, node: &Node, successor: usize, mut facts: Facts) -> Facts {
    let reaches = |call: &Expr, variable: &VariableId| {
        let Op::Call(callee) = call.op else {
            return false;
        };
        model[callee].process.is_some() && matches!(model[*variable].owner, Owner::Process(_))
            || model[callee].captures.contains(variable)
    };
    facts.retain(|(variable, _)| {
        !model.written(node).contains(variable)
            && !node.args.iter().any(|arg| reaches(arg, variable))
    });
    let arms = match &node.action {
        Action::If => return given(&node.args[0], successor == 0, facts),
        Action::Switch(arms) => arms,
        _ => return facts,
    };
    let subject = &node.args[0];
    let count = model
        .count(node.args[0].sort)
        .unwrap_or(u64::MAX)
        .min(MAX_FACTS as u64 + 1);
    let arm_of = |value: i128| {
        arms.iter()
            .position(|arm| arm.iter().any(|(min, max)| (*min..=*max).contains(&value)))
            .unwrap_or(arms.len())
    };
    match (
        &(0..i128::from(count))
            .filter(|value| arm_of(*value) == successor)
            .collect::<Vec<_>>()[..],
        model.kind(subject.sort),
    ) {
        ([truth], Kind::Boolean) => return given(subject, *truth == 1, facts),
        ([which], _) if subject.op == Op::Tag && count <= MAX_FACTS as u64 => {
            facts.extend(subject.args[0].path_to(*which as usize))
        }
        _ => {}
    }
    facts
}

fn mark(expr: &mut Expr, facts: &Facts) {
    match (&expr.op, &mut expr.args[..]) {
        (Op::If, [condition, yes, no]) => {
            mark(yes, &given(condition, true, facts.clone()));
            mark(no, &given(condition, false, facts.clone()));
            mark(condition, facts);
        }
        (_, args) => args.iter_mut().for_each(|arg| mark(arg, facts)),
    }
    if let Op::Field(field) = expr.op
        && !facts.is_empty()
        && expr.args[0]
            .path_to(field)
            .is_some_and(|path| facts.contains(&path))
    {
        expr.op = Op::KnownField(field);
    }
}

pub(super) fn mark_known_fields(model: &mut Model, graph: &CallGraph) {
    for owner in graph.owners(model) {
        let mut operands = graph.nodes[&owner]
            .iter()
            .flat_map(|node| &model[*node].args);
        if !operands.any(|operand| operand.any(&|part| matches!(part.op, Op::Field(_)))) {
            continue;
        }
        let (start, rules) = model.body(owner);
        let entries: Vec<_> = [start]
            .into_iter()
            .chain(rules.iter().filter_map(Rule::entry))
            .collect();
        let mut known: HashMap<NodeId, Facts> =
            entries.iter().map(|entry| (*entry, Facts::new())).collect();
        // In reverse postorder, all of a node's predecessors come before it, except through back edges.
        let ranks = postorder(&entries, |node| &model[node].next);
        let mut pending: BTreeSet<_> = entries.iter().map(|entry| (ranks[entry], *entry)).collect();
        while let Some((_, node)) = pending.pop_last() {
            for (position, next) in model[node].next.iter().enumerate() {
                let facts = after(model, &model[node], position, known[&node].clone());
                let facts = known
                    .get(next)
                    .map_or(facts.clone(), |earlier| earlier & &facts);
                if known.insert(*next, facts.clone()) != Some(facts) {
                    pending.insert((ranks[next], *next));
                }
            }
        }
        for (node, facts) in known {
            let first_read = usize::from(model[node].action == Action::Assign);
            model[node].args[first_read..]
                .iter_mut()
                .for_each(|arg| mark(arg, &facts));
        }
    }
}
