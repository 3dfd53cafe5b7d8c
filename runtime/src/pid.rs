use crate::Initial;

/// The identity of a process instance. No two instances of one system ever share it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Pid(u64);

/// The low bits name the process, counted after null and the environment; the others are a serial number.
const PROCESS_BITS: u32 = 16;

impl Pid {
    /// No instance.
    pub const NULL: Self = Self(0);
    /// The environment.
    pub const ENV: Self = Self(1);

    /// Serial number 0 stands for the oldest instance of the process.
    #[doc(hidden)]
    pub const fn new(process: u16, serial: u64) -> Self {
        Self(serial << PROCESS_BITS | process.wrapping_add(2) as u64)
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
