//! The user, as the environment of one step.

use super::Terminal;
use crate::trace::{EntryKind, Happening, exchange_line, output_line, question_line};
use crate::{Environment, Halt, Message, Note, Run};
use sdlgen_front::program::{ExternalId, ExternalKind, Pid, Program, SortId, Value, quoted};
use sdlgen_front::scenario::{Reader, Step, Subject};
use sdlgen_front::source::Source;

/// How many internal events of one step are shown. A step that ends in `fault loop` would have a million.
const MAX_REMARKS: usize = 10_000;

pub(super) struct User<'u, 'p, T> {
    pub program: &'p Program,
    pub terminal: &'u mut T,
    pub reader: &'u mut Reader<'p>,
    /// The step so far, as a scenario has it.
    pub lines: Vec<String>,
    pub replies: Vec<Vec<Value>>,
    pub run: Run,
    pub remarks: usize,
}

pub(super) fn read_line(reader: &mut Reader<'_>, line: &str) -> Result<Option<Step>, String> {
    match reader.read(Source::new("input", line)) {
        Ok(scenario) => Ok(scenario.lines.into_iter().next().map(|line| line.step)),
        Err(report) => Err(report.render(false).trim_end().to_owned()),
    }
}

impl<T: Terminal> User<'_, '_, T> {
    /// Asks until the user gives an answer that fits.
    fn reply(&mut self, id: ExternalId, given: &[Value]) -> Result<Vec<Value>, Halt> {
        let program = self.program;
        let external = &program[id];
        let question = question_line(program, id, given);
        let literals = external.returned().flat_map(|sort| program.literals(sort));
        let is_condition =
            external.kind == ExternalKind::Question && external.result == Some(SortId::BOOLEAN);
        let choices: Vec<String> = match external.kind {
            _ if is_condition => vec!["true".into(), "false".into()],
            ExternalKind::Procedure => external
                .returned()
                .map(|sort| program.describe(sort))
                .collect(),
            _ => literals.map(|literal| literal.name.text.clone()).collect(),
        };
        if choices.is_empty() {
            return Ok(Vec::new());
        }
        let prompt = format!("{question} [{}] : ", choices.join(", "));
        loop {
            let typed = self.terminal.read(&prompt).ok_or(Halt::Abandoned)?;
            let line = match typed.trim() {
                "" => continue,
                seen if seen.starts_with(['<', '!', '#']) => continue,
                whole if whole.starts_with('?') => whole.to_owned(),
                bare if external.kind == ExternalKind::Question
                    && !is_condition
                    && !bare.starts_with('\'') =>
                {
                    format!("{question} : {}", quoted(bare))
                }
                answer => format!("{question} : {answer}"),
            };
            match read_line(self.reader, &line) {
                Ok(Some(step)) if step.is_open() => self
                    .terminal
                    .print_error("error: only a scenario can leave an answer open"),
                Ok(Some(Step::Expect(events))) => {
                    if let Some(event) = events
                        .into_iter()
                        .find(|expected| expected.fits(Pid::ENV, Subject::External(id), given))
                    {
                        return Ok(event.reply);
                    }
                }
                Ok(_) => {}
                Err(error) => self.terminal.print_error(&error),
            }
        }
    }

    pub fn show_printed(&mut self) {
        for line in std::mem::take(&mut self.run.printed).lines() {
            self.terminal.say(&format!("# {line}"));
        }
    }
}

impl<T: Terminal> Environment for User<'_, '_, T> {
    fn output(&mut self, message: &Message) -> Result<(), Halt> {
        self.run.add_output(self.program, message);
        let line = self.lines.push_mut(output_line(self.program, message));
        self.terminal.say(line);
        Ok(())
    }

    fn ask(&mut self, by: Pid, id: ExternalId, given: &[Value]) -> Result<Vec<Value>, Halt> {
        let reply = self.reply(id, given)?;
        let line = self
            .lines
            .push_mut(exchange_line(self.program, id, given, &reply));
        self.terminal.say(line);
        self.run.add_exchange(self.program, by, id, line);
        self.replies.push(reply.clone());
        Ok(reply)
    }

    fn note(&mut self, by: Pid, note: &Note) {
        self.run.record(self.program, by, note);
        if self.run.printed.ends_with('\n') {
            self.show_printed();
        }
        if self.remarks == MAX_REMARKS {
            return;
        }
        let Some(Happening {
            instance,
            kind,
            text,
            whole,
            ..
        }) = Happening::of_note(self.program, by, note)
        else {
            return;
        };
        self.terminal.say(&match kind {
            EntryKind::Signal(from) if from != "env" => format!("# {from} -> {instance}: {whole}"),
            EntryKind::Created(parent) => format!("# {parent} creates {instance}"),
            EntryKind::State => format!("# {instance} is in {text}"),
            EntryKind::Timeout => format!("# {instance}: {whole} fires"),
            EntryKind::Remark | EntryKind::Stopped => format!("# {instance} {text}"),
            _ => return,
        });
        self.remarks += 1;
        if self.remarks == MAX_REMARKS {
            self.terminal
                .say("# further internal events of this step are not shown");
        }
    }
}

/// An environment that repeats the user's earlier replies, and prints nothing.
pub(super) struct Replay<'m>(pub std::slice::Iter<'m, Vec<Value>>);

impl Environment for Replay<'_> {
    fn output(&mut self, _: &Message) -> Result<(), Halt> {
        Ok(())
    }

    fn ask(&mut self, _: Pid, _: ExternalId, _: &[Value]) -> Result<Vec<Value>, Halt> {
        self.0.next().cloned().ok_or(Halt::Abandoned)
    }
}
