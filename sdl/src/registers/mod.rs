//! A subscriber at an HLR and at a VLR. These types hold the data and call the sheets, which contain all the
//! logic.

mod calls;
mod components;
mod effects;
mod handsets;
mod hlr;
mod orders;
mod plmn;
mod requests;
mod vlr;

pub use calls::{CallRoute, ForwardedCall, IncomingCall, OutgoingCall};
pub(crate) use components::refusal;
pub use effects::{Effects, Response};
pub use hlr::HlrSubscriber;
pub use orders::{Notifications, OrderRefusal, ProviderOrder};
pub use plmn::{Country, Plmn, VisitedNetwork};
pub use vlr::VlrSubscriber;
