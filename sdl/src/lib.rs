//! GSM's supplementary services (3GPP TS 23.011) and closed user groups (TS 23.085), as state machines
//! without I/O or clock. All their logic is generated from SDL sheets.
//!
//! # An HLR
//!
//! `HlrSubscriber` is one subscriber at an HLR, and `VlrSubscriber` one at a VLR. They need the feature `wire`.
//!
//! ```
//! # #[cfg(feature = "wire")] {
//! use gsm_ss::{runtime::Time, *};
//!
//! let germany: Country = "49".parse()?;
//! let record = Subscriber::new([Group::Speech, Group::Sms]).with_standard_services()?;
//! let mut subscriber = HlrSubscriber::new(record, &Plmn::new(germany));
//! let effects = subscriber.update_location(germany)?;
//! // The host writes `effects.store` to disk, and then sends `to_vlr`, `to_sgsn` and `to_handset`.
//! assert!(effects.store.is_some() && effects.to_vlr.len() == 1);
//!
//! // The handset keys **21*00431234#.
//! let facility = b"\xa1\x12\x02\x01\x01\x02\x01\x0a\x30\x0a\x04\x01\x21\x84\x05\x81\x00\x34\x21\x43";
//! let effects = subscriber.begin_transaction(facility, Time::default())?;
//! assert!(matches!(effects.to_handset[..], [wire::Component::ReturnResult { .. }]));
//! let CallRoute::Forward(call) = subscriber.route(Group::Speech)? else { panic!() };
//! assert_eq!(call.address.to_string(), "+431234");
//!
//! // The provider bars international calls, and so no call is forwarded there.
//! let effects = subscriber.order(Request::new(Operation::Activate, Service::Boic))?;
//! assert_eq!(effects.groups, Groups::of([Group::Speech, Group::Sms]));
//! assert!(matches!(subscriber.route(Group::Speech)?, CallRoute::Deliver(_)));
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Without an allocator
//!
//! Each node is a machine that works alone and never allocates: [`hlr::Hlr`], [`vlr::Vlr`], [`msc::Msc`],
//! [`gmsc::Gmsc`], [`sgsn::Sgsn`] and [`handset::Handset`]. [`Network`] wires one of each together. The decisions
//! are plain functions too, such as [`maf14`], [`maf15`], [`outgoing_at_vlr`] and [`incoming_at_vlr`].
//!
//! **They know no country.** So they do not hold a forwarding against the barring of international calls, and
//! a [`Routing`] has a bare [`Number`], without its nature, its leading zeros or the reason for forwarding.
//!
//! A subscriber bars outgoing calls, with the password:
//!
//! ```
//! use gsm_ss::hlr::{Hlr, Host, Input, Output};
//! use gsm_ss::*;
//!
//! struct Log(Vec<Output>);
//!
//! impl Host for Log {
//!     fn output(&mut self, output: Output) {
//!         self.0.push(output);
//!     }
//!     fn conflicts(&mut self, _: Operation, _: SsCode, _: Group) -> bool {
//!         false
//!     }
//! }
//!
//! let subscriber = Subscriber::new([Group::Speech, Group::Sms])
//!     .with_service(Service::Baoc)?
//!     .with_password("1234")?;
//! let mut log = Log(Vec::new());
//! let mut hlr = Hlr::start(subscriber, Settings::default(), &mut log)?;
//!
//! hlr.handle(Input::SsRequest(Request::new(Operation::Activate, Service::Baoc)), &mut log)?;
//! hlr.handle(Input::PasswordReply(typed("1234")), &mut log)?;
//!
//! assert!(matches!(
//!     log.0[..],
//!     [Output::GetPassword(Prompt::EnterPw), Output::Store(_), Output::SsAnswer(Answer::Acknowledged(_))]
//! ));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The host must store the record that `Store` carries before it passes on any later output.
//! [`Subscriber::to_stored`] gives a form that every later release reads. A [`FullRecord`] adds what no
//! node needs in order to decide, such as a number's leading zeros.
#![no_std]
#![warn(missing_docs)]

#[cfg(feature = "wire")]
extern crate alloc;

mod builders;
#[rustfmt::skip]
#[allow(dead_code, reason = "some of the sheets serve `wire` alone")]
#[path = "generated/network.rs"]
mod generated;
#[cfg(feature = "wire")]
mod registers;
mod stored;
#[cfg(feature = "wire")]
pub mod wire;

pub use builders::typed;
// Items are listed by name, so that a helper in a sheet does not become public API by accident.
pub use generated::{
    A_BIT, ALL_GROUPS, Abandonment, Access, AccessByGroup, Acknowledgement, Activation, Answer,
    AnswerSelection, Attempts, Authorisation, AuthorisationSelection, BARRING, BasicService,
    BasicServiceSelection, CALL_GROUPS, CallRequest, CheckedRequest, CheckedRequestSelection,
    Control, Cug, CugIndex, CugInfo, CugOffer, CugRejectCause, CugSelection, CugSubscription, Cugs,
    Destination, FORWARDING, Grant, Group, GroupTask, Groups, Host, Indication, Input, Interlock,
    Leg, Line, LocalCause, Lookup, MapError, NORMAL_CALL, Network, Number, Numbers, Octet, Offer,
    OfferedCugs, Operation, Operations, Order, OrderSelection, OutgoingBarring, Output,
    OwnProfiles, P_BIT, Password, PasswordFailure, PasswordRule, Profile, ProfileList, Prompt,
    Q_BIT, Quiescence, R_BIT, Reading, Recorder, Registration, RegistrationData, Registrations,
    Rejection, Report, Request, Restriction, Route, Routing, RoutingSelection, STANDARD_PROFILES,
    Seconds, Service, ServiceState, ServiceStates, ServiceView, ServiceViews, Settings, SsCode,
    SsStatus, StateVector, Statuses, Subscriber, Verdict, Visit, Visitor, change_groups,
    check_cugs, code_of, cug_barred, data_for_sgsn, data_for_vlr, encode_status, find_profile,
    forwarding_interaction, general_checks, gmsc, handset, hlr, index_indication, interwork,
    invocable_at_hlr, invocable_at_sgsn, invocable_at_vlr, maf14, maf15, msc, numbers_of,
    provision, pw3, read_at_handset, route_at_hlr, sgsn, split, state_of, vector_of, view_at_hlr,
    vlr,
};
pub use generated::{
    ALL_FORWARDING, ALL_SERVICES, Address, AddressBook, AddressData, Addresses,
    CONDITIONAL_FORWARDING, ClirMode, Details, Digit, Digits, ForwardingData, FullRecord,
    NatureOfAddress, NoReplyTime, NoReplyTimes, NumberingPlan, PreparedRequest, Subaddress,
    address_of, keep_details, prepare_request,
};
pub use generated::{ForwardingReason, incoming_at_vlr, outgoing_at_vlr};
#[cfg(feature = "wire")]
pub use registers::{
    CallRoute, Country, Effects, ForwardedCall, HlrSubscriber, IncomingCall, Notifications,
    OrderRefusal, OutgoingCall, Plmn, ProviderOrder, Response, VisitedNetwork, VlrSubscriber,
};
/// The bounded data types, time and faults that the machines use.
pub use sdlgen_runtime as runtime;
pub use stored::{Stored, StoredError};
