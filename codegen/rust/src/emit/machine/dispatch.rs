//! The `match`es on state and input.

use super::is_long_string;
use super::segments::{Choice, Segments};
use crate::emit::code::{Arm, Code, Function, Given, Pattern, Statement, Step};
use proc_macro2::TokenStream;
use quote::quote;
use sdlgen_front::model::*;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// The sizes at which the values of a signal are copied out of a borrowed input.
const COPIED_BYTES: RangeInclusive<u64> = 65..=1024;

/// Stand for all signals together, and for any one, so that a `*` costs no more than a name.
const ALL: SignalId = SignalId(usize::MAX);
const SOME: SignalId = SignalId(usize::MAX - 1);

/// The pairs of state and signal that some arms take: for each signal and run of states, where the run ends.
#[derive(Default)]
struct Covered(BTreeMap<(SignalId, usize), usize>);

impl Covered {
    /// The start of the last run that has a state in common with this one.
    fn meeting(&self, signal: SignalId, start: usize, end: usize) -> Option<usize> {
        let last = self.0.range((signal, 0)..(signal, end)).next_back();
        last.filter(|(_, own_end)| **own_end > start)
            .map(|(key, _)| key.1)
    }

    fn meets(&self, choice: &Choice<'_>) -> bool {
        let runs = choice.rule.states.runs();
        let (own, shared) = match choice.rule.is_asterisk {
            true => (&[][..], SOME),
            false => (&choice.signals[..], ALL),
        };
        let is_met = |signal: &SignalId| {
            runs.iter()
                .any(|run| self.meeting(*signal, run.start, run.end).is_some())
        };
        own.iter().chain([&shared]).any(is_met)
    }

    /// Adds an arm, and tells whether it meets an earlier one.
    fn add(&mut self, choice: &Choice<'_>) -> bool {
        let has_met = self.meets(choice);
        let own = if choice.rule.is_asterisk {
            &[ALL][..]
        } else {
            &choice.signals
        };
        for signal in own.iter().chain([&SOME]) {
            for run in choice.rule.states.runs() {
                let mut start = run.start;
                let mut end = run.end;
                while let Some(other) = self.meeting(*signal, start, end) {
                    end = end.max(self.0.remove(&(*signal, other)).unwrap_or(end));
                    start = start.min(other);
                }
                self.0.insert((*signal, start), end);
            }
        }
        has_met
    }
}

impl Function<'_, '_> {
    fn plan_transition(&mut self, segments: &Segments<'_>, entry: NodeId) -> Vec<Step> {
        let root = segments.flow.numbers[&entry];
        match segments.flow.nodes[root] {
            shared if self.is_shared(shared) => self.plan_call(shared),
            _ => self.plan(&segments.flow, &[root]),
        }
    }

    /// The statements of the transition that begins at a node.
    pub(super) fn transition(&mut self, segments: &Segments<'_>, entry: NodeId) -> Vec<Statement> {
        let steps = self.plan_transition(segments, entry);
        self.block(&steps)
    }

