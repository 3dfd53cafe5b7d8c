//! How `write` shows a value.

use super::Constraint;
use crate::sequence::Room;
use crate::{Array, Checked, Duration, List, Ordinal, Pid, Ranged, Sequence, Set, SortedSet, Time};
use core::fmt::{self, Display, Formatter, Write};
use core::ops::Deref;

pub trait Print {
    fn print(&self, f: &mut Formatter<'_>) -> fmt::Result;

    /// Prints a string of these items. Characters and octets are printed without separators.
    fn print_all(items: &[Self], f: &mut Formatter<'_>) -> fmt::Result
    where
        Self: Sized,
    {
        print_items(f, items.iter())
    }
}

pub struct Printed<T>(pub T);

impl<T: Print> Display for Printed<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.print(f)
    }
}

/// An octet string, which prints as text.
pub struct Octets<S>(pub S);

impl<S: Deref<Target = [Ranged<u8, 0, 255>]>> Print for Octets<S> {
    fn print(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0
            .iter()
            .try_for_each(|octet| f.write_char(char::from(u8::from(*octet))))
    }
}

pub fn print_items<T: Print>(f: &mut Formatter<'_>, items: impl Iterator<Item = T>) -> fmt::Result {
    f.write_char('{')?;
    for (position, item) in items.enumerate() {
        f.write_str(if position == 0 { "" } else { ", " })?;
        item.print(f)?;
    }
    f.write_char('}')
}

/// A struct's fields. `write` is no hot path, so `dyn` keeps this small.
pub fn print_fields(f: &mut Formatter<'_>, fields: &[&dyn Print]) -> fmt::Result {
    print_items(f, fields.iter())
}

macro_rules! prints {
    ($([$($generics:tt)*] $sort:ty => |$value:ident, $f:ident| $body:expr;)*) => {$(
        impl<$($generics)*> Print for $sort {
            fn print(&self, $f: &mut Formatter<'_>) -> fmt::Result {
                let $value = self;
                $body
            }
        }
    )*};
}
prints! {
    [] i64 => |number, f| write!(f, "{number}");
    [] i128 => |number, f| write!(f, "{number}");
    [] f64 => |number, f| write!(f, "{:?}", number + 0.0);
    [] bool => |truth, f| f.write_str(if *truth { "TRUE" } else { "FALSE" });
    [] () => |_null, f| f.write_str("NULL");
    [] Duration => |duration, f| duration.as_secs_f64().print(f);
    [] Time => |time, f| time.as_secs_f64().print(f);
    [] Pid => |pid, f| match pid.process() {
        Some(process) => write!(f, "{process}.{}", pid.serial()),
        None => f.write_str(if *pid == Pid::NULL { "null" } else { "env" }),
    };
    [T: Print + ?Sized] &T => |value, f| (**value).print(f);
    [T: Print] Option<T> => |field, f| field.as_ref().map_or(Ok(()), |value| value.print(f));
    [R: Display, const MIN: i128, const MAX: i128, A: Copy] Ranged<R, MIN, MAX, A> => |number, f| write!(f, "{number}");
    [T: Print, R: Constraint] Checked<T, R> => |value, f| if R::IS_SECRET { f.write_str("<secret>") } else { (**value).print(f) };
    [T: Print, const N: usize, A: Copy] List<T, N, A> => |list, f| T::print_all(list, f);
    [R: Room<Item: Print>, A: Copy] Sequence<R, A> => |list, f| Print::print_all(list, f);
    [I: Ordinal, T: Print, const N: usize] Array<I, T, N> => |array, f| print_items(f, array.items().iter());
    [T: Print + Ordinal, const N: usize] Set<T, N> => |set, f| print_items(f, set.iter());
    [T: Print, const N: usize] SortedSet<T, N> => |set, f| print_items(f, set.iter());
}

#[cfg(feature = "alloc")]
impl<T: Print + Clone> Print for crate::HeapSet<T> {
    fn print(&self, f: &mut Formatter<'_>) -> fmt::Result {
        print_items(f, self.iter())
    }
}

#[cfg(feature = "alloc")]
impl<T: Print> Print for crate::Box<T> {
    fn print(&self, f: &mut Formatter<'_>) -> fmt::Result {
        (**self).print(f)
    }
}

impl Print for char {
    fn print(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_char(*self)
    }

    fn print_all(items: &[Self], f: &mut Formatter<'_>) -> fmt::Result {
        items.iter().try_for_each(|character| character.print(f))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::string::{String, ToString};

    fn printed(value: impl Print) -> String {
        Printed(value).to_string()
    }

    #[test]
    fn characters_run_together_and_other_items_do_not() {
        assert_eq!(printed(List::<char, 4>::of(['h', 'i'])), "hi");
        assert_eq!(printed(List::<bool, 4>::of([true, false])), "{TRUE, FALSE}");
    }

    #[test]
    fn a_real_keeps_its_point_and_zero_has_no_sign() {
        assert_eq!(printed(-0.0), "0.0");
        assert_eq!(printed(Duration::from_millis(1500)), "1.5");
    }
}
