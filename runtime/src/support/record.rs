//! Writes a machine's dialogue as a scenario.

use super::notation::{duration, shown};
use crate::{Duration, Fault, Pid, Time};
use core::fmt::{self, Arguments, Display, Write};

/// What a machine reports to a recording host, besides its outputs and its questions.
#[derive(Clone, Copy)]
pub enum Entry<'a> {
    /// The machine begins, and its `set` lines follow.
    Start,
    Setting(Arguments<'a>),
    /// With its sender.
    Input(Pid, &'a dyn Display),
    /// The clock has advanced to this time.
    Time(Time),
    Fault(&'a Fault),
}

#[derive(Clone, Debug)]
pub struct Log {
    /// The time that the `wait` lines so far add up to.
    written: Time,
    now: Time,
    has_begun: bool,
    /// Nothing follows a fault.
    has_ended: bool,
    pub result: fmt::Result,
}

impl Log {
    pub const NEW: Self = Self {
        written: Time::ZERO,
        now: Time::ZERO,
        has_begun: false,
        has_ended: false,
        result: Ok(()),
    };

    /// After the writer's first error nothing is written, since a log with a gap would mislead.
    fn is_open(&self) -> bool {
        !self.has_ended && self.result.is_ok()
    }

    /// Writes the elapsed time only when an event follows, so frequent clock ticks add no lines.
    pub fn catch_up(&mut self, writer: &mut impl Write) {
        let passed = self.now.since(self.written).unwrap_or_default();
        self.written = self.now;
        if passed > Duration::ZERO && self.is_open() {
            self.result = writeln!(writer, "wait {}", shown(&passed, duration));
        }
    }

    pub fn write(&mut self, writer: &mut impl Write, text: Arguments<'_>) {
        self.catch_up(writer);
        if self.is_open() {
            self.result = writer.write_fmt(text);
        }
    }

    pub fn add(&mut self, writer: &mut impl Write, entry: Entry<'_>) {
        match entry {
            Entry::Start => {
                let is_again = self.has_begun;
                *self = Self {
                    has_begun: true,
                    result: self.result,
                    ..Self::NEW
                };
                if is_again {
                    self.write(writer, format_args!("restart\n"));
                }
            }
            Entry::Setting(setting) => self.write(writer, format_args!("set {setting}\n")),
            Entry::Input(sender, input) if sender.is_outside() && sender != Pid::ENV => {
                self.write(
                    writer,
                    format_args!("{input} from env({})\n", sender.serial()),
                );
            }
            Entry::Input(_, input) => self.write(writer, format_args!("{input}\n")),
            Entry::Time(now) => self.now = now.max(self.now),
            Entry::Fault(fault) => {
                let Fault {
                    kind, file, line, ..
                } = fault;
                self.write(
                    writer,
                    format_args!("fault {} # at {file}:{line}\n", kind.name()),
                );
                self.has_ended = true;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::string::String;

    #[test]
    fn idle_time_is_one_line_and_nothing_but_a_start_follows_a_fault() {
        let fault = crate::support::Sheet("a.sdl").range(7);
        let at = |millis| Entry::Time(Time::from_millis(millis));
        let input = Entry::Input(Pid::outside(2), &"> Go");
        let entries = [
            Entry::Start,
            at(1),
            at(250),
            at(9),
            input,
            Entry::Fault(&fault),
            at(300),
            input,
            Entry::Start,
            input,
        ];
        let mut log = Log::NEW;
        let mut text = String::new();
        entries
            .into_iter()
            .for_each(|entry| log.add(&mut text, entry));
        assert_eq!(
            text,
            "wait 0.25\n> Go from env(2)\nfault range # at a.sdl:7\nrestart\n> Go from env(2)\n"
        );
    }

    #[test]
    fn a_log_ends_where_its_writer_fails() {
        let mut log = Log::NEW;
        let mut text = heapless::String::<8>::new();
        for input in ["> Go", "> Too long", "> A"] {
            log.add(&mut text, Entry::Input(Pid::ENV, &input));
        }
        assert_eq!((text.as_str(), log.result), ("> Go\n", Err(fmt::Error)));
    }
}
