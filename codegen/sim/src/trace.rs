//! A run in words: as scenario lines, and as the entries of a sequence chart.

use crate::interpreter::{Note, Stimulus};
use crate::world::{Message, Settings, instance_name};
use sdlgen_front::model::*;

/// One thing that happened to an instance, or to `env`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub instance: String,
    pub kind: EntryKind,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum EntryKind {
    /// From this sender.
    Signal(String),
    /// By this parent.
    Created(String),
    State,
    /// Informal text, an external call, or what became of a signal.
    Remark,
    TimerSet,
    TimerReset,
    Timeout,
    Wait,
    Stopped,
    Fault,
}

impl Entry {
    pub(crate) fn new(model: &Model, instance: Pid, kind: EntryKind, text: String) -> Self {
        Self { instance: instance_name(model, instance), kind, text }
    }

    pub(crate) fn of_note(model: &Model, by: Pid, note: Note<'_>) -> Option<Self> {
        let name = |message: &Message| &model[message.signal].name;
        let (kind, text) = match note {
            Note::Started { parent } if parent != Pid::NULL => {
                (EntryKind::Created(instance_name(model, parent)), "create".into())
            }
            Note::Arrived(message) if model[message.signal].kind == SignalKind::Timer => {
                (EntryKind::Timeout, message.show(model))
            }
            Note::Arrived(message) => {
                (EntryKind::Signal(instance_name(model, message.sender)), message.show(model))
            }
            Note::Saved(message) => (EntryKind::Remark, format!("saves {}", name(message))),
            Note::Discarded(message) if by.serial() == 0 => {
                return Some(Self::new(
                    model,
                    message.sender,
                    EntryKind::Remark,
                    format!("{} reaches no one", name(message)),
                ));
            }
            Note::Discarded(message) => (EntryKind::Remark, format!("discards {}", name(message))),
            Note::State(state) => (EntryKind::State, model.state_name(by.process()?, state).into()),
            Note::TimerSet(timer, duration) => {
                (EntryKind::TimerSet, format!("{}, {} s", timer.show(model), seconds(duration.into())))
            }
            Note::TimerReset(timer) => (EntryKind::TimerReset, timer.show(model)),
            Note::Stopped => (EntryKind::Stopped, "stops".into()),
            _ => return None,
        };
        Some(Self::new(model, by, kind, text))
    }
}

pub(crate) fn output_line(model: &Model, message: &Message) -> String {
    format!("< {}", message.show(model))
}

/// The `!` or `?` line, without its answer.
pub(crate) fn question_line(model: &Model, id: ExternalId, given: &[Value]) -> String {
    let external = &model[id];
    let what = match external.kind {
        ExternalKind::Task | ExternalKind::Question => quoted(&external.name.text),
        _ => model.show_call(&external.name.text, given, external.given()),
    };
    format!("{} {what}", if external.returned().next().is_some() { '?' } else { '!' })
}

pub(crate) fn exchange_line(model: &Model, id: ExternalId, given: &[Value], reply: &[Value]) -> String {
    let show = |(value, sort): (&Value, SortId)| {
        if model[id].kind == ExternalKind::Question {
            quoted(&model.show(value, sort))
        } else {
            model.show(value, sort)
        }
    };
    let answers: Vec<_> = reply.iter().zip(model[id].returned()).map(show).collect();
    format!(
        "{}{}{}",
        question_line(model, id, given),
        if answers.is_empty() { "" } else { " : " },
        answers.join(", ")
    )
}

pub(crate) fn stimulus_line(model: &Model, stimulus: &Stimulus) -> String {
    match stimulus {
        Stimulus::Wait(micros) => format!("wait {}", seconds((*micros).into())),
        Stimulus::Send(to, message) if model.entrances(message.signal).len() > 1 => {
            format!("> {} to {}", message.show(model), model[*to].name)
        }
        Stimulus::Send(_, message) => format!("> {}", message.show(model)),
    }
}

pub(crate) fn setting_lines(model: &Model, settings: &Settings) -> Vec<String> {
    let synonyms = settings
        .synonyms
        .iter()
        .map(|(id, value)| (model[*id].name.text.clone(), value, model[*id].result.unwrap_or_default()));
    let parameters = settings.parameters.iter().map(|(id, value)| match model[*id].owner {
        Owner::Process(process) if model.processes.len() > 1 => {
            (format!("{}.{}", model[process].name, model[*id].name), value, model[*id].sort)
        }
        _ => (model[*id].name.text.clone(), value, model[*id].sort),
    });
    synonyms
        .chain(parameters)
        .map(|(name, value, sort)| format!("set {name} = {}", model.show(value, sort)))
        .collect()
}
