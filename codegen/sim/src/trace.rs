//! A run in words: as scenario lines, and as the entries of a sequence chart.

use crate::{Message, Note, Settings, Stimulus};
use sdlgen_front::program::{
    Data, ExternalId, ExternalKind, Hop, Named, Pid, Program, SignalKind, SortId, Value, quoted,
    seconds, written_name,
};
use sdlgen_front::scenario::{Fate, Release};

/// A line of a chart that a program makes itself, as the `phone` example does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub instance: String,
    pub kind: EntryKind,
    pub text: String,
}

impl From<Entry> for Happening {
    fn from(entry: Entry) -> Self {
        Self {
            instance: entry.instance,
            kind: entry.kind,
            text: entry.text,
            subject: String::new(),
            whole: String::new(),
            micros: 0,
        }
    }
}

/// One thing that happened to an instance, or to `env`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Happening {
    pub instance: String,
    pub kind: EntryKind,
    pub text: String,
    /// The signal, the timer or the external procedure that it is about, if any.
    pub subject: String,
    /// The signal as a scenario writes it, with all its values.
    pub whole: String,
    /// When it happened.
    pub micros: i64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum EntryKind {
    /// From this sender.
    Signal(String),
    /// The instance sent it to this receiver, and it never arrived.
    Lost(String),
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

/// `env`, a process's name, or with several instances its name and the serial number.
pub(crate) fn instance_name(program: &Program, pid: Pid) -> String {
    let Some(process) = pid.process() else {
        return "env".into();
    };
    let name = &program.process_names[process.0];
    match program.has_several(process) {
        true => format!("{}{}({})", name.qualifier, name.text, pid.serial()),
        false => format!("{}{}", name.qualifier, name.text),
    }
}

/// A process or one of its instances, as a scenario has it.
pub(crate) fn written_address(program: &Program, pid: Pid) -> String {
    match pid.process() {
        Some(process) if pid.serial() == 0 || !program.has_several(process) => {
            program.process_names[process.0].written()
        }
        _ => program.show(&pid.into(), SortId::PID),
    }
}

impl Happening {
    pub(crate) fn new(program: &Program, instance: Pid, kind: EntryKind, text: String) -> Self {
        let instance = instance_name(program, instance);
        Self::from(Entry {
            instance,
            kind,
            text,
        })
    }

    /// A caption that spans the whole chart.
    pub fn caption(text: String) -> Self {
        Self::from(Entry {
            instance: "env".into(),
            kind: EntryKind::Wait,
            text,
        })
    }

    pub(crate) fn of_note(program: &Program, mut by: Pid, note: &Note) -> Option<Self> {
        let name = |message: &Message| &program[message.signal].name;
        let brief = |message: &Message| program.brief_signal(message.signal, &message.values);
        let (kind, text) = match note {
            Note::Started { parent } if *parent != Pid::NULL => (
                EntryKind::Created(instance_name(program, *parent)),
                "create".into(),
            ),
            Note::Arrived(message) if program[message.signal].kind == SignalKind::Timer => {
                (EntryKind::Timeout, brief(message))
            }
            Note::Arrived(message) => (
                EntryKind::Signal(instance_name(program, message.sender)),
                brief(message),
            ),
            Note::Saved(message) => (EntryKind::Remark, format!("saves {}", name(message))),
            Note::Discarded(message) if by.serial() == 0 => {
                by = message.sender;
                (
                    EntryKind::Remark,
                    format!("{} reaches no one", name(message)),
                )
            }
            Note::Discarded(message) => (EntryKind::Remark, format!("discards {}", name(message))),
            Note::Lost(message, to) => {
                let oldest = to
                    .process()
                    .map(|process| Pid::new(process, to.serial().max(1)));
                let to = instance_name(program, oldest.unwrap_or(*to));
                (EntryKind::Lost(to), brief(message))
            }
            Note::Held(message) => (
                EntryKind::Remark,
                format!("sends {}, which is delayed", name(message)),
            ),
            Note::Duplicated(message) => (
                EntryKind::Remark,
                format!("sends {}, which is duplicated", name(message)),
            ),
            Note::State(state) => (EntryKind::State, state.clone()),
            Note::TimerSet(timer, duration) => {
                let duration = seconds((*duration).into());
                (
                    EntryKind::TimerSet,
                    format!("{}, {duration} s", brief(timer)),
                )
            }
            Note::TimerReset(timer) => (EntryKind::TimerReset, brief(timer)),
            Note::Stopped => (EntryKind::Stopped, "stops".into()),
            Note::Started { .. }
            | Note::Created(_)
            | Note::Sent(..)
            | Note::Passed(..)
            | Note::Mark(_)
            | Note::Statement(_)
            | Note::Time(_)
            | Note::Input(_)
            | Note::Printed(_) => {
                return None;
            }
        };
        let mut entry = Self::new(program, by, kind, text);
        if let Note::Arrived(message)
        | Note::Saved(message)
        | Note::Discarded(message)
        | Note::Held(message)
        | Note::Duplicated(message)
        | Note::Lost(message, _)
        | Note::TimerSet(message, _)
        | Note::TimerReset(message) = note
        {
            entry.subject = name(message).text.clone();
            entry.whole = message.show(program);
        }
        Some(entry)
    }
}

fn written(name: &Named) -> String {
    written_name(&name.text)
}

fn written_message(data: &Data, message: &Message) -> String {
    let signal = &data[message.signal];
    data.show_call(
        &written(&signal.name),
        &message.values,
        signal.parameters.iter().copied(),
    )
}

pub fn output_line(data: &Data, message: &Message) -> String {
    format!("< {}", written_message(data, message))
}

/// The `!` or `?` line, without its answer.
pub(crate) fn question_line(data: &Data, id: ExternalId, given: &[Value]) -> String {
    let external = &data[id];
    let what = match external.kind {
        ExternalKind::Task | ExternalKind::Question => quoted(&external.name.text),
        _ => data.show_call(&written(&external.name), given, external.given()),
    };
    let sign = if external.returned().next().is_some() {
        '?'
    } else {
        '!'
    };
    format!("{sign} {what}")
}

pub fn exchange_line(data: &Data, id: ExternalId, given: &[Value], reply: &[Value]) -> String {
    let show = |(value, sort): (&Value, SortId)| match data[id].kind {
        ExternalKind::Question if sort != SortId::BOOLEAN => quoted(&data.print(value, sort)),
        ExternalKind::Any => data.print(value, sort),
        _ => data.show(value, sort),
    };
    let question = question_line(data, id, given);
    let answers: Vec<String> = reply.iter().zip(data[id].returned()).map(show).collect();
    match answers.is_empty() {
        true => question,
        false => format!("{question} : {}", answers.join(", ")),
    }
}

fn link_line(program: &Program, verb: &str, hop: Hop, [sender, receiver]: [u64; 2]) -> String {
    let signal = written(&program[hop.signal].name);
    let from = written_address(program, Pid::new(hop.from, sender));
    let to = written_address(program, Pid::new(hop.to, receiver));
    format!("{verb} {signal} from {from} to {to}")
}

pub fn fate_line(program: &Program, fate: Fate, hop: Hop) -> String {
    link_line(program, fate.verb(), hop, [0, 0])
}

fn release_line(program: &Program, release: &Release) -> String {
    let line = link_line(program, "release", release.hops[0], release.serials);
    match release.overtaken {
        0 => line,
        count => format!("{line} overtaking {count}"),
    }
}

fn input_line(program: &Program, to: Pid, message: &Message) -> String {
    let mut line = format!("> {}", written_message(program, message));
    // Blocks may each declare a signal of one name.
    let name = &program[message.signal].name.text;
    let processes = program.processes.iter();
    let inputs = processes.flat_map(|process| &process.from_environment);
    let namesakes = inputs.filter(|signal| program[**signal].name.is(name));
    if namesakes.count() > 1 || to.serial() != 0 {
        line += &format!(" to {}", written_address(program, to));
    }
    if message.sender != Pid::ENV {
        line += &format!(" from {}", written_address(program, message.sender));
    }
    line
}

pub fn stimulus_line(program: &Program, stimulus: &Stimulus) -> String {
    match stimulus {
        Stimulus::Send(to, message) => input_line(program, *to, message),
        Stimulus::Wait(micros) => format!("wait {}", seconds((*micros).into())),
        Stimulus::Advance(micros) => format!("advance {}", seconds((*micros).into())),
        Stimulus::Timeout(owner) => format!("timeout {}", written_address(program, *owner)),
        Stimulus::Concurrent => "concurrent".into(),
        Stimulus::Release(release) => release_line(program, release),
    }
}

pub fn setting_lines(program: &Program, settings: &Settings) -> Vec<String> {
    let mut lines = Vec::new();
    for (id, value) in &settings.synonyms {
        let synonym = &program[*id];
        let value = program.show(value, synonym.result.unwrap_or_default());
        lines.push(format!("set {} = {value}", written(&synonym.name)));
    }
    for ((process, position), value) in &settings.parameters {
        let parameter = &program[program[*process].parameters[*position]];
        let value = program.show(value, parameter.sort);
        lines.push(match program.processes.len() {
            1 => format!("set {} = {value}", written(&parameter.name)),
            _ => format!(
                "set {}.{} = {value}",
                program.process_names[process.0].written(),
                written(&parameter.name)
            ),
        });
    }
    if settings.is_concurrent {
        lines.push(stimulus_line(program, &Stimulus::Concurrent));
    }
    lines
}
