//! The routes that a user names, and what their links may do.

use sdlgen_front::program::{ProcessId, Program, seconds};
use sdlgen_front::symbol::Symbol;

/// In microseconds, some 30 years.
const MAX_DELAY_LENGTH: i64 = 1_000_000_000_000_000;

/// In microseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Delay {
    pub min: i64,
    pub max: Option<i64>,
}

fn micros(text: &str) -> Option<i64> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let digits = format!("{whole}{fraction:0<6}");
    let is_number = !whole.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    let number = digits.parse().ok()?;
    (is_number && fraction.len() <= 6 && number <= MAX_DELAY_LENGTH).then_some(number)
}

impl Delay {
    pub const ANY: Self = Self { min: 0, max: None };

    /// `MIN..MAX`, in seconds.
    pub fn read(text: &str) -> Result<Self, String> {
        let (min, max) = text.split_once("..").unwrap_or_default();
        match (micros(min.trim()), micros(max.trim())) {
            (Some(min), Some(max)) if min <= max => Ok(Self {
                min,
                max: Some(max),
            }),
            (Some(_), Some(_)) => Err(format!("the delay `{text}` ends before it begins")),
            _ => Err(format!(
                "`{text}` is not a delay: write `MIN..MAX` in seconds up to {}, such as `0.5..4`",
                seconds(MAX_DELAY_LENGTH.into())
            )),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    Lose,
    Duplicate,
    Reorder,
    Delay(Delay),
}

#[derive(Clone, Debug)]
enum Route {
    /// Every way between two instances.
    All,
    Between {
        senders: Vec<ProcessId>,
        receivers: Vec<ProcessId>,
    },
    /// A channel, a signal route or a gate.
    Named(Symbol),
}

/// The ends of a link, and what it passes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RouteEnds {
    pub from: ProcessId,
    pub to: ProcessId,
    pub by: Vec<Symbol>,
    /// It leads from an instance to that same instance.
    pub is_loop: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Impairment {
    /// The route as it was written.
    pub text: String,
    pub effect: Effect,
    route: Route,
}

fn processes_named(program: &Program, name: &str) -> Result<Vec<ProcessId>, String> {
    let bare = |text: &str| text.split_whitespace().collect::<String>().to_lowercase();
    let is_meant = |id: &ProcessId| {
        let qualified = program.process_names[id.0].written();
        program[*id].name.is(name.trim()) || bare(&qualified) == bare(name)
    };
    let found: Vec<ProcessId> = program.process_ids().filter(is_meant).collect();
    match found.is_empty() {
        true => Err(format!("the model has no process `{name}`")),
        false => Ok(found),
    }
}

impl Route {
    fn read(program: &Program, text: &str) -> Result<Self, String> {
        if let Some((from, to)) = text.split_once(':') {
            let senders = processes_named(program, from)?;
            let receivers = processes_named(program, to)?;
            return match program.hops(&senders, &receivers).is_empty() {
                true => Err(format!("no signal goes from `{from}` to `{to}`")),
                false => Ok(Self::Between { senders, receivers }),
            };
        }
        let is_passed = |name: &Symbol| program.ways.iter().any(|way| way.by.contains(name));
        match program.symbols.find(text).filter(is_passed) {
            Some(name) => Ok(Self::Named(name)),
            None if text.eq_ignore_ascii_case("all") => Ok(Self::All),
            None => Err(format!(
                "no channel or route named `{text}` carries a signal between two processes; `A:B` is the way from A to B"
            )),
        }
    }
}

impl Impairment {
    pub fn new(program: &Program, route: &str, effect: Effect) -> Result<Self, String> {
        let text = route.trim();
        Ok(Self {
            text: text.to_owned(),
            effect,
            route: Route::read(program, text)?,
        })
    }

    pub fn is_general(&self) -> bool {
        matches!(self.route, Route::All)
    }

    pub fn applies_to(&self, course: &RouteEnds) -> bool {
        match &self.route {
            Route::All => !course.is_loop,
            Route::Between { senders, receivers } => {
                senders.contains(&course.from) && receivers.contains(&course.to)
            }
            Route::Named(name) => course.by.contains(name),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_delay_is_two_numbers_of_seconds_in_order() {
        let delay = Delay::read("0.5 .. 4").unwrap();
        assert_eq!((delay.min, delay.max), (500_000, Some(4_000_000)));
        let wrong = [
            "4",
            "1..",
            "..2",
            "3..2",
            "-1..2",
            "0.0000001..1",
            "1..9999999999",
        ];
        for text in wrong {
            assert!(Delay::read(text).is_err(), "{text}");
        }
    }
}
