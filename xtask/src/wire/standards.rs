//! Folders of ASN.1, with the types that their protocols send and some real messages.

use anyhow::{Context, Result};
use sdlgen_front::files;
use std::fmt::Write;
use std::path::{Path, PathBuf};

pub struct Standard {
    pub name: String,
    pub folder: PathBuf,
    pub types: Vec<String>,
    pub messages: Vec<Message>,
}

#[derive(Clone)]
pub struct Message {
    pub type_name: String,
    pub rules: String,
    /// In hexadecimal.
    pub digits: String,
}

pub fn read(folder: &Path) -> Result<Vec<Standard>> {
    let mut standards: Vec<Standard> = Vec::new();
    for line in files::read(&folder.join("types.tsv"))?.text.lines() {
        let (name, type_name) = line
            .split_once('\t')
            .context("a line of types.tsv has no tab")?;
        if standards.last().is_none_or(|last| last.name != name) {
            standards.push(Standard {
                name: name.into(),
                folder: folder.join(name),
                types: Vec::new(),
                messages: messages(folder, name)?,
            });
        }
        standards
            .last_mut()
            .into_iter()
            .for_each(|last| last.types.push(type_name.into()));
    }
    Ok(standards)
}

fn messages(folder: &Path, standard: &str) -> Result<Vec<Message>> {
    let path = folder.join("messages.jsonl");
    let mut messages = Vec::new();
    if !path.exists() {
        return Ok(messages);
    }
    for line in files::read(&path)?.text.lines() {
        let object: serde_json::Value = serde_json::from_str(line)?;
        let text = |key: &str| {
            object[key]
                .as_str()
                .map(String::from)
                .with_context(|| format!("a message has no `{key}`"))
        };
        if text("set")? == standard {
            messages.push(Message {
                type_name: text("type")?,
                rules: text("codec")?,
                digits: text("hex")?,
            });
        }
    }
    Ok(messages)
}

/// As the manual advises for real protocols, but for `object_sets`.
pub fn config() -> sdlgen::Config {
    let mut config = sdlgen::Config::new();
    config.heap_above(HEAP_ABOVE).rasn(true);
    config
}

const HEAP_ABOVE: usize = 256;

pub fn runtime_dependency() -> String {
    format!(
        "sdlgen-runtime = {{ path = {:?}, features = [\"rasn\"] }}",
        crate::root().join("runtime")
    )
}

/// A process `Echo` that answers `Put0` with `Got0`, and so on for each type.
pub fn echo_sheet(sorts: impl Iterator<Item = String>) -> String {
    let mut signals = String::new();
    let mut variables = String::new();
    let mut inputs = String::new();
    for (number, sort) in sorts.enumerate() {
        writeln!(signals, "syntype T{number} = {sort} endsyntype; signal Put{number}(T{number}), Got{number}(T{number});").ok();
        writeln!(variables, "dcl V{number} T{number};").ok();
        writeln!(
            inputs,
            "input Put{number}(V{number}); output Got{number}(V{number}); nextstate -;"
        )
        .ok();
    }
    format!(
        "{signals}process Echo;\n{variables}start; nextstate Idle; state Idle;\n{inputs}endprocess;"
    )
}

impl Standard {
    /// The Rust of [`echo_sheet`].
    pub fn generate(&self, types: &[&String], config: &sdlgen::Config) -> Result<String> {
        let sheet = crate::scratch::target().join("echo.sdl");
        files::replace(
            &sheet,
            &echo_sheet(types.iter().map(|name| name.replace('-', "_"))),
        )?;
        Ok(config.generate([&self.folder, &sheet])?.code)
    }
}
