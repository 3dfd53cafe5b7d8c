//! A run that a user steers, one line at a time.

use crate::interpreter::{Environment, Halt, Interpreter, Note, Stimulus};
use crate::player::stimulus;
use crate::trace::{
    Entry, EntryKind, exchange_line, output_line, question_line, setting_lines, stimulus_line,
};
use crate::world::{Instance, instance_name};
use crate::{Message, Run, Settings, World};
use sdlgen_front::model::*;
use sdlgen_front::scenario::{Reader, Step, Subject};
use sdlgen_front::{files, source::Source};

const HELP: &str = "\
> Signal(values)   send a signal (the `>` may be left out)
wait SECONDS       let time pass
set Name = value   give a setting or a process parameter, before the first signal
inputs             list the signals that would be taken now
states, variables, queues, timers
undo               take back the last step
save FILE          save the dialogue as a scenario
quit";
const COMMANDS: [&str; 11] =
    ["wait", "set", "inputs", "states", "variables", "queues", "timers", "undo", "save", "help", "quit"];

/// Where a dialogue reads and writes.
pub trait Terminal {
    /// `None` at the end of the input.
    fn read(&mut self, prompt: &str) -> Option<String>;
    fn say(&mut self, line: &str);
    fn complain(&mut self, message: &str);
}

/// The system after one step, with the lines that led to it.
struct Moment {
    world: World,
    lines: Vec<String>,
    run: Run,
    has_fault: bool,
}

pub struct Dialogue<'m> {
    interpreter: Interpreter<'m>,
    reader: Reader,
    settings: Settings,
    history: Vec<Moment>,
}

struct User<'u, T> {
    model: &'u Model,
    terminal: &'u mut T,
    reader: &'u mut Reader,
    lines: Vec<String>,
    run: Run,
}

fn read_line(reader: &mut Reader, line: &str) -> Result<Option<Step>, String> {
    let scenario = reader
        .read(Source::new("input", line))
        .map_err(|report| report.render(false).trim_end().to_owned())?;
    Ok(scenario.lines.into_iter().next().map(|line| line.step))
}

impl<T: Terminal> Environment for User<'_, T> {
    fn output(&mut self, message: &Message) -> Result<(), Halt> {
        self.run.add_output(self.model, message);
        self.terminal.say(self.lines.push_mut(output_line(self.model, message)));
        Ok(())
    }

    fn ask(&mut self, by: Pid, id: ExternalId, given: &[Value]) -> Result<Vec<Value>, Halt> {
        let (model, question) = (self.model, question_line(self.model, id, given));
        let choices: Vec<_> = match model[id].kind {
            ExternalKind::Procedure => model[id].returned().map(|sort| model.describe(sort)).collect(),
            _ => model[id]
                .returned()
                .flat_map(|sort| model.literals(sort))
                .map(|literal| literal.name.text.clone())
                .collect(),
        };
        let mut reply = choices.is_empty().then(Vec::new);
        while reply.is_none() {
            let typed = self
                .terminal
                .read(&format!("{question} [{}] : ", choices.join(", ")))
                .ok_or(Halt::Abandoned)?;
            let line = match typed.trim() {
                "" => continue,
                seen if seen.starts_with(['<', '!', '#']) => continue,
                whole if whole.starts_with('?') => whole.to_owned(),
                bare if model[id].kind == ExternalKind::Question && !bare.starts_with('\'') => {
                    format!("{question} : {}", quoted(bare))
                }
                answer => format!("{question} : {answer}"),
            };
            match read_line(self.reader, &line) {
                Ok(Some(Step::Expect(events))) => {
                    reply = events
                        .into_iter()
                        .find(|event| event.fits(Subject::External(id), given))
                        .map(|event| event.reply)
                }
                Err(error) => self.terminal.complain(&error),
                Ok(_) => {}
            }
        }
        let reply = reply.unwrap_or_default();
        let line = self.lines.push_mut(exchange_line(model, id, given, &reply));
        self.terminal.say(line);
        self.run.add_exchange(model, by, line);
        Ok(reply)
    }

    fn note(&mut self, by: Pid, note: Note<'_>) {
        self.run.record(self.model, by, note);
        let entry = Entry::of_note(self.model, by, note);
        match (note, entry) {
            (Note::Printed(_), _) if self.run.printed.ends_with('\n') => {
                std::mem::take(&mut self.run.printed)
                    .lines()
                    .for_each(|line| self.terminal.say(&format!("# {line}")))
            }
            (_, Some(Entry { instance, kind, text })) => match kind {
                EntryKind::Signal(from) if from != "env" => {
                    self.terminal.say(&format!("# {from} -> {instance}: {text}"))
                }
                EntryKind::Created(parent) => self.terminal.say(&format!("# {parent} creates {instance}")),
                EntryKind::State => self.terminal.say(&format!("# {instance} is in {text}")),
                EntryKind::Timeout => self.terminal.say(&format!("# {instance}: {text} fires")),
                EntryKind::Remark | EntryKind::Stopped => self.terminal.say(&format!("# {instance} {text}")),
                _ => {}
            },
            _ => {}
        }
    }
}

