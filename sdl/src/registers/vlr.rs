//! A subscriber at a VLR.

use super::{CallRoute, Country, IncomingCall, OutgoingCall, Plmn};
use crate::generated::{self as sheets, Insertion, VisitorRecord};
use crate::runtime::{Fault, Initial};
use crate::wire::{
    DataChange, DeleteSubscriberDataArg, ExtSsInfo, InsertSubscriberDataArg,
    InsertSubscriberDataRes, Received,
};
use crate::*;
use alloc::vec::Vec;

/// The error for a change that a VLR cannot apply, which includes a fault in the sheets.
const UNEXPECTED: MapError = MapError::UnexpectedDataValue;

/// A subscriber at a VLR: what an HLR has inserted and deleted, and the checks of calls on it.
///
/// Two are equal if they hold the same data.
///
/// ```
/// use gsm_ss::*;
///
/// let home: Country = "49".parse()?;
/// let france: Country = "33".parse()?;
/// let record = Subscriber::new([Group::Speech]).with_service(Service::Boic)?;
/// let mut at_hlr = HlrSubscriber::new(record, &Plmn::new(home));
/// let mut at_vlr = VlrSubscriber::new(&Plmn::new(france), home);
///
/// let attached = at_hlr.update_location(france)?;
/// let barred = at_hlr.order(Request::new(Operation::Activate, Service::Boic))?;
/// for change in attached.to_vlr.iter().chain(&barred.to_vlr) {
///     at_vlr.apply(change).expect("an HLR's own data is sound");
/// }
///
/// let call = at_vlr.dial(&"+4930555".parse()?, Group::Speech, CugSelection::default())?;
/// assert_eq!(call.authorisation, Authorisation::Rejected(Rejection::Error(MapError::CallBarred)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct VlrSubscriber {
    record: VisitorRecord,
    plmn: Plmn,
    home: Country,
}

impl PartialEq for VlrSubscriber {
    fn eq(&self, other: &Self) -> bool {
        self.record == other.record
    }
}

impl VlrSubscriber {
    /// A visitor from a home country, for whom this network's VLR has no data yet.
    pub fn new(plmn: &Plmn, home: Country) -> Self {
        Self {
            record: VisitorRecord::INITIAL,
            plmn: *plmn,
            home,
        }
    }

    /// With the basic services of these groups and these supplementary services.
    ///
    /// # Errors
    /// As [`insert`](Self::insert).
    pub fn with_data(mut self, groups: Groups, services: Vec<ExtSsInfo>) -> Result<Self, MapError> {
        let insertion = Insertion {
            basic_services: sheets::services_in(groups).map_err(|_| UNEXPECTED)?,
            ..Insertion::INITIAL
        };
        let mut argument = InsertSubscriberDataArg::without_services(&insertion);
        argument.provisioned_ss = Some(services);
        self.insert(&argument)?;
        Ok(self)
    }

    /// Applies a change from [`Effects::to_vlr`](super::Effects::to_vlr).
    ///
    /// # Errors
    ///
    /// As for [`insert`](Self::insert) and [`delete`](Self::delete).
    pub fn apply(&mut self, change: &DataChange) -> Result<(), MapError> {
        match change {
            DataChange::Insert(argument) => self.insert(argument).map(drop),
            DataChange::Delete(argument) => self.delete(argument),
        }
    }

    /// `insertSubscriberData`. The result lists what was discarded as not supported.
    ///
    /// # Errors
    ///
    /// `dataMissing` or `unexpectedDataValue`, for an entry that is incomplete or invalid. Nothing has changed
    /// then.
    pub fn insert(
        &mut self,
        argument: &InsertSubscriberDataArg,
    ) -> Result<InsertSubscriberDataRes, MapError> {
        let settings = self.plmn.settings;
        let mut received = Received::of(argument, &self.record.cug)?;
        let mut record = self.record;
        sheets::insert_data(&mut record, settings, &received.insertion).map_err(|_| UNEXPECTED)?;
        for service in &received.services {
            let is_supported = sheets::insert_service(&mut record, settings, service);
            if !is_supported.map_err(|_| UNEXPECTED)? {
                received.unsupported.add_service(service.code);
            }
        }
        self.record = record;
        Ok(received.unsupported)
    }

    /// `deleteSubscriberData`. Data that the VLR does not hold is ignored.
    ///
    /// # Errors
    ///
    /// `unexpectedDataValue`, though no argument is known to cause it.
    pub fn delete(&mut self, argument: &DeleteSubscriberDataArg) -> Result<(), MapError> {
        let mut record = self.record;
        for deletion in argument.deletions().map_err(|_| UNEXPECTED)? {
            sheets::delete_data(&mut record, &deletion).map_err(|_| UNEXPECTED)?;
        }
        self.record = record;
        Ok(())
    }

    /// The statuses, numbers and CUGs that it holds, as the machine [`vlr::Vlr`](crate::vlr::Vlr) takes them.
    pub fn visitor(&self) -> Result<Visitor, Fault> {
        sheets::visitor_of(&self.record)
    }

    /// Checks an outgoing call. The selection is that of its `forwardCUG-Info`, if it has one.
    pub fn dial(
        &self,
        called: &Address,
        group: Group,
        selection: CugSelection,
    ) -> Result<OutgoingCall, Fault> {
        let Plmn { plan, settings, .. } = &self.plmn;
        let home = self.home.0;
        let checked = sheets::dial_at_vlr(
            &self.record,
            plan,
            home,
            *settings,
            called,
            group,
            selection,
        );
        checked.map(OutgoingCall::of)
    }

    /// Routes a call that the HLR has already accepted.
    pub fn route(&self, call: impl Into<IncomingCall>) -> Result<CallRoute, Fault> {
        let call = call.into();
        sheets::ring_at_vlr(&self.record, call.leg(), call.line).map(CallRoute::of)
    }
}
