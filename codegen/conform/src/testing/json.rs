//! The lines that a program under test reads and writes.

use crate::dialogue::SECOND;
use sdlgen_front::program::*;
use sdlgen_sim::trace::output_line;
use sdlgen_sim::{Message, Settings};
use serde_json::{Map, Value as Json, json};
use std::cmp::Ordering;

/// Two reals that differ by less than this share are taken to be equal, since parsers round.
const TOLERANCE: f64 = 1e-12;

fn has_octets(data: &Data, sort: SortId) -> bool {
    let list = data.list(sort);
    list.is_some_and(|list| {
        list.flavour == Flavour::Octets || data.unaliased(list.element) == SortId::OCTET
    })
}

fn number(text: &str) -> Json {
    serde_json::from_str(text).unwrap_or_default()
}

fn written(data: &Data, value: &Value, sort: SortId) -> Json {
    match (data.kind(sort), value) {
        (_, Value::Absent) | (Kind::Null, _) => Json::Null,
        _ if let Some(held) = data.held(sort) => written(data, &value.items()[0], held),
        (Kind::Boolean, _) => value.is_true().into(),
        (Kind::Real, _) => value.real().into(),
        (Kind::Duration | Kind::Time, _) => number(&seconds(value.int())),
        (Kind::Character | Kind::Enum(_), _) => data.print(value, sort).into(),
        (Kind::Pid, _) => data.show(value, sort).into(),
        (Kind::Struct(fields), _) => {
            let parts = fields.iter().zip(value.items());
            let present = parts.filter(|(_, part)| **part != Value::Absent);
            let member = |(field, part): (&Field, &Value)| {
                (field.name.text.clone(), written(data, part, field.sort))
            };
            Map::from_iter(present.map(member)).into()
        }
        (Kind::Choice(fields), Value::Choice(which, held)) => {
            json!({ &fields[*which].name.text: written(data, held, fields[*which].sort) })
        }
        _ if data.is_text(sort) => value.text().into(),
        _ if has_octets(data, sort) => String::from_iter(
            value
                .items()
                .iter()
                .map(|octet| format!("{:02x}", octet.int())),
        )
        .into(),
        _ if let Some(element) = data.element(sort) => value
            .items()
            .iter()
            .map(|item| written(data, item, element))
            .collect(),
        _ => number(&value.int().to_string()),
    }
}

fn member<'j>(object: &'j Map<String, Json>, name: &Named) -> Option<&'j Json> {
    object
        .iter()
        .find(|(key, _)| name.is(key))
        .map(|(_, value)| value)
}

fn whole(json: &Json) -> Option<i128> {
    let exact = json.as_number()?.as_i128();
    exact.or_else(|| {
        json.as_f64()
            .filter(|real| real.fract() == 0.0)
            .map(|real| real as i128)
    })
}

fn read_fields(data: &Data, object: &Map<String, Json>, fields: &[Field]) -> Option<Value> {
    let part = |field: &Field| match member(object, &field.name) {
        Some(Json::Null) if field.is_optional && !matches!(data.kind(field.sort), Kind::Null) => {
            Some(Value::Absent)
        }
        Some(json) => read(data, json, field.sort),
        None => field
            .default
            .clone()
            .or(field.is_optional.then_some(Value::Absent)),
    };
    let is_known = |key: &String| fields.iter().any(|field| field.name.is(key));
    object
        .keys()
        .all(is_known)
        .then(|| fields.iter().map(part).collect())?
}

fn read_pid(data: &Data, text: &str) -> Option<Value> {
    let digits = text
        .strip_suffix(')')
        .and_then(|inner| inner.rsplit_once('('));
    let serial: u32 = digits.map_or(Some(0), |(_, digits)| digits.parse().ok())?;
    let instances = (0..data.process_names.len()).map(|id| Pid::new(ProcessId(id), serial.into()));
    let mut all = instances
        .chain([Pid::NULL, Pid::outside(serial)])
        .map(Value::from);
    all.find(|pid| data.show(pid, SortId::PID).eq_ignore_ascii_case(text))
}

/// `None` if it is not of the sort's form. It may lie outside the sort's range.
fn read(data: &Data, json: &Json, sort: SortId) -> Option<Value> {
    let character = |character: char| Value::Int(character as i128);
    Some(match (data.kind(sort), json) {
        (_, Json::Null) if data.held(sort).is_some() => Value::from_iter([Value::Absent]),
        _ if let Some(held) = data.held(sort) => Value::from_iter([read(data, json, held)?]),
        (Kind::Null | Kind::Pid, Json::Null) => Value::Int(0),
        (Kind::Boolean, Json::Bool(truth)) => (*truth).into(),
        (Kind::Integer(_) | Kind::Opaque, _) => Value::Int(whole(json)?),
        (Kind::Real, _) => Value::Real(json.as_f64()?),
        (Kind::Duration | Kind::Time, _) => Value::Int((json.as_f64()? * 1e6).round() as i128),
        (Kind::Character, Json::String(text)) => character(text.parse().ok()?),
        (Kind::Enum(literals), Json::String(name)) => {
            Value::Int(literals.iter().position(|literal| literal.name.is(name))? as i128)
        }
        (Kind::Pid, Json::String(text)) => read_pid(data, text)?,
        (Kind::Struct(fields), Json::Object(object)) => read_fields(data, object, fields)?,
        (Kind::Choice(fields), Json::Object(object)) if object.len() == 1 => {
            let which = fields
                .iter()
                .position(|field| member(object, &field.name).is_some())?;
            let held = read(data, object.values().next()?, fields[which].sort)?;
            Value::Choice(which, held.into())
        }
        (_, Json::String(text)) if data.is_text(sort) => text.chars().map(character).collect(),
        (_, Json::String(digits)) if has_octets(data, sort) && digits.len() % 2 == 0 => {
            let octet = |first: usize| i128::from_str_radix(digits.get(first..first + 2)?, 16).ok();
            (0..digits.len())
                .step_by(2)
                .map(|first| octet(first).map(Value::Int))
                .collect::<Option<_>>()?
        }
        (kind, Json::Array(items)) => {
            let element = data.element(sort)?;
            let mut items: Vec<Value> = items
                .iter()
                .map(|value| read(data, value, element))
                .collect::<Option<_>>()?;
            if matches!(kind, Kind::Set { .. }) {
                items.sort_by(|one, other| one.partial_cmp(other).unwrap_or(Ordering::Equal));
            }
            Value::from_iter(items)
        }
        _ => return None,
    })
}

