//! One subscriber's HLR, driven by components, in a network without a country.

use super::Component;
use crate::registers::refusal;
use crate::runtime::Time;
use crate::*;

/// One subscriber's HLR, without I/O: components in, components out.
///
/// **It knows no country, so it lets a subscriber forward calls abroad while international calls are barred**,
/// and it keeps numbers as they are dialled. Prefer [`HlrSubscriber`], which does all that this does and checks
/// countries too.
///
/// Keep at most one value for each subscriber, or wrong passwords go uncounted. It serves one operation after
/// another. A wrong password ends an operation, as a handset expects by TS 24.010.
#[derive(Clone, Debug)]
pub struct Dialogue(HlrSubscriber);

/// What the host does next.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Reply {
    /// Whether [`Dialogue::record`] must be written to disk before the component is sent. It is true after
    /// every password, right or wrong, so that a failed write reveals nothing about the password.
    pub must_store: bool,
    /// What the handset gets if the record cannot be stored. Then drop the dialogue.
    pub if_not_stored: Option<Component>,
    /// [`provisioned_ss`](super::provisioned_ss) has changed, and a VLR has the subscriber.
    pub must_tell_vlr: bool,
    /// What the handset gets.
    pub component: Option<Component>,
    /// No operation is open any more, so the transaction ends.
    pub is_last: bool,
}

impl Dialogue {
    /// For this subscriber. `settings.ask_again` plays no part.
    pub fn new(record: FullRecord, settings: Settings) -> Self {
        let plmn = Plmn::default().with_settings(settings);
        Self(HlrSubscriber::new(record, &plmn))
    }

    /// Adds conflicts between services to those that the sheets know.
    #[must_use]
    pub fn with_conflicts(self, conflicts: fn(Operation, SsCode, Group) -> bool) -> Self {
        Self(self.0.with_plmn(|plmn| plmn.with_conflicts(conflicts)))
    }

    /// Whether a component asks for an operation that a dialogue serves.
    pub fn serves(component: &[u8]) -> bool {
        let code = Component::operation_of(component);
        let is_served = |operation: Operation| {
            operation != Operation::GetPassword && Some(operation.number()) == code
        };
        Operation::ALL.into_iter().any(is_served)
    }

    /// The answer to a component that cannot be served now, because the record is unavailable or in use.
    pub fn refusal(component: &[u8]) -> Option<Component> {
        refusal(component)
    }

    /// The record as it is now.
    pub fn record(&self) -> &FullRecord {
        self.0.record()
    }

    /// When the password prompt times out. Call [`advance`](Self::advance) at that time.
    pub fn next_deadline(&self) -> Option<Time> {
        self.0.next_deadline()
    }

    /// Advances the clock. If the prompt has timed out, its operation ends with `systemFailure`.
    pub fn advance(&mut self, now: Time) -> Option<Reply> {
        let effects = self.0.advance(now)?;
        Some(self.reply(effects))
    }

    /// Ends the operation in progress. A handset that is still connected gets `systemFailure`.
    pub fn abandon(&mut self) -> Reply {
        let effects = self.0.release();
        self.reply(effects)
    }

    /// Takes one component from the handset.
    pub fn receive(&mut self, component: &[u8], now: Time) -> Reply {
        match self.0.take_components(&[component], now) {
            Ok(effects) => self.reply(effects),
            // A password may have been counted before the fault.
            Err(_) => Reply {
                must_store: true,
                ..self.abandon()
            },
        }
    }

    fn reply(&self, mut effects: Effects) -> Reply {
        Reply {
            must_store: effects.store.is_some(),
            if_not_stored: effects.if_not_stored.pop(),
            must_tell_vlr: !effects.to_vlr.is_empty(),
            component: effects.to_handset.pop(),
            is_last: !self.0.is_waiting(),
        }
    }
}
