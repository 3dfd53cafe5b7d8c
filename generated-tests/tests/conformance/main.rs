//! Runs each line of the conformance vectors against `gsm-ss`. `CONFORMANCE_DIR` names other vectors.

#[path = "../common/mod.rs"]
mod common;
mod cug;
mod services;

use common::*;
use gsm_ss::hlr::{self, Hlr};
use gsm_ss::runtime::List;
use gsm_ss::*;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::PathBuf;

const GROUP_NAMES: [&str; 8] = [
    "speech",
    "sms",
    "fax",
    "voice_group",
    "async",
    "sync",
    "pad",
    "packet",
];

fn run<Case: DeserializeOwned>(name: &str, outcome: fn(Case) -> Value) {
    let folder = std::env::var_os("CONFORMANCE_DIR").map_or_else(
        || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("conformance"),
        PathBuf::from,
    );
    let path = folder.join(format!("{name}.jsonl"));
    let bytes = std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let text = String::from_utf8_lossy(&bytes);
    let lines: Vec<_> = text
        .trim_start_matches('\u{feff}')
        .lines()
        .zip(1..)
        .filter(|(line, _)| !line.trim().is_empty())
        .collect();
    assert!(!lines.is_empty(), "{}:1: the file is empty", path.display());
    let check = |line: &str| -> Result<(), String> {
        let mut case: serde_json::Map<_, _> =
            serde_json::from_str(line).map_err(|error| error.to_string())?;
        let expected = case.remove("expect").ok_or("no `expect`")?;
        let actual = std::panic::catch_unwind(|| serde_json::from_value(case.into()).map(outcome))
            .map_err(|_| "a bad value, or a broken rule")?
            .map_err(|error| error.to_string())?;
        if agrees(&expected, &actual, "") {
            Ok(())
        } else {
            Err(format!("expected {expected}, got {actual}"))
        }
    };
    let failures: Vec<_> = lines
        .iter()
        .filter_map(|(line, number)| {
            check(line)
                .err()
                .map(|error| format!("{}:{number}: {error}", path.display()))
        })
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn agrees(expected: &Value, actual: &Value, key: &str) -> bool {
    match (expected, actual) {
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len()
                && a.iter()
                    .all(|(key, a)| b.get(key).is_some_and(|b| agrees(a, b, key)))
        }
        (Value::Array(a), Value::Array(b)) if key != "prompts" => {
            a.len() == b.len() && b.iter().all(|item| a.contains(item))
        }
        (Value::String(a), Value::String(b)) if key == "praq" => {
            a.len() == b.len() && a.chars().zip(b.chars()).all(|(a, b)| a == 'x' || a == b)
        }
        _ => expected == actual,
    }
}

fn pick<T: Copy, const N: usize>(text: &str, names: [&str; N], values: [T; N]) -> T {
    values[names
        .iter()
        .position(|name| *name == text)
        .unwrap_or_else(|| panic!("unknown value {text}"))]
}

fn group(name: &str) -> Group {
    pick(name, GROUP_NAMES, Group::ALL)
}

fn groups(names: &[String]) -> Groups {
    Groups::of(names.iter().map(|name| group(name)))
}

fn names(groups: Groups) -> Vec<&'static str> {
    groups
        .iter()
        .map(|group| GROUP_NAMES[group as usize])
        .collect()
}

/// The name that MAP gives an error or a cause.
fn map_name(value: impl std::fmt::Debug) -> String {
    let name = format!("{value:?}");
    let name = name[..1].to_lowercase() + &name[1..];
    let spellings = [
        ("Ss", "SS-"),
        ("ssE", "ss-E"),
        ("ssS", "ss-S"),
        ("ssI", "ss-I"),
        ("PwAgain", "PW-Again"),
        ("PwC", "PW-C"),
        ("PwAt", "PW-At"),
        ("Pw", "PW"),
        ("CugC", "CUG-C"),
    ];
    let name = spellings
        .iter()
        .fold(name, |name, (from, to)| name.replace(from, to));
    name.strip_suffix("Cug")
        .map_or(name.clone(), |stem| format!("{stem}CUG"))
}
