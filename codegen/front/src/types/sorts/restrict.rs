//! Makes the sort that has only the values which a constraint allows.

use super::constraint::Constraint;
use super::{initial, solve};
use crate::data::ranges::intersection;
use crate::data::*;
use crate::source::Span;

pub(super) const NO_VALUE: &str = "sdlgen cannot find an initial value that fits this constraint";

/// Ranges and sizes narrow a sort's representation. The rest of the constraint becomes its run-time check.
pub(super) fn restrict(
    data: &mut Data,
    sort: SortId,
    constraint: Constraint,
    span: Span,
    origin: Origin,
) -> SortId {
    let mut pending = vec![constraint];
    pending.extend(data.rule(sort).cloned().map(Constraint::Test));
    let mut base = data.plain(sort);
    let mut rest = Vec::new();
    while let Some(part) = pending.pop() {
        let wanted = match (part, data.kind(base)) {
            (_, Kind::Unknown) => return SortId::UNKNOWN,
            (Constraint::All(parts), _) => {
                pending.extend(parts);
                continue;
            }
            (Constraint::Values(values), Kind::Integer(_)) => values,
            (Constraint::Sizes(sizes), Kind::List(_)) => sizes,
            (other, _) => {
                rest.push(other);
                continue;
            }
        };
        let Some((narrower, gaps)) = narrowed(data, base, &wanted, span, origin) else {
            let message = format!("no value of {} fits this constraint", data.describe(sort));
            return data.refuse(span, message).sort;
        };
        base = narrower;
        rest.extend(gaps);
    }
    let has_rule = !rest.is_empty();
    let rule = Constraint::All(rest).test(data, &Expr::subject(base, span));
    if rule.any(&Expr::is_unknown) || base == SortId::UNKNOWN {
        return SortId::UNKNOWN;
    } else if rule.any(&|part| part.op.is_outside()) {
        return data
            .refuse(span, "a sort's constraint must be constant")
            .sort;
    }
    let inherited = data.convert(&data[sort].initial, sort, base).ok();
    let inherited = inherited.filter(|_| data[sort].has_default);
    let has_default = inherited.is_some();
    let mut candidates = inherited
        .into_iter()
        .chain(initial::candidates(data, base, &rule));
    let initial = candidates.find(|value| data.holds(&rule, value));
    let initial = initial.or_else(|| solve::value_for(data, base, &rule));
    let made = if has_rule {
        let is_secret = matches!(
            data[data.unaliased(sort)].kind,
            Kind::Subset {
                is_secret: true,
                ..
            }
        );
        data.add_sort(
            Named::new("", span),
            Kind::Subset {
                base,
                rule,
                is_secret,
            },
            origin,
        )
    } else {
        base
    };
    match initial {
        None => {
            data.log.error(span, NO_VALUE);
        }
        Some(initial) if made != SortId::UNKNOWN && made != data.plain(sort) => {
            data[made].initial = initial;
            data[made].has_default = has_default;
            data[made].numbers = data[sort].numbers.clone();
        }
        Some(_) => {}
    }
    made
}

/// The integer or string sort that just holds the wanted values or sizes, and what must still be
/// checked if they have gaps. `None` if it has none of them.
fn narrowed(
    data: &mut Data,
    base: SortId,
    wanted: &[Bounds],
    span: Span,
    origin: Origin,
) -> Option<(SortId, Option<Constraint>)> {
    let list = data.list(base);
    let (least, most) = match list {
        Some(list) => (list.min as i128, list.capacity as i128),
        None => data.bounds(base)?,
    };
    // A default bound yields to one that the model states.
    let is_open = data[base].is_unbounded || most == INTEGER_BOUNDS.1;
    let (last_start, last_end) = *wanted.last()?;
    let is_stated = last_end < i128::MAX;
    let end = match (is_open, is_stated, list) {
        (true, true, _) => last_end.clamp(least, u64::MAX.into()),
        (true, false, Some(_)) => most.max(last_start.min(1 << 32)),
        _ => most,
    };
    let ranges = intersection(wanted, &[(least, end)]);
    let (min, _) = *ranges.first()?;
    let (_, max) = *ranges.last()?;
    let has_gaps = ranges.len() > 1;
    let (kind, check) = match list {
        Some(mut list) => {
            list.min = min as usize;
            list.capacity = max as usize;
            (Kind::List(list), Constraint::Sizes(ranges))
        }
        None => (Kind::Integer((min, max)), Constraint::Values(ranges)),
    };
    let sort = data.add_sort(Named::new("", span), kind, origin);
    data[sort].is_unbounded = list.is_some() && is_open && !is_stated;
    Some((sort, has_gaps.then_some(check)))
}
