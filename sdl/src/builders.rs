//! Constructors for the values that the sheets take. They contain no service logic.

use crate::runtime::{Initial, InvalidValue, List, Text};
use crate::*;
use core::fmt;

/// A password as the user typed it. Only its start is kept, since anything over four characters is wrong
/// anyway.
pub fn typed(text: &str) -> Password {
    Text::new(text.chars().take(8))
        .and_then(Password::new)
        .unwrap_or_default()
}

impl From<Service> for SsCode {
    fn from(service: Service) -> Self {
        Self::nearest(service.number())
    }
}

impl Request {
    /// A request for all basic service groups. `service` is a [`Service`], or the [`SsCode`] of an
    /// operator-specific one.
    pub fn new(operation: Operation, service: impl Into<SsCode>) -> Self {
        Self {
            operation,
            service: service.into(),
            ..Self::INITIAL
        }
    }

    /// Restricts the request to a basic service, or to a group of them.
    #[must_use]
    pub fn of(self, basic_service: impl Into<BasicService>) -> Self {
        Self {
            basic_service: Some(basic_service.into()),
            ..self
        }
    }
}

impl From<Group> for BasicService {
    fn from(group: Group) -> Self {
        code_of(group)
    }
}

/// From the code of an elementary group, or of a service in it.
impl TryFrom<BasicService> for Group {
    type Error = InvalidValue;

    fn try_from(code: BasicService) -> Result<Self, InvalidValue> {
        let group_code = generated::acknowledge(Request::INITIAL.of(code)).basic_service;
        Self::ALL
            .into_iter()
            .find(|group| Some(code_of(*group)) == group_code)
            .ok_or(InvalidValue::default())
    }
}

impl Cug {
    /// A CUG for all groups, without a restriction. `None` if the index is above 32767.
    pub fn new(index: u16, interlock: u32) -> Option<Self> {
        Some(Self {
            index: index.try_into().ok()?,
            interlock: interlock.try_into().ok()?,
            restriction: Restriction::Unrestricted,
            groups: ALL_GROUPS,
        })
    }
}

impl Subscriber {
    /// A subscriber with basic services in these groups, and no supplementary service.
    pub fn new(groups: impl IntoIterator<Item = Group>) -> Self {
        Self {
            groups: Groups::of(groups),
            ..Self::INITIAL
        }
    }

    /// Applies a provider's order to the record. For operator-specific services, use [`provision`].
    ///
    /// # Errors
    ///
    /// The verdict, unless it is `Accepted`.
    pub fn with(mut self, order: Order) -> Result<Self, Verdict> {
        match provision(&mut self, &order, Settings::INITIAL).unwrap_or(Verdict::RequestRefused) {
            Verdict::Accepted => Ok(self),
            refusal => Err(refusal),
        }
    }

    /// With a service provisioned.
    ///
    /// # Errors
    /// If the service has no profile, or the record no room.
    pub fn with_service(self, service: Service) -> Result<Self, Verdict> {
        self.with(Order::Provide(service.into()))
    }

    /// With every standard service provisioned.
    ///
    /// # Errors
    ///
    /// If the record is full. That can happen only if it has operator-specific services.
    pub fn with_standard_services(self) -> Result<Self, Verdict> {
        let is_single = |service: &Service| generated::members((*service).into()).len() == 1;
        let mut services = Service::ALL.into_iter().filter(is_single);
        services.try_fold(self, Self::with_service)
    }

    /// With control by the subscriber, using this password.
    ///
    /// # Errors
    /// If it is not four digits.
    pub fn with_password(self, password: &str) -> Result<Self, Verdict> {
        self.with(Order::RegisterPassword(typed(password)))
    }

    /// With these CUGs, and the same access in each group that one of them covers.
    ///
    /// # Errors
    /// Why the subscription is inconsistent.
    pub fn with_cugs(
        self,
        cugs: impl IntoIterator<Item = Cug>,
        access: Access,
    ) -> Result<Self, Verdict> {
        let cugs: OfferedCugs = List::new(cugs).ok_or(Verdict::TooManyCugs)?;
        let is_covered = |group: Group| cugs.iter().any(|cug| cug.groups.contains(&group));
        let access = AccessByGroup::of(Group::ALL.map(|group| {
            if is_covered(group) {
                access
            } else {
                Access::INITIAL
            }
        }));
        self.with(Order::Cugs(CugOffer { cugs, access }))
    }
}

/// With the default details.
impl From<Subscriber> for FullRecord {
    fn from(subscriber: Subscriber) -> Self {
        Self {
            subscriber,
            details: Details::INITIAL,
        }
    }
}

/// The keys of the digits 0 to 14.
const KEYS: &str = "0123456789*#abc";

/// Parses a number as a user dials it. A leading `+` makes it international. Otherwise its nature is unknown.
impl core::str::FromStr for Address {
    type Err = InvalidValue;

    fn from_str(text: &str) -> Result<Self, InvalidValue> {
        let keys = text.strip_prefix('+');
        let mut address = Self {
            nature: NatureOfAddress::nearest(keys.is_some().into()),
            plan: NumberingPlan::of::<1>(),
            ..Self::INITIAL
        };
        for key in keys.unwrap_or(text).chars() {
            let digit = KEYS.find(key).ok_or(InvalidValue::default())?;
            address.digits.push(Digit::nearest(digit as i64))?;
        }
        let is_number = !address.digits.is_empty();
        is_number.then_some(address).ok_or(InvalidValue::default())
    }
}

/// Writes the number as a user dials it.
impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plus = (self.nature.get() == 1).then_some('+');
        let key = |digit: &Digit| KEYS.chars().nth(u8::from(*digit).into());
        let mut keys = plus.into_iter().chain(self.digits.iter().filter_map(key));
        keys.try_for_each(|key| fmt::Write::write_char(f, key))
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the provider's order gave the verdict {self:?}")
    }
}

impl core::error::Error for Verdict {}
