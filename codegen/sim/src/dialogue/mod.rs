//! A run that a user steers, one line at a time.

mod user;

use crate::interpreter::Topic;
use crate::trace::{setting_lines, stimulus_line};
use crate::{Environment, Halt, Interpreter, Run, Settings, Stimulus};
use sdlgen_front::program::{ExternalKind, Program, SortId, Value, written_name};
use sdlgen_front::scenario::{Reader, Step};
use std::collections::BTreeSet;
use std::path::Path;
use user::{Replay, User, read_line};

const HELP: &str = "\
> Signal(values)   send a signal (the `>` may be left out)
wait SECONDS       let time pass
set Name = value   give a setting or a process parameter, before the first signal
inputs             list the signals that would be taken now
states, variables, queues, timers
undo               take back the last step
save FILE          save the dialogue as a scenario
quit";
const COMMANDS: [&str; 6] = ["wait", "set", "undo", "save", "help", "quit"];
const TOPICS: [(&str, Topic); 5] = [
    ("inputs", Topic::Inputs),
    ("states", Topic::States),
    ("variables", Topic::Variables),
    ("queues", Topic::Queues),
    ("timers", Topic::Timers),
];

/// Where a dialogue reads and writes.
pub trait Terminal {
    /// `None` at the end of the input.
    fn read(&mut self, prompt: &str) -> Option<String>;
    fn say(&mut self, line: &str);
    fn print_error(&mut self, message: &str);
    /// Writes a scenario, or says why not.
    fn save(&mut self, path: &Path, scenario: &str) -> Result<(), String>;
}

/// One step of the dialogue, with all that is needed to replay it.
struct Checkpoint {
    /// `None` for the start transitions.
    stimulus: Option<Stimulus>,
    replies: Vec<Vec<Value>>,
    lines: Vec<String>,
    run: Run,
    has_fault: bool,
}

pub struct Dialogue<'p> {
    program: &'p Program,
    interpreter: Option<Interpreter<'p>>,
    reader: Reader<'p>,
    settings: Settings,
    history: Vec<Checkpoint>,
}

/// Applies a stimulus to the system. Without one, it restarts the system.
fn advance<'p>(
    interpreter: &mut Option<Interpreter<'p>>,
    (program, settings): (&'p Program, &Settings),
    stimulus: Option<&Stimulus>,
    environment: &mut impl Environment,
) -> Result<(), Halt> {
    if let Some((running, stimulus)) = interpreter.as_mut().zip(stimulus) {
        return running.apply(stimulus, environment);
    }
    let (started, result) = Interpreter::start(program, settings.clone(), environment);
    *interpreter = Some(started);
    result
}

