use super::{Data, Flavour, Kind, ProcessId, SortId};
use crate::naming::is_plain;
use std::sync::Arc;

/// A value of any sort. Its order is the one that generated types derive.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub enum Value {
    /// An optional field that is not there.
    Absent,
    /// Also a truth value, a character, a literal's position, microseconds or a PId.
    Int(i128),
    Real(f64),
    /// A struct's fields, or the items of an array, a string or (sorted) a set.
    Items(Arc<Vec<Value>>),
    Choice(usize, Arc<Value>),
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Int(truth.into())
    }
}

impl FromIterator<Value> for Value {
    fn from_iter<I: IntoIterator<Item = Value>>(items: I) -> Self {
        Self::Items(Arc::new(items.into_iter().collect()))
    }
}

impl Value {
    pub fn int(&self) -> i128 {
        if let Self::Int(number) = self {
            *number
        } else {
            0
        }
    }

    pub fn real(&self) -> f64 {
        if let Self::Real(number) = self {
            *number
        } else {
            self.int() as f64
        }
    }

    pub fn is_true(&self) -> bool {
        self.int() != 0
    }

    pub fn items(&self) -> &[Value] {
        if let Self::Items(items) = self {
            items
        } else {
            &[]
        }
    }

    pub fn character(&self) -> char {
        char::from_u32(self.int() as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
    }

    pub fn text(&self) -> String {
        self.items().iter().map(Self::character).collect()
    }
}

/// A PId as a number: null, the environment, or a process and a serial number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pid(pub u64);

impl Pid {
    pub const NULL: Self = Self(0);
    pub const ENV: Self = Self(1);

    /// Serial number 0 stands for the oldest instance.
    pub fn new(process: ProcessId, serial: u64) -> Self {
        Self(serial << 16 | (process.0 as u64 + 2))
    }

    /// One of several parties in the environment.
    pub fn outside(number: u32) -> Self {
        Self(u64::from(number) << 16 | Self::ENV.0)
    }

    /// Whether it is the environment, or a party in it.
    pub fn is_outside(self) -> bool {
        self.0 as u16 == Self::ENV.0 as u16
    }

    /// Whether this address can refer to that instance.
    pub fn covers(self, instance: Self) -> bool {
        self == instance || self.serial() == 0 && self.process() == instance.process()
    }

    pub fn process(self) -> Option<ProcessId> {
        (self.0 as u16 as usize).checked_sub(2).map(ProcessId)
    }

