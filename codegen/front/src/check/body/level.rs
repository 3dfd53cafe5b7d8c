//! Which states a `state` covers, and which of them have a trigger for a signal already.

use super::states::Rank;
use crate::check::Checker;
use crate::ids::HashMap;
use crate::model::{self, *};
use crate::source::Span;
use crate::syntax::{Rule, Tree};
use std::collections::BTreeMap;

/// The states that a `state` names.
#[derive(Clone)]
pub(super) struct Covered {
    /// By their places in the body's tree of states.
    pub states: StateSet,
    pub literals: StateSet,
    pub when: Option<Expr>,
}

/// Where a trigger stands, and whether that is under `state *`.
type Origin = (Span, bool);

/// The triggers of one level so far. A signal of `None` is `*`.
#[derive(Default)]
pub(super) struct Level {
    pub rules: Vec<(Rank, model::Rule)>,
    /// What a plain `state *` covers, kept so that each costs no more than any other state.
    all: Option<Covered>,
    /// For each signal, its first trigger under `state *`.
    wide: HashMap<Option<SignalId>, (StateSet, Span)>,
    /// All its other triggers, state by state.
    narrow: HashMap<Option<SignalId>, BTreeMap<usize, Origin>>,
}

impl Level {
    /// How many states `take` would go through.
    pub fn cost(&self, signal: Option<SignalId>, states: &StateSet, is_asterisk: bool) -> usize {
        if is_asterisk && !self.wide.contains_key(&signal) { states.runs().len() } else { states.len() }
    }

    /// Notes a trigger, and gives a state that already has one for the signal: if it can, one of the same kind.
    pub fn take(
        &mut self,
        signal: Option<SignalId>,
        states: &StateSet,
        own: Origin,
    ) -> Option<(usize, Origin)> {
        let narrow = self.narrow.entry(signal).or_default();
        if own.1 && !self.wide.contains_key(&signal) {
            self.wide.insert(signal, (states.clone(), own.0));
            return narrow
                .iter()
                .map(|(state, first)| (*state, *first))
                .rfind(|(state, _)| states.contains(*state));
        }
        let wide = self.wide.get(&signal).and_then(|(others, span)| {
            Some((
                states.iter().find(|state| others.contains(*state) && !narrow.contains_key(state))?,
                (*span, true),
            ))
        });
        let listed = states.iter().filter_map(|state| Some((state, narrow.insert(state, own)?)));
        wide.into_iter().chain(listed).max_by_key(|(_, first)| first.1 == own.1)
    }
}

impl Checker<'_> {
    pub(super) fn covered(&mut self, level: usize, tree: &Tree, known: &mut Level) -> Covered {
        let listed: StateSet = tree.all(Rule::name).filter_map(|name| self.find_state(level, name)).collect();
        if !tree.has(Rule::STAR) {
            return self.covering(level, listed, tree.span);
        }
        let all = known.all.get_or_insert_with(|| {
            self.covering(level, self.body.states.all[level].children.iter().copied().collect(), tree.span)
        });
        let states = all.states.without(&listed);
        if listed.is_empty() {
            all.clone()
        } else if all.when.is_some() || self.body.states.all[level].is_aggregation {
            self.may_expand(states.len() / 8, tree.span);
            self.covering(level, states, tree.span)
        } else {
            Covered {
                states,
                literals: all.literals.without(&self.covering(level, listed, tree.span).literals),
                when: None,
            }
        }
    }

    fn covering(&mut self, level: usize, states: StateSet, span: Span) -> Covered {
        let (literals, when) = self.coverage(level, &states.iter().collect::<Vec<_>>(), span);
        Covered { states, literals: literals.into_iter().collect(), when }
    }
}
