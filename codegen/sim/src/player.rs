//! Checks a program against a scenario.

use crate::trace::{exchange_line, output_line, question_line, written_address};
use crate::{Environment, Halt, Interpreter, Message, Mismatch, Note, Run, Settings, Stimulus};
use sdlgen_front::limits::with_deep_stack;
use sdlgen_front::program::{ExternalId, Hop, Pid, Program, Value};
use sdlgen_front::scenario::{Expected, Fate, Line, Scenario, Step, Subject};

const NOT_HELD: &str = "a link that holds no such signal";
const NOT_DUE: &str = "an instance with no timer that is due";

struct Player<'a> {
    program: &'a Program,
    lines: &'a [Line],
    allowed: Vec<&'a Expected>,
    unexpected: Option<String>,
    run: Run,
    script: Script,
}

/// All that the environment did in a run, each kind in its order. With it the run can be had again.
#[derive(Clone, Debug, Default)]
pub struct Script {
    pub settings: Settings,
    pub stimuli: Vec<Stimulus>,
    pub replies: Vec<Vec<Value>>,
    /// Of each signal between two processes.
    pub fates: Vec<Fate>,
}

impl<'a> Player<'a> {
    fn upcoming(&mut self) -> Option<&'a Line> {
        loop {
            let (line, rest) = self.lines.split_first()?;
            match &line.step {
                Step::Allow(events) => self.allowed.extend(events),
                Step::Set(..) => {}
                Step::Concurrent if self.script.settings.is_concurrent => {}
                _ => return Some(line),
            }
            self.lines = rest;
        }
    }

    fn happen(
        &mut self,
        by: Pid,
        subject: Subject,
        values: &[Value],
        line: impl FnOnce() -> String,
    ) -> Result<Vec<Value>, Halt> {
        if let Some(Step::Expect(events)) = self.upcoming().map(|line| &line.step)
            && let Some(event) = events.iter().find(|event| event.fits(by, subject, values))
        {
            self.lines = &self.lines[1..];
            return Ok(event.reply.clone());
        }
        if let Some(event) = self
            .allowed
            .iter()
            .rfind(|event| event.fits(by, subject, values))
        {
            return Ok(event.reply.clone());
        }
        let names_sender = |event: &Expected| !event.senders.is_empty();
        let sender = match self.upcoming().map(|line| &line.step) {
            Some(Step::Expect(events)) if events.iter().any(names_sender) => Some(by),
            _ => None,
        };
        let sender = sender.map(|pid| format!(" from {}", written_address(self.program, pid)));
        self.unexpected = Some(format!("`{}{}`", line(), sender.unwrap_or_default()));
        Err(Halt::Abandoned)
    }

    /// Plays until the scenario ends, or gives what happened in the place of its next line.
    fn play(&mut self, settings: Settings) -> Option<String> {
        let program = self.program;
        let (mut interpreter, mut result) = Interpreter::start(program, settings, self);
        while result.is_ok() {
            let step = &self.upcoming()?.step;
            if let Step::State(address, names) = step {
                let state = interpreter.state_of(*address);
                if !names.iter().any(|name| name.eq_ignore_ascii_case(&state)) {
                    return Some(format!(
                        "`state {} = {state}`",
                        written_address(program, *address)
                    ));
                }
                self.lines = &self.lines[1..];
                continue;
            }
            let Some(stimulus) = Stimulus::of(step) else {
                return Some("nothing more".to_owned());
            };
            match step {
                Step::Release(release) if !interpreter.holds(release) => {
                    return Some(NOT_HELD.to_owned());
                }
                Step::Timeout(owner) if interpreter.due_timer(*owner).is_none() => {
                    return Some(NOT_DUE.to_owned());
                }
                _ => {}
            }
            self.lines = &self.lines[1..];
            self.run.add_stimulus(program, &stimulus);
            result = interpreter.apply(&stimulus, self);
            self.script.stimuli.push(stimulus);
        }
        let Err(Halt::Fault(fault)) = result else {
            return self.unexpected.take();
        };
        let text = self.run.add_fault(program, fault);
        match self.upcoming().map(|line| &line.step) {
            Some(Step::Fault(kind)) if *kind == fault.kind => None,
            _ => Some(format!(
                "`{text}` at {}",
                self.run.whereabouts(program, fault)
            )),
        }
    }
}

impl Environment for Player<'_> {
    fn output(&mut self, message: &Message) -> Result<(), Halt> {
        let program = self.program;
        self.run.add_output(program, message);
        let line = || output_line(program, message);
        self.happen(
            message.sender,
            Subject::Output(message.signal),
            &message.values,
            line,
        )
        .map(drop)
    }

    fn ask(&mut self, by: Pid, external: ExternalId, given: &[Value]) -> Result<Vec<Value>, Halt> {
        let program = self.program;
        let line = || question_line(program, external, given);
        let reply = self.happen(by, Subject::External(external), given, line)?;
        self.run.add_exchange(
            program,
            by,
            external,
            &exchange_line(program, external, given, &reply),
        );
        self.script.replies.push(reply.clone());
        Ok(reply)
    }

    fn fate(&mut self, hop: Hop, _: Pid, _: Pid) -> Fate {
        let fate = match self.upcoming().map(|line| &line.step) {
            Some(Step::Link(fate, hops)) if hops.contains(&hop) => {
                self.lines = &self.lines[1..];
                *fate
            }
            _ => Fate::Pass,
        };
        *self.script.fates.push_mut(fate)
    }

    fn note(&mut self, by: Pid, note: &Note) {
        self.run.record(self.program, by, note);
    }
}

/// Runs the program through the scenario, up to the first mismatch.
pub fn check(program: &Program, scenario: &Scenario) -> Run {
    record(program, scenario).0
}

/// As [`check`], with what the environment did.
pub fn record(program: &Program, scenario: &Scenario) -> (Run, Script) {
    let mut settings = Settings::default();
    for line in &scenario.lines {
        match &line.step {
            Step::Set(setting, value) => settings.set(setting, value),
            Step::Allow(_) => {}
            Step::Concurrent => settings.is_concurrent = true,
            _ => break,
        }
    }
    let mut player = Player {
        program,
        lines: &scenario.lines,
        allowed: Vec::new(),
        unexpected: None,
        run: Run::default(),
        script: Script {
            settings: settings.clone(),
            ..Script::default()
        },
    };
    let Some(actual) = with_deep_stack(|| player.play(settings)) else {
        return (player.run, player.script);
    };
    let line = player.upcoming();
    let expected = match line {
        Some(line) if line.step.is_stimulus() && actual != NOT_HELD && actual != NOT_DUE => {
            format!("nothing more before `{}`", line.text)
        }
        Some(line) => format!("`{}`", line.text),
        None => "nothing more".into(),
    };
    player.run.mismatch = Some(Mismatch {
        path: scenario.path.clone(),
        line: line.or(scenario.lines.last()).map_or(1, |line| line.number),
        expected,
        actual,
    });
    (player.run, player.script)
}
