//! Supplementary services in their own bytes: the messages and components of TS 24.080, and the types
//! of TS 29.002 that an HLR gives a VLR and a GMSC. It needs the feature `wire`, and an allocator.
//!
//! [`HlrSubscriber`](crate::HlrSubscriber) puts a subscriber's HLR behind them. A handset asks whether its calls are forwarded:
//!
//! ```
//! use gsm_ss::runtime::Time;
//! use gsm_ss::wire::{Message, MessageKind};
//! use gsm_ss::*;
//!
//! let record = Subscriber::new([Group::Speech]).with_service(Service::Cfu)?;
//! let mut subscriber = HlrSubscriber::new(record, &Plmn::new("49".parse()?));
//!
//! let register = Message::decode(b"\x0b\x3b\x1c\x0d\xa1\x0b\x02\x01\x07\x02\x01\x0e\x30\x03\x04\x01\x21")?;
//! let effects = subscriber.begin_transaction(&register.components.concat(), Time::default())?;
//!
//! assert!(effects.store.is_none() && !subscriber.is_waiting());
//! let answer = register.answer(MessageKind::ReleaseComplete, effects.to_handset.first())?;
//! assert_eq!(answer.encode()?, b"\x8b\x2a\x1c\x0d\xa2\x0b\x02\x01\x07\x30\x06\x02\x01\x0e\x80\x01\x04");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Decoding takes long and indefinite lengths, and skips unknown elements unread. Bytes after a
//! value are an error.

#[macro_use]
mod ber;
mod component;
mod dialogue;
mod facility;
mod given;
mod message;
mod operations;
mod received;
mod results;
mod subscriber_data;
mod subscription;
mod values;

pub use ber::{Ber, LONGEST_VALUE};
pub use component::{Component, Failure, Invocation, Outcome, Problem, Reject};
pub use dialogue::{Dialogue, Reply};
pub use given::provisioned_ss;
pub use message::{Message, MessageKind};
pub use operations::{
    CallBarringFeature, CallBarringInfo, ForwardCugInfoArg, ForwardingFeature, ForwardingInfo,
    GenericServiceInfo, InterrogateSsRes, NotifySsArg, RegisterSsArg, SsData, SsForBsCode, SsInfo,
    SubscriptionOption,
};
pub(crate) use received::Received;
pub(crate) use results::Answered;
pub use subscriber_data::{
    DataChange, DeleteSubscriberDataArg, InsertSubscriberDataArg, InsertSubscriberDataRes, OdbData,
    OdbGeneralData,
};
pub use subscription::{
    CugCheckInfo, CugEntry, CugFeature, CugList, EmlppInfo, ExtForwardingFeature,
    ExtForwardingInfo, ExtSsInfo, RoutingForwardingData,
};

use core::fmt;

/// Why decoding or encoding failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A tag or a length is broken, or bytes are missing or left over.
    Malformed,
    /// The encoding is well formed, but not of this type.
    Mistyped,
    /// It is longer than [`LONGEST_VALUE`], or than its field in a message.
    TooLong,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Malformed => "the bytes are malformed",
            Self::Mistyped => "the bytes are of another type",
            Self::TooLong => "the value is too long",
        })
    }
}

impl core::error::Error for Error {}
