//! All that the environment can do in one state.

use super::codec::Codec;
use super::domains::Domains;
use crate::interpreter::{Environment, Halt, Interpreter, Note, Stimulus};
use crate::trace::{exchange_line, output_line};
use crate::{Message, Settings, World};
use sdlgen_front::model::*;
use std::collections::BTreeSet;
use std::sync::Arc;

/// The most questions in one step, and the most ways to answer them, that are followed.
const MOST_QUESTIONS: usize = 256;
const MOST_ANSWERS: usize = 1 << 16;

/// What a search tries. It does not change while the search runs.
pub(crate) struct Menu<'m> {
    pub model: &'m Model,
    pub codec: Codec<'m>,
    pub settings: Vec<Arc<Settings>>,
    sends: Vec<(ProcessId, SignalId, Vec<Stimulus>)>,
    replies: Vec<Vec<Vec<Value>>>,
    pub sampled: BTreeSet<String>,
}

impl<'m> Menu<'m> {
    pub fn new(model: &'m Model) -> Self {
        let mut domains = Domains::new(model);
        let mut sends = Vec::new();
        for (process, signal) in model
            .process_ids()
            .flat_map(|process| model[process].from_environment.iter().map(move |signal| (process, *signal)))
        {
            let rows = domains.rows(&model[signal].name.text, model[signal].parameters.iter().copied());
            sends.push((
                process,
                signal,
                rows.into_iter()
                    .map(|values| Stimulus::Send(process, Message { signal, values, sender: Pid::ENV }))
                    .collect(),
            ));
        }
        let used: BTreeSet<_> =
            model.processes.iter().flat_map(|process| &process.uses.externals).copied().collect();
        let replies = (0..model.externals.len())
            .map(ExternalId)
            .map(|id| domains.rows(&model[id].name.text, model[id].returned().filter(|_| used.contains(&id))))
            .collect();
        let synonyms: Vec<_> =
            used.into_iter().filter(|id| model[*id].kind == ExternalKind::Setting).collect();
        let parameters: Vec<_> = model
            .processes
            .iter()
            .filter(|process| process.initial > 0)
            .flat_map(|process| process.parameters.iter().copied())
            .collect();
        let sorts = synonyms
            .iter()
            .flat_map(|id| model[*id].result)
            .chain(parameters.iter().map(|id| model[*id].sort));
        let settings = domains.rows("the settings", sorts).into_iter().map(|row| {
            let mut row = row.into_iter();
            Arc::new(Settings {
                synonyms: synonyms.iter().copied().zip(&mut row).collect(),
                parameters: parameters.iter().copied().zip(row).collect(),
            })
        });
        Self {
            model,
            codec: Codec::new(&Interpreter::new(model)),
            settings: settings.collect(),
            sends,
            replies,
            sampled: domains.sampled,
        }
    }
}

/// An environment that gives the answers of one path through a step, then goes on to the next path.
pub(crate) struct Chooser<'c> {
    menu: &'c Menu<'c>,
    /// For each question so far, the answer to give and how many there are.
    pub answers: Vec<(usize, usize)>,
    asked: usize,
    /// Those of the last step, each once.
    pub marks: Vec<MarkId>,
    is_marked: Vec<bool>,
    /// Signals from a process that were discarded, and who they were for.
    pub discards: BTreeSet<(SignalId, Option<ProcessId>)>,
    pub entered: BTreeSet<(ProcessId, usize)>,
    pub has_consumed: bool,
    pub is_cut_off: bool,
    /// The scenario lines, if they are wanted.
    pub lines: Option<Vec<String>>,
}

impl Environment for Chooser<'_> {
    fn output(&mut self, message: &Message) -> Result<(), Halt> {
        self.lines.iter_mut().for_each(|lines| lines.push(output_line(self.menu.model, message)));
        Ok(())
    }

    fn ask(&mut self, _by: Pid, external: ExternalId, given: &[Value]) -> Result<Vec<Value>, Halt> {
        let replies = &self.menu.replies[external.0];
        if replies.len() > 1 && self.asked == self.answers.len() {
            if self.asked == MOST_QUESTIONS {
                return Err(Halt::Abandoned);
            }
            self.answers.push((0, replies.len()));
        }
        let reply = &replies[if replies.len() > 1 { self.answers[self.asked].0 } else { 0 }];
        self.asked += usize::from(replies.len() > 1);
        self.lines
            .iter_mut()
            .for_each(|lines| lines.push(exchange_line(self.menu.model, external, given, reply)));
        Ok(reply.clone())
    }

    fn note(&mut self, by: Pid, note: Note<'_>) {
        match note {
            Note::Mark(mark) if !std::mem::replace(&mut self.is_marked[mark.0], true) => {
                self.marks.push(mark)
            }
            Note::State(state) => self.entered.extend(by.process().map(|process| (process, state))),
            Note::Consumed(_) => self.has_consumed = true,
            Note::Discarded(message)
                if message.sender != Pid::ENV
                    && self.menu.model[message.signal].kind == SignalKind::Declared =>
            {
                _ = self.discards.insert((message.signal, by.process()))
            }
            _ => {}
        }
    }
}

