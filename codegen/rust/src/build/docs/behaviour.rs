//! What can be told of processes, states, signals and procedures.

use super::data::{sentence, shape};
use super::wording::{MAX_NAMES, comment_or, listed};
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::*;

/// A rule for more states than this is left out of their docs, as each would say the same.
const MAX_STATES: usize = 64;

/// What leads to a node: one input, a procedure, or anything else.
#[derive(Clone, Copy, PartialEq)]
enum Cause {
    Start,
    Input(SignalId),
    Procedure(ProcedureId),
    Several,
}

/// Which states of a process take which signals, and what makes it send each.
pub struct Handling<'m> {
    model: &'m Model,
    process: ProcessId,
    /// The first few rules that name each signal, and the first few for each state.
    by_signal: HashMap<SignalId, Vec<&'m Rule>>,
    by_state: Vec<Vec<&'m Rule>>,
    has_wide_rules: bool,
    causes: HashMap<SignalId, Vec<Cause>>,
}

fn add_early<T>(list: &mut Vec<T>, item: T) {
    list.extend((list.len() <= 2 * MAX_NAMES).then_some(item));
}

fn is_save(rule: &Rule) -> bool {
    matches!(rule.trigger, Trigger::Save(_))
}

impl<'m> Handling<'m> {
    pub fn new(model: &'m Model, id: ProcessId) -> Self {
        let process = &model[id];
        let mut handling = Self {
            model,
            process: id,
            by_signal: HashMap::default(),
            by_state: vec![Vec::new(); model.literals(model[process.state].sort).len()],
            has_wide_rules: false,
            causes: HashMap::default(),
        };
        for rule in &process.rules {
            for signal in rule.signals().iter().filter(|_| !rule.is_asterisk) {
                add_early(handling.by_signal.entry(*signal).or_default(), rule);
            }
            if rule.states.len() > MAX_STATES {
                handling.has_wide_rules = true;
            } else {
                rule.states
                    .iter()
                    .for_each(|state| add_early(&mut handling.by_state[state], rule));
            }
        }
        handling.find_causes(process);
        handling
    }

    fn find_causes(&mut self, process: &Process) {
        let model = self.model;
        let of_rule = |rule: &Rule| match rule.signals() {
            [signal] => Some((rule.entry()?, Cause::Input(*signal))),
            _ => Some((rule.entry()?, Cause::Several)),
        };
        let procedures = process
            .uses
            .procedures
            .iter()
            .map(|id| (model[*id].start, Cause::Procedure(*id)));
        let mut pending: Vec<_> = procedures
            .chain(process.rules.iter().filter_map(of_rule))
            .collect();
        pending.push((process.start, Cause::Start));
        pending.reverse();
        // Only where ways part or meet can a node be reached again, but any is cheap to note.
        let mut known = HashMap::<NodeId, Cause>::default();
        known.reserve(pending.len());
        while let Some((id, mut cause)) = pending.pop() {
            let node = &model[id];
            if node.next.len() > 1
                || !matches!(
                    node.action,
                    Action::Mark(_) | Action::Assign | Action::End { .. }
                )
            {
                match known.insert(id, cause) {
                    Some(earlier) if earlier == cause => continue,
                    Some(earlier) => {
                        cause = Cause::Several;
                        known.insert(id, cause);
                        if earlier == cause {
                            continue;
                        }
                    }
                    None => {}
                }
            }
            if let Action::Output { signal, .. } = node.action {
                let causes = self.causes.entry(signal).or_default();
                if !causes.contains(&cause) {
                    add_early(causes, cause);
                }
            }
            pending.extend(node.next.iter().map(|next| (*next, cause)));
        }
    }

    pub fn of_state(&self, state: usize) -> String {
        let model = self.model;
        let process = &model[self.process];
        comment_or(
            &model.literals(model[process.state].sort)[state].name,
            || {
                let mut named: Vec<(&str, bool)> = Vec::new();
                for rule in &self.by_state[state] {
                    let signals = rule.signals().iter().filter(|_| !rule.is_asterisk);
                    let names = signals.map(|signal| model[*signal].name.text.as_str());
                    for name in names.chain(rule.is_asterisk.then_some("all else")) {
                        if named.iter().all(|(earlier, _)| *earlier != name) {
                            named.push((name, is_save(rule)));
                        }
                    }
                }
                let those = |are_saved: bool| {
                    named
                        .iter()
                        .filter(move |(_, is_saved)| *is_saved == are_saved)
                        .map(|(signal, _)| *signal)
                };
                let wide = self.has_wide_rules.then_some("what many states share");
                match [listed(those(false).chain(wide)), listed(those(true))] {
                    _ if process.stopped == Some(state) => {
                        "The process has stopped, and takes nothing more.".into()
                    }
                    [taken, saved] if taken.is_empty() && saved.is_empty() => {
                        "Takes no signal.".into()
                    }
                    [taken, saved] if saved.is_empty() => format!("Takes {taken}."),
                    [taken, saved] if taken.is_empty() => format!("Saves {saved}."),
                    [taken, saved] => format!("Takes {taken}. Saves {saved}."),
                }
            },
        )
    }

