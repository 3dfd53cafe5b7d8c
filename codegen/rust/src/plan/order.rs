//! What a process needs for its signals and timers to be taken in the right order.

use sdlgen_front::model::{Action, Expr, Model, Op, Process, Rule, SortId, Trigger};

#[derive(Clone, Copy, Default)]
pub struct Order {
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
                .any(|signal| process.timers.contains(signal))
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
pub fn can_be_now(model: &Model, deadline: &Expr) -> bool {
    let (Op::Add, [start, duration]) = (&deadline.op, &deadline.args[..]) else {
        return true;
    };
    let least = match model.constant(duration) {
        Some(micros) => Some(micros.int()),
        None => whole_seconds(model, duration).map(|seconds| model.range(seconds).0),
    };
    start.op != Op::Now || least.is_none_or(|least| least <= 0)
}

/// The integer that a duration is made of, if it is small enough for the way through `Real` to be exact.
pub fn whole_seconds<'e>(model: &Model, duration: &'e Expr) -> Option<&'e Expr> {
    const EXACT: i128 = (1 << f64::MANTISSA_DIGITS) / 1_000_000;
    let converted = |expr: &'e Expr, sort| {
        expr.args
            .first()
            .filter(|_| expr.op == Op::Convert && expr.sort == sort)
    };
    let seconds = converted(converted(duration, SortId::DURATION)?, SortId::REAL)?;
    let (min, max) = model.range(seconds);
    (model.is_integer(seconds.sort)
        && !model.is_wide(seconds.sort)
        && -EXACT <= min
        && max <= EXACT)
        .then_some(seconds)
}
