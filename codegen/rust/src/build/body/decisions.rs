//! Decisions as `if` and `match`.

use super::builder::Body;
use super::logic::comparison;
use crate::build::constants::code_name;
use crate::ir::*;
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::{
    Action, Bounds, Comparison, Expr as Source, INTEGER_BOUNDS, Kind, Model, Node, Op, SortId,
    SynonymId, Value, ranges,
};
use std::ops::Range;

/// Numbers that are no characters.
const SURROGATES: Range<i128> = 0xd800..0xe000;

/// `branches` has the statements for each successor.
pub fn decision(body: &mut Body<'_>, node: &Node, mut branches: Vec<Block>, out: &mut Block) {
    let model = body.model;
    let subject = &node.args[0];
    if body
        .machine
        .is_some_and(|machine| machine.storage.carries(node))
    {
        return out.push(return_dispatch(body, node, branches));
    }
    let answers = match &node.action {
        Action::Switch(answers) if only_comparison(model, subject, answers).is_none() => answers,
        _ => {
            let no = branches.pop().unwrap_or_default();
            let yes = branches.pop().unwrap_or_default();
            return out.push(Stmt::If(condition(body, node), yes, no));
        }
    };
    if subject.op == Op::Tag && matches!(model.kind(subject.args[0].sort), Kind::Choice(_)) {
        return out.push(on_alternatives(body, &subject.args[0], answers, branches));
    }
    let value = body.typed(subject);
    if answers.is_empty() {
        out.push(Stmt::discard(value));
        return out.extend(branches.into_iter().flatten());
    }
    let patterns = answers
        .iter()
        .map(|ranges| named_cases(body, ranges, subject.sort, synonyms(model, node)));
    let patterns = patterns.chain([vec![Pattern::Wild]]);
    out.push(Stmt::Match(
        value,
        patterns.zip(branches).map(arm).collect(),
    ));
}

/// An arm that no value reaches is written too, since what follows may depend on it.
fn arm((cases, body): (Vec<Pattern>, Block)) -> Arm {
    if !cases.is_empty() {
        return Arm::new(Pattern::one_of(cases), body);
    }
    Arm {
        pattern: Pattern::Wild,
        guard: Some(false.into()),
        body,
    }
}

/// The one comparison that tells a switch's first arm from its second.
fn only_comparison(
    model: &Model,
    subject: &Source,
    answers: &[Vec<Bounds>],
) -> Option<(Comparison, i128)> {
    let [answer] = answers else { return None };
    let [(min, max)] = answer[..] else {
        return None;
    };
    let (least, most) = model.bounds(subject.sort)?;
    match model.kind(subject.sort) {
        _ if subject.op == Op::Tag => None,
        _ if min == max => Some((Comparison::Eq, min)),
        Kind::Integer(_) if min == least && max < most => Some((Comparison::Le, max)),
        Kind::Integer(_) if max == most && min > least => Some((Comparison::Ge, min)),
        _ => None,
    }
}

/// Whether a node with two successors goes to the first.
fn condition(body: &mut Body<'_>, node: &Node) -> Expr {
    let model = body.model;
    let subject = &node.args[0];
    let compared = match &node.action {
        Action::Switch(answers) => only_comparison(model, subject, answers),
        _ => None,
    };
    let Some((relation, bound)) = compared else {
        return body.plain(subject);
    };
    let is_bound =
        |id: &&SynonymId| model.is_integer(model[**id].sort) && model[**id].value.int() == bound;
    let bound = match model.is_integer(subject.sort) {
        true if let Some(id) = synonyms(model, node).iter().find(is_bound) => {
            Source::leaf(Op::Synonym(*id), model[*id].sort, subject.span)
        }
        true => Source::integer(bound, subject.span),
        false => Source::constant(Value::Int(bound), subject.sort, subject.span),
    };
    comparison(body, subject, relation, &bound)
}

fn on_alternatives(
    body: &mut Body<'_>,
    choice: &Source,
    answers: &[Vec<Bounds>],
    branches: Vec<Block>,
) -> Stmt {
    let types = &body.plan.types;
    let last = body.model.fields(choice.sort).len() as i128 - 1;
    let answered = ranges::normalised(answers.concat());
    let others = ranges::intersection(&ranges::complement(&answered), &[(0, last)]);
    let alternatives = |ranges: &Vec<Bounds>| {
        let positions = ranges
            .iter()
            .flat_map(|(min, max)| *min as usize..=*max as usize);
        let variants = positions.map(|which| types.member(choice.sort, which));
        Vec::from_iter(variants.map(|variant| Pattern::Alternative(variant, Pattern::Wild.into())))
    };
    let mut patterns: Vec<Vec<Pattern>> = answers.iter().map(alternatives).collect();
    patterns.push(if others.is_empty() {
        vec![Pattern::Wild]
    } else {
        alternatives(&others)
    });
    let arms = patterns.into_iter().zip(branches).map(arm).collect();
    let subject = body.value(choice).uncloned();
    match body.model.has_rule(choice.sort) {
        true => Stmt::Match(subject.unary(Unary::Deref), arms),
        false => Stmt::Match(subject, arms),
    }
}

