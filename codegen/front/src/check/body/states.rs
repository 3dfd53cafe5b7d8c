//! States and their triggers, as rules of which the first that fits decides.

use super::level::{Covered, Level};
use crate::check::scope::ScopeId;
use crate::check::{Checker, plural};
use crate::model::{self, *};
use crate::source::Span;
use crate::syntax::{Rule, Tree};
use std::collections::HashMap;

/// The tree of a body's states. The first stands for the body itself.
#[derive(Default)]
pub(super) struct States {
    pub all: Vec<State>,
    pub by_name: HashMap<(usize, String), usize>,
    /// The composite state whose inside is being lowered.
    pub level: usize,
    pub in_connect: bool,
    /// Each `nextstate -`, by the node before it.
    pub dashes: Vec<(NodeId, Span)>,
}

#[derive(Default)]
pub(super) struct State {
    pub name: Named,
    pub parent: usize,
    pub children: Vec<usize>,
    /// Those of them that are composite.
    pub composites: Vec<usize>,
    /// The variable that says whether it is active: the process's state, or that of an aggregation's part.
    pub variable: VariableId,
    /// For a basic state or an aggregation, that variable's value.
    pub literal: Option<usize>,
    pub is_part: bool,
    pub is_aggregation: bool,
    pub scope: ScopeId,
    pub entry: Option<Expr>,
    pub exit: Option<Expr>,
    pub starts: HashMap<String, NodeId>,
    /// The `connect` for each exit point; the default one has no name.
    pub connects: HashMap<String, NodeId>,
    /// For an aggregation, where each transition of a part goes on.
    pub onward: NodeId,
}

/// Named signals go before `*`, and continuous signals by their priority.
pub(super) type Rank = (u8, u64);

impl<'a> Checker<'a> {
    pub(in crate::check) fn state_variable(&mut self, name: Named, owner: Owner) -> VariableId {
        let sort = self.add_sort(name.clone(), Kind::Enum(Vec::new()), Origin::Internal);
        self.add_variable(name, sort, owner, Role::Hidden)
    }

    pub fn add_literal(&mut self, variable: VariableId, name: Named) -> usize {
        let sort = self.model[variable].sort;
        let Kind::Enum(literals) = &mut self.model[sort].kind else { return 0 };
        literals.push(Literal { name, number: literals.len() as i64 });
        literals.len() - 1
    }

    pub fn set_literal(&mut self, variable: VariableId, literal: usize, span: Span) {
        let value = Expr::constant(Value::Int(literal as i128), self.model[variable].sort, span);
        self.emit(Action::Assign, vec![self.model.variable(variable, span), value], span);
    }

    pub(super) fn lower_states(&mut self, tree: &'a Tree) {
        let (entry, variable) = (
            self.body.cursor,
            self.body.process.map(|process| self.model[process].state).unwrap_or_default(),
        );
        self.body.states.all.push(State { variable, scope: self.scope, ..State::default() });
        let mut levels = Vec::new();
        self.declare_states(0, tree, &mut levels);
        self.body.cursor = entry;
        for (variable, value) in std::mem::take(&mut self.body.initialisers) {
            let span = value.span;
            self.assign(self.model.variable(variable, span), value, span);
        }
        match (self.body.states.all[0].starts.get(""), self.body.owner) {
            (Some(start), _) => self.jump(*start),
            (None, Some(Owner::Procedure(procedure)))
                if self.model[procedure].result.is_none() && !tree.has(Rule::state) =>
            {
                self.return_from(procedure, None, tree.name().span)
            }
            (None, Some(Owner::Procedure(_))) => {
                _ = self.error(tree.name().span, format!("procedure `{}` has no `start`", tree.name().text))
            }
            _ => {}
        }
        for (level, tree) in levels {
            self.body.states.level = level;
            self.within(self.body.states.all[level].scope, |checker| checker.lower_level(level, tree));
        }
    }