    /// The pattern for a rule's states, and its guard.
    fn states(&mut self, process: &Process, rule: &Rule) -> (TokenStream, Option<Code>) {
        let sort = self.model[process.state].sort;
        let state = self.variable(process.state, false);
        let count = self.model.literals(sort).len();
        let mut guards: Vec<_> = rule.when.iter().map(|when| self.plain(when)).collect();
        let pattern = if rule.states.len() == count {
            quote!(_)
        } else if count > 8 && rule.states.len() * 2 > count {
            let others: Vec<_> = StateSet::all(count)
                .without(&rule.states)
                .iter()
                .map(|other| self.emitter.member(sort, other))
                .collect();
            guards.extend(
                (!others.is_empty())
                    .then(|| Code::atom(quote!(matches!(#state, #(#others)|*))).negated()),
            );
            quote!(_)
        } else {
            let states = rule
                .states
                .iter()
                .map(|state| self.emitter.member(sort, state));
            quote!(#(#states)|*)
        };
        (
            pattern,
            guards.into_iter().reduce(|left, right| left.and(&right)),
        )
    }

    fn arm_pattern(
        &mut self,
        process: &Process,
        choice: &Choice<'_>,
        mut bindings: Vec<TokenStream>,
        is_copied: bool,
    ) -> Pattern {
        let sort = self.model[process.state].sort;
        if let ([run], [signal], None) = (
            choice.rule.states.runs(),
            &choice.signals[..],
            &choice.rule.when,
        ) && run.len() == 1
            && !is_copied
            && self.model.literals(sort).len() > 1
            && self.model[*signal].value_names.is_empty()
            && let Some(state) = self.emitter.literal(sort, run.start)
        {
            bindings.extend(
                (bindings.len() < self.model[*signal].parameters.len()).then(|| quote!(..)),
            );
            return Pattern::Transition {
                state,
                signal: self.emitter.names.signals[signal.0].clone(),
                bindings,
            };
        }
        let signal = |signal: &SignalId| {
            let rest = (bindings.len() < self.model[*signal].parameters.len()).then(|| quote!(..));
            self.emitter.signal(
                &quote!(Input),
                *signal,
                &bindings.iter().cloned().chain(rest).collect::<Vec<_>>(),
            )
        };
        let count = choice.signals.len();
        let mut excepted = None;
        let signals = if count > 3 && count == process.inputs.len() {
            quote!(_)
        } else if count > 8 && choice.rule.is_asterisk {
            let others = self.scope.unlisted.iter().map(signal);
            excepted = Some(Code::atom(quote!(matches!(input, #(#others)|*))).negated());
            quote!(_)
        } else {
            let signals = choice.signals.iter().map(signal);
            let dereference = is_copied.then(|| quote!(&));
            quote!(#(#dereference #signals)|*)
        };
        let (states, guard) = self.states(process, choice.rule);
        let guard = excepted
            .into_iter()
            .chain(guard)
            .reduce(|left, right| left.and(&right));
        let guard = guard.map(|guard| quote!(if #guard));
        Pattern::Tokens(quote!((#states, #signals) #guard))
    }

    /// A `match` with these arms, and a last one for all else.
    fn on_state_and_input(
        &mut self,
        process: &Process,
        mut arms: Vec<Arm>,
        otherwise: Vec<Statement>,
    ) -> Statement {
        let state = self.variable(process.state, false);
        arms.push(Arm::new(quote!(_), otherwise));
        Statement::Match(quote!(), quote!((#state, input)), arms)
    }

    /// Whether an arm takes its values out of a borrowed input. A long record tends to go on to a
    /// procedure that stays a call. Once a reference does that, `handle` needs a copy of every input.
    fn is_better_copied(&self, targets: &[Option<VariableId>]) -> bool {
        let model = self.model;
        let sorts = || targets.iter().flatten().map(|own| model[*own].sort);
        let bytes: u64 = sorts().map(|sort| model[sort].bytes).sum();
        let is_plain = |sort: SortId| model[sort].is_copy && !is_long_string(model, sort);
        sorts().all(is_plain) && COPIED_BYTES.contains(&bytes)
    }

    /// Takes the transition for the state and the input, or returns `Discarded`.
    pub(super) fn dispatch(
        &mut self,
        process: &Process,
        segments: &Segments<'_>,
    ) -> Vec<Statement> {
        let discard = || Statement::Return(Code::atom(quote!(rt::Outcome::Discarded)));
        // What is saved never gets here.
        let choices: Vec<_> = segments
            .choices
            .iter()
            .filter(|choice| matches!(choice.rule.trigger, Trigger::Input { .. }))
            .collect();
        let mut arms = Vec::new();
        for choice in &choices {
            let Trigger::Input {
                targets,
                entry,
                provided,
                ..
            } = &choice.rule.trigger
            else {
                continue;
            };
            let steps = self.plan_transition(segments, *entry);
            let mut bindings = Vec::new();
            let mut body = Vec::new();
            let is_spontaneous = self.model[choice.signals[0]].kind == SignalKind::Spontaneous;
            body.extend(provided.iter().filter(|_| is_spontaneous).map(|condition| {
                Statement::If(self.plain(condition).negated(), vec![discard()], Vec::new())
            }));
            if self.uses(Identity::Sender) {
                let field = self.field("sender", true);
                let sender = if is_spontaneous {
                    quote!({
                        let _ = sender;
                        self.own
                    })
                } else {
                    quote!(sender)
                };
                body.push(Statement::Plain(quote!(#field = #sender;)));
            }
            let is_copied = self.scope.borrows_input && self.is_better_copied(targets);
            let given = if self.scope.borrows_input && !is_copied {
                Given::Shared
            } else {
                Given::Value
            };
            for target in targets {
                bindings.push(match target {
                    None => quote!(_),
                    Some(variable) if self.is_field(*variable) => {
                        self.receive_field(*variable, given, &mut body)
                    }
                    Some(variable) => self.receive(*variable, given, &mut body),
                });
            }
            body.extend(self.block(&steps));
            arms.push(Arm {
                pattern: self.arm_pattern(process, choice, bindings, is_copied),
                body,
            });
        }
        if arms.is_empty() {
            let sender = self.uses(Identity::Sender).then(|| quote!(let _ = sender;));
            return vec![Statement::Plain(quote!(let _ = input; #sender)), discard()];
        }
        vec![self.on_state_and_input(process, arms, vec![discard()])]
    }

    /// Answers a question about the rule for the state and the input; without a rule, no.
    pub(super) fn classify(
        &mut self,
        process: &Process,
        segments: &Segments<'_>,
        may_hold: fn(&Rule) -> bool,
        answer: impl Fn(&mut Self, &Rule) -> Code,
    ) -> Vec<Statement> {
        let no = || vec![Statement::Return(Code::atom(quote!(false)))];
        // A rule that says no matters only where it comes before one that says yes.
        let mut later = Covered::default();
        let mut choices = Vec::new();
        for choice in segments.choices.iter().rev().filter(|choice| {
            choice
                .signals
                .first()
                .is_some_and(|signal| self.model[*signal].kind != SignalKind::Spontaneous)
        }) {
            if may_hold(choice.rule) {
                later.add(choice);
            } else if !later.meets(choice) {
                continue;
            }
            choices.push(choice);
        }
        choices.reverse();
        let arm = |choice: &&Choice<'_>| Arm {
            pattern: self.arm_pattern(process, choice, Vec::new(), false),
            body: if may_hold(choice.rule) {
                vec![Statement::Return(answer(self, choice.rule))]
            } else {
                no()
            },
        };
        let arms = choices.iter().map(arm).collect();
        vec![self.on_state_and_input(process, arms, no())]
    }

    /// Takes the first continuous signal that is true, and says whether there was one.
    pub(super) fn continuous(
        &mut self,
        process: &Process,
        segments: &Segments<'_>,
    ) -> Vec<Statement> {
        let mut body = Vec::new();
        for rule in &process.rules {
            let Trigger::Continuous { provided, entry } = &rule.trigger else {
                continue;
            };
            let (states, guard) = self.states(process, rule);
            let state = self.variable(process.state, false);
            let in_state = (states.to_string() != "_").then(|| quote!(matches!(#state, #states)));
            let condition = in_state
                .map(Code::atom)
                .into_iter()
                .chain(guard)
                .chain((provided.op != Op::Const(true.into())).then(|| self.plain(provided)))
                .reduce(|left, right| left.and(&right));
            let condition = condition
                .filter(|_| provided.op != Op::Const(false.into()))
                .or_else(|| Some(self.plain(provided)));
            let mut taken: Vec<_> = self
                .uses(Identity::Sender)
                .then(|| self.field("sender", true))
                .map(|sender| Statement::Plain(quote!(#sender = self.own;)))
                .into_iter()
                .collect();
            taken.extend(self.transition(segments, *entry));
            Statement::exit_after(&mut taken);
            body.extend(condition.map(|condition| Statement::If(condition, taken, Vec::new())));
        }
        body.push(Statement::Return(Code::atom(quote!(false))));
        body
    }
}
