//! A subscriber at an HLR.

use super::components::InvokeIds;
use super::requests::OpenRequest;
use crate::generated::{self as sheets, HomeRecord, OrderResult};
use crate::runtime::Fault;
use crate::wire::DataChange;
use crate::*;
use alloc::boxed::Box;

/// A subscriber at an HLR, without I/O. [The crate's front page](crate) has an example.
///
/// It handles a handset's messages, the provider's orders, location updates and call routing. Every method that
/// can change the record returns [`Effects`]: what to store, and then what to send to whom.
///
/// Keep at most one value for each subscriber, or wrong passwords go uncounted. You can drop it, and load it
/// again from the stored record, whenever it [is not waiting](Self::is_waiting) for a password.
///
/// A [`Fault`] means a run-time error in the sheets, and no record is known to cause one. After one, drop the
/// value.
#[derive(Clone, Debug)]
pub struct HlrSubscriber {
    pub(super) record: HomeRecord,
    pub(super) plmn: Plmn,
    pub(super) open: Option<Box<OpenRequest>>,
    /// The invoke ids of the request in progress, if it came as a component.
    pub(super) ids: Option<InvokeIds>,
}

/// The record.
impl HlrSubscriber {
    /// From a [`Subscriber`] or a [`FullRecord`], in the home network.
    pub fn new(record: impl Into<FullRecord>, plmn: &Plmn) -> Self {
        Self::of(HomeRecord::with_defaults(record.into()), plmn)
    }

    /// Loads a record that any release has stored.
    ///
    /// # Errors
    ///
    /// If the bytes are not a complete record of a known format version.
    pub fn from_stored(bytes: &[u8], plmn: &Plmn) -> Result<Self, StoredError> {
        Ok(Self::of(HomeRecord::from_stored(bytes)?, plmn))
    }

    fn of(record: HomeRecord, plmn: &Plmn) -> Self {
        Self {
            record,
            plmn: *plmn,
            open: None,
            ids: None,
        }
    }

    pub(crate) fn with_plmn(self, change: impl FnOnce(Plmn) -> Plmn) -> Self {
        let plmn = change(self.plmn);
        Self { plmn, ..self }
    }

    /// All of the record, in a form that this and every later release reads.
    pub fn to_stored(&self) -> Stored {
        self.record.to_stored()
    }

    /// The services and their details. [`view`](Self::view) knows which of them are quiescent.
    pub fn record(&self) -> &FullRecord {
        &self.record.full
    }

    /// A service as an interrogation reports it, if the code has a profile.
    pub fn view(&self, code: impl Into<SsCode>) -> Result<Option<ServiceView>, Fault> {
        let Some(profile) = find_profile(code.into(), self.plmn.settings).profile else {
            return Ok(None);
        };
        let current = sheets::in_force(&self.record, &self.plmn.plan)?;
        Ok(Some(view_at_hlr(&current.subscriber, profile)))
    }

    /// Which parties are notified when a call is forwarded for this reason.
    pub fn notifications(&self, reason: ForwardingReason) -> Notifications {
        Notifications::in_options(self.record.notifications.get(reason))
    }

    /// Whether CLIP or COLP shows a number that its owner restricts.
    pub fn overrides(&self, service: Service) -> bool {
        match service {
            Service::Clip => self.record.clip_overrides,
            Service::Colp => self.record.colp_overrides,
            _ => false,
        }
    }

    /// The network of the subscriber's VLR. `None` for a record of an older format, which did not store the
    /// country.
    pub fn visited(&self) -> Option<VisitedNetwork> {
        let visit = self.record.full.subscriber.visit?;
        VisitedNetwork::of(self.record.vlr, visit.supports_cug)
    }

    /// Runs a change, and adds its effects for the store, the VLR and the SGSN. The closure returns whether the
    /// record must be stored.
    pub(super) fn change<E: From<Fault>>(
        &mut self,
        make: impl FnOnce(&mut Self, &mut Effects) -> Result<bool, E>,
    ) -> Result<Effects, E> {
        let before = self.record;
        let mut effects = Effects::default();
        if !make(self, &mut effects)? {
            return Ok(effects);
        }
        let Plmn { plan, settings, .. } = &self.plmn;
        let for_vlr = sheets::update_for_vlr(&before, &self.record, plan, *settings)?;
        let for_sgsn = sheets::update_for_sgsn(&before, &self.record, plan, *settings)?;
        effects.store = Some(self.to_stored());
        effects.to_vlr = DataChange::of_update(&for_vlr, self.record.vlr, *settings);
        effects.to_sgsn = DataChange::of_update(&for_sgsn, self.record.sgsn, *settings);
        Ok(effects)
    }