    pub fn of_input(&self, signal: SignalId) -> String {
        let model = self.model;
        comment_or(&model[signal].name, || {
            let rules = self.by_signal.get(&signal).map_or(&[][..], Vec::as_slice);
            let states = |are_saves: bool| {
                let mut states: Vec<usize> = Vec::new();
                let matching = rules.iter().filter(|rule| is_save(rule) == are_saves);
                for state in matching.flat_map(|rule| rule.states.iter().take(MAX_NAMES + 1)) {
                    states.extend((!states.contains(&state)).then_some(state));
                }
                listed(
                    states
                        .into_iter()
                        .map(|state| model.state_name(self.process, state)),
                )
            };
            let what = match model[signal].kind {
                SignalKind::Timer => "A timer's expiry. ",
                SignalKind::Call => "A call of the exported procedure. ",
                SignalKind::Spontaneous => "Fires a spontaneous transition. ",
                SignalKind::Declared => "",
            };
            match [states(false), states(true)] {
                [taken, saved] if taken.is_empty() && saved.is_empty() => {
                    format!("{what}No state names it.")
                }
                [taken, saved] if saved.is_empty() => format!("{what}Taken in {taken}."),
                [taken, saved] if taken.is_empty() => format!("{what}Saved in {saved}."),
                [taken, saved] => format!("{what}Taken in {taken}. Saved in {saved}."),
            }
        })
    }

    pub fn of_output(&self, signal: SignalId) -> String {
        let model = self.model;
        comment_or(&model[signal].name, || {
            let process = &model[self.process];
            let receiver = match process.outputs.get(&signal) {
                Some(Some(receiver)) => format!(" to {}", model[*receiver].name),
                _ if process.uses.addresses => String::new(),
                _ => " to the environment".into(),
            };
            let causes = self.causes.get(&signal).map_or(&[][..], Vec::as_slice);
            let told = causes.iter().filter_map(|cause| match cause {
                Cause::Start => Some("at the start".into()),
                Cause::Input(input) => Some(format!("on {}", model[*input].name)),
                Cause::Procedure(id) => Some(format!("by {}", model[*id].name)),
                Cause::Several => None,
            });
            let elsewhere = causes
                .contains(&Cause::Several)
                .then(|| "in other transitions".to_owned());
            let told: Vec<String> = told.chain(elsewhere).collect();
            match &told[..] {
                [] => "No transition that can run sends it.".into(),
                [_] if causes == [Cause::Several] => format!("Sent{receiver}."),
                _ => format!(
                    "Sent{receiver} {}.",
                    listed(told.iter().map(String::as_str))
                ),
            }
        })
    }
}

fn file_of<'m>(model: &'m Model, name: &Named) -> &'m str {
    model.sources.of(name.span).file_name()
}

pub fn of_process(model: &Model, process: &Process) -> String {
    comment_or(&process.name, || {
        let states = model.literals(model[process.state].sort);
        let states = listed(states.iter().map(|state| state.name.text.as_str()));
        format!(
            "The process {} of {}, which waits in {states}.",
            process.name,
            file_of(model, &process.name)
        )
    })
}

/// A start parameter has a line even without a comment.
pub fn of_parameter(model: &Model, variable: &Variable) -> String {
    comment_or(&variable.name, || sentence(&shape(model, variable.sort)))
}

pub fn of_procedure(model: &Model, procedure: &Procedure) -> String {
    comment_or(&procedure.name, || {
        let parameters = procedure.parameters.iter().map(|id| &model[*id]);
        let changed = parameters.filter(|parameter| parameter.role != Role::Parameter(Mode::In));
        let changed = listed(changed.map(|parameter| parameter.name.text.as_str()));
        let changes = if changed.is_empty() {
            changed
        } else {
            format!(" It may change {changed}.")
        };
        let gives = procedure
            .result
            .map(|sort| format!(" It gives {}.", shape(model, sort)))
            .unwrap_or_default();
        format!(
            "The procedure {} of {}.{changes}{gives}",
            procedure.name,
            file_of(model, &procedure.name)
        )
    })
}

pub fn of_external(model: &Model, external: &External) -> String {
    let name = &external.name;
    let file = file_of(model, name);
    match external.kind {
        ExternalKind::Task | ExternalKind::Question => name.text.clone(),
        ExternalKind::Any => format!("Chooses a branch of a decision that {file} leaves open."),
        ExternalKind::Setting => comment_or(name, || {
            format!("Gives the setting {name} of {file}, each time it is read.")
        }),
        ExternalKind::Procedure => comment_or(name, || {
            format!("Does the procedure {name}, which {file} leaves to the host.")
        }),
    }
}

/// What to tell of each signal that leaves a system.
pub fn senders(model: &Model) -> HashMap<SignalId, String> {
    let mut senders = HashMap::<SignalId, Vec<&str>>::default();
    for process in &model.processes {
        for signal in process.outputs.keys() {
            add_early(senders.entry(*signal).or_default(), &process.name.text);
        }
    }
    let told = |(signal, names): (SignalId, Vec<&str>)| {
        (
            signal,
            comment_or(&model[signal].name, || {
                format!("Sent by {}.", listed(names))
            }),
        )
    };
    senders.into_iter().map(told).collect()
}
