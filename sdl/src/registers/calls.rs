//! The calls that an HLR or a VLR is asked about, and its answers.

use super::Notifications;
use crate::generated::{CheckedCall, FullRouting, Notice};
use crate::wire::{Failure, NotifySsArg, RoutingForwardingData};
use crate::*;
use alloc::vec::Vec;

/// A call to the subscriber.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct IncomingCall {
    /// Its basic service group.
    pub group: Group,
    /// The CUG that it carries. By default none.
    pub cug: CugInfo,
    /// The state of the subscriber's line. Use the default, `Free`, for a call that has not rung yet.
    pub line: Line,
    /// Whether the interrogating GMSC is of phase 1, and so does not support CUG.
    pub is_from_phase_1_gmsc: bool,
}

impl From<Group> for IncomingCall {
    fn from(group: Group) -> Self {
        Self {
            group,
            cug: CugInfo::default(),
            line: Line::Free,
            is_from_phase_1_gmsc: false,
        }
    }
}

impl IncomingCall {
    /// The same call, when the subscriber is busy, does not answer or cannot be reached.
    #[must_use]
    pub fn with_line(self, line: Line) -> Self {
        Self { line, ..self }
    }

    /// The same call, from a CUG.
    #[must_use]
    pub fn with_cug(self, cug: CugInfo) -> Self {
        Self { cug, ..self }
    }

    pub(super) fn leg(self) -> Leg {
        Leg {
            called: Number::default(),
            group: self.group,
            cug: self.cug,
        }
    }
}

/// Where an incoming call goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CallRoute {
    /// Deliver it to the subscriber. The offer's leg has no number.
    Deliver(Offer),
    /// Forward it to another number.
    Forward(ForwardedCall),
    /// Reject it with this MAP error, such as [`Failure::ABSENT_SUBSCRIBER`].
    Reject(Failure),
}

/// A call that is forwarded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ForwardedCall {
    /// What to dial. It is international, if the HLR knows its country.
    pub address: Address,
    /// Which service forwards it.
    pub reason: ForwardingReason,
    /// Which parties are notified.
    pub notifications: Notifications,
    /// The CUG information that the forwarded call carries.
    pub cug: CugInfo,
}

impl ForwardedCall {
    /// What a GMSC gets in the result of `sendRoutingInfo`.
    pub fn forwarding_data(&self) -> RoutingForwardingData {
        let options = self.notifications.bits() | self.reason.number();
        RoutingForwardingData::of(&self.address, Octet::nearest(options))
    }
}

fn map_error(rejection: Rejection) -> Failure {
    let local = match rejection {
        Rejection::Local(LocalCause::NotReachable) => Failure::ABSENT_SUBSCRIBER,
        Rejection::Local(LocalCause::Busy) => Failure::BUSY_SUBSCRIBER,
        Rejection::Local(LocalCause::NoReply) => Failure::NO_SUBSCRIBER_REPLY,
        _ => Failure::Map(MapError::FacilityNotSupported),
    };
    Failure::of(rejection).unwrap_or(local)
}

impl CallRoute {
    pub(super) fn of(routing: FullRouting) -> Self {
        match routing {
            FullRouting::Deliver(offer) => Self::Deliver(offer),
            FullRouting::Forward(leg) => Self::Forward(ForwardedCall {
                address: leg.address,
                reason: leg.reason,
                notifications: Notifications::in_options(leg.options),
                cug: leg.cug,
            }),
            FullRouting::Reject(rejection) => Self::Reject(map_error(rejection)),
        }
    }
}

/// What becomes of a call that the subscriber dials.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutgoingCall {
    /// Whether it may be made, and in which CUG.
    pub authorisation: Authorisation,
    /// The notifySS operations to send to the handset: for a barring, an operative forwarding, or an implicitly
    /// chosen CUG.
    pub notifications: Vec<NotifySsArg>,
}

impl OutgoingCall {
    pub(super) fn of(checked: CheckedCall) -> Self {
        let of_service = |notice: Notice| NotifySsArg {
            ss_code: Some(notice.code),
            ss_status: Some(notice.status),
            ..NotifySsArg::default()
        };
        let grant = checked.authorisation.as_granted();
        let implicit_index = grant.and_then(|grant| grant.implicit_index);
        let mut notifications = Vec::from_iter(checked.notice.map(of_service));
        notifications.extend(implicit_index.map(NotifySsArg::of_cug));
        Self {
            authorisation: checked.authorisation,
            notifications,
        }
    }
}
