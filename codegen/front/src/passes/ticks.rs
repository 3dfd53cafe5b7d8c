//! Counts steps wherever a run could go on too long: in loops, in recursion and in fans of calls.

use super::CallGraph;
use crate::check::Checker;
use crate::ids::HashMap;
use crate::model::*;

/// A procedure that may do more work than this, with all that it calls, counts each of its runs.
const COSTLY: u64 = 1 << 16;
/// What the loops that are not counted can multiply a procedure's work by.
const LOOP_FACTOR: u64 = 32;
/// So does one that makes more calls than this which are not counted.
const MOST_CALLS: u64 = 4096;
const CALLS_PER_STEP: u64 = 8;

pub(super) fn count_steps(checker: &mut Checker<'_>) {
    let graph = CallGraph::new(&checker.model);
    for owner in graph.owners(&checker.model) {
        for (from, position) in back_edges(checker, &graph.nodes[&owner]) {
            let (target, span) = (checker.model[from].next[position], checker.model[from].span);
            let tick = checker.add_node(Action::Tick(1), Vec::new(), span);
            checker.model[tick].next.push(target);
            checker.model[from].next[position] = tick;
        }
    }
    // For each procedure, a guess at its work and the calls that it makes without counting them.
    let mut costs = vec![(0_u64, 0_u64); checker.model.procedures.len()];
    for (number, group) in graph.groups.iter().enumerate() {
        for id in group {
            let (nodes, mut work, mut calls) = (&graph.nodes[&Owner::Procedure(*id)], 1_u64, 1);
            for arg in nodes.iter().flat_map(|node| &checker.model[*node].args) {
                arg.visit(&mut |part| {
                    let callee = if let Op::Call(callee) = part.op { costs[callee.0] } else { (0, 0) };
                    (work, calls) = (work.saturating_add(callee.0), calls + callee.1);
                });
            }
            work = work.saturating_mul(if nodes.iter().any(|node| checker.short_loops.contains(node)) {
                LOOP_FACTOR
            } else {
                1
            });
            let is_counted = graph.is_circle(group) || work > COSTLY || calls > MOST_CALLS;
            costs[id.0] = (work, if is_counted { 0 } else { calls });
            checker.model[*id].circle = graph.is_circle(group).then_some(number);
            if is_counted {
                let (steps, span) = (
                    calls.div_ceil(CALLS_PER_STEP).try_into().unwrap_or(u32::MAX),
                    checker.model[*id].name.span,
                );
                let (tick, start) =
                    (checker.add_node(Action::Tick(steps), Vec::new(), span), checker.model[*id].start);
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
