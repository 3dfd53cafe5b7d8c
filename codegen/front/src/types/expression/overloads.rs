//! Picks one of several procedures of a name.
//!
//! Typing a value reports errors and asks for procedures, so it cannot be tried once for each
//! candidate. The choice goes by the sort that a value's form shows.

use super::name::{any_literal, literal_of};
use crate::data::{Kind, SortId};
use crate::resolve::{DefinitionId, Space};
use crate::symbol::Word;
use crate::syntax::ast::{Expression, Form, Infix, Name, Prefix, Slot, View};
use crate::types::context::{Context, Entity};
use crate::types::procedures::signature;

/// Of those that fit, in the innermost scope that has one, the first that converts the fewest constants.
pub(super) fn choose(
    cx: &mut Context<'_, '_>,
    candidates: &[DefinitionId],
    slots: &[Slot<'_>],
) -> Option<DefinitionId> {
    let with_cost = |id: &DefinitionId| Some((*id, conversions(cx, *id, slots)?));
    let fitting: Vec<(DefinitionId, usize)> = candidates.iter().filter_map(with_cost).collect();
    let scope = cx.names[fitting.first()?.0].scope;
    let nearest = fitting
        .into_iter()
        .filter(|(id, _)| cx.names[*id].scope == scope);
    nearest.min_by_key(|(_, cost)| *cost).map(|(id, _)| id)
}

/// `None` if the call does not fit the procedure.
fn conversions(
    cx: &mut Context<'_, '_>,
    procedure: DefinitionId,
    slots: &[Slot<'_>],
) -> Option<usize> {
    let parameters = signature(cx, procedure).parameters;
    if parameters.len() != slots.len() {
        return None;
    }
    let mut count = 0;
    for (parameter, slot) in parameters.iter().zip(slots) {
        let Some(value) = slot.value() else { continue };
        let wanted = cx.unslotted(parameter.sort);
        let shown = shown_sort(cx, value, wanted);
        if shown.is_some_and(|shown| !cx.fits(cx.unslotted(shown), wanted)) {
            let takes_numerals =
                matches!(cx.kind(wanted), Kind::Real | Kind::Duration | Kind::Time);
            count += (takes_numerals && is_numeral(value)).then_some(1)?;
        }
    }
    Some(count)
}

/// `None` if the value may be of any sort, as far as its form tells.
fn shown_sort(cx: &mut Context<'_, '_>, value: Expression<'_>, wanted: SortId) -> Option<SortId> {
    match value.form() {
        Form::Number(digits) if digits.contains(['.', 'e', 'E']) => Some(SortId::REAL),
        Form::Number(_) => Some(SortId::INTEGER),
        Form::String(_) => match cx.kind(wanted) {
            Kind::Character | Kind::List(_) => None,
            _ => Some(SortId::CHARACTER),
        },
        Form::Name(name) => sort_of_name(cx, name, wanted),
        Form::Selection(whole, name) => {
            let whole = shown_sort(cx, whole, SortId::UNKNOWN)?;
            let field = cx
                .fields(whole)
                .iter()
                .find(|own| own.symbol == name.symbol())?;
            Some(field.sort)
        }
        Form::Application(head, slots) => {
            match (shown_sort(cx, head, SortId::UNKNOWN), head.form()) {
                (Some(whole), _) => cx.element(whole).filter(|_| slots.len() == 1),
                (None, Form::Name(name) | Form::Call(name)) => {
                    match cx.find_all(name, Space::Procedure)[..] {
                        [only] => signature(cx, only).result,
                        _ => None,
                    }
                }
                _ => None,
            }
        }
        Form::Prefix(_, operand) => shown_sort(cx, operand, wanted),
        Form::Infix(Infix::Compare(_) | Infix::In | Infix::AndThen | Infix::OrElse, ..) => {
            Some(SortId::BOOLEAN)
        }
        Form::Infix(Infix::Concat, ..) => None,
        Form::Infix(_, left, right) => {
            let left = shown_sort(cx, left, wanted)?;
            let right = shown_sort(cx, right, wanted)?;
            let is_timed = matches!(cx.kind(left), Kind::Time | Kind::Duration);
            (cx.fits(left, right) && !is_timed).then_some(left)
        }
        _ => None,
    }
}

fn sort_of_name(cx: &mut Context<'_, '_>, name: Name<'_>, wanted: SortId) -> Option<SortId> {
    let span = name.span();
    if name.is(Word::True) || name.is(Word::False) {
        return Some(SortId::BOOLEAN);
    } else if literal_of(cx, wanted, name, span).is_some() {
        return Some(wanted);
    }
    match cx.find(name, Space::Value).map(|id| cx.entity(id, span)) {
        Some(Entity::Value(value)) => Some(value.sort),
        Some(_) => None,
        None => any_literal(cx, name, Some(wanted), span).map(|found| found.sort),
    }
}

/// Whether a value is made of numbers alone, so that it can stand for a real or a time.
fn is_numeral(value: Expression<'_>) -> bool {
    match value.form() {
        Form::Number(_) => true,
        Form::Prefix(Prefix::Minus, operand) => is_numeral(operand),
        Form::Infix(Infix::Plus | Infix::Minus | Infix::Times | Infix::Divide, left, right) => {
            is_numeral(left) && is_numeral(right)
        }
        _ => false,
    }
}
