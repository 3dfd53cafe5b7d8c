use crate::Initial;

/// The identity of a process instance. No two instances of one system ever share it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Pid(u64);

/// The low bits hold the process number, which starts after those of null and the environment. The high bits
/// hold a serial number.
const PROCESS_BITS: u32 = 16;

impl Pid {
    /// No instance.
    pub const NULL: Self = Self(0);
    /// The environment.
    pub const ENV: Self = Self(1);

    /// One of many parties in the environment, such as a connection. Number 0 is [`ENV`](Self::ENV).
    pub const fn outside(number: u32) -> Self {
        Self((number as u64) << PROCESS_BITS | Self::ENV.0)
    }

    /// Whether it is the environment, or a party in it.
    pub const fn is_outside(self) -> bool {
        self.0 as u16 == Self::ENV.0 as u16
    }

    /// Serial number 0 stands for the oldest instance of the process.
    #[doc(hidden)]
    pub const fn new(process: u16, serial: u64) -> Self {
        Self(serial << PROCESS_BITS | process.wrapping_add(2) as u64)
    }

    #[doc(hidden)]
    pub const fn oldest(process: u16) -> Self {
        Self::new(process, 0)
    }

    #[doc(hidden)]
    pub const fn process(self) -> Option<u16> {
        (self.0 as u16).checked_sub(2)
    }

    #[doc(hidden)]
    pub const fn serial(self) -> u64 {
        self.0 >> PROCESS_BITS
    }
}

impl Initial for Pid {
    const INITIAL: Self = Self::NULL;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pid_holds_its_process_and_its_serial_number() {
        let pid = Pid::new(300, 1 << 40);
        assert_eq!(pid.process(), Some(300));
        assert_eq!(pid.serial(), 1 << 40);
    }

    #[test]
    fn null_and_the_environment_are_of_no_process() {
        assert_eq!(Pid::NULL.process(), None);
        assert_eq!(Pid::ENV.process(), None);
        assert_eq!(Pid::outside(7).process(), None);
        assert!(Pid::outside(7).is_outside() && !Pid::NULL.is_outside());
    }
}
