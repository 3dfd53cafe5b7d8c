//! Scenarios: dialogues with a model, read and typed against its program.

mod conditions;
mod events;
mod lines;
mod links;
mod patterns;
mod processes;
mod stand_ins;
mod states;

use crate::data::{ExternalId, FaultKind, Pid, ProcessId, SignalId, Value};
use crate::log::{Log, Note};
use crate::program::Hop;
use crate::resolve::{self, AgentId};
use crate::source::{Source, Sources, Span};
use crate::symbol::Symbols;
use crate::syntax::ast::View;
use crate::types::Context;
use crate::{Diagnostic, Program, Report, limits, syntax};

pub use conditions::{Condition, Event, Probe};
pub use links::{Fate, Release};

#[derive(Clone, Debug)]
pub struct Scenario {
    pub path: String,
    pub lines: Vec<Line>,
    pub warnings: Report,
}

impl Scenario {
    /// The lines between one `restart` and the next.
    pub fn dialogues(&self) -> impl Iterator<Item = &[Line]> {
        self.lines.split(|line| matches!(line.step, Step::Restart))
    }
}

#[derive(Clone, Debug)]
pub struct Line {
    pub number: u32,
    pub text: String,
    pub step: Step,
}

#[derive(Clone, Debug)]
pub enum Step {
    Set(Setting, Value),
    Send {
        signal: SignalId,
        values: Vec<Value>,
        /// With serial number 0, the oldest instance.
        to: Pid,
        from: Pid,
    },
    /// In microseconds.
    Wait(i64),
    /// The same, but the timers that are due at its last instant do not fire yet.
    Advance(i64),
    /// The next timer of this instance, or of the oldest, fires. It is due.
    Timeout(Pid),
    /// From here on each instance runs alone, and a signal between two waits to be released.
    Concurrent,
    /// The model begins anew, and no `set` or `allow` holds any more.
    Restart,
    /// A `>` or `set` line that contains `*`, expanded into the steps that it can stand for.
    OneOf(Vec<Step>),
    /// Any one of these: the same text can stand for several of the model's questions, and `*` for
    /// several answers.
    Expect(Vec<Expected>),
    Allow(Vec<Expected>),
    Fault(FaultKind),
    /// This instance, or the oldest, waits in a state of one of these names. It follows the events around it.
    State(Pid, Vec<String>),
    /// The fate of the next signal that is one of these. Blocks may have processes of one name.
    Link(Fate, Vec<Hop>),
    Release(Release),
}

impl Step {
    /// The step itself, or the first that it can stand for.
    pub fn first(&self) -> &Self {
        match self {
            Self::OneOf(steps) => steps.first().unwrap_or(self),
            _ => self,
        }
    }

    /// Whether it has `*` for something that the environment gives.
    pub fn is_open(&self) -> bool {
        match self {
            Self::Expect(events) | Self::Allow(events) => {
                let mut pairs = events.windows(2);
                pairs.any(|pair| pair[0].subject == pair[1].subject)
            }
            _ => matches!(self, Self::OneOf(_)),
        }
    }

    /// Whether the environment does it to a system that waits.
    pub fn is_stimulus(&self) -> bool {
        matches!(
            self.first(),
            Self::Send { .. }
                | Self::Wait(_)
                | Self::Advance(_)
                | Self::Timeout(_)
                | Self::Concurrent
                | Self::Release(_)
        )
    }

    /// Whether it takes a link or an order of steps that a generated system does not have.
    pub fn needs_simulator(&self) -> bool {
        matches!(
            self,
            Self::Link(..)
                | Self::Release(_)
                | Self::Advance(_)
                | Self::Timeout(_)
                | Self::Concurrent
        )
    }
}

/// Some of what the environment can send.
#[derive(Clone, Debug)]
pub struct InputPattern {
    pub signal: SignalId,
    pub to: ProcessId,
    pub values: Vec<Pattern>,
}

/// The state of a process that has no instance.
pub const STOPPED: &str = "Stopped";

#[derive(Clone, Debug)]
pub enum Setting {
    Synonym(ExternalId),
    /// The parameters of this name, by their positions in each process that has one.
    Parameters(Vec<(ProcessId, usize)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Output(SignalId),
    External(ExternalId),
}

#[derive(Clone, Debug)]
pub struct Expected {
    pub subject: Subject,
    /// What the name after `from` stands for, with serial number 0 for any instance. Empty for any at all.
    pub senders: Vec<Pid>,
    /// Empty for any values at all.
    pub patterns: Vec<Pattern>,
    pub reply: Vec<Value>,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Any,
    Is(Value),
    /// A struct's fields, or the items of an array or a string.
    Parts(Vec<Pattern>),
    /// An array that `(. x .)` fills.
    Each(Box<Pattern>),
    Choice(usize, Box<Pattern>),
}

impl Pattern {
    pub fn fits(&self, value: &Value) -> bool {
        match (self, value) {
            (Self::Any, _) => true,
            (Self::Is(expected), _) => expected == value,
            (Self::Parts(parts), Value::Items(items)) => {
                parts.len() == items.len()
                    && parts
                        .iter()
                        .zip(items.iter())
                        .all(|(part, item)| part.fits(item))
            }
            (Self::Each(pattern), Value::Items(items)) => {
                items.iter().all(|item| pattern.fits(item))
            }
            (Self::Choice(expected, inner), Value::Choice(which, value)) => {
                expected == which && inner.fits(value)
            }
            _ => false,
        }
    }
}

impl Expected {
    pub fn fits(&self, by: Pid, subject: Subject, values: &[Value]) -> bool {
        let is_sender = |pid: &Pid| pid.covers(by);
        self.subject == subject
            && (self.senders.is_empty() || self.senders.iter().any(is_sender))
            && self
                .patterns
                .iter()
                .zip(values)
                .all(|(pattern, value)| pattern.fits(value))
    }
}

type Read<T> = fn(&mut Context<'_, '_>, &Program, &syntax::Tree, &Source) -> Vec<T>;

/// Reads scenarios for one program.
pub struct Reader<'p> {
    program: &'p Program,
    /// Typing a value can add sorts, so the reader has data of its own.
    data: crate::data::Data,
    symbols: Symbols,
}

