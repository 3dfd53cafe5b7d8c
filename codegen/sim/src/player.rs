//! Checks a model against a scenario.

use crate::interpreter::{Environment, Halt, Interpreter, Note, Stimulus};
use crate::trace::{Entry, EntryKind, exchange_line, output_line, question_line};
use crate::{Coverage, Message, Settings};
use sdlgen_front::limits::with_deep_stack;
use sdlgen_front::model::*;
use sdlgen_front::scenario::{Expected, Line, Scenario, Step, Subject};

/// How many entries of a run are kept for a chart.
const LONGEST_TRACE: usize = 10_000;

/// What came of a scenario.
#[derive(Clone, Debug, Default)]
pub struct Run {
    pub mismatch: Option<Mismatch>,
    pub printed: String,
    pub coverage: Coverage,
    pub trace: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mismatch {
    pub path: String,
    pub line: u32,
    pub expected: String,
    pub actual: String,
}

impl std::fmt::Display for Mismatch {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}: expected {}, but got {}", self.path, self.line, self.expected, self.actual)
    }
}

impl Run {
    pub(crate) fn record(&mut self, model: &Model, by: Pid, note: Note<'_>) {
        match note {
            Note::Mark(mark) => _ = self.coverage.0.insert(mark),
            Note::Printed(text) => self.printed.push_str(text),
            _ => self.add(|| Entry::of_note(model, by, note)),
        }
    }

    pub(crate) fn add(&mut self, entry: impl FnOnce() -> Option<Entry>) {
        match self.trace.len().cmp(&LONGEST_TRACE) {
            std::cmp::Ordering::Less => self.trace.extend(entry()),
            std::cmp::Ordering::Equal => self.trace.push(Entry {
                instance: "env".into(),
                kind: EntryKind::Wait,
                text: format!("cut off at {LONGEST_TRACE} events"),
            }),
            std::cmp::Ordering::Greater => {}
        }
    }

    pub(crate) fn add_output(&mut self, model: &Model, message: &Message) {
        self.add(|| Entry::of_note(model, Pid::ENV, Note::Arrived(message)));
    }

    pub(crate) fn add_exchange(&mut self, model: &Model, by: Pid, line: &str) {
        self.add(|| Some(Entry::new(model, by, EntryKind::Remark, line[2..].to_owned())));
    }

    pub(crate) fn add_stimulus(&mut self, model: &Model, stimulus: &Stimulus) {
        if let Stimulus::Wait(micros) = stimulus {
            self.add(|| {
                Some(Entry::new(
                    model,
                    Pid::ENV,
                    EntryKind::Wait,
                    format!("{} s pass", seconds((*micros).into())),
                ))
            });
        }
    }

    /// Puts the fault on the instance that acted last, and gives its line.
    pub(crate) fn add_fault(&mut self, model: &Model, fault: eval::Fault) -> String {
        let actor = |entry: &Entry| {
            if let (EntryKind::Signal(from), "env") = (&entry.kind, &*entry.instance) {
                from.clone()
            } else {
                entry.instance.clone()
            }
        };
        let instance = self.trace.last().map_or_else(|| model.processes[0].name.text.clone(), actor);
        let text = format!(
            "fault {} at {}:{}",
            fault.kind.name(),
            model.sources.of(fault.span).file_name(),
            model.sources.line(fault.span)
        );
        self.trace.push(Entry { instance, kind: EntryKind::Fault, text });
        format!("fault {}", fault.kind.name())
    }
}

struct Player<'a> {
    model: &'a Model,
    lines: &'a [Line],
    allowed: Vec<&'a Expected>,
    unexpected: Option<String>,
    run: Run,
}

