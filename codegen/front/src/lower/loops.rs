//! Counting loops, of which `for` is made.

use super::builder::Builder;
use crate::model::*;

/// A loop of fewer rounds than this is not counted toward `loop`.
pub(super) const SHORT: usize = 1024;

/// A loop whose body is being added.
pub(super) struct Counting {
    pub counter: Expr,
    head: NodeId,
    step: i128,
}

/// An end of a range, as it is now.
pub(super) fn fixed_end(builder: &mut Builder, name: &str, end: Expr) -> Expr {
    let range = builder.model.range(&end);
    let end = builder.pin(name, end);
    if let Some(variable) = end.root() {
        builder.model[variable].known_range = Some(range);
        note_values(builder, variable, [range.0, range.1]);
    }
    end
}

/// Records the values that a loop variable can hold: these, all between them, and its initial 0.
fn note_values(
    builder: &mut Builder,
    variable: VariableId,
    values: impl IntoIterator<Item = i128>,
) {
    let widened = |(min, max): Bounds, value: i128| (min.min(value), max.max(value));
    let range = values.into_iter().fold((0, 0), widened);
    builder.model.stored_ranges.insert(variable, range);
}

/// Begins a loop from `start` up to, but without, `stop`.
pub(super) fn open(builder: &mut Builder, start: Expr, stop: Expr, step: i128) -> Counting {
    let span = stop.span;
    let (least, most) = builder.model.counted(&start, &stop, step);
    let starts = builder.model.range(&start);
    let counter = builder.temporary("at", SortId::INTEGER, span);
    builder.assign(counter.clone(), start, span);
    let comparison = if step > 0 {
        Comparison::Lt
    } else {
        Comparison::Gt
    };
    let goes_on = Expr::test(Op::Compare(comparison), vec![counter.clone(), stop], span);
    let head = builder.emit(Action::If, vec![goes_on], span);
    // This holds inside the body. The loop's own test is never folded.
    if let Some(variable) = counter.root() {
        builder.model[variable].known_range = (least <= most).then_some((least, most));
        builder.model.counters.insert(variable, false);
        let past_last = if step > 0 { most + step } else { least + step };
        note_values(builder, variable, [starts.0, starts.1, past_last]);
    }
    builder.branch(head);
    Counting {
        counter,
        head,
        step,
    }
}

pub(super) fn close(builder: &mut Builder, counting: Counting, is_short: bool) {
    let Counting {
        counter,
        head,
        step,
    } = counting;
    let span = counter.span;
    if builder.cursor.is_some() {
        builder.emit(
            Action::Assign,
            vec![counter.clone(), counter.plus(step)],
            span,
        );
        let last = builder.skip(span);
        builder.short_loops.extend(is_short.then_some(last));
    }
    builder.jump(head);
    builder.branch(head);
}