impl<'p> Reader<'p> {
    pub fn new(program: &'p Program) -> Self {
        let mut data = program.data.clone();
        data.log = Log::default();
        data.log.notes = program.options.with_notes.then(Vec::new);
        Self {
            program,
            symbols: Symbols::clone(&data.symbols),
            data,
        }
    }

    pub fn read(&mut self, source: Source) -> Result<Scenario, Report> {
        let (lines, warnings) = self.typed(&source, syntax::parse_scenario, lines::read)?;
        Ok(Scenario {
            path: source.path.clone(),
            lines,
            warnings: Report::new(Sources(vec![source]), warnings),
        })
    }

    /// What was noted of the scenarios since this was last asked.
    pub(crate) fn take_notes(&mut self) -> Vec<Note> {
        self.data
            .log
            .notes
            .as_mut()
            .map(std::mem::take)
            .unwrap_or_default()
    }

    /// Reads `>` lines in which `*` stands for any value, and a signal without values for all of its own.
    pub fn inputs(&mut self, source: &Source) -> Result<Vec<InputPattern>, Report> {
        self.typed(source, syntax::parse_scenario, lines::input_patterns)
            .map(|(patterns, _)| patterns)
    }

    /// Reads a Boolean expression in which `Process = State` and `Process!Variable` may stand.
    pub fn condition(&mut self, source: &Source) -> Result<Condition, Report> {
        self.only(source, conditions::conditions)
    }

    /// Reads a condition, `> Signal` or `< Signal`.
    pub fn event(&mut self, source: &Source) -> Result<Event, Report> {
        self.only(source, conditions::events)
    }

    /// Reads `Process = State`.
    pub fn state(&mut self, source: &Source) -> Result<Probe, Report> {
        self.only(source, conditions::states)
    }

    fn only<T: Send>(&mut self, source: &Source, read: Read<T>) -> Result<T, Report> {
        let (mut found, _) = self.typed(source, syntax::parse_conditions, read)?;
        found.pop().filter(|_| found.is_empty()).ok_or_else(|| {
            let error = Diagnostic::error(Span::default(), "expected one condition, on one line");
            Report::new(Sources(vec![source.clone()]), vec![error])
        })
    }

    fn typed<T: Send>(
        &mut self,
        source: &Source,
        parse: fn(&Source, &mut Symbols, &mut Log) -> Option<syntax::Tree>,
        read: Read<T>,
    ) -> Result<(Vec<T>, Vec<Diagnostic>), Report> {
        let items = limits::with_deep_stack(|| {
            let tree = parse(source, &mut self.symbols, &mut self.data.log)?;
            let names = resolve::resolve_scenario(&tree, &self.data, &mut self.symbols);
            let mut cx = Context::new(&names, std::mem::take(&mut self.data));
            cx.names_instances = true;
            cx.processes
                .extend(self.program.process_ids().map(|id| (AgentId(id.0), id)));
            let items = read(&mut cx, self.program, &tree, source);
            note_processes(&mut cx, self.program, &tree);
            self.data = cx.program.data;
            Some(items)
        });
        let mut diagnostics = std::mem::take(&mut self.data.log.diagnostics);
        self.data.log.forget_expansion();
        // The checker's warnings about a model's values do not apply to a scenario.
        diagnostics.retain(|diagnostic| !diagnostic.is_warning || diagnostic.is_typographic());
        if diagnostics.iter().any(|diagnostic| !diagnostic.is_warning) {
            return Err(Report::new(Sources(vec![source.clone()]), diagnostics));
        }
        Ok((items.unwrap_or_default(), diagnostics))
    }
}

/// A process's name stands for a `PId`, where it means nothing else.
fn note_processes(cx: &mut Context<'_, '_>, program: &Program, tree: &syntax::Tree) {
    tree.root().visit_names(&mut |name| {
        if name.may_be_string() {
            return;
        }
        let candidates = cx.names.candidates(cx.here.unit, name);
        if let Some(resolve::Kind::Agent(agent)) = candidates.first().map(|id| &cx.names[*id].kind)
        {
            let declared = program[ProcessId(agent.0)].name.span;
            cx.log.note(|| Note::Guess(name.span(), declared));
        }
    });
}
