//! A name by itself: a variable, a synonym, a literal, a predefined value or a call.

use super::{aggregate, call};
use crate::data::*;
use crate::resolve::{self, Space};
use crate::source::Span;
use crate::symbol::Word;
use crate::syntax::ast::{Name, View};
use crate::types::body::state_value;
use crate::types::context::{Context, Entity};
use crate::types::processes;
use crate::types::sorts::asn1;

pub(super) fn noted_value(
    cx: &mut Context<'_, '_>,
    name: Name<'_>,
    hint: Option<SortId>,
    span: Span,
) -> Expr {
    let value = value_of(cx, name, hint, span);
    note_literal(cx, name, &value);
    value
}

fn value_of(cx: &mut Context<'_, '_>, name: Name<'_>, hint: Option<SortId>, span: Span) -> Expr {
    let literal = hint.and_then(|hint| literal_of(cx, hint, name, span));
    let is_usable = |id: &_| {
        let is_no_value =
            || matches!(cx.known(*id), Some(Entity::Open)) || asn1::is_object(cx, *id);
        literal.is_none() || !is_no_value()
    };
    if let Some(id) = cx.find(name, Space::Value).filter(is_usable) {
        let value = match cx.entity(id, span) {
            Entity::Value(value) => Expr { span, ..value },
            _ => Expr::unknown(span),
        };
        // A literal of the sort that is wanted beats a variable of another sort.
        return literal
            .filter(|expr| !cx.fits(value.sort, expr.sort))
            .unwrap_or_else(|| {
                cx.mark_used(id, name);
                value
            });
    }
    let found = literal.or_else(|| predefined(cx, name, hint, span));
    if let Some(found) = found.or_else(|| any_literal(cx, name, hint, span)) {
        return found;
    }
    if cx.find(name, Space::Procedure).is_some() {
        return call::for_value(cx, name, &[], hint, span);
    } else if name.is(Word::State) {
        return state_value::value(cx, name, hint);
    }
    if hint != Some(SortId::UNKNOWN) {
        let wanted = hint.map_or(&[][..], |hint| cx.literals(hint)).to_vec();
        let truths = ["true", "false"].map(|truth| Named::new(truth, Span::default()));
        let truths = truths.into_iter().filter(|_| hint == Some(SortId::BOOLEAN));
        let alternatives = hint.filter(|sort| matches!(cx.kind(*sort), Kind::Choice(_)));
        let alternatives = alternatives
            .map_or(&[][..], |sort| cx.fields(sort))
            .to_vec();
        let literals = wanted.iter().map(|literal| literal.name.clone());
        let choices = literals
            .chain(truths)
            .chain(alternatives.into_iter().map(|field| field.name));
        cx.log.note_choices(name.span(), choices);
        let wanted: Vec<&str> = wanted
            .iter()
            .map(|literal| literal.name.text.as_str())
            .collect();
        cx.report_unknown("name", name, &[Space::Value, Space::Literal], &wanted);
    }
    Expr::unknown(span)
}

/// Several sorts may have a literal of one name.
fn note_literal(cx: &mut Context<'_, '_>, name: Name<'_>, value: &Expr) {
    if cx.log.notes.is_some() && matches!(value.op, Op::Const(_)) {
        let mut literals = cx.literals(value.sort).iter();
        let literal = literals.find(|literal| literal.symbol == name.symbol());
        if let Some(declared) = literal.map(|literal| literal.name.span) {
            cx.log.note_meaning(name.span(), declared);
        }
    }
}

pub(super) fn literal_of(data: &Data, sort: SortId, name: Name<'_>, span: Span) -> Option<Expr> {
    let symbol = name.symbol();
    let literals = data.literals(sort).iter();
    let literals = literals.map(|literal| (&literal.name, literal.symbol));
    if let Some(position) = super::position_of(name, literals) {
        return Some(Expr::constant(
            Value::Int(position as i128),
            data.plain(sort),
            span,
        ));
    }
    let (_, number) = data[sort]
        .numbers
        .iter()
        .find(|(named, _)| *named == symbol)?;
    data.is_integer(sort).then(|| Expr::integer(*number, span))
}

