//! Describes a waiting system, for the prompt.

use super::execution::Instance;
use super::{Interpreter, triggers};
use crate::trace::instance_name;
use sdlgen_front::program::{Pid, Role, SignalId, Trigger, seconds, written_name};
use sdlgen_front::scenario::STOPPED;

#[derive(Clone, Copy)]
pub(crate) enum Topic {
    /// The signals that would be taken now.
    Inputs,
    States,
    Variables,
    Queues,
    Timers,
}

impl Interpreter<'_> {
    /// Each fact, with the name of the instance that it is about.
    pub(crate) fn describe(&self, topic: Topic) -> Vec<(String, String)> {
        let mut found = Vec::new();
        for (instance, _) in &self.instances {
            let facts = match topic {
                Topic::Inputs => inputs(instance),
                Topic::States => vec![state(instance)],
                Topic::Variables => variables(instance),
                Topic::Queues => instance
                    .queue
                    .borrow()
                    .iter()
                    .map(|message| message.show(self.program))
                    .collect(),
                Topic::Timers => self.timers(instance),
            };
            let name = instance_name(self.program, instance.pid);
            found.extend(facts.into_iter().map(|fact| (name.clone(), fact)));
        }
        found
    }

    /// The name of an instance's state. Serial number 0 means the oldest instance.
    pub(crate) fn state_of(&self, address: Pid) -> String {
        let found = self
            .position(address)
            .map(|position| &self.instances[position].0);
        found.map_or_else(|| STOPPED.to_owned(), |instance| state(instance))
    }

    fn timers(&self, instance: &Instance<'_>) -> Vec<String> {
        let world = self.world.borrow();
        let shown = world.timers_of(instance.pid).map(|(_, timer)| {
            let left = seconds((timer.deadline - world.now).into());
            format!("{} fires in {left} s", timer.message.show(self.program))
        });
        shown.collect()
    }
}

pub(super) fn state(instance: &Instance<'_>) -> String {
    let waiting = instance.waiting.borrow();
    waiting
        .as_ref()
        .map_or(STOPPED, |frame| frame.state_name())
        .to_owned()
}

/// The variables of the process, then those of each active procedure call.
pub(super) fn variables(instance: &Instance<'_>) -> Vec<String> {
    let program = instance.program;
    let innermost = instance
        .waiting
        .borrow()
        .clone()
        .unwrap_or(instance.root.clone());
    let frames: Vec<_> =
        std::iter::successors(Some(&innermost), |frame| frame.caller.as_ref()).collect();
    let mut found = Vec::new();
    for (variable, place) in frames.into_iter().rev().flat_map(|frame| frame.variables()) {
        let variable = &program[variable];
        if let Some(value) = place
            .read(program)
            .ok()
            .filter(|_| variable.role != Role::Temporary)
        {
            found.push(format!(
                "{} = {}",
                variable.name,
                program.show(&value, variable.sort)
            ));
        }
    }
    found
}

fn inputs(instance: &Instance<'_>) -> Vec<String> {
    let program = instance.program;
    let Some(frame) = instance.waiting.borrow().clone() else {
        return Vec::new();
    };
    let calls = program.answered_calls(instance.process, frame.owner);
    let is_taken = |signal: &&SignalId| match triggers::reaction(program, &frame, **signal) {
        Some(reaction) => matches!(reaction.trigger, Trigger::Input { .. }),
        None => calls.contains(signal),
    };
    let show = |signal: &SignalId| {
        let signal = &program[*signal];
        let sorts: Vec<String> = signal
            .parameters
            .iter()
            .map(|sort| program.describe(*sort))
            .collect();
        match sorts.is_empty() {
            true => written_name(&signal.name.text),
            false => format!("{}({})", written_name(&signal.name.text), sorts.join(", ")),
        }
    };
    let open = program[instance.process].from_environment.iter();
    open.filter(is_taken).map(show).collect()
}