impl<'a> Player<'a> {
    fn upcoming(&mut self) -> Option<&'a Line> {
        while let [Line { step: step @ (Step::Allow(_) | Step::Set(..)), .. }, rest @ ..] = self.lines {
            self.allowed.extend(if let Step::Allow(events) = step { &events[..] } else { &[] });
            self.lines = rest;
        }
        self.lines.first()
    }

    fn happen(
        &mut self,
        subject: Subject,
        values: &[Value],
        line: impl FnOnce() -> String,
    ) -> Result<Vec<Value>, Halt> {
        if let Some(Step::Expect(events)) = self.upcoming().map(|line| &line.step)
            && let Some(event) = events.iter().find(|event| event.fits(subject, values))
        {
            self.lines = &self.lines[1..];
            return Ok(event.reply.clone());
        }
        let reply =
            self.allowed.iter().rfind(|event| event.fits(subject, values)).map(|event| event.reply.clone());
        self.unexpected = reply.is_none().then(|| format!("`{}`", line()));
        reply.ok_or(Halt::Abandoned)
    }
}

impl Environment for Player<'_> {
    fn output(&mut self, message: &Message) -> Result<(), Halt> {
        let model = self.model;
        self.run.add_output(model, message);
        self.happen(Subject::Output(message.signal), &message.values, || output_line(model, message))
            .map(drop)
    }

    fn ask(&mut self, by: Pid, external: ExternalId, given: &[Value]) -> Result<Vec<Value>, Halt> {
        let model = self.model;
        let reply =
            self.happen(Subject::External(external), given, || question_line(model, external, given))?;
        self.run.add_exchange(model, by, &exchange_line(model, external, given, &reply));
        Ok(reply)
    }

    fn note(&mut self, by: Pid, note: Note<'_>) {
        self.run.record(self.model, by, note);
    }
}

pub(crate) fn stimulus(step: &Step) -> Option<Stimulus> {
    match step {
        Step::Send { signal, values, to } => {
            Some(Stimulus::Send(*to, Message { signal: *signal, values: values.clone(), sender: Pid::ENV }))
        }
        Step::Wait(micros) => Some(Stimulus::Wait(*micros)),
        _ => None,
    }
}

/// Runs the model through the scenario, up to the first mismatch.
pub fn check(model: &Model, scenario: &Scenario) -> Run {
    with_deep_stack(|| play(model, scenario))
}

fn play(model: &Model, scenario: &Scenario) -> Run {
    let mut settings = Settings::default();
    for line in &scenario.lines {
        if let Step::Set(setting, value) = &line.step {
            settings.set(setting, value);
        }
    }
    let mut player =
        Player { model, lines: &scenario.lines, allowed: Vec::new(), unexpected: None, run: Run::default() };
    let mut interpreter = Interpreter::new(model);
    let (mut world, mut result) = interpreter.start(settings, &mut player);
    loop {
        let line = player.upcoming();
        let actual = match (result, line.map(|line| &line.step)) {
            (Ok(()), None) => return player.run,
            (Ok(()), Some(step)) => match stimulus(step) {
                Some(stimulus) => {
                    player.lines = &player.lines[1..];
                    player.run.add_stimulus(model, &stimulus);
                    result = interpreter.apply(&mut world, &stimulus, &mut player);
                    continue;
                }
                None => "nothing more".to_owned(),
            },
            (Err(Halt::Fault(fault)), step) => {
                let text = player.run.add_fault(model, fault);
                if matches!(step, Some(Step::Fault(kind)) if *kind == fault.kind) {
                    return player.run;
                }
                format!("`{text}` at {}", model.sources.place(fault.span))
            }
            (Err(Halt::Abandoned), _) => player.unexpected.take().unwrap_or_default(),
        };
        let expected = match line {
            Some(line) if stimulus(&line.step).is_some() => format!("nothing more before `{}`", line.text),
            Some(line) => format!("`{}`", line.text),
            None => "nothing more".into(),
        };
        let line = line.or(scenario.lines.last()).map_or(1, |line| line.number);
        return Run {
            mismatch: Some(Mismatch { path: scenario.path.clone(), line, expected, actual }),
            ..player.run
        };
    }
}
