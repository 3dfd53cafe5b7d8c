//! Picks one of several procedures or operators of a name.
//!
//! Typing a value reports errors and asks for procedures, so it cannot be tried once for each
//! candidate. The choice goes by the sort that a value's form shows, as that was declared: two
//! newtypes are told apart also where a value of one can be stored in the other.

use super::name::{any_literal, literal_of};
use crate::data::{Kind, ProcessId, SortId};
use crate::ids::HashMap;
use crate::resolve::{DefinitionId, ScopeId, Space, Unit};
use crate::source::Span;
use crate::symbol::Word;
use crate::syntax::NodeKey;
use crate::syntax::ast::{Expression, Form, Infix, Name, Prefix, Slot, View};
use crate::types::context::{Context, Entity};
use crate::types::procedures::signature;
use std::rc::Rc;

/// More than any chain of declarations is long.
const UNRELATED: usize = 1 << 20;

#[derive(Default)]
pub(in crate::types) struct Tables {
    /// What each sort is declared from, and whether as a syntype.
    bases: HashMap<SortId, (SortId, bool)>,
    sorts: HashMap<(DefinitionId, Option<ProcessId>), Rc<Sorts>>,
    /// The sort that each call among the values of another shows.
    results: HashMap<(Unit, NodeKey, Option<ProcessId>), Option<SortId>>,
}

/// Of a procedure.
struct Sorts {
    parameters: Vec<SortId>,
    result: Option<SortId>,
}

/// How far a call is from what a procedure takes.
#[derive(Default)]
struct Distance {
    /// In declarations of newtypes, which count before all else.
    newtypes: usize,
    /// The constants that become reals or times.
    conversions: usize,
    syntypes: usize,
}

impl Tables {
    pub fn add_base(&mut self, sort: SortId, base: SortId, is_syntype: bool) {
        self.bases.insert(sort, (base, is_syntype));
    }

    /// A sort and all that it is declared from, each with whether it is a syntype of the next.
    fn lineage(&self, sort: SortId) -> impl Iterator<Item = (SortId, bool)> {
        let base = move |sort: SortId| match sort {
            SortId::NATURAL | SortId::OCTET | SortId::WIDE => Some((SortId::INTEGER, true)),
            _ => self.bases.get(&sort).copied(),
        };
        let sorts = std::iter::successors(Some(sort), move |sort| Some(base(*sort)?.0));
        sorts.map(move |sort| (sort, base(sort).is_some_and(|(_, is_syntype)| is_syntype)))
    }

    /// The newtypes and the syntypes between two sorts.
    fn steps(&self, from: SortId, to: SortId) -> (usize, usize) {
        let newtypes = |sort| {
            self.lineage(sort)
                .filter(|(_, is_syntype)| !is_syntype)
                .map(|(newtype, _)| newtype)
        };
        let wanted = newtypes(to).next();
        let inherited = newtypes(from).position(|newtype| Some(newtype) == wanted);
        let widened = self.lineage(from).position(|(sort, _)| sort == to);
        (inherited.unwrap_or(UNRELATED), widened.unwrap_or(UNRELATED))
    }
}

