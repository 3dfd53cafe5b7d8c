//! Checks a program against a scenario.

use crate::trace::{exchange_line, output_line, question_line, written_address};
use crate::{
    Choices, Environment, Halt, Interpreter, Message, Mismatch, Note, Run, Settings, Stimulus,
};
use sdlgen_front::ids::HashSet;
use sdlgen_front::limits::with_deep_stack;
use sdlgen_front::program::{ExternalId, Hop, Pid, Program, Value};
use sdlgen_front::scenario::{Expected, Fate, Line, Scenario, Step, Subject};

const NOT_HELD: &str = "a link that holds no such signal";
const NOT_DUE: &str = "an instance with no timer that is due";

const MET_BEFORE: &str = "a state from which no answers make it pass";

/// The budget for finding values for `*`, in lines and choices played. A minimum number of runs is always
/// tried.
const MAX_WORK: usize = 400_000;
const LEAST_RUNS: usize = 64;

/// The search for answers and values that make a dialogue pass.
#[derive(Default)]
struct Attempts {
    choices: Choices,
    /// The states already tried, each with the number of scenario lines left.
    met: HashSet<(usize, String)>,
}

struct Player<'a> {
    program: &'a Program,
    lines: &'a [Line],
    allowed: Vec<&'a [Expected]>,
    attempts: &'a mut Attempts,
    /// How many answers were chosen freely since the last stimulus.
    open_answers: usize,
    unexpected: Option<String>,
    run: Run,
    script: Script,
}

/// All that the environment did in a run, each kind in order. It is enough to repeat the run.
#[derive(Clone, Debug, Default)]
pub struct Script {
    pub settings: Settings,
    pub stimuli: Vec<Stimulus>,
    pub replies: Vec<Vec<Value>>,
    /// What the link did with each signal between two processes.
    pub fates: Vec<Fate>,
}