impl<'m> Dialogue<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            interpreter: Interpreter::new(model),
            reader: Reader::new(model),
            settings: Settings::default(),
            history: Vec::new(),
        }
    }

    /// The words that a prompt can complete.
    pub fn words(model: &Model) -> Vec<String> {
        let signals = model
            .processes
            .iter()
            .flat_map(|process| &process.from_environment)
            .map(|signal| &model[*signal].name);
        let literals =
            (0..model.sorts.len()).flat_map(|sort| model.literals(SortId(sort))).map(|literal| &literal.name);
        let words = signals
            .chain(literals)
            .map(|name| name.text.clone())
            .chain(COMMANDS.iter().chain(&["true", "false"]).map(|word| (*word).to_owned()));
        words.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    /// Takes lines until `quit` or their end. Gives the run, and whether it ended in a fault.
    pub fn run(mut self, terminal: &mut impl Terminal) -> (Run, bool) {
        let model = self.interpreter.model;
        let has_settings = model.externals.iter().any(|external| external.kind == ExternalKind::Setting)
            || model.processes.iter().any(|process| process.initial > 0 && !process.parameters.is_empty());
        if !has_settings {
            self.step(None, terminal);
        }
        while let Some(line) = terminal.read("sdl> ").filter(|line| !["quit", "exit"].contains(&line.trim()))
        {
            if let Err(error) = self.obey(line.trim(), terminal) {
                terminal.complain(&error);
            }
        }
        if self.history.is_empty() {
            self.step(None, terminal);
        }
        let (has_fault, mut whole) =
            (self.history.last().is_some_and(|moment| moment.has_fault), Run::default());
        for mut moment in self.history {
            whole.trace.append(&mut moment.run.trace);
            whole.coverage.0.append(&mut moment.run.coverage.0);
        }
        (whole, has_fault)
    }

    fn obey(&mut self, line: &str, terminal: &mut impl Terminal) -> Result<(), String> {
        let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match word.to_lowercase().as_str() {
            "help" => terminal.say(HELP),
            "undo" if self.history.len() > 1 => terminal.say(&format!(
                "# took back `{}`",
                self.history.pop().map(|moment| moment.lines[0].clone()).unwrap_or_default()
            )),
            "undo" => return Err("error: there is no step to take back".into()),
            "save" if rest.trim().is_empty() => return Err("error: `save` needs a file name".into()),
            "save" => {
                let steps = self.history.iter().flat_map(|moment| moment.lines.iter().cloned());
                let text: String = setting_lines(self.interpreter.model, &self.settings)
                    .into_iter()
                    .chain(steps)
                    .map(|line| line + "\n")
                    .collect();
                files::replace(rest.trim().as_ref(), &text).map_err(|error| format!("error: {error}"))?;
            }
            topic @ ("inputs" | "states" | "variables" | "queues" | "timers") => {
                if self.history.is_empty() {
                    self.step(None, terminal);
                }
                self.history
                    .last()
                    .map(|moment| self.describe(topic, &moment.world))
                    .unwrap_or_default()
                    .iter()
                    .for_each(|line| terminal.say(line));
            }
            "" | "wait" | "set" | "allow" | "fault" => self.take(line, terminal)?,
            _ if line.starts_with(char::is_alphabetic) => self.take(&format!("> {line}"), terminal)?,
            _ => self.take(line, terminal)?,
        }
        Ok(())
    }

    /// Takes a scenario line. Those that say what the model does are read and passed over.
    fn take(&mut self, line: &str, terminal: &mut impl Terminal) -> Result<(), String> {
        match read_line(&mut self.reader, line)? {
            Some(Step::Set(setting, value)) if self.history.is_empty() => self.settings.set(&setting, &value),
            Some(Step::Set(..)) => return Err("error: `set` must come before the first event".into()),
            step => {
                let Some(stimulus) = step.as_ref().and_then(stimulus) else { return Ok(()) };
                if self.history.is_empty() {
                    self.step(None, terminal);
                }
                if self.history.last().is_none_or(|moment| moment.has_fault) {
                    return Err("error: the model has stopped at a fault; `undo` takes that step back".into());
                }
                self.step(Some(stimulus), terminal);
            }
        }
        Ok(())
    }

    fn step(&mut self, stimulus: Option<Stimulus>, terminal: &mut impl Terminal) {
        let model = self.interpreter.model;
        let lines = stimulus.iter().map(|stimulus| stimulus_line(model, stimulus)).collect();
        let mut user = User { model, terminal, reader: &mut self.reader, lines, run: Run::default() };
        let (world, result) = match stimulus.zip(self.history.last().map(|moment| moment.world.clone())) {
            None => self.interpreter.start(self.settings.clone(), &mut user),
            Some((stimulus, mut world)) => {
                user.run.add_stimulus(model, &stimulus);
                let result = self.interpreter.apply(&mut world, &stimulus, &mut user);
                (world, result)
            }
        };
        let User { mut lines, mut run, .. } = user;
        run.printed.lines().for_each(|line| terminal.say(&format!("# {line}")));
        match result {
            Err(Halt::Abandoned) => return,
            Err(Halt::Fault(fault)) => terminal.say(&format!(
                "{} # at {}",
                lines.push_mut(run.add_fault(model, fault)),
                model.sources.place(fault.span)
            )),
            Ok(()) => {}
        }
        self.history.push(Moment { world, lines, run, has_fault: result.is_err() });
    }

    fn describe(&self, topic: &str, world: &World) -> Vec<String> {
        let (model, interpreter) = (self.interpreter.model, &self.interpreter);
        let facts = |instance: &Instance| -> Vec<String> {
            match topic {
                "states" => vec![model.state_name(instance.process, interpreter.state(instance)).into()],
                "queues" => instance.queue.iter().map(|message| message.show(model)).collect(),
                "timers" => {
                    let own = world.timers.iter().filter(|(_, timer)| timer.sender == instance.pid);
                    own.map(|(deadline, timer)| {
                        format!("{} fires in {} s", timer.show(model), seconds((deadline - world.now).into()))
                    })
                    .collect()
                }
                "variables" => {
                    let all = interpreter.kept[instance.process.0]
                        .iter()
                        .zip(&instance.variables)
                        .filter(|(id, _)| **id != model[instance.process].state);
                    all.map(|(id, value)| {
                        format!("{} = {}", model[*id].name, model.show(value, model[*id].sort))
                    })
                    .collect()
                }
                _ => {
                    let is_taken = |signal: &&SignalId| {
                        interpreter
                            .rules(instance)
                            .iter()
                            .find(|rule| rule.signals().contains(signal))
                            .is_some_and(|rule| rule.entry().is_some())
                    };
                    let sorts = |signal: SignalId| {
                        model[signal]
                            .parameters
                            .iter()
                            .map(|sort| model.describe(*sort))
                            .collect::<Vec<_>>()
                            .join(", ")
                    };
                    model[instance.process]
                        .from_environment
                        .iter()
                        .filter(is_taken)
                        .map(|signal| {
                            format!("{}({})", model[*signal].name, sorts(*signal)).replace("()", "")
                        })
                        .collect()
                }
            }
        };
        let lines: Vec<_> = world
            .instances
            .iter()
            .flat_map(|instance| {
                facts(instance)
                    .into_iter()
                    .map(|fact| format!("# {}: {fact}", instance_name(model, instance.pid)))
            })
            .collect();
        if lines.is_empty() { vec![format!("# no {topic}")] } else { lines }
    }
}