/// One step: how it begins, and the answers given on the way.
#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub settings: usize,
    /// None for the start.
    pub stimulus: Option<Stimulus>,
    pub answers: Vec<(usize, usize)>,
}

/// A step that was tried, and what came of it.
pub(crate) struct Tried<'t> {
    pub settings: usize,
    pub stimulus: Option<&'t Stimulus>,
    pub chooser: &'t Chooser<'t>,
    pub result: Result<&'t World, eval::Fault>,
}

impl Tried<'_> {
    pub fn to_move(&self) -> Move {
        Move {
            settings: self.settings,
            stimulus: self.stimulus.cloned(),
            answers: self.chooser.answers.clone(),
        }
    }
}

impl<'c> Chooser<'c> {
    pub fn new(menu: &'c Menu<'c>) -> Self {
        Self {
            menu,
            answers: Vec::new(),
            asked: 0,
            marks: Vec::new(),
            is_marked: vec![false; menu.model.marks.len()],
            discards: BTreeSet::new(),
            entered: BTreeSet::new(),
            has_consumed: false,
            is_cut_off: false,
            lines: None,
        }
    }

    /// Runs one step with the answers as they stand, and leaves its end in `world`.
    pub fn step(
        &mut self,
        interpreter: &mut Interpreter<'_>,
        world: &mut World,
        settings: usize,
        stimulus: Option<&Stimulus>,
    ) -> Result<(), Halt> {
        self.asked = 0;
        self.marks.drain(..).for_each(|mark| self.is_marked[mark.0] = false);
        let Some(stimulus) = stimulus else {
            let result;
            (*world, result) = interpreter.start((*self.menu.settings[settings]).clone(), self);
            return result;
        };
        interpreter.apply(world, stimulus, self)
    }

    /// Tries every step from a state, or without one every start.
    pub fn expand(
        &mut self,
        interpreter: &mut Interpreter<'_>,
        from: Option<&(World, usize)>,
        mut visit: impl FnMut(Tried<'_>),
    ) {
        let (menu, mut world) = (self.menu, World::default());
        self.has_consumed = false;
        let mut each_way =
            |interpreter: &mut Interpreter<'_>, settings: usize, stimulus: Option<&Stimulus>| {
                self.answers.clear();
                for way in 1.. {
                    from.inspect(|(from, _)| world.copy_from(from));
                    match self.step(interpreter, &mut world, settings, stimulus) {
                        Ok(()) => visit(Tried { settings, stimulus, chooser: self, result: Ok(&world) }),
                        Err(Halt::Fault(fault)) => {
                            visit(Tried { settings, stimulus, chooser: self, result: Err(fault) })
                        }
                        Err(Halt::Abandoned) => self.is_cut_off = true,
                    }
                    while self.answers.pop_if(|(answer, count)| *answer + 1 == *count).is_some() {}
                    let Some((answer, _)) = self.answers.last_mut() else { break };
                    *answer += 1;
                    if way == MOST_ANSWERS {
                        self.is_cut_off = true;
                        break;
                    }
                }
            };
        let Some((state, settings)) = from else {
            return (0..menu.settings.len()).for_each(|settings| each_way(interpreter, settings, None));
        };
        for (process, signal, stimuli) in &menu.sends {
            // A signal that is discarded changes nothing, whatever its values.
            let receiver = state.instances.iter().find(|instance| instance.process == *process);
            if receiver.is_some_and(|receiver| {
                interpreter
                    .rules(receiver)
                    .iter()
                    .any(|rule| rule.signals().contains(signal) || rule.provided().is_some())
            }) {
                stimuli.iter().for_each(|stimulus| each_way(interpreter, *settings, Some(stimulus)));
            }
        }
        state.next_deadline().inspect(|deadline| {
            each_way(interpreter, *settings, Some(&Stimulus::Wait(deadline - state.now)))
        });
    }
}
