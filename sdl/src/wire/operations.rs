//! The arguments and results of the operations (TS 29.002 clause 17.7.4, TS 24.080 clause 4.4.2).

use super::Error;
use super::ber::{Codec, Element, Field, Tag};
use crate::{BasicService, ClirMode, CugIndex, CugSelection, Octet, SsCode, SsStatus};
use alloc::vec::Vec;

sequence! {
    /// `RegisterSS-Arg`.
    RegisterSsArg {
        /// The service.
        ss_code: SsCode,
        /// Absent for all groups.
        basic_service: Option<BasicService>,
        /// See [`Address::from_octets`](crate::Address::from_octets).
        forwarded_to_number: Option<Vec<u8>> = 4,
        /// An `ISDN-SubaddressString`.
        forwarded_to_subaddress: Option<Vec<u8>> = 6,
        /// In seconds.
        no_reply_condition_time: Option<i64> = 5,
    }
}

sequence! {
    /// `SS-ForBS-Code`: what is erased, activated, deactivated or interrogated.
    SsForBsCode {
        /// The service.
        ss_code: SsCode,
        /// Absent for all groups.
        basic_service: Option<BasicService>,
    }
}

sequence! {
    /// `NotifySS-Arg`: what the network tells a handset of a call.
    NotifySsArg {
        /// The service that it is about.
        ss_code: Option<SsCode> = 1,
        /// That service's status.
        ss_status: Option<SsStatus> = 4,
        /// Bits that say which side's call is forwarded.
        ss_notification: Option<Octet> = 5,
        /// The call waits at the called side.
        call_is_waiting: bool = 14,
        /// The CUG that the call is in.
        cug_index: Option<CugIndex> = 17,
    }
}

sequence! {
    /// `ForwardCUG-InfoArg`: how a handset selects the CUG of a call, in its SETUP.
    ForwardCugInfoArg {
        /// The CUG that is asked for.
        cug_index: Option<CugIndex> = 0,
        /// The preferential CUG is not to be used.
        suppress_preferential: bool = 1,
        /// The call is not to leave its CUG.
        suppress_outgoing_access: bool = 2,
    }
}

impl From<ForwardCugInfoArg> for CugSelection {
    fn from(argument: ForwardCugInfoArg) -> Self {
        Self {
            index: argument.cug_index,
            suppress_outgoing_access: argument.suppress_outgoing_access,
            suppress_preferential: argument.suppress_preferential,
        }
    }
}

sequence! {
    /// `ForwardingFeature`: one forwarding service, for some groups.
    ForwardingFeature {
        /// Absent for all groups.
        basic_service: Option<BasicService>,
        /// The status there.
        ss_status: Option<SsStatus> = 4,
        /// An address of up to 16 digits.
        forwarded_to_number: Option<Vec<u8>> = 5,
        /// An `ISDN-SubaddressString`.
        forwarded_to_subaddress: Option<Vec<u8>> = 8,
        /// Who is notified, and the reason for forwarding.
        forwarding_options: Option<Octet> = 6,
        /// In seconds.
        no_reply_condition_time: Option<i64> = 7,
        /// An address of more digits.
        long_forwarded_to_number: Option<Vec<u8>> = 9,
    }
}

sequence! {
    /// `ForwardingInfo`.
    ForwardingInfo {
        /// The service.
        ss_code: Option<SsCode>,
        /// Its state, by group.
        features: Vec<ForwardingFeature>,
    }
}

sequence! {
    /// `CallBarringFeature` and `Ext-CallBarringFeature`.
    CallBarringFeature {
        /// Absent for all groups.
        basic_service: Option<BasicService>,
        /// The status there.
        ss_status: Option<SsStatus> = 4,
    }
}

sequence! {
    /// `CallBarringInfo` and `Ext-CallBarInfo`.
    CallBarringInfo {
        /// The service.
        ss_code: Option<SsCode>,
        /// Its state, by group.
        features: Vec<CallBarringFeature>,
    }
}

choice! {
    /// `SS-SubscriptionOption`.
    SubscriptionOption {
        /// Of CLIR.
        CliRestriction(ClirMode) = 2,
        /// Of CLIP and COLP: 0 overrides a restriction, and 1 does not.
        OverrideCategory(i64) = 1,
    }
}

sequence! {
    /// `SS-Data` and `Ext-SS-Data`: a service that is neither forwarding nor barring.
    SsData {
        /// The service.
        ss_code: Option<SsCode>,
        /// Its status.
        ss_status: Option<SsStatus> = 4,
        /// The provider's choice for it.
        subscription_option: Option<SubscriptionOption>,
        /// The groups that this holds for. Absent for all.
        basic_services: Option<Vec<BasicService>>,
    }
}

choice! {
    /// `SS-Info`: the result of a change.
    SsInfo {
        /// `forwardingInfo`.
        Forwarding(ForwardingInfo) = 0,
        /// `callBarringInfo`.
        CallBarring(CallBarringInfo) = 1,
        /// `ss-Data`.
        Data(SsData) = 3,
    }
}

sequence! {
    /// `GenericServiceInfo`.
    GenericServiceInfo {
        /// The service's status.
        ss_status: SsStatus,
        /// The mode, if the service is CLIR.
        cli_restriction_option: Option<ClirMode>,
    }
}

choice! {
    /// `InterrogateSS-Res`.
    InterrogateSsRes {
        /// One status for all groups.
        Status(SsStatus) = 0,
        /// The groups in which the service is active.
        BasicServiceGroups(Vec<BasicService>) = 2,
        /// The groups in which it is registered, and where to.
        ForwardingFeatures(Vec<ForwardingFeature>) = 3,
        /// A status with an option.
        Generic(GenericServiceInfo) = 4,
    }
}

impl NotifySsArg {
    /// Shows the user the CUG of a call (TS 23.085 table 1.1).
    pub fn of_cug(index: CugIndex) -> Self {
        Self {
            cug_index: Some(index),
            ..Self::default()
        }
    }
}
