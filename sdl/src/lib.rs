//! GSM's supplementary services (3GPP TS 23.011) and closed user groups (TS 23.085), as state machines
//! without I/O, clock or allocation. All their logic is generated from SDL sheets.
//!
//! Each node is a machine that works alone: [`hlr::Hlr`], [`vlr::Vlr`], [`msc::Msc`], [`gmsc::Gmsc`],
//! [`sgsn::Sgsn`] and [`handset::Handset`]. [`Network`] wires one of each together. The decisions are
//! plain functions too, such as [`maf14`], [`maf15`] and [`encode_status`].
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
//!
//! With the feature `wire`, the module of that name reads and writes what handsets send.
#![no_std]
#![warn(missing_docs)]

#[cfg(feature = "wire")]
extern crate alloc;

mod builders;
#[rustfmt::skip]
#[allow(dead_code, reason = "some of the sheets serve `wire` alone")]
#[path = "generated/network.rs"]
mod generated;
mod stored;
#[cfg(feature = "wire")]
pub mod wire;

pub use builders::typed;
// By name, so that a helper in a sheet does not become a promise.
pub use generated::{
    A_BIT, ALL_GROUPS, Abandonment, Access, AccessByGroup, Acknowledgement, Activation, Answer,
    AnswerSelection, Attempts, Authorisation, AuthorisationSelection, BARRING, BasicService,
    BasicServiceSelection, CALL_GROUPS, CallRequest, CheckedRequest, CheckedRequestSelection,
    Control, Cug, CugIndex, CugInfo, CugOffer, CugRejectCause, CugSelection, CugSubscription, Cugs,
    Destination, FORWARDING, Grant, Group, GroupTask, Groups, Host, Indication, Input, Interlock,
    Leg, Line, LocalCause, Lookup, MapError, NORMAL_CALL, Network, Number, Numbers, Octet, Offer,
    OfferedCugs, Operation, Operations, Order, OrderSelection, OutgoingBarring, Output,
    OwnProfiles, P_BIT, Password, PasswordFailure, PasswordRule, Profile, ProfileList, Prompt,
    Q_BIT, Quiescence, R_BIT, Reading, Registration, RegistrationData, Registrations, Rejection,
    Report, Request, Restriction, Route, Routing, RoutingSelection, STANDARD_PROFILES, Seconds,
    Service, ServiceState, ServiceStates, ServiceView, ServiceViews, Settings, SsCode, SsStatus,
    StateVector, Statuses, Subscriber, Verdict, Visit, Visitor, change_groups, check_cugs, code_of,
    cug_barred, data_for_sgsn, data_for_vlr, encode_status, find_profile, forwarding_interaction,
    general_checks, gmsc, handset, hlr, index_indication, interwork, invocable_at_hlr,
    invocable_at_sgsn, invocable_at_vlr, maf14, maf15, msc, numbers_of, provision, pw3,
    read_at_handset, route_at_hlr, sgsn, split, state_of, vector_of, view_at_hlr, vlr,
};
pub use generated::{
    ALL_FORWARDING, ALL_SERVICES, Address, AddressBook, AddressData, Addresses,
    CONDITIONAL_FORWARDING, ClirMode, Details, Digit, Digits, ForwardingData, FullRecord,
    NatureOfAddress, NoReplyTime, NoReplyTimes, NumberingPlan, PreparedRequest, Subaddress,
    address_of, keep_details, prepare_request,
};
/// The bounded data types, time and faults that the machines use.
pub use sdlgen_runtime as runtime;
pub use stored::{Stored, StoredError};