/// The first of those that fit best, with a warning if another fits as well. If none fits, the first of all.
pub(super) fn choose(
    cx: &mut Context<'_, '_>,
    candidates: &[DefinitionId],
    slots: &[Slot<'_>],
    hint: Option<SortId>,
    span: Span,
) -> Option<DefinitionId> {
    let best = best_of(cx, candidates, slots, hint);
    if let [first, second, ..] = best[..] {
        let names = cx.names;
        let name = &names[first].name;
        let message = format!("this call fits more than one `{name}`, and takes the first");
        cx.warn(span, message)
            .related(names[second].name.span, "this one fits as well")
            .help("pass a variable or a synonym, whose sort says which is meant");
    }
    best.first().or(candidates.first()).copied()
}

/// Of those that fit the declared sorts best, all that are of the innermost scope.
fn best_of(
    cx: &mut Context<'_, '_>,
    candidates: &[DefinitionId],
    slots: &[Slot<'_>],
    hint: Option<SortId>,
) -> Vec<DefinitionId> {
    let [innermost, _, ..] = *candidates else {
        return candidates.to_vec();
    };
    let owner =
        |cx: &Context<'_, '_>, id: DefinitionId| cx.names.scopes.of_states(cx.names[id].scope);
    let mut ranked = Vec::new();
    let mut scopes_out = 0;
    let mut scope = owner(cx, innermost);
    let mut has_seen_root = false;
    for id in candidates {
        // Only a type sees the inside of an agent after that: the one around its instance.
        let is_around_instance = has_seen_root && cx.names.is_in_agent(*id);
        has_seen_root |= cx.names[*id].scope == ScopeId::ROOT;
        scopes_out += usize::from(std::mem::replace(&mut scope, owner(cx, *id)) != scope);
        let sorts = sorts_of(cx, *id);
        let Some(distance) = distance(cx, &sorts.parameters, slots) else {
            continue;
        };
        let of_result = match sorts.result.zip(hint) {
            Some((result, hint)) => (!cx.fits(result, hint), cx.overloads.steps(result, hint)),
            None => Default::default(),
        };
        let rank = (
            is_around_instance,
            distance.newtypes,
            scopes_out,
            distance.conversions,
            distance.syntypes,
            of_result,
        );
        ranked.push((rank, *id));
    }
    let least = ranked.iter().map(|(rank, _)| *rank).min();
    ranked.retain(|(rank, _)| Some(*rank) == least);
    ranked.into_iter().map(|(_, id)| id).collect()
}

fn sorts_of(cx: &mut Context<'_, '_>, procedure: DefinitionId) -> Rc<Sorts> {
    let key = (procedure, cx.place_of(cx.names[procedure].scope).process);
    if let Some(known) = cx.overloads.sorts.get(&key) {
        return known.clone();
    }
    let signature = signature(cx, procedure);
    let sorts = Rc::new(Sorts {
        parameters: signature
            .parameters
            .iter()
            .map(|own| cx.unslotted(own.sort))
            .collect(),
        result: signature.result,
    });
    cx.overloads.sorts.insert(key, sorts.clone());
    sorts
}

/// `None` if the call does not fit the parameters.
fn distance(
    cx: &mut Context<'_, '_>,
    parameters: &[SortId],
    slots: &[Slot<'_>],
) -> Option<Distance> {
    if parameters.len() != slots.len() {
        return None;
    }
    let mut distance = Distance::default();
    for (wanted, slot) in parameters.iter().copied().zip(slots) {
        let Some(value) = slot.value() else { continue };
        let Some(shown) = shown_sort(cx, value, wanted) else {
            has_form_of(cx, value, wanted).then_some(())?;
            continue;
        };
        let shown = cx.unslotted(shown);
        if !cx.fits(shown, wanted) && !cx.is_convertible(shown, wanted) {
            let takes_numerals =
                matches!(cx.kind(wanted), Kind::Real | Kind::Duration | Kind::Time);
            distance.conversions += (takes_numerals && is_numeral(value)).then_some(1)?;
            continue;
        }
        let (newtypes, syntypes) = cx.overloads.steps(shown, wanted);
        // A number is a value of each newtype of numbers.
        distance.newtypes += if is_numeral(value) { 0 } else { newtypes };
        distance.syntypes += syntypes + newtypes;
    }
    Some(distance)
}

/// Whether a value that takes its sort from where it stands can be one of this sort.
fn has_form_of(cx: &Context<'_, '_>, value: Expression<'_>, sort: SortId) -> bool {
    let fields = cx.fields(sort);
    let is_field = |name: Name<'_>| fields.iter().any(|field| field.symbol == name.symbol());
    match (value.form(), cx.kind(sort)) {
        (_, Kind::Unknown) => true,
        (Form::Pick(alternative, _), Kind::Choice(_)) => is_field(alternative),
        (Form::Aggregate(aggregate), Kind::Struct(_)) if cx.sparse(sort).is_none() => {
            let items = aggregate.items();
            let named = items.iter().filter(|item| item.has_name());
            let mut names = named.filter_map(|item| Some(item.named()?.0));
            items.len() <= fields.len().max(1) && names.all(is_field)
        }
        (Form::Aggregate(aggregate), Kind::Real | Kind::Null) => !aggregate.is_tuple(),
        (Form::Aggregate(_), _) => cx.element(sort).is_some() || cx.sparse(sort).is_some(),
        (Form::Pick(..), _) => false,
        _ => true,
    }
}

/// `None` if the value may be of any sort, as far as its form tells.
fn shown_sort(cx: &mut Context<'_, '_>, value: Expression<'_>, wanted: SortId) -> Option<SortId> {
    match value.form() {
        Form::Number(digits) if digits.contains(['.', 'e', 'E']) => Some(SortId::REAL),
        Form::Number(_) => Some(SortId::INTEGER),
        Form::String(text)
            if let Some(name) = text.as_name()
                && cx.names.is_name(cx.here.unit, name) =>
        {
            sort_of_name(cx, name, wanted)
        }
        Form::String(_) => match cx.kind(wanted) {
            Kind::Character | Kind::List(_) => None,
            _ => Some(SortId::CHARACTER),
        },
        Form::Name(name) => sort_of_name(cx, name, wanted),
        Form::Call(name) => sort_of_call(cx, name, &[]),
        Form::Selection(whole, name) => {
            let whole = shown_sort(cx, whole, SortId::UNKNOWN)?;
            sort_of_field(cx, whole, name)
        }
        Form::Application(head, slots) => sort_of_application(cx, head, &slots, wanted),
        Form::Prefix(_, operand) => shown_sort(cx, operand, wanted),
        Form::Infix(Infix::Compare(_) | Infix::In | Infix::AndThen | Infix::OrElse, ..) => {
            Some(SortId::BOOLEAN)
        }
        Form::Infix(Infix::Concat, left, right) => {
            let sides = [left, right].map(|side| shown_sort(cx, side, wanted));
            sides
                .into_iter()
                .flatten()
                .find(|sort| cx.list(*sort).is_some())
        }
        Form::Conditional([_, left, right]) | Form::Infix(_, left, right) => {
            let [left_sort, right_sort] = [left, right].map(|side| shown_sort(cx, side, wanted));
            let (left_sort, right_sort) = left_sort.zip(right_sort)?;
            let is_timed = matches!(cx.kind(left_sort), Kind::Time | Kind::Duration);
            let declared = if is_numeral(left) {
                right_sort
            } else {
                left_sort
            };
            (cx.fits(left_sort, right_sort) && !is_timed).then_some(declared)
        }
        _ => None,
    }
}

fn sort_of_application(
    cx: &mut Context<'_, '_>,
    head: Expression<'_>,
    slots: &[Slot<'_>],
    wanted: SortId,
) -> Option<SortId> {
    let name = match head.form() {
        Form::Call(name) => return sort_of_call(cx, name, slots),
        _ => head
            .as_title()
            .filter(|name| cx.find(*name, Space::Value).is_none()),
    };
    let Some(name) = name else {
        let whole = shown_sort(cx, head, SortId::UNKNOWN)?;
        let whole = cx.unslotted(whole);
        let item = cx
            .element(whole)
            .or(cx.sparse(whole).map(|array| array.item));
        return match slots {
            [only] => item.or_else(|| sort_of_field(cx, whole, only.value()?.as_title()?)),
            _ => item.and(Some(whole)),
        };
    };
    if cx.find(name, Space::Procedure).is_some() {
        return sort_of_call(cx, name, slots);
    }
    let mut operand = |position: usize| shown_sort(cx, slots.get(position)?.value()?, wanted);
    match name.word()? {
        Word::Length | Word::Num | Word::Fix => Some(SortId::INTEGER),
        Word::Float | Word::Sin | Word::Cos | Word::Sqrt => Some(SortId::REAL),
        Word::Ceil | Word::Floor | Word::Round | Word::Trunc => Some(SortId::REAL),
        Word::Active | Word::Exist => Some(SortId::BOOLEAN),
        Word::Abs | Word::Power | Word::ShiftLeft | Word::ShiftRight => operand(0),
        Word::Substring | Word::Append => operand(0),
        Word::Incl | Word::Del => operand(1),
        Word::First | Word::Last => operand(0).and_then(|whole| cx.element(whole)),
        _ => None,
    }
}

fn sort_of_field(cx: &Context<'_, '_>, whole: SortId, name: Name<'_>) -> Option<SortId> {
    let mut fields = cx.fields(cx.unslotted(whole)).iter();
    Some(fields.find(|field| field.symbol == name.symbol())?.sort)
}

/// `None` if only the sort that is wanted can settle which procedure it is.
fn sort_of_call(cx: &mut Context<'_, '_>, name: Name<'_>, slots: &[Slot<'_>]) -> Option<SortId> {
    let key = (cx.here.unit, name.node().key(), cx.here.process);
    if let Some(known) = cx.overloads.results.get(&key) {
        return *known;
    }
    let candidates = cx.find_all(name, Space::Procedure);
    let best = best_of(cx, &candidates, slots, None);
    let results: Vec<_> = best.iter().map(|id| sorts_of(cx, *id).result).collect();
    let is_settled = results.windows(2).all(|pair| pair[0] == pair[1]);
    let result = results.first().copied().flatten().filter(|_| is_settled);
    cx.overloads.results.insert(key, result);
    result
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
        None => match any_literal(cx, name, Some(wanted), span) {
            Some(literal) => Some(literal.sort),
            None => sort_of_call(cx, name, &[]).or_else(|| sort_of_keyword(name)),
        },
    }
}

fn sort_of_keyword(name: Name<'_>) -> Option<SortId> {
    match name.word()? {
        Word::Now => Some(SortId::TIME),
        Word::Own | Word::Sender | Word::Parent | Word::Offspring => Some(SortId::PID),
        _ => None,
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
