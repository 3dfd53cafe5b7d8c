//! `for` loops.

use super::{Draft, actions};
use crate::program::*;
use crate::resolve::Space;
use crate::symbol::Word;
use crate::syntax::ast::{self, Expression, Form, Slot, View};
use crate::types::context::Context;
use crate::types::declarations::{add_variable, variable_entity};
use crate::types::expression::{operands, require_constant, typed, value};

/// Loops that run at most this often, those around them included, are not counted toward `loop`.
const SHORT: u128 = 1024;

pub(super) fn check(cx: &mut Context<'_, '_>, draft: &mut Draft, written: ast::Loop<'_>) -> Loop {
    let name = written.variable();
    let mut rounds = match range_operands(cx, written.source()) {
        Some(slots) => range(cx, &slots, written.source()),
        None => items(cx, written.source()),
    };
    let (sort, counted, step) = match &rounds {
        Rounds::Range { start, stop, step } => {
            (SortId::INTEGER, cx.counted(start, stop, *step), *step)
        }
        Rounds::Items { items, .. } => {
            let last = cx
                .constant(items)
                .map_or(cx.capacity(items.sort), |value| value.items().len());
            (
                cx.element(items.sort).unwrap_or(SortId::UNKNOWN),
                (0, last as i128 - 1),
                1,
            )
        }
    };
    let mut changes_variable = false;
    let body = written.body().node();
    body.visit_changeable(&mut |changed| {
        changes_variable |=
            changed.symbol() == name.symbol() && cx.names.is_name(cx.here.unit, changed);
    });
    let mut variable = VariableId::default();
    if let Some(id) = cx.find(name, Space::Value) {
        variable = add_variable(cx, id, sort, Role::Temporary);
        let is_counter = matches!(rounds, Rounds::Range { .. }) && !changes_variable;
        cx[variable].known_range = Some(counted).filter(|(min, max)| is_counter && min <= max);
        cx.bind(id, variable_entity(cx, variable));
    }
    let count = (counted.1 - counted.0 + 1).max(1) as u128 / step.unsigned_abs().max(1) + 1;
    let outer_rounds = draft.flow.rounds;
    let was_open = draft.flow.is_open;
    draft.flow.rounds = outer_rounds.max(1).saturating_mul(count);
    let is_short = draft.flow.rounds <= SHORT;
    draft.flow.loops.push(written.span());
    let body = cx.unless_dead(counted.0 > counted.1, |cx| {
        actions::nested(cx, draft, written.body())
    });
    draft.flow.loops.pop();
    draft.flow.rounds = outer_rounds;
    draft.flow.is_open = was_open;
    if let Rounds::Items { items, are_stable } = &mut rounds {
        *are_stable = !draft.has_procedures && is_left_alone(cx, items, written, &body);
    }
    Loop {
        variable,
        rounds,
        body,
        changes_variable,
        is_short,
    }
}

fn range_operands<'t>(cx: &Context<'_, '_>, source: Expression<'t>) -> Option<Vec<Slot<'t>>> {
    let Form::Application(head, slots) = source.form() else {
        return None;
    };
    let name = head.as_name()?;
    (name.is(Word::Range) && cx.find(name, Space::Value).is_none()).then_some(slots)
}

fn range(cx: &mut Context<'_, '_>, slots: &[Slot<'_>], source: Expression<'_>) -> Rounds {
    let span = source.span();
    let written = operands(cx, slots).unwrap_or_default();
    let mut numbers: Vec<Expr> = written
        .iter()
        .map(|expression| value(cx, *expression, SortId::INTEGER))
        .collect();
    if !(1..=3).contains(&numbers.len()) {
        cx.error(
            span,
            "`range` takes a stop, a start and a stop, or those and a step",
        );
        numbers.clear();
    }
    let step = numbers.pop_if(|_| written.len() == 3);
    let step = step
        .and_then(|step| require_constant(cx, &step))
        .map_or(1, |step| step.int());
    if step == 0 {
        cx.error(span, "the step of a range cannot be 0");
    }
    let stop = numbers.pop().unwrap_or(Expr::unknown(span));
    let start = numbers.pop().unwrap_or(Expr::integer(0, span));
    Rounds::Range { start, stop, step }
}

fn items(cx: &mut Context<'_, '_>, source: Expression<'_>) -> Rounds {
    let items = typed(cx, source, None);
    if cx.element(items.sort).is_none() && !items.is_unknown() {
        let found = cx.describe(items.sort);
        cx.error(
            source.span(),
            format!("`for` needs a string, an array, a set or a range, found {found}"),
        );
    }
    Rounds::Items {
        items,
        are_stable: false,
    }
}

/// Whether the items are those of an `in` parameter that the loop's body does not mention.
fn is_left_alone(
    cx: &Context<'_, '_>,
    items: &Expr,
    written: ast::Loop<'_>,
    body: &[Statement],
) -> bool {
    let Some(root) = items
        .root()
        .filter(|_| !items.any(&|part| part.op == Op::Index))
    else {
        return false;
    };
    let is_own_input =
        cx[root].role == Role::Parameter(Mode::In) && Some(cx[root].owner) == cx.here.owner;
    let symbol = cx.declarations.symbols.get(&root).copied();
    let mut is_mentioned = false;
    written.body().node().visit_names(&mut |name| {
        is_mentioned |= Some(name.symbol()) == symbol && !name.may_be_string()
    });
    // `renames` gives it other names.
    let mut look_at =
        |expr: &Expr| expr.visit_variables(&mut |variable| is_mentioned |= variable == root);
    for statement in body {
        statement.visit(&mut |inner| inner.visit_own_expressions(&mut look_at));
    }
    is_own_input && !is_mentioned
}