impl<'a> Player<'a> {
    fn upcoming(&mut self) -> Option<&'a Line> {
        loop {
            let (line, rest) = self.lines.split_first()?;
            match &line.step {
                Step::Allow(events) => self.allowed.push(events),
                step if matches!(step.first(), Step::Set(..)) => {}
                Step::Concurrent if self.script.settings.is_concurrent => {}
                _ => return Some(line),
            }
            self.lines = rest;
        }
    }

    fn chosen(&mut self, step: &'a Step) -> &'a Step {
        match step {
            Step::OneOf(steps) => &steps[self.attempts.choices.choose(steps.len())],
            _ => step,
        }
    }

    fn settings(&mut self) -> Settings {
        let mut settings = Settings::default();
        for line in self.lines {
            match line.step.first() {
                Step::Set(..) | Step::Allow(_) => {}
                Step::Concurrent => settings.is_concurrent = true,
                _ => break,
            }
            if let Step::Set(setting, value) = self.chosen(&line.step) {
                settings.set(setting, value);
            }
        }
        settings
    }

    /// Successive questions of one step start from different answers, so that a loop on a question soon ends.
    fn reply(&mut self, fitting: &[&Expected]) -> Vec<Value> {
        let chosen = self.attempts.choices.choose(fitting.len()) + self.open_answers;
        self.open_answers += usize::from(fitting.len() > 1);
        fitting[chosen % fitting.len()].reply.clone()
    }

    /// Whether this state was already reached with other choices, and led to no match.
    fn has_met(&mut self, interpreter: &Interpreter<'_>) -> bool {
        let Attempts { choices, met } = &mut *self.attempts;
        let state = || (self.lines.len(), format!("{:?}", interpreter.snapshot()));
        choices.asked() > 0 && choices.is_new_combination() && !met.insert(state())
    }

    fn happen(
        &mut self,
        by: Pid,
        subject: Subject,
        values: &[Value],
        line: impl FnOnce() -> String,
    ) -> Result<Vec<Value>, Halt> {
        let fitting = |events: &'a [Expected]| {
            let fits = |event: &&Expected| event.fits(by, subject, values);
            Some(Vec::from_iter(events.iter().filter(fits))).filter(|found| !found.is_empty())
        };
        if let Some(Step::Expect(events)) = self.upcoming().map(|line| &line.step)
            && let Some(events) = fitting(events)
        {
            self.lines = &self.lines[1..];
            return Ok(self.reply(&events));
        }
        if let Some(events) = self.allowed.iter().copied().rev().find_map(fitting) {
            return Ok(self.reply(&events));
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

    /// Plays the scenario to its end. On a mismatch, returns what happened instead of the expected line.
    fn play(&mut self) -> Option<String> {
        let program = self.program;
        let settings = self.settings();
        self.script.settings = settings.clone();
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
            if step.is_stimulus() && self.has_met(&interpreter) {
                return Some(MET_BEFORE.to_owned());
            }
            let Some(stimulus) = Stimulus::of(self.chosen(step)) else {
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
            self.open_answers = 0;
            self.run.add_stimulus(&stimulus);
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
                self.run.describe_fault(program, fault)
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

impl Player<'_> {
    fn mismatch(&mut self, path: &str, lines: &[Line], actual: String) -> Mismatch {
        let line = self.upcoming();
        let expected = match line {
            Some(line) if line.step.is_stimulus() && actual != NOT_HELD && actual != NOT_DUE => {
                format!("nothing more before `{}`", line.text)
            }
            Some(line) => format!("`{}`", line.text),
            None => "nothing more".into(),
        };
        Mismatch {
            path: path.to_owned(),
            line: line.or(lines.last()).map_or(1, |line| line.number),
            expected,
            actual,
        }
    }
}

/// Returns a run that passes, or else the one that matched the most lines.
fn play_dialogue(program: &Program, path: &str, lines: &[Line], since: i64) -> (Run, Script) {
    let mut attempts = Attempts::default();
    let mut furthest = (Run::default(), Script::default());
    let mut fewest_left = usize::MAX;
    let mut work = 0;
    for runs in 1.. {
        let mut player = Player {
            program,
            lines,
            allowed: Vec::new(),
            attempts: &mut attempts,
            open_answers: 0,
            unexpected: None,
            run: Run::default(),
            script: Script::default(),
        };
        player.run.traced_since = since;
        let Some(actual) = player.play() else {
            return (player.run, player.script);
        };
        work += lines.len() - player.lines.len() + player.attempts.choices.asked();
        if player.lines.len() < fewest_left {
            fewest_left = player.lines.len();
            player.run.mismatch = Some(player.mismatch(path, lines, actual));
            furthest = (player.run, player.script);
        }
        if !attempts.choices.next_combination() {
            break;
        } else if work > MAX_WORK && runs >= LEAST_RUNS {
            if let Some(mismatch) = &mut furthest.0.mismatch {
                mismatch.actual +=
                    &format!(", in the best of {runs} tries for `*`; there are more");
            }
            break;
        }
    }
    furthest
}

/// Runs the program through the scenario, up to the first mismatch.
pub fn check(program: &Program, scenario: &Scenario) -> Run {
    check_since(program, scenario, 0)
}

/// Like [`check`], but the trace starts at `since` microseconds.
pub fn check_since(program: &Program, scenario: &Scenario, since: i64) -> Run {
    play(program, scenario, since).0
}

/// As [`check`], with what the environment did since the last `restart`.
pub fn record(program: &Program, scenario: &Scenario) -> (Run, Script) {
    play(program, scenario, 0)
}

/// As [`record`], for one dialogue and without a trace.
pub fn record_dialogue(program: &Program, dialogue: &[Line]) -> (Run, Script) {
    with_deep_stack(|| play_dialogue(program, "", dialogue, i64::MAX))
}

fn play(program: &Program, scenario: &Scenario, since: i64) -> (Run, Script) {
    with_deep_stack(|| {
        let play = |lines: &[Line]| play_dialogue(program, &scenario.path, lines, since);
        let mut runs = scenario.dialogues().map(play);
        let (mut whole, mut script) = runs.next().unwrap_or_default();
        while whole.mismatch.is_none()
            && let Some((run, last)) = runs.next()
        {
            whole.append(run);
            script = last;
        }
        (whole, script)
    })
}
