//! Counts steps wherever a run could go on too long: in loops, in recursion and in fans of calls.

use super::CallGraph;
use crate::check::Checker;
use crate::ids::HashMap;
use crate::model::*;

/// A procedure that may do more work than this, with all that it calls, counts each of its runs.
const COSTLY: u64 = 1 << 16;
/// What the loops that are not counted can multiply a procedure's work by.
const LOOP_FACTOR: u64 = 32;

pub(super) fn count_steps(checker: &mut Checker<'_>) {
    let graph = CallGraph::new(&checker.model);
    for owner in graph.owners(&checker.model) {
        for (from, position) in back_edges(checker, &graph.nodes[&owner]) {
            let (target, span) = (checker.model[from].next[position], checker.model[from].span);
            let tick = checker.add_node(Action::Tick, Vec::new(), span);
            checker.model[tick].next.push(target);
            checker.model[from].next[position] = tick;
        }
    }
    let mut costs = vec![0_u64; checker.model.procedures.len()];
    for (number, group) in graph.groups.iter().enumerate() {
        for id in group {
            let nodes = &graph.nodes[&Owner::Procedure(*id)];
            let mut cost = 1_u64;
            for arg in nodes.iter().flat_map(|node| &checker.model[*node].args) {
                arg.visit(&mut |part| {
                    cost =
                        cost.saturating_add(if let Op::Call(callee) = part.op { costs[callee.0] } else { 0 })
                });
            }
            costs[id.0] =
                cost.saturating_mul(if nodes.iter().any(|node| checker.short_loops.contains(node)) {
                    LOOP_FACTOR
                } else {
                    1
                });
            checker.model[*id].circle = graph.is_circle(group).then_some(number);
            if graph.is_circle(group) || costs[id.0] > COSTLY {
                let (tick, start) = (
                    checker.add_node(Action::Tick, Vec::new(), checker.model[*id].name.span),
                    checker.model[*id].start,
                );
                checker.model[tick].next.push(start);
                checker.model[*id].start = tick;
            }
        }
    }
}

/// An edge of each cycle that is not a short `for` loop, as a node and a position among its successors.
fn back_edges(checker: &Checker<'_>, nodes: &[NodeId]) -> Vec<(NodeId, usize)> {
    let (mut is_open, mut found) = (HashMap::default(), Vec::new());
    for root in nodes {
        let mut path = if is_open.contains_key(root) { Vec::new() } else { vec![(*root, 0)] };
        while let Some((node, position)) = path.pop() {
            let next =
                checker.model[node].next.get(position).filter(|_| !checker.short_loops.contains(&node));
            is_open.insert(node, next.is_some());
            let Some(next) = next else { continue };
            path.push((node, position + 1));
            match is_open.get(next) {
                None => path.push((*next, 0)),
                Some(true) => found.push((node, position)),
                Some(false) => {}
            }
        }
    }
    found
}
