//! Writes values in scenario notation.

use crate::{Duration, Pid, Ranged, Time};
use core::fmt::{self, Display, Formatter, Result, Write};

/// Writes a value of one sort.
pub type Notation<T> = fn(&T, &mut Formatter<'_>) -> Result;

pub fn shown<T>(value: &T, notation: Notation<T>) -> impl Display {
    fmt::from_fn(move |f| notation(value, f))
}

/// Writes `*`, for a secret or a value of the user's own type.
pub fn hidden<T>(_: &T, f: &mut Formatter<'_>) -> Result {
    f.write_char('*')
}

pub fn plain<T: Display>(value: &T, f: &mut Formatter<'_>) -> Result {
    write!(f, "{value}")
}

pub fn real(value: &f64, f: &mut Formatter<'_>) -> Result {
    write!(f, "{:?}", value + 0.0)
}

pub fn null(_: &(), f: &mut Formatter<'_>) -> Result {
    f.write_str("null")
}

fn seconds(micros: i64, f: &mut Formatter<'_>) -> Result {
    let sign = if micros < 0 { "-" } else { "" };
    write!(f, "{sign}{}", micros.unsigned_abs() / 1_000_000)?;
    let mut fraction = micros.unsigned_abs() % 1_000_000;
    let mut width = 6_usize;
    while fraction != 0 && fraction.is_multiple_of(10) {
        fraction /= 10;
        width = width.saturating_sub(1);
    }
    match fraction {
        0 => Ok(()),
        _ => write!(f, ".{fraction:0width$}"),
    }
}

pub fn duration(value: &Duration, f: &mut Formatter<'_>) -> Result {
    seconds(value.as_micros(), f)
}

pub fn time(value: &Time, f: &mut Formatter<'_>) -> Result {
    seconds(value.as_micros(), f)
}

fn is_printable(character: char) -> bool {
    character == ' ' || !(character.is_control() || character.is_whitespace() || character == '\\')
}

pub fn character(value: &char, f: &mut Formatter<'_>) -> Result {
    match is_printable(*value) {
        true => text(core::slice::from_ref(value), f),
        false => write!(f, "chr({})", u32::from(*value)),
    }
}

/// Writes a character string, escaped so that it cannot end the line or its quotes.
pub fn text(value: &[char], f: &mut Formatter<'_>) -> Result {
    if !value.iter().copied().all(is_printable) {
        return items(value, character, f);
    }
    f.write_char('\'')?;
    for character in value {
        match character {
            '\'' => f.write_str("''")?,
            other => f.write_char(*other)?,
        }
    }
    f.write_char('\'')
}

pub fn octets(value: &[Ranged<u8, 0, 255>], f: &mut Formatter<'_>) -> Result {
    f.write_char('\'')?;
    for octet in value {
        write!(f, "{:02X}", u8::from(*octet))?;
    }
    f.write_str("'H")
}

/// `names` are those of the model's processes.
pub fn pid(value: &Pid, names: &[&str], f: &mut Formatter<'_>) -> Result {
    let name = value
        .process()
        .and_then(|process| names.get(usize::from(process)));
    match name {
        Some(name) => write!(f, "{name}({})", value.serial()),
        None if *value == Pid::ENV => f.write_str("env"),
        None if value.is_outside() => write!(f, "env({})", value.serial()),
        None => f.write_str("null"),
    }
}

pub fn items<'a, T: 'a>(
    all: impl IntoIterator<Item = &'a T>,
    notation: Notation<T>,
    f: &mut Formatter<'_>,
) -> Result {
    let opened = Parts::new("{", f);
    all.into_iter()
        .fold(opened, |parts, item| parts.with("", item, notation))
        .end("}")
}

/// Writes the members of a bit set.
pub fn members<T>(
    all: impl Iterator<Item = T>,
    notation: Notation<T>,
    f: &mut Formatter<'_>,
) -> Result {
    let opened = Parts::new("{", f);
    all.fold(opened, |parts, member| parts.with("", &member, notation))
        .end("}")
}

/// After a field's name, a leading minus would be read as a subtraction from that name.
struct AfterName<'a, 'f> {
    f: &'a mut Formatter<'f>,
    is_first: bool,
}

impl Write for AfterName<'_, '_> {
    fn write_str(&mut self, text: &str) -> Result {
        if !text.is_empty() && core::mem::take(&mut self.is_first) && text.starts_with('-') {
            self.f.write_char('0')?;
        }
        self.f.write_str(text)
    }
}

/// Values between commas.
pub struct Parts<'a, 'f> {
    f: &'a mut Formatter<'f>,
    result: Result,
    separator: &'static str,
}

impl<'a, 'f> Parts<'a, 'f> {
    pub fn new(opening: &str, f: &'a mut Formatter<'f>) -> Self {
        let result = f.write_str(opening);
        let separator = "";
        Self {
            f,
            result,
            separator,
        }
    }

    /// `name` is that of a field, or empty.
    #[must_use]
    pub fn with<T>(mut self, name: &str, value: &T, notation: Notation<T>) -> Self {
        let separator = core::mem::replace(&mut self.separator, ", ");
        let space = if name.is_empty() { "" } else { " " };
        self.result = self.result.and_then(|()| {
            write!(self.f, "{separator}{name}{space}")?;
            let mut after_name = AfterName {
                f: self.f,
                is_first: !name.is_empty(),
            };
            write!(after_name, "{}", shown(value, notation))
        });
        self
    }

    #[must_use]
    pub fn with_optional<T>(self, name: &str, value: Option<&T>, notation: Notation<T>) -> Self {
        match value {
            Some(value) => self.with(name, value, notation),
            None => self,
        }
    }

    pub fn end(self, closing: &str) -> Result {
        self.result.and_then(|()| self.f.write_str(closing))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::string::{String, ToString};
    use std::vec::Vec;

    fn of_text(value: &str) -> String {
        let characters = Vec::from_iter(value.chars());
        fmt::from_fn(|f| text(&characters, f)).to_string()
    }

    #[test]
    fn a_text_cannot_leave_its_quotes_or_its_line() {
        assert_eq!(of_text("it's # ok"), "'it''s # ok'");
        assert_eq!(of_text("a\n>"), "{'a', chr(10), '>'}");
    }

    #[test]
    fn seconds_are_exact() {
        let all = [0, 1, 1_500_000, -20_000, i64::MIN].map(Duration::from_micros);
        let written = all
            .each_ref()
            .map(|length| shown(length, duration).to_string());
        assert_eq!(
            written,
            ["0", "0.000001", "1.5", "-0.02", "-9223372036854.775808"]
        );
    }

    #[test]
    fn a_named_field_does_not_begin_with_a_minus() {
        let fields = fmt::from_fn(|f| {
            Parts::new("{", f)
                .with("A", &-1, plain)
                .with("", &-2, plain)
                .end("}")
        });
        assert_eq!(fields.to_string(), "{A 0-1, -2}");
    }
}
