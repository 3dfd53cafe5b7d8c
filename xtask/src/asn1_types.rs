//! Makes a signal of every type in some ASN.1 modules, and compiles the Rust.

use crate::scratch::Scratch;
use crate::wire::standards::echo_sheet;
use anyhow::Result;
use sdlgen_front::log::Log;
use sdlgen_front::source::Source;
use sdlgen_front::symbol::Symbols;
use sdlgen_front::syntax::ast::asn1;
use sdlgen_front::{Options, files, load_texts, syntax};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// Each type without parameters, as its module and its name.
fn types_in(source: &Source) -> Vec<(String, String)> {
    let tree = syntax::parse(source, 0, &mut Symbols::default(), &mut Log::default());
    let mut found = Vec::new();
    for module in tree.iter().flat_map(asn1::modules) {
        let types = module
            .assignments()
            .filter(|assignment| assignment.is_plain_type());
        found.extend(
            types.map(|assignment| (module.name().to_string(), assignment.name().to_string())),
        );
    }
    found
}

fn sheet(types: &[&(String, String)]) -> String {
    echo_sheet(
        types
            .iter()
            .map(|(module, name)| format!("<<package {module}>> {name}")),
    )
}

pub fn run(folders: &[PathBuf]) -> Result<bool> {
    let paths = files::find(folders, &["asn", "asn1"])?;
    let sources: Vec<Source> = paths
        .iter()
        .map(|path| files::read(path))
        .collect::<Result<_, _>>()?;
    let all: Vec<(String, String)> = sources.iter().flat_map(types_in).collect();
    let first_error = |types: &[&(String, String)], uses_heap: bool| {
        let sheet = sheet(types);
        let modules = sources
            .iter()
            .map(|source| (source.path.as_str(), source.text.as_str()));
        let texts: Vec<_> = modules.chain([("echo.sdl", sheet.as_str())]).collect();
        let options = Options {
            uses_heap,
            ..Options::default()
        };
        let report = load_texts(&texts, &options).err()?;
        let error = report
            .diagnostics
            .iter()
            .find(|diagnostic| !diagnostic.is_warning)?;
        Some(error.short(&report.sources))
    };
    let path = crate::scratch::target().join("asn1-types/echo.sdl");
    let mut modules = BTreeMap::new();
    let mut refused = 0;
    // Bisects to find the few types that fail. This also splits a model that is too large as a whole.
    let mut pending = vec![(all.iter().collect::<Vec<_>>(), false)];
    while let Some((mut types, uses_heap)) = pending.pop() {
        match (first_error(&types, uses_heap), &types[..]) {
            (None, _) => {
                files::replace(&path, &sheet(&types))?;
                let model = paths.iter().chain([&path]);
                let generated = sdlgen::Config::new().heap(uses_heap).generate(model)?;
                modules.insert(modules.len(), generated.code);
            }
            (Some(error), [(_, name)]) if uses_heap => {
                println!("{name} is refused: {error}");
                refused += 1;
            }
            (Some(error), [(_, name)]) => {
                println!("{name} needs the heap: {error}");
                pending.push((types, true));
            }
            (Some(_), _) => {
                pending.push((types.split_off(types.len() / 2), false));
                pending.push((types, false));
            }
        }
    }
    let mut scratch = Scratch::new(modules)?;
    scratch.compile(&["check"])?;
    for reason in scratch.failures.values() {
        println!("{reason}");
    }
    println!(
        "{} of {} types are accepted",
        all.len() - refused,
        all.len()
    );
    Ok(scratch.failures.is_empty() && refused == 0 && !all.is_empty())
}
