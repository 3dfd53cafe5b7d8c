//! The provider's orders, and why one is refused.

use crate::generated::{
    self, FullRequest, HomeOrder, NOTIFY_CALLING_PARTY, NOTIFY_FORWARDING_PARTY, OverrideCategory,
    PRESENT_REDIRECTING_NUMBER,
};
use crate::runtime::Fault;
use crate::{ClirMode, ForwardingData, MapError, Octet, Order, Request, SsCode, Verdict};
use core::fmt;

/// Which parties are notified when a call is forwarded (TS 22.082). By default none is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Notifications {
    /// The subscriber. Only CFB and CFNRy have this option.
    pub forwarding_party: bool,
    /// The forwarded-to party is shown the subscriber's number.
    pub redirecting_presentation: bool,
    /// The caller.
    pub calling_party: bool,
}

impl Notifications {
    pub(super) fn in_options(options: Octet) -> Self {
        let has = |bit: Octet| options.get() & bit.get() != 0;
        Self {
            forwarding_party: has(NOTIFY_FORWARDING_PARTY),
            redirecting_presentation: has(PRESENT_REDIRECTING_NUMBER),
            calling_party: has(NOTIFY_CALLING_PARTY),
        }
    }

    /// As bits of the forwarding options.
    pub(super) fn bits(self) -> i64 {
        let bit = |is_set: bool, bit: Octet| if is_set { bit.get() } else { 0 };
        bit(self.forwarding_party, NOTIFY_FORWARDING_PARTY)
            | bit(self.redirecting_presentation, PRESENT_REDIRECTING_NUMBER)
            | bit(self.calling_party, NOTIFY_CALLING_PARTY)
    }
}

/// What a provider can order. An [`Order`] and a [`Request`] convert into one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProviderOrder {
    /// Groups, services, CUGs, the password and its control, or a request.
    Plain(Order),
    /// A registration, with its address and time.
    Register(Request, ForwardingData),
    /// For a forwarding service, or for those under a code.
    Notifications(SsCode, Notifications),
    /// The mode of CLIR.
    ClirMode(ClirMode),
    /// Whether CLIP or COLP shows a number that its owner restricts.
    OverrideCategory(SsCode, bool),
}

impl From<Order> for ProviderOrder {
    fn from(order: Order) -> Self {
        Self::Plain(order)
    }
}

impl From<Request> for ProviderOrder {
    fn from(request: Request) -> Self {
        Self::Plain(Order::Request(request))
    }
}

impl ProviderOrder {
    pub(super) fn for_sheets(self) -> HomeOrder {
        match self {
            Self::Plain(order) => HomeOrder::Plain(order),
            Self::Register(request, given) => HomeOrder::Request(FullRequest { request, given }),
            Self::Notifications(code, chosen) => {
                let options = Octet::nearest(chosen.bits());
                HomeOrder::Notifications(generated::Notifications { code, options })
            }
            Self::ClirMode(mode) => HomeOrder::ClirMode(mode),
            Self::OverrideCategory(code, overrides) => {
                HomeOrder::OverrideCategory(OverrideCategory { code, overrides })
            }
        }
    }
}

/// Why an order was refused. It has changed nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OrderRefusal {
    /// The order is invalid, or the record has no room for it.
    Verdict(Verdict),
    /// The service does not allow it in some group. A handset would get this error.
    Error(MapError),
    /// A fault of the sheets. No record is known to cause one.
    Fault(Fault),
}

impl From<Fault> for OrderRefusal {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl fmt::Display for OrderRefusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Verdict(verdict) => verdict.fmt(f),
            Self::Error(error) => write!(f, "the provider's order gave the error {error:?}"),
            Self::Fault(fault) => fault.fmt(f),
        }
    }
}

impl core::error::Error for OrderRefusal {}