fn is_near(one: &Value, other: &Value) -> bool {
    match (one, other) {
        (Value::Real(one), Value::Real(other)) => (one - other).abs() <= TOLERANCE * one.abs(),
        (Value::Items(ones), Value::Items(others)) => {
            ones.len() == others.len() && ones.iter().zip(others.iter()).all(|(a, b)| is_near(a, b))
        }
        (Value::Choice(which, one), Value::Choice(same, other)) => {
            which == same && is_near(one, other)
        }
        _ => one == other,
    }
}

/// A parameter has its process's name before it where another setting has its name too.
pub fn start_line(program: &Program, settings: &Settings) -> String {
    let mut all = Vec::new();
    for (id, value) in &settings.synonyms {
        let synonym = &program[*id];
        all.push((
            None,
            &synonym.name,
            written(program, value, synonym.result.unwrap_or_default()),
        ));
    }
    for ((process, position), value) in &settings.parameters {
        let parameter = &program[program[*process].parameters[*position]];
        all.push((
            Some(*process),
            &parameter.name,
            written(program, value, parameter.sort),
        ));
    }
    let mut object = Map::new();
    for (process, name, value) in &all {
        let has_namesake = all
            .iter()
            .filter(|(_, other, _)| other.is(&name.text))
            .count()
            > 1;
        let key = match process.filter(|_| has_namesake) {
            Some(process) => format!("{}.{name}", process_name(program, process)),
            None => name.text.clone(),
        };
        object.insert(key, value.clone());
    }
    json!({ "start": object }).to_string()
}

fn process_name(program: &Program, process: ProcessId) -> String {
    let name = &program.process_names[process.0];
    format!("{}{}", name.qualifier, name.text)
}

/// A clock that adds floats can fall short of a deadline once it has been rounded. A nanosecond makes up for that.
pub fn wait_line(micros: i64, is_rounded: bool) -> String {
    let wait = match is_rounded {
        true => format!("{}.{:06}001", micros / SECOND, micros % SECOND),
        false => seconds(micros.into()),
    };
    format!("{{\"wait\":{wait}}}")
}

pub fn input_line(program: &Program, to: Pid, message: &Message) -> String {
    let signal = &program[message.signal];
    let values = message.values.iter().zip(&signal.parameters);
    let values = Vec::from_iter(values.map(|(value, sort)| written(program, value, *sort)));
    let mut line = json!({ "signal": signal.name.text, "values": values });
    let inputs = program
        .processes
        .iter()
        .flat_map(|process| &process.from_environment);
    let takers = inputs.filter(|other| program[**other].name.is(&signal.name.text));
    if let Some(process) = to.process().filter(|_| takers.count() > 1) {
        line["to"] = process_name(program, process).into();
    }
    line.to_string()
}

/// A signal that the program has sent.
#[derive(Clone)]
pub struct Output {
    pub signal: String,
    values: Vec<Json>,
}

/// Says what is wrong, if it is no list of outputs.
pub fn outputs(line: &str) -> Result<Vec<Output>, &'static str> {
    let json: Json =
        serde_json::from_str(line.trim_start_matches('\u{feff}')).map_err(|_| "is no JSON")?;
    let output = |item: &Json| {
        let values = match &item["values"] {
            Json::Null => Vec::new(),
            values => values.as_array()?.clone(),
        };
        let signal = item["signal"].as_str()?.to_owned();
        Some(Output { signal, values })
    };
    let items = json.as_array().ok_or("is no list")?;
    let outputs: Option<_> = items.iter().map(output).collect();
    outputs.ok_or("has an item that is not like {\"signal\": \"Name\", \"values\": []}")
}

impl Output {
    fn as_signal(&self, data: &Data, id: SignalId) -> Option<Vec<Value>> {
        let signal = &data[id];
        let fits = signal.name.is(&self.signal) && signal.parameters.len() == self.values.len();
        let values = self.values.iter().zip(&signal.parameters);
        fits.then(|| values.map(|(json, sort)| read(data, json, *sort)).collect())?
    }

    pub fn is(&self, data: &Data, message: &Message) -> bool {
        let values = self.as_signal(data, message.signal);
        values.is_some_and(|values| {
            values
                .iter()
                .zip(&message.values)
                .all(|(a, b)| is_near(a, b))
        })
    }

    /// As a scenario has it, if the model has such a signal.
    pub fn line(&self, data: &Data) -> String {
        let message = |signal: SignalId| {
            let values = self.as_signal(data, signal)?;
            let sender = Pid::NULL;
            Some(Message {
                signal,
                values,
                sender,
            })
        };
        match (0..data.signals.len()).map(SignalId).find_map(message) {
            Some(message) => output_line(data, &message),
            None => json!({ "signal": self.signal, "values": self.values }).to_string(),
        }
    }
}
