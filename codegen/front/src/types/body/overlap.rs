//! Finds the states that have two triggers for one signal.

use crate::ids::HashMap;
use crate::program::{Clause, SignalId, State, StateId, StateSet, Stimulus};
use crate::source::Span;
use crate::types::context::Context;
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
struct Origin {
    span: Span,
    /// Whether it stands under `state *`.
    is_wide: bool,
}

/// The triggers of one level so far. A signal of `None` is `*`.
pub(super) struct Taken {
    /// The states that a plain `state *` covers, cached so that each costs no more than an ordinary state.
    pub all: StateSet,
    /// For each signal, its first trigger under `state *`.
    wide: HashMap<Option<SignalId>, (StateSet, Span)>,
    /// All its other triggers, state by state.
    narrow: HashMap<Option<SignalId>, BTreeMap<usize, Origin>>,
}

impl Taken {
    pub fn new(level: &State) -> Self {
        Self {
            all: level.children.iter().map(|child| child.0).collect(),
            wide: HashMap::default(),
            narrow: HashMap::default(),
        }
    }

    /// Notes a stimulus, and reports a state that already has a trigger for one of its signals.
    pub fn add(
        &mut self,
        cx: &mut Context<'_, '_>,
        states: &[State],
        clause: &Clause,
        stimulus: &Stimulus,
    ) {
        let origin = Origin {
            span: stimulus.span,
            is_wide: clause.excepted.is_some(),
        };
        let named = stimulus.signals.iter().copied().map(Some);
        let mut clashes = Vec::new();
        for signal in named.chain(stimulus.signals.is_empty().then_some(None)) {
            let cost = match origin.is_wide && !self.wide.contains_key(&signal) {
                true => clause.states.runs().len(),
                false => clause.states.len(),
            };
            if cx.log.may_expand(cost / 8, origin.span) {
                clashes.extend(
                    self.take(signal, &clause.states, origin)
                        .map(|clash| (signal, clash)),
                );
            }
        }
        let worst = clashes
            .into_iter()
            .max_by_key(|(_, (_, first))| first.is_wide == origin.is_wide);
        let Some((signal, (state, first))) = worst else {
            return;
        };
        let signal = signal.map_or("*", |signal| &cx[signal].name.text);
        let message = format!(
            "state `{}` already has an input or a save for `{signal}`",
            states[state.0].name
        );
        let diagnostic = cx.error(origin.span, message).related(first.span, "here");
        if first.is_wide != origin.is_wide {
            diagnostic.is_warning = true;
            diagnostic
                .help("the state's own input takes precedence over that of `state *`; write `state *(Name)` to say so");
        }
    }

    /// Gives a state that already has a trigger for the signal: if it can, one of the same kind.
    fn take(
        &mut self,
        signal: Option<SignalId>,
        states: &StateSet,
        origin: Origin,
    ) -> Option<(StateId, Origin)> {
        let narrow = self.narrow.entry(signal).or_default();
        if origin.is_wide && !self.wide.contains_key(&signal) {
            self.wide.insert(signal, (states.clone(), origin.span));
            let (state, first) = narrow.iter().rfind(|(state, _)| states.contains(**state))?;
            return Some((StateId(*state), *first));
        }
        let under_asterisk = self.wide.get(&signal).and_then(|(others, span)| {
            let is_shared = |state: &usize| others.contains(*state) && !narrow.contains_key(state);
            let first = Origin {
                span: *span,
                is_wide: true,
            };
            Some((states.iter().find(is_shared)?, first))
        });
        let listed = states
            .iter()
            .filter_map(|state| Some((state, narrow.insert(state, origin)?)));
        let clashes = under_asterisk.into_iter().chain(listed);
        let (state, first) = clashes.max_by_key(|(_, first)| first.is_wide == origin.is_wide)?;
        Some((StateId(state), first))
    }
}
