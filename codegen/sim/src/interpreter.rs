//! Delivers signals and fires timers, in the one order that generated machines keep too.

use crate::world::{Instance, Message, Settings, World};
use sdlgen_front::limits::FUEL;
use sdlgen_front::model::eval::Fault;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;
use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

/// What a model talks to.
pub trait Environment {
    fn output(&mut self, message: &Message) -> Result<(), Halt>;
    /// Gives the `out` and `in/out` values, then the result.
    fn ask(&mut self, by: Pid, external: ExternalId, given: &[Value]) -> Result<Vec<Value>, Halt>;
    fn note(&mut self, _by: Pid, _note: Note<'_>) {}
}

#[derive(Clone, Copy, Debug)]
pub enum Note<'a> {
    Started {
        parent: Pid,
    },
    /// The signal has reached the instance.
    Arrived(&'a Message),
    Consumed(&'a Message),
    Saved(&'a Message),
    Discarded(&'a Message),
    State(usize),
    Mark(MarkId),
    TimerSet(&'a Message, i64),
    TimerReset(&'a Message),
    Printed(&'a str),
    Stopped,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Halt {
    Fault(Fault),
    /// The environment gave up.
    Abandoned,
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// What the environment can do to a system that waits.
#[derive(Clone, Debug)]
pub enum Stimulus {
    Send(ProcessId, Message),
    /// In microseconds.
    Wait(i64),
}

pub(crate) enum Content {
    Start { parent: Pid, parameters: Vec<Value> },
    Signal(Message),
}

/// A model, laid out for running.
pub struct Interpreter<'m> {
    pub model: &'m Model,
    /// Where an instance keeps each variable. Others live in `scratch`.
    pub(crate) slots: Vec<Option<usize>>,
    /// For each process, the variables that an instance keeps.
    pub(crate) kept: Vec<Vec<VariableId>>,
    /// For each process and state, its rules, once they have been asked for.
    rules: Arc<Vec<Vec<OnceLock<Vec<&'m Rule>>>>>,
    pub(crate) scratch: Vec<Value>,
    pub(crate) is_single: bool,
}

/// The handling of one outside input.
pub(crate) struct Turn<'t, 'm, E> {
    pub model: &'m Model,
    pub interpreter: &'t mut Interpreter<'m>,
    pub world: &'t mut World,
    pub environment: &'t mut E,
    pub post: VecDeque<(Pid, Content)>,
    pub has_overflowed: bool,
    pub fuel: u32,
    /// The position of the running instance.
    pub running: usize,
    /// The running procedure's circle of recursion, and how deep in it the run is.
    pub depth: (Option<usize>, u32),
}

impl<'m> Interpreter<'m> {
    pub fn new(model: &'m Model) -> Self {
        let is_kept = |variable: &VariableId| model[*variable].role != Role::Temporary;
        let kept: Vec<Vec<_>> = model
            .processes
            .iter()
            .map(|process| process.variables.iter().copied().filter(is_kept).collect())
            .collect();
        let mut slots = vec![None; model.variables.len()];
        kept.iter()
            .flat_map(|own| own.iter().enumerate())
            .for_each(|(slot, variable)| slots[variable.0] = Some(slot));
        let by_state =
            |process: &Process| vec![OnceLock::new(); model.literals(model[process.state].sort).len()];
        let scratch = model.variables.iter().map(|variable| variable.initial.clone()).collect();
        Self {
            model,
            slots,
            kept,
            rules: Arc::new(model.processes.iter().map(by_state).collect()),
            scratch,
            is_single: model.is_single(),
        }
    }

    fn turn<'t, E>(&'t mut self, world: &'t mut World, environment: &'t mut E) -> Turn<'t, 'm, E> {
        Turn {
            model: self.model,
            interpreter: self,
            world,
            environment,
            post: VecDeque::new(),
            has_overflowed: false,
            fuel: FUEL,
            running: 0,
            depth: (None, 0),
        }
    }

    /// Runs the start transitions. After a fault the world is still there to look at.
    pub fn start(
        &mut self,
        settings: Settings,
        environment: &mut impl Environment,
    ) -> (World, Result<(), Halt>) {
        let model = self.model;
        let mut world =
            World { born: vec![0; model.processes.len()], settings: Arc::new(settings), ..World::default() };
        let mut turn = self.turn(&mut world, environment);
        for process in model.process_ids() {
            let given = |parameter: &VariableId| {
                turn.world.settings.parameters.get(parameter).unwrap_or(&model[*parameter].initial).clone()
            };
            let parameters: Vec<_> = model[process].parameters.iter().map(given).collect();
            (0..model[process].initial).for_each(|_| _ = turn.create(process, Pid::NULL, parameters.clone()));
        }
        let result = turn.run_until(0);
        (world, result)
    }

    pub fn apply(
        &mut self,
        world: &mut World,
        stimulus: &Stimulus,
        environment: &mut impl Environment,
    ) -> Result<(), Halt> {
        let now = world.now;
        let mut turn = self.turn(world, environment);
        match stimulus {
            Stimulus::Send(process, message) => turn
                .deliver(Pid::new(*process, 0), Content::Signal(message.clone()))
                .and_then(|()| turn.run_until(now)),
            Stimulus::Wait(micros) => turn.run_until(now.saturating_add(*micros)),
        }
    }

    pub(crate) fn state(&self, instance: &Instance) -> usize {
        self.slots[self.model[instance.process].state.0]
            .map_or(0, |slot| instance.variables[slot].int() as usize)
    }

    /// The rules of an instance's state.
    pub(crate) fn rules(&self, instance: &Instance) -> &[&'m Rule] {
        let (all, state) = (&self.model[instance.process].rules, self.state(instance));
        self.rules[instance.process.0][state]
            .get_or_init(|| all.iter().filter(|rule| rule.states.contains(state)).collect())
    }
}

fn is_for(address: Pid, pid: Pid) -> bool {
    address == pid || address.serial() == 0 && address.process() == pid.process()
}

impl<'m, E: Environment> Turn<'_, 'm, E> {
    pub fn own(&mut self) -> &mut Instance {
        &mut self.world.instances[self.running]
    }

    pub fn note(&mut self, note: Note<'_>) {
        self.environment.note(self.world.instances[self.running].pid, note);
    }

    pub fn burn(&mut self, steps: u32, span: Span) -> Result<(), Halt> {
        self.fuel = self.fuel.checked_sub(steps).ok_or(Fault { kind: FaultKind::Loop, span })?;
        Ok(())
    }

    pub fn post(&mut self, to: Pid, content: Content) {
        if self.post.len() < self.model.post_capacity() {
            self.post.push_back((to, content))
        } else {
            self.has_overflowed = true
        }
    }

    pub fn create(&mut self, process: ProcessId, parent: Pid, parameters: Vec<Value>) -> Pid {
        let starting = self
            .post
            .iter()
            .filter(|(to, content)| to.process() == Some(process) && matches!(content, Content::Start { .. }))
            .count();
        if starting + self.world.instances.iter().filter(|instance| instance.process == process).count()
            >= self.model[process].maximum
        {
            return Pid::NULL;
        }
        self.world.born[process.0] += 1;
        let pid = Pid::new(process, self.world.born[process.0]);
        self.post(pid, Content::Start { parent, parameters });
        pid
    }

    /// Delivers all that is under way, and fires the timers up to an instant.
    fn run_until(&mut self, until: i64) -> Result<(), Halt> {
        loop {
            while let Some((to, content)) = self.next_letter()? {
                self.deliver(to, content)?;
            }
            if self.world.next_deadline().is_none_or(|deadline| deadline > until) {
                self.world.now = until;
                return Ok(());
            }
            let (deadline, timer) = self.world.timers.remove(0);
            if std::mem::replace(&mut self.world.now, deadline) < deadline {
                self.fuel = FUEL;
            }
            self.deliver(timer.sender, Content::Signal(timer))?;
        }
    }

    /// The oldest letter, unless its receiver has a priority input for a later one.
    fn next_letter(&mut self) -> Result<Option<(Pid, Content)>, Halt> {
        let mut position = 0;
        if let Some((to, Content::Signal(_))) = self.post.front()
            && let Some(receiver) = self.world.instances.iter().position(|instance| is_for(*to, instance.pid))
            && self.interpreter.rules(&self.world.instances[receiver]).iter().any(|rule| rule.is_priority())
        {
            self.running = receiver;
            let (address, pid) = (*to, self.own().pid);
            for later in 0..self.post.len() {
                if let (to, Content::Signal(message)) = &self.post[later]
                    && (*to == pid || *to == address)
                    && self.rule_for(message.signal)?.is_some_and(Rule::is_priority)
                {
                    position = later;
                    break;
                }
            }
        }
        Ok(self.post.remove(position))
    }

    fn deliver(&mut self, to: Pid, content: Content) -> Result<(), Halt> {
        let Some(id) = to.process() else { return Ok(()) };
        let process = &self.model[id];
        self.burn(1, process.name.span)?;
        match (content, self.world.instances.iter().position(|instance| is_for(to, instance.pid))) {
            (Content::Start { parent, parameters }, _) => {
                let variables = self.interpreter.kept[id.0]
                    .iter()
                    .map(|variable| self.model[*variable].initial.clone())
                    .collect();
                self.running = self.world.instances.len();
                self.world.instances.push(Instance {
                    process: id,
                    pid: to,
                    parent,
                    variables,
                    ..Instance::default()
                });
                process
                    .parameters
                    .iter()
                    .zip(parameters)
                    .for_each(|(parameter, value)| *self.variable(*parameter) = value);
                self.note(Note::Started { parent });
                self.transition(process.start)?;
            }
            (Content::Signal(message), None) => {
                self.environment.note(to, Note::Discarded(&message));
                return Ok(());
            }
            (Content::Signal(message), Some(receiver)) => {
                self.running = receiver;
                self.note(Note::Arrived(&message));
                if self.waits(message.signal)? {
                    self.note(Note::Saved(&message));
                    self.enqueue(message, process.name.span)?;
                } else {
                    self.consume(message)?;
                }
            }
        }
        self.settle(process)?;
        if Some(self.interpreter.state(&self.world.instances[self.running])) == process.stopped
            && !self.interpreter.is_single
        {
            self.world.instances.remove(self.running);
        }
        if self.has_overflowed {
            Err(Fault { kind: FaultKind::Full, span: process.name.span }.into())
        } else {
            Ok(())
        }
    }

    pub fn enqueue(&mut self, message: Message, span: Span) -> Result<(), Halt> {
        if self.own().queue.len() == self.model.options.queue_capacity {
            return Err(Fault { kind: FaultKind::Full, span }.into());
        }
        self.own().queue.push(message);
        Ok(())
    }

    /// Takes saved and continuous signals until none is left that the state can take.
    fn settle(&mut self, process: &Process) -> Result<(), Halt> {
        loop {
            if let Some(position) = self.next_in_queue()? {
                let message = self.own().queue.remove(position);
                self.consume(message)?;
            } else if let Some(entry) = self.continuous()? {
                self.own().sender = self.own().pid;
                self.transition(entry)?;
            } else {
                return Ok(());
            }
            self.burn(1, process.name.span)?;
        }
    }

    fn next_in_queue(&mut self) -> Result<Option<usize>, Halt> {
        for only_priority in [true, false] {
            for position in 0..self.own().queue.len() {
                let signal = self.own().queue[position].signal;
                if (!only_priority || self.rule_for(signal)?.is_some_and(Rule::is_priority))
                    && !self.waits(signal)?
                {
                    return Ok(Some(position));
                }
            }
        }
        Ok(None)
    }

    /// The next of the state's rules, from `position` on, that is wanted and applies.
    fn next_rule(
        &mut self,
        position: &mut usize,
        is_wanted: impl Fn(&Rule) -> bool,
    ) -> Result<Option<&'m Rule>, Halt> {
        while let Some(rule) =
            self.interpreter.rules(&self.world.instances[self.running]).get(*position).copied()
        {
            *position += 1;
            if is_wanted(rule) && rule.when.as_ref().map_or(Ok(true), |when| self.is_true(when))? {
                return Ok(Some(rule));
            }
        }
        Ok(None)
    }

    fn rule_for(&mut self, signal: SignalId) -> Result<Option<&'m Rule>, Halt> {
        self.next_rule(&mut 0, |rule| rule.signals().contains(&signal))
    }

    fn continuous(&mut self) -> Result<Option<NodeId>, Halt> {
        let (pid, mut position) = (self.own().pid, 0);
        while let Some(rule) =
            self.next_rule(&mut position, |rule| matches!(rule.trigger, Trigger::Continuous { .. }))?
        {
            if self.post.iter().any(|(to, _)| {
                *to == pid
                    || to.serial() == 0
                        && is_for(*to, pid)
                        && self.model[self.world.instances[self.running].process].maximum == 1
            }) {
                break;
            } else if rule.provided().map_or(Ok(false), |condition| self.is_true(condition))? {
                return Ok(rule.entry());
            }
        }
        Ok(None)
    }

    fn waits(&mut self, signal: SignalId) -> Result<bool, Halt> {
        match self.rule_for(signal)?.map(|rule| &rule.trigger) {
            Some(Trigger::Save(_)) => Ok(true),
            // `none` is no signal, so it is not kept for later.
            Some(Trigger::Input { provided: Some(condition), .. })
                if self.model[signal].kind != SignalKind::Spontaneous =>
            {
                Ok(!self.is_true(condition)?)
            }
            _ => Ok(false),
        }
    }

    fn consume(&mut self, message: Message) -> Result<(), Halt> {
        let is_spontaneous = self.model[message.signal].kind == SignalKind::Spontaneous;
        let rule = self.rule_for(message.signal)?;
        let is_enabled = rule
            .and_then(Rule::provided)
            .filter(|_| is_spontaneous)
            .map_or(Ok(true), |condition| self.is_true(condition))?;
        let Some(Trigger::Input { targets, entry, .. }) =
            rule.filter(|_| is_enabled).map(|rule| &rule.trigger)
        else {
            self.note(Note::Discarded(&message));
            return Ok(());
        };
        self.note(Note::Consumed(&message));
        self.own().sender = if is_spontaneous { self.own().pid } else { message.sender };
        targets
            .iter()
            .zip(message.values)
            .for_each(|(target, value)| _ = target.map(|target| *self.variable(target) = value));
        self.transition(*entry)
    }

    fn transition(&mut self, entry: NodeId) -> Result<(), Halt> {
        self.run(entry)?;
        let (state, process) =
            (self.interpreter.state(&self.world.instances[self.running]), self.own().process);
        self.note(if Some(state) == self.model[process].stopped {
            Note::Stopped
        } else {
            Note::State(state)
        });
        Ok(())
    }
}
