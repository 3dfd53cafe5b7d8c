//! Picks one of several procedures or operators of a name.
//!
//! Typing a value reports errors and asks for procedures, so it cannot be tried once for each
//! candidate. The choice goes by the sort that a value's form shows, as that was declared: two
//! newtypes are told apart also where a value of one can be stored in the other.

use super::needs_hint;
use super::shown_sorts::{has_form_of, is_numeral, shown_sort};
use crate::data::{Kind, ProcessId, SortId};
use crate::ids::HashMap;
use crate::resolve::{DefinitionId, ScopeId, Space, Unit};
use crate::source::Span;
use crate::syntax::NodeKey;
use crate::syntax::ast::{Name, Slot, View};
use crate::types::context::Context;
use crate::types::procedures::signature;
use std::rc::Rc;

/// More than any chain of declarations is long.
const UNRELATED: usize = 1 << 20;

#[derive(Default)]
pub(in crate::types) struct Tables {
    /// What each sort is declared from, and whether as a syntype.
    bases: HashMap<SortId, (SortId, bool)>,
    namesakes: HashMap<(Vec<DefinitionId>, Option<ProcessId>), Rc<Overloads>>,
    /// The sort that each call among the values of another shows.
    results: HashMap<(Unit, NodeKey, Option<ProcessId>), Option<SortId>>,
}

/// The procedures that a call can mean.
#[derive(Default)]
struct Overloads {
    all: Vec<Candidate>,
    /// Positions in `all`, by the parameter's newtype.
    by_first_parameter: HashMap<SortId, Vec<usize>>,
}

struct Candidate {
    id: DefinitionId,
    parameters: Vec<SortId>,
    result: Option<SortId>,
    /// As far as no call matters.
    rank: Rank,
}

/// How well a procedure matches a call; lower is better. Fields are compared in order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_around_instance: bool,
    /// The declarations of newtypes between the values and the parameters.
    newtypes: usize,
    scope: usize,
    /// The constants that become reals or times.
    conversions: usize,
    syntypes: usize,
    has_other_result: bool,
    result_steps: (usize, usize),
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

    fn newtypes(&self, sort: SortId) -> impl Iterator<Item = SortId> {
        let lineage = self.lineage(sort);
        lineage.filter_map(|(sort, is_syntype)| (!is_syntype).then_some(sort))
    }

    /// The newtypes and the syntypes between two sorts.
    fn steps(&self, from: SortId, to: SortId) -> (usize, usize) {
        let wanted = self.newtypes(to).next();
        let inherited = self
            .newtypes(from)
            .position(|newtype| Some(newtype) == wanted);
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
        let message = format!("this call matches more than one `{name}`; the first is used");
        cx.warn(span, message)
            .related(names[second].name.span, "this one matches too")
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
    if candidates.len() < 2 {
        return candidates.to_vec();
    }
    let namesakes = namesakes(cx, candidates);
    // A fast path: usually one overload is declared for exactly the first argument's sort.
    let first = slots.first().and_then(|slot| slot.value());
    let first = first.filter(|value| !needs_hint(cx, *value) && !is_numeral(*value));
    let shown = first.and_then(|value| shown_sort(cx, value, SortId::UNKNOWN));
    let newtype = shown.and_then(|sort| cx.overloads.newtypes(cx.unslotted(sort)).next());
    let likely = newtype.and_then(|sort| namesakes.by_first_parameter.get(&sort));
    let likely = likely
        .into_iter()
        .flatten()
        .map(|position| &namesakes.all[*position]);
    let mut ranked = ranked(cx, likely, slots, hint);
    if !ranked
        .iter()
        .any(|(rank, _)| !rank.is_around_instance && rank.newtypes == 0)
    {
        ranked = self::ranked(cx, namesakes.all.iter(), slots, hint);
    }
    let least = ranked.iter().map(|(rank, _)| *rank).min();
    ranked.retain(|(rank, _)| Some(*rank) == least);
    ranked.into_iter().map(|(_, id)| id).collect()
}