    fn stored(&self) -> Effects {
        Effects {
            store: Some(self.to_stored()),
            ..Effects::default()
        }
    }
}

/// The provider.
impl HlrSubscriber {
    /// Applies an order to all the groups that it names, and returns those in [`Effects::groups`]. This ends
    /// any request that waits for a password, since its checks may no longer hold.
    ///
    /// # Errors
    ///
    /// The reason why it cannot be applied to one of the groups. Nothing has changed then.
    pub fn order(&mut self, order: impl Into<ProviderOrder>) -> Result<Effects, OrderRefusal> {
        let order = order.into().for_sheets();
        self.change(|this, effects| {
            let Plmn { plan, settings, .. } = &this.plmn;
            effects.groups = match sheets::carry_out(&mut this.record, plan, *settings, &order)? {
                OrderResult::Held(groups) => groups,
                OrderResult::Refused(verdict) => return Err(OrderRefusal::Verdict(verdict)),
                OrderResult::Error(error) => return Err(OrderRefusal::Error(error)),
            };
            this.abandon(Abandonment::Overruled, effects);
            Ok(true)
        })
    }
}

/// Location.
impl HlrSubscriber {
    /// `updateLocation`: registers the subscriber at this VLR, and returns all the data for it. The host must
    /// cancel the location at the previous VLR.
    pub fn update_location(&mut self, vlr: impl Into<VisitedNetwork>) -> Result<Effects, Fault> {
        let vlr = vlr.into();
        let Plmn { plan, settings, .. } = &self.plmn;
        sheets::arrive_at_vlr(&mut self.record, plan, vlr.node(), vlr.supports_cug);
        let insertion = sheets::first_for_vlr(&self.record, plan, *settings)?;
        Ok(Effects {
            to_vlr: DataChange::of_insertion(&insertion, vlr.node(), *settings),
            ..self.stored()
        })
    }

    /// `updateGprsLocation`: registers the subscriber at this SGSN, and returns the barring of short messages
    /// for it.
    pub fn update_gprs_location(
        &mut self,
        sgsn: impl Into<VisitedNetwork>,
    ) -> Result<Effects, Fault> {
        let node = sgsn.into().node();
        let Plmn { plan, settings, .. } = &self.plmn;
        sheets::arrive_at_packet_node(&mut self.record, node);
        let insertion = sheets::first_for_sgsn(&self.record, plan, *settings)?;
        Ok(Effects {
            to_sgsn: DataChange::of_insertion(&insertion, node, *settings),
            ..self.stored()
        })
    }

    /// `purgeMS` from the VLR: the subscriber is absent, and counts as at home.
    pub fn purge(&mut self) -> Effects {
        sheets::purge_at_vlr(&mut self.record);
        self.stored()
    }

    /// `purgeMS` from the SGSN.
    pub fn purge_gprs(&mut self) -> Effects {
        sheets::purge_at_sgsn(&mut self.record);
        self.stored()
    }
}

/// Calls.
impl HlrSubscriber {
    /// Routes an incoming call: first the HLR's own checks, then what a VLR with this HLR's data would decide.
    pub fn route(&self, call: impl Into<IncomingCall>) -> Result<CallRoute, Fault> {
        let call = call.into();
        let routing = sheets::route_call(
            &self.record,
            &self.plmn.plan,
            self.plmn.settings,
            call.leg(),
            call.line,
            call.is_from_phase_1_gmsc,
        );
        routing.map(CallRoute::of)
    }

    /// Checks whether the subscriber may dial a number from their current location. It is for a switch that
    /// lacks a VLR's data, and reads prefixes and emergency numbers as the home network does.
    pub fn dial(
        &self,
        called: &Address,
        group: Group,
        selection: CugSelection,
    ) -> Result<OutgoingCall, Fault> {
        let Plmn { plan, settings, .. } = &self.plmn;
        let checked =
            sheets::dial_from_here(&self.record, plan, *settings, called, group, selection);
        checked.map(OutgoingCall::of)
    }
}
