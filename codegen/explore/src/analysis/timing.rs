//! Whether zones can stand for all the moments at which inputs come, and what is tried if not.

use sdlgen_front::model::*;
use sdlgen_front::source::Span;

/// How many waits that end at no deadline a path has, where they are sampled.
pub const MAX_SAMPLED_WAITS: u8 = 3;
const MAX_SAMPLES: usize = 12;
const MILLISECOND: i64 = 1000;
const SECOND: i64 = 1_000_000;

/// Whether the clock is read, other than as the start of a timer's duration.
fn reads_clock(node: &Node) -> bool {
    let is_relative = |deadline: &Expr| {
        let mut sums = std::iter::successors(Some(deadline), |sum| {
            sum.args
                .first()
                .filter(|_| matches!(sum.op, Op::Add | Op::Subtract))
        });
        sums.any(|part| part.op == Op::Now)
    };
    let mut readings = 0;
    for arg in &node.args {
        arg.visit(&mut |part| readings += usize::from(part.op == Op::Now));
    }
    if matches!(node.action, Action::SetTimer(_)) {
        readings != 1 || !is_relative(&node.args[0])
    } else {
        readings > 0
    }
}

/// The first place that depends on what time it is.
pub fn clock_reading(model: &Model) -> Option<Span> {
    let rules = model.processes.iter().flat_map(|process| &process.rules);
    let mut guards = rules.filter_map(Rule::provided);
    let in_guard = guards.find(|guard| guard.any(&|part| part.op == Op::Now));
    let in_action = model.nodes.iter().find(|node| reads_clock(node));
    in_action
        .map(|node| node.span)
        .or(in_guard.map(|guard| guard.span))
}

/// A second, each time that the model names, and just past it.
pub(crate) fn sampled_waits(model: &Model) -> Vec<i64> {
    let rules = model.processes.iter().flat_map(|process| &process.rules);
    let in_actions = model.nodes.iter().flat_map(|node| &node.args);
    let mut waits = vec![SECOND];
    for expr in in_actions.chain(rules.filter_map(Rule::provided)) {
        expr.visit(&mut |part| {
            if let (Some(value), Kind::Duration | Kind::Time) =
                (model.constant(part), model.kind(part.sort))
            {
                let micros = value.int() as i64;
                waits.extend([micros, micros.saturating_add(MILLISECOND)]);
            }
        });
    }
    waits.retain(|micros| *micros > 0);
    waits.sort_unstable();
    waits.dedup();
    let step = waits.len().div_ceil(MAX_SAMPLES);
    waits.into_iter().rev().step_by(step).rev().collect()
}
