//! Does what a running instance asks of the world.

use super::{Content, Environment, Turn};
use crate::process::{NO_TIMER, Request};
use crate::state::interner::{MessageId, RowId};
use crate::state::world::Timed;
use sdlgen_front::model::eval::Fault;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;
use sdlgen_sim::Halt;

impl<E: Environment> Turn<'_, '_, E> {
    #[inline(always)]
    pub(super) fn meet(&mut self, request: Request) -> Result<u64, Halt> {
        let pid = self.world.instances[self.running].pid;
        let interner = &mut self.stepper.interner;
        match request {
            Request::Now => return Ok(self.world.now as u64),
            Request::Setting(setting, sort) => {
                let given = self.system.alphabet.settings[self.world.settings]
                    .synonyms
                    .get(&setting);
                let value = given.unwrap_or(&self.layout.model[sort].initial);
                return Ok(interner.add_row(std::slice::from_ref(value)).0.into());
            }
            Request::Ask(external, given) => {
                let reply = self.environment.ask(external, &interner[given])?;
                return Ok(interner.add_row(reply).0.into());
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
            Request::TakeDueTimer => {
                return Ok(self
                    .take_due_timer()
                    .map_or(NO_TIMER, |timer| timer.0.into()));
            }
            Request::RunsAlone => return Ok(self.world.is_concurrent.into()),
            Request::IsAwaited => return Ok(self.is_awaited(|_| true).into()),
            Request::IsAwaitedBy(signals) => return Ok(self.is_awaited_by(signals).into()),
            Request::Output(message) => self.environment.output(interner.message(message)),
            Request::Transmit(to, message, node) => self.transmit(to, message, node)?,
            Request::ResetTimer(timer) => self.reset_timer(timer),
            Request::ResetAllTimers => {
                while let Some(position) = { self.own_timers().next() } {
                    self.take_clock(position);
                }
            }
            Request::End(instance) => self.world.instances[self.running].id = instance,
        }
        Ok(0)
    }

    fn is_awaited(&self, is_meant: impl Fn(SignalId) -> bool) -> bool {
        !self.overlooks_timers && self.due_timer(&is_meant).is_some()
            || self.signal_under_way(None, &is_meant).is_some()
    }

    fn take_due_timer(&mut self) -> Option<MessageId> {
        let position = self.due_timer(|_| true)?;
        self.take_clock(position).timer()
    }

    fn is_awaited_by(&self, signals: RowId) -> bool {
        let numbers = &self.stepper.interner[signals];
        self.is_awaited(|signal| numbers.contains(&Value::Int(signal.0 as i128)))
    }

    fn position_of(&self, timer: MessageId) -> Option<usize> {
        let mut clocks = self.world.clocks.iter();
        clocks.position(|clock| clock.timer() == Some(timer))
    }

    /// The positions of the running instance's timers.
    pub(super) fn own_timers(&self) -> impl Iterator<Item = usize> {
        let pid = self.world.instances[self.running].pid;
        let clocks = &self.world.clocks;
        (0..clocks.len()).filter(move |position| self.owner(&clocks[*position]) == Some(pid))
    }

    fn reset_timer(&mut self, timer: MessageId) {
        if let Some(position) = self.position_of(timer) {
            self.take_clock(position);
        }
    }

    /// Returns whether it is due at once.
    fn set_timer(&mut self, timer: MessageId, deadline: i64, span: Span) -> Result<bool, Halt> {
        let process = self.world.instances[self.running].pid.process();
        let slots = self.layout.model[process.unwrap_or_default()].timer_slots;
        self.reset_timer(timer);
        if self.world.clocks.len() >= slots && self.own_timers().count() == slots {
            let kind = FaultKind::Full;
            return Err(Fault { kind, span }.into());
        }
        let is_due = deadline <= self.world.now;
        let position = self.add_clock(deadline.max(self.world.now), Timed::Timer(timer))?;
        if is_due {
            self.clocks_ahead = position + 1;
        }
        Ok(is_due)
    }

    pub(super) fn create(&mut self, process: ProcessId, parent: Pid, parameters: RowId) -> Pid {
        let under_way = self.stepper.queue.iter();
        let starts = under_way.filter(|delivery| matches!(delivery.content, Content::Start { .. }));
        let starting = starts.filter(|delivery| delivery.to.process() == Some(process));
        let count = starting.count() + self.world.instances_of(process).len();
        if count >= self.layout.model[process].maximum {
            return Pid::NULL;
        }
        let pid = self.world.next_pid(process);
        self.enqueue(pid, Content::Start { parent, parameters });
        pid
    }
}