    pub fn serial(self) -> u64 {
        self.0 >> 16
    }
}

impl From<Pid> for Value {
    fn from(pid: Pid) -> Self {
        Self::Int(pid.0.into())
    }
}

pub fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

/// A name as SDL and scenarios can have it, wherever it stands.
pub fn written_name(name: &str) -> String {
    let keywords = ["if", "then", "else", "fi", "endfor", "not", "comment"];
    let is_keyword = keywords
        .iter()
        .any(|keyword| keyword.eq_ignore_ascii_case(name));
    match is_plain(name) && !is_keyword {
        true => name.to_owned(),
        false => quoted(name),
    }
}

/// Microseconds as seconds, without rounding.
pub fn seconds(micros: i128) -> String {
    let text = format!(
        "{}{}.{:06}",
        if micros < 0 { "-" } else { "" },
        micros.abs() / 1_000_000,
        micros.abs() % 1_000_000
    );
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

impl Data {
    /// Each `PId` in a value.
    pub fn visit_pids(&self, value: &Value, sort: SortId, visit: &mut impl FnMut(Pid)) {
        match (value, self.kind(sort)) {
            (Value::Int(pid), Kind::Pid) => visit(Pid(*pid as u64)),
            (Value::Choice(which, inner), _) => {
                self.visit_pids(inner, self.fields(sort)[*which].sort, visit);
            }
            (Value::Items(parts), Kind::Struct(fields)) => {
                for (part, field) in parts.iter().zip(fields) {
                    self.visit_pids(part, field.sort, visit);
                }
            }
            (Value::Items(items), _) => {
                for item in items.iter() {
                    self.visit_pids(item, self.element(sort).unwrap_or_default(), visit);
                }
            }
            _ => {}
        }
    }

    /// The value in SDL's notation, which a scenario reads back.
    pub fn show(&self, value: &Value, sort: SortId) -> String {
        let shown = |element| {
            value
                .items()
                .iter()
                .map(|item| self.show(item, element))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let is_printable = |item: &Value| {
            !item.character().is_control()
                && item.character() != '\\'
                && (item.character() == ' ' || !item.character().is_whitespace())
        };
        match (self.kind(sort), value) {
            (_, Value::Absent) => String::new(),
            _ if let Some(held) = self.held(sort) => match value.items() {
                [Value::Absent] | [] => "*".into(),
                [inner, ..] => self.show(inner, held),
            },
            (Kind::Boolean, _) => value.is_true().to_string(),
            (Kind::Character, _) if is_printable(value) => quoted(&value.character().to_string()),
            (Kind::Character, _) => format!("chr({})", value.int()),
            (Kind::Duration | Kind::Time, _) => seconds(value.int()),
            (Kind::Null, _) => "null".into(),
            (Kind::Enum(_), _) => written_name(&self.print(value, sort)),
            (Kind::Pid, _) => match Pid(value.int() as u64) {
                pid @ Pid(2..) if pid.is_outside() => format!("env({})", pid.serial()),
                pid @ Pid(2..) => format!(
                    "{}({})",
                    pid.process()
                        .map_or_else(String::new, |process| self.process_names[process.0]
                            .written()),
                    pid.serial()
                ),
                pid => if pid == Pid::ENV { "env" } else { "null" }.into(),
            },
            (Kind::Struct(fields), _) => {
                let parts: Vec<_> = fields
                    .iter()
                    .zip(value.items())
                    .map(|(field, part)| self.show(part, field.sort))
                    .collect();
                format!("(. {} .)", parts.join(", "))
            }
            (Kind::Choice(fields), Value::Choice(which, inner)) => {
                format!(
                    "{} : {}",
                    written_name(&fields[*which].name.text),
                    self.show(inner, fields[*which].sort)
                )
            }
            (Kind::List(_), _) if self.is_text(sort) && value.items().iter().all(is_printable) => {
                quoted(&value.text())
            }
            (Kind::List(list), _) if list.flavour == Flavour::Octets => {
                format!(
                    "'{}'H",
                    value
                        .items()
                        .iter()
                        .map(|octet| format!("{:02X}", octet.int()))
                        .collect::<String>()
                )
            }
            _ => self.element(sort).map_or_else(
                || self.print(value, sort),
                |element| format!("{{{}}}", shown(element)),
            ),
        }
    }

    /// `name(values)`, or the name alone.
    pub fn show_call(
        &self,
        name: &str,
        values: &[Value],
        sorts: impl IntoIterator<Item = SortId>,
    ) -> String {
        let shown: Vec<_> = values
            .iter()
            .zip(sorts)
            .map(|(value, sort)| self.show(value, sort))
            .collect();
        if shown.is_empty() {
            name.to_owned()
        } else {
            format!("{name}({})", shown.join(", "))
        }
    }

    /// The value as `write` prints it.
    pub fn print(&self, value: &Value, sort: SortId) -> String {
        self.print_part(value, sort, true)
    }

    fn print_part(&self, value: &Value, sort: SortId, is_whole: bool) -> String {
        let braces = |sorts: &mut dyn Iterator<Item = SortId>| {
            let parts: Vec<_> = value
                .items()
                .iter()
                .zip(sorts)
                .map(|(item, sort)| self.print_part(item, sort, false))
                .collect();
            format!("{{{}}}", parts.join(", "))
        };
        match (self.kind(sort), value) {
            (_, Value::Absent) => String::new(),
            (Kind::Boolean, _) => if value.is_true() { "TRUE" } else { "FALSE" }.into(),
            (Kind::Real, _) => format!("{:?}", value.real() + 0.0),
            (Kind::Duration | Kind::Time, _) => format!("{:?}", value.real() / 1e6),
            (Kind::Character, _) => value.character().into(),
            (Kind::Null, _) => "NULL".into(),
            (Kind::Pid, _) => match Pid(value.int() as u64) {
                pid @ Pid(2..) if !pid.is_outside() => {
                    format!("{}.{}", pid.process().unwrap_or_default().0, pid.serial())
                }
                _ => self.show(value, sort),
            },
            (Kind::Enum(literals), _) => literals
                .get(value.int() as usize)
                .map_or_else(String::new, |literal| literal.name.text.clone()),
            (Kind::Struct(fields), _) => braces(&mut fields.iter().map(|field| field.sort)),
            (Kind::Choice(fields), Value::Choice(which, inner)) => {
                format!(
                    "{} : {}",
                    fields[*which].name,
                    self.print_part(inner, fields[*which].sort, false)
                )
            }
            (Kind::List(list), _)
                if self.is_text(sort) && !self.has_rule(list.element)
                    || is_whole && list.flavour == Flavour::Octets =>
            {
                value.text()
            }
            _ => self.element(sort).map_or_else(
                || value.int().to_string(),
                |element| braces(&mut std::iter::repeat(element)),
            ),
        }
    }
}