impl<'p> Dialogue<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self {
            program,
            interpreter: None,
            reader: Reader::new(program),
            settings: Settings::default(),
            history: Vec::new(),
        }
    }

    /// The words that a prompt can complete.
    pub fn words(program: &Program) -> Vec<String> {
        let mut words = BTreeSet::from(["true", "false"]);
        words.extend(COMMANDS);
        words.extend(TOPICS.map(|(word, _)| word));
        let signals = program
            .processes
            .iter()
            .flat_map(|process| &process.from_environment);
        words.extend(signals.map(|signal| program[*signal].name.text.as_str()));
        let literals = (0..program.sorts.len()).flat_map(|sort| program.literals(SortId(sort)));
        words.extend(literals.map(|literal| literal.name.text.as_str()));
        words.extend(program.process_names.iter().map(|name| name.text.as_str()));
        words.into_iter().map(written_name).collect()
    }

    /// Takes lines until `quit` or their end. Gives the run, and whether it ended in a fault.
    pub fn run(mut self, terminal: &mut impl Terminal) -> (Run, bool) {
        let program = self.program;
        let has_synonyms = program
            .externals
            .iter()
            .any(|external| external.kind == ExternalKind::Setting);
        let has_parameters = program
            .processes
            .iter()
            .any(|process| process.initial > 0 && !process.parameters.is_empty());
        if !has_synonyms && !has_parameters {
            self.start(terminal);
        }
        while let Some(line) = terminal.read("sdl> ") {
            if ["quit", "exit"].contains(&line.trim()) {
                break;
            } else if let Err(error) = self.obey(line.trim(), terminal) {
                terminal.print_error(&error);
            }
        }
        self.start(terminal);
        let has_fault = self.history.last().is_some_and(|moment| moment.has_fault);
        let mut whole = Run::default();
        for mut moment in self.history {
            whole.trace.append(&mut moment.run.trace);
            whole.coverage.add(&moment.run.coverage);
        }
        (whole, has_fault)
    }

    fn obey(&mut self, line: &str, terminal: &mut impl Terminal) -> Result<(), String> {
        let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let word = word.to_lowercase();
        if let Some((_, topic)) = TOPICS.iter().find(|(keyword, _)| *keyword == word) {
            self.describe(&word, *topic, terminal);
            return Ok(());
        }
        match word.as_str() {
            "help" => terminal.say(HELP),
            "undo" => self.undo(terminal)?,
            "save" => self.save(rest.trim(), terminal)?,
            "" | "wait" | "set" | "allow" | "fault" => self.take(line, terminal)?,
            "state" if rest.contains('=') => self.take(line, terminal)?,
            _ if line.starts_with(|first: char| first.is_alphabetic() || "_'‘".contains(first)) => {
                self.take(&format!("> {line}"), terminal)?
            }
            _ => self.take(line, terminal)?,
        }
        Ok(())
    }

    fn describe(&mut self, word: &str, topic: Topic, terminal: &mut impl Terminal) {
        self.start(terminal);
        let Some(interpreter) = &self.interpreter else {
            return;
        };
        let facts = interpreter.describe(topic);
        if facts.is_empty() {
            terminal.say(&format!("# no {word}"));
        }
        for (instance, fact) in facts {
            terminal.say(&format!("# {instance}: {fact}"));
        }
    }

    fn undo(&mut self, terminal: &mut impl Terminal) -> Result<(), String> {
        let last = self.history.pop_if(|moment| moment.stimulus.is_some());
        let last = last.ok_or("error: there is no step to take back")?;
        self.replay();
        terminal.say(&format!("# took back `{}`", last.lines[0]));
        Ok(())
    }

    /// Replays the history from the start. This is how `undo` works, because a coroutine cannot be copied.
    fn replay(&mut self) {
        self.interpreter = None;
        for moment in &self.history {
            let setting = (self.program, &self.settings);
            let memory = &mut Replay(moment.replies.iter());
            // A fault was already reported when it first happened.
            advance(
                &mut self.interpreter,
                setting,
                moment.stimulus.as_ref(),
                memory,
            )
            .ok();
        }
    }

    fn save(&self, path: &str, terminal: &mut impl Terminal) -> Result<(), String> {
        if path.is_empty() {
            return Err("error: `save` needs a file name".into());
        }
        let mut lines = setting_lines(self.program, &self.settings);
        lines.extend(self.history.iter().flat_map(|moment| moment.lines.clone()));
        let text: String = lines.into_iter().map(|line| line + "\n").collect();
        terminal
            .save(path.as_ref(), &text)
            .map_err(|error| format!("error: {error}"))
    }

    /// Executes a scenario line. Lines that state the model's expected behaviour are parsed and ignored.
    fn take(&mut self, line: &str, terminal: &mut impl Terminal) -> Result<(), String> {
        let step = read_line(&mut self.reader, line)?;
        if let Some(Step::Link(..) | Step::Release(_)) = &step {
            return Err("error: only a scenario can say what a link does".into());
        } else if step.as_ref().is_some_and(Step::needs_simulator) {
            return Err("error: only a scenario can choose the order of steps".into());
        } else if step.as_ref().is_some_and(Step::is_open) {
            return Err("error: only a scenario can leave a value open".into());
        } else if let Some(Step::Set(setting, value)) = &step {
            if !self.history.is_empty() {
                return Err("error: `set` must come before the first event".into());
            }
            self.settings.set(setting, value);
        } else if let Some(stimulus) = step.as_ref().and_then(Stimulus::of) {
            self.start(terminal);
            if self.history.last().is_none_or(|moment| moment.has_fault) {
                return Err(
                    "error: the model has stopped at a fault; `undo` takes that step back".into(),
                );
            }
            self.step(Some(stimulus), terminal);
        }
        Ok(())
    }

    fn start(&mut self, terminal: &mut impl Terminal) {
        if self.history.is_empty() {
            self.step(None, terminal);
        }
    }

    fn step(&mut self, stimulus: Option<Stimulus>, terminal: &mut impl Terminal) {
        let program = self.program;
        let mut user = User {
            program,
            terminal,
            reader: &mut self.reader,
            lines: Vec::new(),
            replies: Vec::new(),
            run: Run::default(),
            remarks: 0,
        };
        if let Some(stimulus) = &stimulus {
            user.lines.push(stimulus_line(program, stimulus));
            user.run.now = self.interpreter.as_ref().map_or(0, Interpreter::now);
            user.run.add_stimulus(stimulus);
        }
        let result = advance(
            &mut self.interpreter,
            (program, &self.settings),
            stimulus.as_ref(),
            &mut user,
        );
        user.show_printed();
        let User {
            mut lines,
            replies,
            mut run,
            ..
        } = user;
        match result {
            Err(Halt::Abandoned) => return self.replay(),
            Err(Halt::Fault(fault)) => {
                let line = lines.push_mut(run.add_fault(program, fault));
                terminal.say(&format!(
                    "{line} # at {}",
                    run.describe_fault(program, fault)
                ));
            }
            Ok(()) => {}
        }
        let has_fault = result.is_err();
        self.history.push(Checkpoint {
            stimulus,
            replies,
            lines,
            run,
            has_fault,
        });
    }
}
