//! One field of a stored machine.
//!
//! A machine holds only what its transitions need. It stores the rest too, so that what is stored
//! does not change with them.

use super::data::{counted, sequence};
use crate::Pid;
use crate::support::{Clock, Queue};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub fn put<S: Serializer>(value: &impl Serialize, to: S) -> Result<S::Ok, S::Error> {
    value.serialize(to)
}

pub fn take<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    place: &mut T,
    from: D,
) -> Result<(), D::Error> {
    *place = T::deserialize(from)?;
    Ok(())
}

pub fn skip<'de, T: Deserialize<'de>, D: Deserializer<'de>>(from: D) -> Result<(), D::Error> {
    T::deserialize(from).map(drop)
}

/// Loads `self`. It keeps its value if the stored machine did not record one.
pub fn take_own<'de, D: Deserializer<'de>>(place: &mut Pid, from: D) -> Result<(), D::Error> {
    match Pid::deserialize(from)? {
        Pid::NULL => {}
        pid => *place = pid,
    }
    Ok(())
}

/// For a queue that keeps no senders.
pub fn put_waiting<I: Serialize + Clone, S: Serializer, const N: usize>(
    queue: &Queue<I, N>,
    to: S,
) -> Result<S::Ok, S::Error> {
    let signals = queue.iter().map(|input| (Pid::ENV, input));
    counted(to, queue.iter().count(), signals)
}

pub fn take_waiting<'de, I: Deserialize<'de> + Clone, D: Deserializer<'de>, const N: usize>(
    queue: &mut Queue<I, N>,
    from: D,
) -> Result<(), D::Error> {
    sequence(from, queue, |queue, (_, input): (Pid, I)| queue.push(input)).map(drop)
}

/// Writes a default for a field that the format always has, but this machine does not hold.
pub fn put_unheld<S: Serializer>(field: &str, to: S) -> Result<S::Ok, S::Error> {
    match field {
        "halted" => put(&false, to),
        "clock" => put(&Clock::START, to),
        "_waiting" => put(&<&[()]>::default(), to),
        _ => put(&Pid::NULL, to),
    }
}

pub fn take_unheld<'de, D: Deserializer<'de>>(field: &str, from: D) -> Result<(), D::Error> {
    match field {
        "halted" => match bool::deserialize(from)? {
            true => Err(Error::custom("a fault had halted this machine")),
            false => Ok(()),
        },
        "clock" => skip::<Clock, D>(from),
        "_waiting" => sequence(from, (), |(), _: NoSignal| None).map(drop),
        _ => skip::<Pid, D>(from),
    }
}

/// Whether a recursion depth is consistent with the lengths of each procedure's variable stacks.
pub fn is_open(depth: i64, limit: i64, procedures: &[&[usize]]) -> bool {
    let is_even = |stacks: &&[usize]| stacks.iter().all(|stack| Some(stack) == stacks.first());
    let lengths = procedures.iter().filter_map(|stacks| stacks.first());
    let stacked = lengths.fold(0_i64, |sum, length| sum.saturating_add(*length as i64));
    // A procedure without variables has no stack, so its calls show only in the depth.
    let all_stack = procedures.iter().all(|stacks| !stacks.is_empty());
    let adds_up = stacked == depth || stacked < depth && !all_stack;
    depth < limit && adds_up && procedures.iter().all(is_even)
}

struct NoSignal;

impl<'de> Deserialize<'de> for NoSignal {
    fn deserialize<D: Deserializer<'de>>(_: D) -> Result<Self, D::Error> {
        Err(Error::custom(
            "a signal waits in this machine, and the model no longer saves any",
        ))
    }
}
