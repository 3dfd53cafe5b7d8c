//! What an instance takes next.

use super::{Note, Outside, Request, Runner};
use sdlgen_front::model::eval::Fault;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;
use sdlgen_sim::{Halt, Message};

impl<'m, O: Outside<'m>> Runner<'_, 'm, O> {
    pub(super) fn enqueue(&mut self, message: Message, span: Span) -> Result<(), Halt> {
        if self.own.queue.len() == self.model.options.queue_capacity {
            return Err(Fault {
                kind: FaultKind::Full,
                span,
            }
            .into());
        }
        self.own.queue.push(message);
        Ok(())
    }

    /// Takes saved and continuous signals until none is left that the state can take.
    pub(super) fn settle(&mut self, process: &Process) -> Result<(), Halt> {
        loop {
            if let Some(position) = self.next_in_queue()? {
                let message = self.own.queue.remove(position);
                let rule = self.layout.rule_for(self.own, message.signal);
                self.consume(rule, message)?;
            } else if let Some(entry) = self.continuous()? {
                self.own.sender = self.own.pid;
                self.transition(entry)?;
            } else {
                return Ok(());
            }
            self.burn(1, process.name.span)?;
        }
    }

    fn next_in_queue(&mut self) -> Result<Option<usize>, Halt> {
        let count = self.own.queue.len();
        if count == 0 {
            return Ok(None);
        }
        let urgent = self.layout.urgent_signals(self.own);
        for position in 0..count {
            let signal = self.own.queue[position].signal;
            if urgent.contains(&signal) && !self.waits(signal)? {
                return Ok(Some(position));
            }
        }
        if !urgent.is_empty() && self.is_awaited_by(&urgent)? {
            return Ok(None);
        }
        for position in 0..count {
            let signal = self.own.queue[position].signal;
            if !self.waits(signal)? {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    fn is_awaited_by(&mut self, signals: &[SignalId]) -> Result<bool, Halt> {
        let numbers: Vec<Value> = signals
            .iter()
            .map(|own| Value::Int(own.0 as i128))
            .collect();
        let row = self.outside.pool().add_row(&numbers);
        Ok(self.request(Request::IsAwaitedBy(row))? != 0)
    }

    fn continuous(&mut self) -> Result<Option<NodeId>, Halt> {
        let layout = self.layout;
        for rule in layout.continuous(self.own) {
            if !layout.applies(rule, self.own) {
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
        self.waits_under(self.layout.rule_for(self.own, signal), signal)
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
            self.note(Note::discarded(&message, self.own.pid));
            return Ok(());
        };
        let state = self.layout.state(self.own);
        self.note(Note::Consumed(state, message.signal));
        self.own.sender = if is_spontaneous {
            self.own.pid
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
        let state = self.layout.state(self.own);
        if Some(state) != self.model[self.own.process].stopped {
            self.note(Note::State(state));
        }
        Ok(())
    }
}
