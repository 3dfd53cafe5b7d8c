//! The part of a run that a chart shows.

use super::partner;
use sdlgen_front::Program;
use sdlgen_front::naming::is_same_text;
use sdlgen_front::program::seconds;
use sdlgen_sim::trace::{EntryKind, Happening};

/// Which entries a chart shows. Names match in any letter case.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// Processes, and `env`. With none, all.
    pub processes: Vec<String>,
    /// Signals, timers and external procedures. With none, all.
    pub signals: Vec<String>,
    /// Processes and signals to leave out.
    pub hidden: Vec<String>,
    /// The span of time in microseconds, with both ends included.
    pub since: i64,
    pub until: Option<i64>,
}

fn is_among(names: &[String], name: &str) -> bool {
    names
        .iter()
        .any(|given| is_same_text(given.trim_matches('\''), name))
}

impl Selection {
    /// The first name that does not exist in the program, with the kind of thing that it should have named.
    pub fn unknown(&self, program: &Program) -> Option<(&str, &'static str)> {
        let names = program.process_names.iter();
        let qualified: Vec<String> = names
            .clone()
            .map(|name| format!("{}{}", name.qualifier, name.text))
            .collect();
        let processes = names.map(|name| name.text.as_str());
        let processes = processes
            .chain(qualified.iter().map(String::as_str))
            .chain(["env"]);
        let signals = program
            .signals
            .iter()
            .map(|signal| signal.name.text.as_str());
        let signals = signals.chain(
            program
                .externals
                .iter()
                .map(|external| external.name.text.as_str()),
        );
        let is_process = |name: &String| {
            processes
                .clone()
                .any(|process| is_among(std::slice::from_ref(name), process))
        };
        let is_signal = |name: &String| {
            signals
                .clone()
                .any(|signal| is_among(std::slice::from_ref(name), signal))
        };
        let process = self
            .processes
            .iter()
            .find(|process| !is_process(process))
            .map(|process| (process, "process"));
        let signal = self
            .signals
            .iter()
            .find(|signal| !is_signal(signal))
            .map(|signal| (signal, "signal"));
        let hidden = self
            .hidden
            .iter()
            .find(|given| !is_process(given) && !is_signal(given));
        let (name, noun) = process
            .or(signal)
            .or(hidden.map(|given| (given, "process or signal")))?;
        Some((name, noun))
    }

    fn shows_instance(&self, instance: &str) -> bool {
        let without_serial = instance
            .strip_suffix(')')
            .and_then(|inner| inner.rsplit_once('('));
        let process = without_serial.map_or(instance, |(process, _)| process);
        let unqualified = process.rsplit_once(">> ").map_or(process, |(_, name)| name);
        let names = [instance, process, unqualified];
        let is_in = |list: &[String]| names.iter().any(|name| is_among(list, name));
        (self.processes.is_empty() || is_in(&self.processes)) && !is_in(&self.hidden)
    }

    fn shows(&self, entry: &Happening) -> bool {
        let is_wanted = self.signals.is_empty()
            || entry.subject.is_empty()
            || is_among(&self.signals, &entry.subject);
        let mut instances = [entry.instance.as_str()].into_iter().chain(partner(entry));
        entry.kind == EntryKind::Wait
            || is_wanted
                && !is_among(&self.hidden, &entry.subject)
                && instances.all(|instance| self.shows_instance(instance))
    }

    /// A wait that starts at the last instant of the span lies outside it.
    fn is_in_span(&self, entry: &Happening) -> bool {
        let reach = entry
            .micros
            .saturating_add((entry.kind == EntryKind::Wait).into());
        self.since <= entry.micros && self.until.is_none_or(|until| reach <= until)
    }

    pub fn of(&self, trace: &[Happening]) -> Vec<Happening> {
        let caption = |word: &str, micros: i64| {
            Happening::caption(format!("{word} {} s", seconds(micros.into())))
        };
        let is_shown = |entry: &&Happening| self.is_in_span(entry) && self.shows(entry);
        let mut shown = Vec::from_iter((self.since > 0).then(|| caption("from", self.since)));
        shown.extend(trace.iter().filter(is_shown).cloned());
        shown.extend(self.until.map(|until| caption("until", until)));
        shown
    }
}