/// Those that the call fits.
fn ranked<'c>(
    cx: &mut Context<'_, '_>,
    candidates: impl Iterator<Item = &'c Candidate>,
    slots: &[Slot<'_>],
    hint: Option<SortId>,
) -> Vec<(Rank, DefinitionId)> {
    let with_rank = |candidate: &Candidate| {
        let mut rank = rank_of_values(cx, candidate, slots)?;
        if let Some((result, wanted)) = candidate.result.zip(hint) {
            rank.has_other_result = !cx.fits(result, wanted);
            rank.result_steps = cx.overloads.steps(result, wanted);
        }
        Some((rank, candidate.id))
    };
    candidates.filter_map(with_rank).collect()
}

fn namesakes(cx: &mut Context<'_, '_>, candidates: &[DefinitionId]) -> Rc<Overloads> {
    let key = (candidates.to_vec(), cx.here.process);
    if let Some(known) = cx.overloads.namesakes.get(&key) {
        return known.clone();
    }
    let names = cx.names;
    let mut namesakes = Overloads::default();
    let mut rank = Rank::default();
    let mut last_scope = None;
    let mut has_seen_root = false;
    for id in candidates.iter().copied() {
        // Only a type sees the inside of an agent after the root: the one around its instance.
        rank.is_around_instance = has_seen_root && names.is_in_agent(id);
        has_seen_root |= names[id].scope == ScopeId::ROOT;
        let scope = Some(names.scopes.of_states(names[id].scope));
        rank.scope += usize::from(std::mem::replace(&mut last_scope, scope) != scope);
        let signature = signature(cx, id);
        let sorts = signature.parameters.iter().map(|parameter| parameter.sort);
        let parameters: Vec<SortId> = sorts.map(|sort| cx.unslotted(sort)).collect();
        if let Some(newtype) = parameters
            .first()
            .and_then(|sort| cx.overloads.newtypes(*sort).next())
        {
            let positions = namesakes.by_first_parameter.entry(newtype).or_default();
            positions.push(namesakes.all.len());
        }
        namesakes.all.push(Candidate {
            id,
            parameters,
            result: signature.result,
            rank,
        });
    }
    cx.overloads
        .namesakes
        .entry(key)
        .or_insert(Rc::new(namesakes))
        .clone()
}

/// `None` if the call does not fit the parameters.
fn rank_of_values(
    cx: &mut Context<'_, '_>,
    candidate: &Candidate,
    slots: &[Slot<'_>],
) -> Option<Rank> {
    if candidate.parameters.len() != slots.len() {
        return None;
    }
    let mut rank = candidate.rank;
    for (wanted, slot) in candidate.parameters.iter().copied().zip(slots) {
        let Some(value) = slot.value() else { continue };
        let Some(shown) = shown_sort(cx, value, wanted) else {
            has_form_of(cx, value, wanted).then_some(())?;
            continue;
        };
        let shown = cx.unslotted(shown);
        if !cx.fits(shown, wanted) && !cx.is_convertible(shown, wanted) {
            let takes_numerals =
                matches!(cx.kind(wanted), Kind::Real | Kind::Duration | Kind::Time);
            rank.conversions += (takes_numerals && is_numeral(value)).then_some(1)?;
            continue;
        }
        let (newtypes, syntypes) = cx.overloads.steps(shown, wanted);
        // A number is a value of each newtype of numbers.
        rank.newtypes += if is_numeral(value) { 0 } else { newtypes };
        rank.syntypes += syntypes + newtypes;
    }
    Some(rank)
}

/// `None` if only the sort that is wanted can settle which procedure it is.
pub(super) fn sort_of_call(
    cx: &mut Context<'_, '_>,
    name: Name<'_>,
    slots: &[Slot<'_>],
) -> Option<SortId> {
    let key = (cx.here.unit, name.node().key(), cx.here.process);
    if let Some(known) = cx.overloads.results.get(&key) {
        return *known;
    }
    let candidates = cx.find_all(name, Space::Procedure);
    let best = best_of(cx, &candidates, slots, None);
    let results: Vec<_> = best.iter().map(|id| signature(cx, *id).result).collect();
    let is_settled = results.windows(2).all(|pair| pair[0] == pair[1]);
    let result = results.first().copied().flatten().filter(|_| is_settled);
    cx.overloads.results.insert(key, result);
    result
}
