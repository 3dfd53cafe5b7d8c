//! What a process needs for its signals and timers to be taken in the right order.

use super::code::whole_seconds;
use sdlgen_front::model::{Action, Expr, Model, Op, Process, Rule, Trigger};

#[derive(Clone, Copy, Default)]
pub(super) struct Order {
    pub has_continuous: bool,
    pub has_priority: bool,
    /// Whether a priority input is for a timer.
    pub has_urgent_timer: bool,
    /// Whether a timer may be set to a time that has already come.
    pub sets_to_now: bool,
}

impl Order {
    pub fn of(model: &Model, process: &Process) -> Self {
        let has = |test: &dyn Fn(&Rule) -> bool| process.rules.iter().any(test);
        let is_for_timer = |rule: &Rule| {
            rule.signals()
                .iter()
                .any(|own| process.timers.contains(own))
        };
        Self {
            has_continuous: has(&|rule| matches!(rule.trigger, Trigger::Continuous { .. })),
            has_priority: has(&Rule::is_priority),
            has_urgent_timer: has(&|rule| rule.is_priority() && is_for_timer(rule)),
            sets_to_now: !process.timers.is_empty() && sets_to_now(model, process),
        }
    }
}

fn sets_to_now(model: &Model, process: &Process) -> bool {
    let procedures = process.uses.procedures.iter().map(|id| model[*id].start);
    let nodes = model.reachable(process.entries().chain(procedures));
    let mut settings = nodes
        .iter()
        .map(|node| &model[*node])
        .filter(|node| matches!(node.action, Action::SetTimer(_)));
    settings.any(|node| can_be_now(model, &node.args[0]))
}

/// Whether a deadline may have come when it is set.
pub(super) fn can_be_now(model: &Model, deadline: &Expr) -> bool {
    let (Op::Add, [start, duration]) = (&deadline.op, &deadline.args[..]) else {
        return true;
    };
    let least = match model.constant(duration) {
        Some(micros) => Some(micros.int()),
        None => whole_seconds(model, duration).map(|seconds| model.range(seconds).0),
    };
    start.op != Op::Now || least.is_none_or(|least| least <= 0)
}