    /// Declares the states in a body or a composite state, and lists the levels innermost first.
    pub(super) fn declare_states(
        &mut self,
        level: usize,
        tree: &'a Tree,
        levels: &mut Vec<(usize, &'a Tree)>,
    ) {
        for start in tree.all(Rule::start) {
            let (node, key) = (
                self.add_node(Action::Skip, Vec::new(), start.span),
                start.get(Rule::name).map(Tree::key).unwrap_or_default(),
            );
            if level == 0 && !key.is_empty() {
                self.error(start.name().span, "only a composite state has named starts");
            } else if self.body.states.all[level].starts.insert(key, node).is_some() {
                self.error(start.kids[0].span, "this `start` stands twice");
            }
        }
        tree.all(Rule::composite).for_each(|composite| self.declare_composite(level, composite, levels));
        for state in tree.all(Rule::state).filter(|state| !state.has(Rule::STAR)) {
            for name in state.all(Rule::name) {
                if !self.body.states.by_name.contains_key(&(level, name.key())) {
                    let doc = if state.all(Rule::name).count() == 1 {
                        self.comment(&heading(state))
                    } else {
                        String::new()
                    };
                    let id =
                        self.add_state(level, Named { text: name.text.to_string(), span: name.span, doc });
                    let (variable, name) =
                        (self.body.states.all[id].variable, self.body.states.all[id].name.clone());
                    let literal = self.add_literal(variable, name);
                    self.body.states.all[id].literal = Some(literal);
                }
            }
            for connect in state.all(Rule::exit_connect) {
                self.declare_connect(level, state, connect);
            }
        }
        levels.push((level, tree));
    }

    pub(super) fn add_state(&mut self, parent: usize, name: Named) -> usize {
        let (id, states) = (self.body.states.all.len(), &mut self.body.states);
        states.by_name.insert((parent, name.text.to_lowercase()), id);
        states.all[parent].children.push(id);
        let variable = states.all[parent].variable;
        states.all.push(State { name, parent, variable, scope: self.scope, ..State::default() });
        id
    }

    pub(super) fn find_state(&mut self, level: usize, name: &Tree) -> Option<usize> {
        let states = &self.body.states;
        let found = states.by_name.get(&(level, name.key())).copied();
        if found.is_none() {
            let known = states.all[level].children.iter().take(if self.diagnostics.len() < 100 {
                usize::MAX
            } else {
                0
            });
            let known = known.map(|state| states.all[*state].name.text.clone()).collect();
            self.report_unknown("state", name, &[], known);
        }
        found
    }

    fn lower_level(&mut self, level: usize, tree: &'a Tree) {
        let mut triggers = Level::default();
        for part in &tree.kids {
            match part.rule {
                Rule::start => {
                    self.body.cursor = self.body.states.all[level]
                        .starts
                        .get(&part.get(Rule::name).map(Tree::key).unwrap_or_default())
                        .copied();
                    self.mark(heading(part).span, false, self.comment(&heading(part)));
                    self.whole_transition(part, part.kids[0].span);
                }
                Rule::connection => {
                    self.body.cursor = None;
                    self.whole_transition(part, part.kids[0].span);
                }
                Rule::state => self.lower_state(level, part, &mut triggers),
                _ => {}
            }
        }
        if self.body.states.all[level].is_aggregation {
            self.lower_onward(level);
        }
        triggers.rules.sort_by_key(|(rank, _)| *rank);
        self.body.rules.extend(triggers.rules.into_iter().map(|(_, rule)| rule));
    }

    fn lower_state(&mut self, level: usize, tree: &'a Tree, triggers: &mut Level) {
        let (is_asterisk, Covered { states, literals, when }) =
            (tree.has(Rule::STAR), self.covered(level, tree, triggers));
        // Only a composite state has anything to do on being left. Any second state shows that there is a choice.
        let composites = self.body.states.all[level].composites.iter().copied();
        let mut left: Vec<_> = if states.len() <= composites.len() + 1 {
            states.iter().collect()
        } else {
            composites.filter(|state| states.contains(*state)).collect()
        };
        if let [only] = left[..] {
            left.extend(states.iter().find(|other| *other != only));
        }
        for trigger in tree.kids.iter().filter(|kid| {
            matches!(kid.rule, Rule::input | Rule::save | Rule::continuous | Rule::exit_connect)
        }) {
            if !self.may_expand((left.len() + literals.runs().len()) * trigger.kids.len() / 8, trigger.span) {
                return;
            }
            let (opening, common) = (heading(trigger), self.begin(trigger.span));
            if trigger.rule == Rule::exit_connect {
                self.lower_connect(states.iter().next(), trigger, is_asterisk);
                continue;
            }
            let provided = trigger
                .get(Rule::guard)
                .and_then(Tree::value)
                .map(|condition| self.value(condition, SortId::BOOLEAN));
            if trigger.rule != Rule::save {
                self.mark(opening.span, false, self.comment(&opening));
                self.exit_any(&left, opening.span);
                self.whole_transition(trigger, opening.span);
            }
            let priority =
                trigger.get(Rule::number).map_or(u64::MAX, |number| number.text.parse().unwrap_or(u64::MAX));
            let stimuli = match (trigger.rule, provided.clone()) {
                (Rule::continuous, Some(provided)) => {
                    vec![((4, priority), opening.span, Trigger::Continuous { provided, entry: common })]
                }
                _ => self
                    .stimuli(trigger, common, provided.as_ref())
                    .into_iter()
                    .map(|(span, each)| {
                        ((u8::from(trigger.has(Rule::STAR)) * 2 + u8::from(is_asterisk), 0), span, each)
                    })
                    .collect(),
            };
            for (rank, span, trigger) in stimuli {
                let rule = model::Rule { states: literals.clone(), when: when.clone(), trigger, span };
                let signals =
                    rule.signals().iter().copied().map(Some).chain((rank.0 / 2 == 1).then_some(None));
                // What a state says itself goes before what `state *` says for it.
                let clashes = signals.filter_map(|signal| {
                    self.may_expand(triggers.cost(signal, &states, is_asterisk) / 8, span).then_some(())?;
                    Some((signal, triggers.take(signal, &states, (span, is_asterisk))?))
                });
                if let Some((signal, (state, (first, was_asterisk)))) =
                    clashes.max_by_key(|(_, (_, first))| first.1 == is_asterisk)
                {
                    let message = format!(
                        "state `{}` already has an input or a save for `{}`",
                        self.body.states.all[state].name,
                        signal.map_or("*", |signal| &self.model[signal].name.text)
                    );
                    let diagnostic = self.error(span, message).related(first, "here");
                    diagnostic.is_warning = was_asterisk != is_asterisk;
                    diagnostic.help = diagnostic.is_warning.then(|| {
                        "the state's own goes before that of `state *`; say so with `state *(Name)`".into()
                    });
                }
                triggers.rules.push((rank, rule));
            }
        }
    }

    /// The triggers of an `input` or a `save`. One for `*` has no signals until routing is done.
    fn stimuli(&mut self, tree: &Tree, common: NodeId, provided: Option<&Expr>) -> Vec<(Span, Trigger)> {
        let Some(process) = self.body.process else { return Vec::new() };
        let input = |signals, targets, entry| Trigger::Input {
            signals,
            targets,
            is_priority: tree.has(Rule::PRIORITY),
            provided: provided.cloned(),
            entry,
        };
        let mut found = Vec::new();
        if let Some(asterisk) = tree.get(Rule::STAR) {
            self.calls.with_asterisk.insert(process);
            found.push((
                asterisk.span,
                if tree.rule == Rule::save {
                    Trigger::Save(Vec::new())
                } else {
                    input(Vec::new(), Vec::new(), common)
                },
            ));
        }
        for stimulus in
            tree.all(Rule::stimulus).chain(tree.all(Rule::signal_names).flat_map(|names| &names.kids))
        {
            let (name, slots) = (stimulus.name(), stimulus.kids.get(1..).unwrap_or_default());
            let signals = if name.is("none") && tree.rule == Rule::input {
                vec![self.spontaneous(name.span)]
            } else {
                self.signal(name)
            };
            self.model[process].inputs.extend(&signals);
            let trigger = match signals[..] {
                [] => continue,
                _ if tree.rule == Rule::save => Trigger::Save(signals),
                [signal] if !slots.is_empty() || self.model[signal].kind == SignalKind::Call => {
                    let (entry, targets) =
                        (self.begin(name.span), self.targets(signal, slots, stimulus.span));
                    self.jump(common);
                    input(signals, targets, entry)
                }
                _ if slots.is_empty() => input(signals, Vec::new(), common),
                _ => {
                    return vec![(
                        self.refuse(stimulus.span, "a signal list has no parameters").span,
                        Trigger::Save(signals),
                    )];
                }
            };
            found.push((name.span, trigger));
        }
        found
    }

    fn spontaneous(&mut self, span: Span) -> SignalId {
        SignalId(
            self.model
                .signals
                .iter()
                .position(|signal| signal.kind == SignalKind::Spontaneous)
                .unwrap_or_else(|| {
                    self.model.signals.push(Signal {
                        name: Named::new("none", span),
                        parameters: Vec::new(),
                        kind: SignalKind::Spontaneous,
                    });
                    self.model.signals.len() - 1
                }),
        )
    }

    /// The variables that take a signal's values. What needs a check goes by way of a temporary.
    fn targets(&mut self, signal: SignalId, slots: &[Tree], span: Span) -> Vec<Option<VariableId>> {
        let (name, sorts) = (self.model[signal].name.clone(), self.model[signal].parameters.clone());
        if slots.len() > sorts.len() {
            self.error(
                span,
                format!("`{name}` has {}, not {}", plural(sorts.len(), "parameter"), slots.len()),
            );
            return Vec::new();
        } else if self.model[signal].kind == SignalKind::Call && slots.is_empty() {
            return self.call_exported(signal, span);
        } else if self.model[signal].kind == SignalKind::Call {
            self.error(span, format!("`{name}` is a procedure, which takes its parameters itself"));
        }
        let target = |(slot, sort): (&Tree, SortId)| {
            let place = self.expr(slot.value()?, None);
            let is_direct = |variable: VariableId| {
                self.model.same(self.model[variable].sort, sort)
                    && self.model.list(sort).map(|list| list.min)
                        >= self.model.list(place.sort).map(|list| list.min)
            };
            if let Op::Variable(variable) = place.op
                && is_direct(variable)
            {
                return Some(variable);
            }
            let received = self.temporary("received", sort, slot.span);
            self.assign(place, received.clone(), slot.span);
            received.root()
        };
        slots.iter().zip(sorts).map(target).collect()
    }
}

/// A start, state or trigger without what follows its first `;`.
pub(in crate::check) fn heading(tree: &Tree) -> Tree {
    let is_heading = |kid: &&Tree| {
        !matches!(
            kid.rule,
            Rule::transition
                | Rule::input
                | Rule::save
                | Rule::continuous
                | Rule::exit_connect
                | Rule::ENDSTATE
        )
    };
    let kids: Vec<_> = tree.kids.iter().take_while(is_heading).cloned().collect();
    Tree::node(tree.rule, tree.span.to(kids.last().unwrap_or(tree).span), kids)
}
