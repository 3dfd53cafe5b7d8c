//! Inserts step counting wherever a run could be endless: in loops, in recursion and in exponential call trees.

use super::builder::Builder;
use crate::ids::HashMap;
use crate::model::*;
use crate::source::Span;

/// A procedure whose estimated work, with its callees, is above this counts each of its calls as a step.
const COSTLY: u64 = 1 << 16;
/// What the loops that are not counted can multiply a procedure's work by.
const LOOP_FACTOR: u64 = 32;
/// A procedure that makes more uncounted calls than this also counts each of its calls.
const MAX_CALLS: u64 = 4096;
const CALLS_PER_STEP: u64 = 8;

/// A guess at what one run of a procedure takes.
#[derive(Clone, Copy, Default)]
struct Cost {
    work: u64,
    /// The calls that it makes without counting them, its own included.
    calls: u64,
}

pub(super) fn count_steps(builder: &mut Builder) {
    let graph = CallGraph::new(&builder.model);
    for owner in graph.owners(&builder.model) {
        for (from, position) in back_edges(builder, &graph.nodes[&owner]) {
            let node = &builder.model[from];
            builder.model[from].next[position] = tick(builder, 1, node.next[position], node.span);
        }
    }
    let mut costs = vec![Cost::default(); builder.model.procedures.len()];
    for (number, group) in graph.groups.iter().enumerate() {
        let is_circle = graph.is_circle(group);
        for id in group {
            let mut cost = cost_of(builder, &graph.nodes[&Owner::Procedure(*id)], &costs);
            builder.model[*id].recursion_group = is_circle.then_some(number);
            if is_circle || cost.work > COSTLY || cost.calls > MAX_CALLS {
                let steps = std::mem::take(&mut cost.calls).div_ceil(CALLS_PER_STEP);
                let steps = steps.try_into().unwrap_or(u32::MAX);
                let procedure = &builder.model[*id];
                builder.model[*id].start =
                    tick(builder, steps, procedure.start, procedure.name.span);
            }
            costs[id.0] = cost;
        }
    }
}

/// A node that counts steps and goes on to `next`.
fn tick(builder: &mut Builder, steps: u32, next: NodeId, span: Span) -> NodeId {
    let node = builder.add_node(Action::Tick(steps), Vec::new(), span);
    builder.model[node].next.push(next);
    node
}

fn cost_of(builder: &Builder, nodes: &[NodeId], costs: &[Cost]) -> Cost {
    let mut cost = Cost { work: 1, calls: 1 };
    for arg in nodes.iter().flat_map(|node| &builder.model[*node].args) {
        arg.visit(&mut |part| {
            if let Op::Call(callee) = part.op {
                cost.work = cost.work.saturating_add(costs[callee.0].work);
                cost.calls += costs[callee.0].calls;
            }
        });
    }
    if nodes.iter().any(|node| builder.short_loops.contains(node)) {
        cost.work = cost.work.saturating_mul(LOOP_FACTOR);
    }
    cost
}

/// An edge of each cycle that is not a short `for` loop, as a node and a position among its successors.
fn back_edges(builder: &Builder, nodes: &[NodeId]) -> Vec<(NodeId, usize)> {
    let mut is_open = HashMap::default();
    let mut found = Vec::new();
    for root in nodes {
        let mut path = Vec::from_iter((!is_open.contains_key(root)).then_some((*root, 0)));
        while let Some((node, position)) = path.pop() {
            let next = builder.model[node].next.get(position);
            let next = next.filter(|_| !builder.short_loops.contains(&node));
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
