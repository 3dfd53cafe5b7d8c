//! What an instance takes next.

use super::{Note, Outside, Request, Runner};
use sdlgen_front::model::eval::Fault;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;
use sdlgen_sim::{Halt, Message};

impl<'m, O: Outside<'m>> Runner<'_, 'm, O> {
    pub(super) fn enqueue(&mut self, message: Message, span: Span) -> Result<(), Halt> {
        if self.instance.queue.len() == self.model.options.queue_capacity {
            return Err(Fault {
                kind: FaultKind::Full,
                span,
            }
            .into());
        }
        self.instance.queue.push(message);
        Ok(())
    }

    /// Whether `offer` gives back an input that must wait.
    pub(super) fn is_crowded(&self) -> bool {
        let spare = self.model.spare_places(self.instance.process);
        self.instance.queue.len() + spare >= self.model.options.queue_capacity
    }

    /// Takes saved and continuous signals until none is left that the state can take.
    pub(super) fn settle(&mut self, process: &Process) -> Result<(), Halt> {
        loop {
            if let Some(position) = self.next_in_queue()? {
                let message = self.instance.queue.remove(position);
                let rule = self.layout.rule_for(self.instance, message.signal);
                self.consume(rule, message)?;
            } else if let Some(entry) = self.continuous()? {
                self.note(Note::Continuous);
                self.instance.sender = self.instance.pid;
                self.transition(entry)?;
            } else {
                return Ok(());
            }
            self.burn(1, process.name.span)?;
        }
    }

    fn next_in_queue(&mut self) -> Result<Option<usize>, Halt> {
        let count = self.instance.queue.len();
        if count == 0 {
            return Ok(None);
        }
        let urgent = self.layout.urgent_signals(self.instance);
        for position in 0..count {
            let signal = self.instance.queue[position].signal;
            if urgent.contains(&signal) && !self.waits(signal)? {
                return Ok(Some(position));
            }
        }
        if !urgent.is_empty() && self.is_awaited_by(&urgent)? {
            return Ok(None);
        }
        for position in 0..count {
            let signal = self.instance.queue[position].signal;
            if !self.waits(signal)? {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    fn is_awaited_by(&mut self, signals: &[SignalId]) -> Result<bool, Halt> {
        let numbers: Vec<Value> = signals
            .iter()
            .map(|signal| Value::Int(signal.0 as i128))
            .collect();
        let row = self.outside.interner().add_row(&numbers);
        Ok(self.request(Request::IsAwaitedBy(row))? != 0)
    }

    fn continuous(&mut self) -> Result<Option<NodeId>, Halt> {
        let layout = self.layout;
        for rule in layout.continuous(self.instance) {
            if !layout.applies(rule, self.instance) {
                continue;
            } else if self.request(Request::IsAwaited)? != 0 {
                break;
            } else if let Some(condition) = rule.provided()
                && self.is_true(condition)?
            {
                return Ok(rule.entry());
            }
        }
        Ok(None)
    }

    fn waits(&mut self, signal: SignalId) -> Result<bool, Halt> {
        self.waits_under(self.layout.rule_for(self.instance, signal), signal)
    }

    pub(super) fn waits_under(
        &mut self,
        rule: Option<&Rule>,
        signal: SignalId,
    ) -> Result<bool, Halt> {
        match rule.map(|rule| &rule.trigger) {
            Some(Trigger::Save(_)) => Ok(true),
            // `none` is no signal, so it is not kept for later.
            Some(Trigger::Input {
                provided: Some(condition),
                ..
            }) if self.model[signal].kind != SignalKind::Spontaneous => {
                Ok(!self.is_true(condition)?)
            }
            _ => Ok(false),
        }
    }

    pub(super) fn consume(&mut self, rule: Option<&Rule>, message: Message) -> Result<(), Halt> {
        let is_spontaneous = self.model[message.signal].kind == SignalKind::Spontaneous;
        let is_enabled = rule
            .and_then(Rule::provided)
            .filter(|_| is_spontaneous)
            .map_or(Ok(true), |condition| self.is_true(condition))?;
        let Some(Trigger::Input { targets, entry, .. }) =
            rule.filter(|_| is_enabled).map(|rule| &rule.trigger)
        else {
            if !message.sender.is_outside() {
                self.note(Note::Discarded(message.signal, Some(self.instance.process)));
            }
            return Ok(());
        };
        let state = self.layout.state(self.instance);
        self.note(Note::Consumed(state, message.signal));
        self.instance.sender = if is_spontaneous {
            self.instance.pid
        } else {
            message.sender
        };
        for (target, value) in targets.iter().zip(message.values) {
            if let Some(target) = target {
                *self.variable(*target) = value;
            }
        }
        self.transition(*entry)
    }

    pub(super) fn transition(&mut self, entry: NodeId) -> Result<(), Halt> {
        self.run(entry)?;
        let state = self.layout.state(self.instance);
        if Some(state) != self.model[self.instance.process].stopped {
            self.note(Note::State(state));
        }
        Ok(())
    }
}