/// A literal whose sort the context does not give.
pub(super) fn any_literal(
    cx: &mut Context<'_, '_>,
    name: Name<'_>,
    hint: Option<SortId>,
    span: Span,
) -> Option<Expr> {
    for id in cx.find_all(name, Space::Literal) {
        if let resolve::Kind::Literal(sort) = cx.names[id].kind
            && cx.known(sort).is_none()
        {
            cx.entity(sort, span);
        }
    }
    // A scenario declares no sorts, and sees all those of its model.
    if cx.names_instances && hint.is_none() {
        let all = (0..cx.program.sorts.len()).map(SortId);
        let has_it = |sort: &SortId| {
            cx.literals(*sort)
                .iter()
                .any(|literal| literal.symbol == name.symbol())
        };
        let sorts = Vec::from_iter(all.filter(|sort| cx.plain(*sort) == *sort).filter(has_it));
        if !sorts.is_empty() {
            cx.sorts.literals.insert(name.symbol(), sorts);
        }
    }
    let sorts = cx.sorts.literals.get(&name.symbol())?;
    let first = *sorts.first()?;
    let last = *sorts.last()?;
    // Each process of a type has its own copy of the type's sorts.
    let other = sorts
        .iter()
        .find(|sort| cx[**sort].name.span != cx[first].name.span);
    if let (Some(second), None) = (other, hint) {
        let sorts = format!("{} and {}", cx.describe(first), cx.describe(*second));
        let message = format!(
            "`{name}` is a literal of both {sorts}, and which is meant cannot be inferred here"
        );
        return Some(cx.refuse(span, message));
    }
    literal_of(cx, last, name, span)
}

fn predefined(
    cx: &mut Context<'_, '_>,
    name: Name<'_>,
    hint: Option<SortId>,
    span: Span,
) -> Option<Expr> {
    let wanted = hint.map(|hint| cx.kind(hint));
    let pid = |pid: Pid| Expr::constant(pid.into(), SortId::PID, span);
    let identity = |identity: Identity| Expr::leaf(Op::Identity(identity), SortId::PID, span);
    let is_empty_string = matches!(name.word(), Some(Word::Empty | Word::EmptyString))
        || cx.names.empty_strings.contains(&name.symbol());
    let of_process = match name.word() {
        Some(Word::True) => return Some(Expr::truth(true, span)),
        Some(Word::False) => return Some(Expr::truth(false, span)),
        Some(Word::Null) if matches!(wanted, Some(Kind::Null)) => {
            return Some(cx.initial(SortId::NULL, span));
        }
        Some(Word::Null) => return Some(pid(Pid::NULL)),
        Some(Word::Env) => return Some(pid(Pid::ENV)),
        Some(Word::Now) => Expr::leaf(Op::Now, SortId::TIME, span),
        Some(Word::Own) => identity(Identity::Own),
        Some(Word::Sender) => identity(Identity::Sender),
        Some(Word::Parent) => identity(Identity::Parent),
        Some(Word::Offspring) => identity(Identity::Offspring),
        _ if is_empty_string => {
            let is_collection = matches!(
                wanted,
                Some(Kind::List(_) | Kind::Set { .. } | Kind::Unknown)
            );
            let is_literal = cx.sorts.literals.contains_key(&name.symbol());
            return (is_collection || !is_literal).then(|| aggregate::empty(cx, hint, span));
        }
        _ if matches!(wanted, Some(Kind::Pid)) => {
            return processes::find(cx, name).map(|process| pid(Pid::new(process, 0)));
        }
        _ => return None,
    };
    if cx.here.process.is_none() {
        let word = name.text().to_lowercase();
        return Some(cx.refuse(span, format!("`{word}` has a value only inside a process")));
    }
    Some(of_process)
}
