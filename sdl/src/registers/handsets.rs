//! What a subscriber asks of the HLR: in a handset's components, or as plain requests.

use super::components::{InvokeIds, Meaning, meaning_of, refusal};
use super::requests::{self, Step};
use crate::generated::{self as sheets, FullRequest};
use crate::runtime::{Fault, Time};
use crate::wire::{Answered, Component};
use crate::*;
use alloc::vec::Vec;

/// Handsets.
impl HlrSubscriber {
    /// Handles the Facility of a REGISTER message, and answers each component in it.
    ///
    /// An earlier transaction that still waits for a password is dropped, since its handset has lost the radio
    /// link. To end that transaction at the MSC too, call [`release`](Self::release) first.
    pub fn begin_transaction(&mut self, facility: &[u8], now: Time) -> Result<Effects, Fault> {
        self.open = None;
        self.ids = None;
        self.continue_transaction(facility, now)
    }

    /// Takes the Facility of a later message, and answers each component in it. While one operation waits
    /// for its password, another is rejected.
    pub fn continue_transaction(&mut self, facility: &[u8], now: Time) -> Result<Effects, Fault> {
        self.take_components(&Component::split(facility), now)
    }

    /// Whether a request waits for its password. If none does, the transaction ends.
    pub fn is_waiting(&self) -> bool {
        self.open.is_some()
    }

    /// When the password prompt times out. Call [`advance`](Self::advance) at that time.
    pub fn next_deadline(&self) -> Option<Time> {
        self.open.as_ref()?.deadline()
    }

    /// Advances the clock. If the prompt has timed out, its request ends, and a handset gets `systemFailure`.
    pub fn advance(&mut self, now: Time) -> Option<Effects> {
        let is_due = self.next_deadline()? <= now;
        is_due.then(|| self.ended(Abandonment::TimedOut))
    }

    /// Ends the request that waits for a password. A handset that is still connected gets `systemFailure`.
    pub fn release(&mut self) -> Effects {
        self.ended(Abandonment::Released)
    }

    /// Handles a subscriber's request that does not come as a component. The result is in
    /// [`Effects::response`].
    pub fn request(
        &mut self,
        request: Request,
        given: ForwardingData,
        now: Time,
    ) -> Result<Effects, Fault> {
        self.change(|this, effects| {
            if this.is_waiting() {
                effects.response = Some(Response::Busy);
                return Ok(false);
            }
            let asked = FullRequest { request, given };
            let step = requests::begin(&mut this.record, &this.plmn, &asked, now)?;
            Ok(this.respond(step, effects))
        })
    }

    /// Answers a [`Response::Prompt`]. It has no effect if no prompt is open.
    pub fn password(&mut self, typed: Password, now: Time) -> Result<Effects, Fault> {
        self.change(|this, effects| {
            let Some(open) = this.open.take_if(|_| this.ids.is_none()) else {
                return Ok(false);
            };
            let step = open.take_password(&mut this.record, &this.plmn, typed, now)?;
            Ok(this.respond(step, effects))
        })
    }

    /// Returns whether the record must be stored.
    fn respond(&mut self, step: Step, effects: &mut Effects) -> bool {
        self.open = step.open;
        effects.response = Some(step.response);
        step.must_store
    }

    fn ended(&mut self, why: Abandonment) -> Effects {
        let mut effects = Effects::default();
        self.abandon(why, &mut effects);
        effects
    }

    /// The request's wrong attempts are already stored, so ending it changes nothing in the record.
    pub(super) fn abandon(&mut self, why: Abandonment, effects: &mut Effects) {
        match (self.open.take(), self.ids.take()) {
            (_, Some(ids)) => effects.to_handset.push(ids.system_failure()),
            (Some(_), None) => effects.response = Some(Response::Answer(Answer::Abandoned(why))),
            (None, None) => {}
        }
    }

    pub(crate) fn take_components(
        &mut self,
        components: &[impl AsRef<[u8]>],
        now: Time,
    ) -> Result<Effects, Fault> {
        if let Some(timed_out) = self.advance(now) {
            return Ok(timed_out);
        }
        let waiting = self.ids;
        let mut effects = self.change(|this, effects| {
            let mut must_store = false;
            for component in components {
                must_store |= this.take_component(component.as_ref(), now, effects)?;
            }
            Ok::<bool, Fault>(must_store)
        })?;
        if effects.store.is_some() {
            // Nothing here depends on whether a password was right.
            let components = components.iter().map(AsRef::as_ref);
            let invokes = components.filter(|bytes| Component::operation_of(bytes).is_some());
            effects.if_not_stored = Vec::from_iter(waiting.map(InvokeIds::system_failure));
            effects.if_not_stored.extend(invokes.filter_map(refusal));
        }
        Ok(effects)
    }

    /// Returns whether the record must be stored.
    fn take_component(
        &mut self,
        component: &[u8],
        now: Time,
        effects: &mut Effects,
    ) -> Result<bool, Fault> {
        let before = self.record.full.subscriber;
        // By TS 24.010, a handset expects a wrong password to end its operation.
        let mut plmn = self.plmn;
        plmn.settings.ask_again = false;
        let step = match meaning_of(component, self.is_waiting(), self.ids) {
            Meaning::Request(ids, asked) => {
                self.ids = Some(ids);
                Some(requests::begin(&mut self.record, &plmn, &asked, now)?)
            }
            Meaning::Password(typed) => {
                let open = self.open.take();
                let step = open.map(|open| open.take_password(&mut self.record, &plmn, typed, now));
                step.transpose()?
            }
            Meaning::Abandon => {
                self.abandon(Abandonment::Released, effects);
                None
            }
            Meaning::Mistyped(reject) => {
                self.open = None;
                self.ids = None;
                effects.to_handset.push(reject);
                None
            }
            Meaning::Refused(answer) => {
                effects.to_handset.extend(answer);
                None
            }
        };
        let Some(step) = step else {
            return Ok(false);
        };
        effects
            .to_handset
            .extend(self.component_for(&step, &before)?);
        self.open = step.open;
        Ok(step.must_store)
    }

    fn component_for(
        &mut self,
        step: &Step,
        before: &Subscriber,
    ) -> Result<Option<Component>, Fault> {
        let Some(mut ids) = self.ids.take() else {
            return Ok(None);
        };
        Ok(Some(match &step.response {
            Response::Prompt(prompt) => {
                let invoke = ids.prompt(step.request, *prompt);
                self.ids = Some(ids);
                invoke
            }
            Response::Answer(answer) => {
                let answered = Answered {
                    before,
                    record: &sheets::in_force(&self.record, &self.plmn.plan)?,
                    settings: self.plmn.settings,
                    request: step.request,
                };
                answered.component(ids.operation(), answer)?
            }
            Response::Busy => ids.system_failure(),
        }))
    }
}
