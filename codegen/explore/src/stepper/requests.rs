//! Does what a running instance asks of the world.

use super::{Content, Environment, Turn};
use crate::pool::{MessageId, RowId};
use crate::process::{NO_TIMER, Request};
use sdlgen_front::model::eval::Fault;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;
use sdlgen_sim::Halt;

impl<E: Environment> Turn<'_, '_, E> {
    #[inline(always)]
    pub(super) fn meet(&mut self, request: Request) -> Result<u64, Halt> {
        let pid = self.world.instances[self.running].pid;
        let pool = &mut self.stepper.pool;
        match request {
            Request::Now => return Ok(self.world.now as u64),
            Request::Setting(setting, sort) => {
                let given = self.stepper.settings[self.world.settings]
                    .synonyms
                    .get(&setting);
                let value = given.unwrap_or(&self.layout.model[sort].initial);
                return Ok(pool.add_row(std::slice::from_ref(value)).0.into());
            }
            Request::Ask(external, given) => {
                let reply = self.environment.ask(external, &pool[given])?;
                return Ok(pool.add_row(reply).0.into());
            }
            Request::Create(process, parameters) => {
                return Ok(self.create(process, pid, parameters).0);
            }
            Request::IsActive(timer) => return Ok(self.position_of(timer).is_some().into()),
            Request::SetTimer {
                timer,
                deadline,
                span,
            } => return self.set_timer(timer, deadline, span).map(u64::from),
            Request::TakeTimerAhead if self.timers_ahead == 0 => return Ok(NO_TIMER),
            Request::TakeTimerAhead => return Ok(self.take_timer(0).0.into()),
            Request::IsAwaited => return Ok(self.is_awaited(|_| true).into()),
            Request::IsAwaitedBy(signals) => return Ok(self.is_awaited_by(signals).into()),
            Request::Output(message) => self.environment.output(pool.message(message)),
            Request::Transmit(to, message) => self.transmit(to, message)?,
            Request::ResetTimer(timer) => self.reset_timer(timer),
            Request::ResetAllTimers => {
                while let Some(position) = { self.own_timers().next() } {
                    self.take_timer(position);
                }
            }
            Request::End(instance) => self.world.instances[self.running].id = instance,
        }
        Ok(0)
    }

    fn is_awaited(&self, is_meant: impl Fn(SignalId) -> bool) -> bool {
        let timer = self.due_timer(&is_meant);
        timer.is_some() || self.letter(None, &is_meant).is_some()
    }

    fn is_awaited_by(&self, signals: RowId) -> bool {
        let numbers = &self.stepper.pool[signals];
        self.is_awaited(|signal| numbers.contains(&Value::Int(signal.0 as i128)))
    }

    fn position_of(&self, timer: MessageId) -> Option<usize> {
        self.world.timers.iter().position(|(_, own)| *own == timer)
    }

    /// The positions of the running instance's timers.
    pub(super) fn own_timers(&self) -> impl Iterator<Item = usize> {
        let pid = self.world.instances[self.running].pid;
        let timers = &self.world.timers;
        let is_own = move |own: &usize| self.stepper.pool.message(timers[*own].1).sender == pid;
        (0..timers.len()).filter(is_own)
    }

    fn reset_timer(&mut self, timer: MessageId) {
        if let Some(position) = self.position_of(timer) {
            self.take_timer(position);
        }
    }

    /// Tells whether it is due at once.
    fn set_timer(&mut self, timer: MessageId, deadline: i64, span: Span) -> Result<bool, Halt> {
        let process = self.world.instances[self.running].pid.process();
        let slots = self.layout.model[process.unwrap_or_default()].timer_slots;
        self.reset_timer(timer);
        if self.world.timers.len() >= slots && self.own_timers().count() == slots {
            let kind = FaultKind::Full;
            return Err(Fault { kind, span }.into());
        }
        let is_due = deadline <= self.world.now;
        let position = self.add_timer(deadline.max(self.world.now), timer)?;
        if is_due {
            self.timers_ahead = position + 1;
        }
        Ok(is_due)
    }

    pub(super) fn create(&mut self, process: ProcessId, parent: Pid, parameters: RowId) -> Pid {
        let letters = self.stepper.post.iter();
        let starts = letters.filter(|letter| matches!(letter.content, Content::Start { .. }));
        let running = self.world.instances.iter().map(|own| own.pid);
        let all = starts.map(|letter| letter.to).chain(running);
        let count = all.filter(|own| own.process() == Some(process)).count();
        if count >= self.layout.model[process].maximum {
            return Pid::NULL;
        }
        let pid = self.world.next_pid(process);
        self.post(pid, Content::Start { parent, parameters });
        pid
    }
}