/// The `match` that goes on after the open call, with what that call has carried.
fn return_dispatch(body: &mut Body<'_>, switch: &Node, branches: Vec<Block>) -> Stmt {
    let caller = &switch.args[0];
    let types = &body.plan.types;
    let mut arms = Vec::new();
    for ((branch, next), literal) in branches.into_iter().zip(&switch.next).zip(1..) {
        let carried = body
            .machine
            .and_then(|machine| machine.storage.unpacked.get(next));
        let mut statements = Vec::new();
        let values = carried.into_iter().flatten();
        let values = values.map(|variable| body.receive_unnamed(*variable, &mut statements));
        let pattern = Pattern::Variant(types.member(caller.sort, literal), values.collect());
        statements.extend(branch);
        arms.push(Arm::new(pattern, statements));
    }
    let nobody = Pattern::unit(types.member(caller.sort, 0));
    arms.push(Arm::new(nobody, vec![Stmt::Exit]));
    Stmt::Match(body.value(caller), arms)
}

/// Whether a number or a literal is one of those that a collection spells out.
pub fn among_constants(body: &mut Body<'_>, item: &Source, collection: &Source) -> Option<Expr> {
    let model = body.model;
    let Op::Const(Value::Items(listed)) = &collection.op else {
        return None;
    };
    let element = model.element(collection.sort)?;
    let are_numbers = model.is_integer(item.sort) && model.is_integer(element);
    // With every literal listed, the macro's last arm could not be reached.
    let are_literals =
        model.same(item.sort, element) && model.literals(item.sort).len() > listed.len();
    let bounds = model
        .bounds(item.sort)
        .filter(|_| are_numbers || are_literals)?;
    let possible = ranges::intersection(&ranges::of(listed.iter().map(Value::int)), &[bounds]);
    possible.first()?;
    let pattern = Pattern::one_of(named_cases(body, &possible, item.sort, &[]));
    Some(body.typed(item).matches(pattern))
}

fn synonyms<'m>(model: &'m Model, switch: &Node) -> &'m [SynonymId] {
    model
        .answer_synonyms
        .get(&switch.span)
        .map_or(&[], Vec::as_slice)
}

/// As `cases`, with names for a short range whose numbers all have one.
fn named_cases(
    body: &Body<'_>,
    ranges: &[Bounds],
    sort: SortId,
    synonyms: &[SynonymId],
) -> Vec<Pattern> {
    const MAX_NAMED_LENGTH: i128 = 16;
    let model = body.model;
    if !model.is_integer(sort) || model.is_wide(sort) {
        return cases(body, ranges, sort);
    }
    let synonyms = synonyms
        .iter()
        .map(|id| &model[*id])
        .filter(|synonym| model.is_integer(synonym.sort));
    let synonyms =
        HashMap::from_iter(synonyms.map(|synonym| (synonym.value.int(), &synonym.name.text)));
    let name = |value: i128| match synonyms.get(&value) {
        Some(synonym) => body.plan.numbers.constant(synonym.to_string(), value),
        None => code_name(body.plan, value, sort),
    };
    let patterns = |&(min, max): &Bounds| {
        let names = (min..=max).map(|value| name(value).map(Pattern::unit));
        let names = (max.saturating_sub(min) < MAX_NAMED_LENGTH)
            .then(|| names.collect())
            .flatten();
        names.unwrap_or_else(|| cases(body, &[(min, max)], sort))
    };
    ranges.iter().flat_map(patterns).collect()
}

/// The patterns for these values of a countable sort.
fn cases(body: &Body<'_>, ranges: &[Bounds], sort: SortId) -> Vec<Pattern> {
    let kind = body.model.kind(sort);
    let (least, most) = body.model.bounds(sort).unwrap_or(INTEGER_BOUNDS);
    let literal = |value: i128| match kind {
        Kind::Boolean => Literal::Bool(value != 0),
        Kind::Character => Literal::Char(Value::Int(value).character()),
        _ => Literal::Integer(value),
    };
    let single = |value: i128| match kind {
        Kind::Enum(_) => Pattern::unit(body.plan.types.member(sort, value as usize)),
        _ => Pattern::Literal(literal(value)),
    };
    let is_gap = |bound: i128| matches!(kind, Kind::Character) && SURROGATES.contains(&bound);
    let mut cases = Vec::new();
    for (min, max) in ranges.iter().copied() {
        let min = if is_gap(min) { SURROGATES.end } else { min };
        let max = if is_gap(max) {
            SURROGATES.start - 1
        } else {
            max
        };
        if matches!(kind, Kind::Enum(_) | Kind::Boolean) || min >= max {
            cases.extend((min..=max).map(single));
            continue;
        }
        let is_open_below = min == least && least < i32::MIN.into();
        let is_open_above = max == most && most > i32::MAX.into() && !is_open_below;
        let start = (!is_open_below).then(|| literal(min));
        cases.push(Pattern::Range(
            start,
            (!is_open_above).then(|| literal(max)),
        ));
    }
    cases
}
