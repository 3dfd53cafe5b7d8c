//! Keeps the generated code and the drawings that are checked in fresh.

use anyhow::{Result, anyhow, bail};
use sdlgen_explore::{Bounds, explore};
use sdlgen_front::scenario::Reader;
use sdlgen_front::{Model, Options, files};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Folders that hold nothing but what is made here.
const FOLDERS: [&str; 6] = [
    "sdl/src/generated",
    "sdl/harnesses/cover",
    "docs/sheets",
    "docs/flows",
    "docs/door",
    "docs/ax25",
];

/// The drawings that the docs show: a model, their folder, and their names.
const SHOWN: [(&str, &str, &[&str]); 3] = [
    (
        "generated-tests/sheets/door.sdl",
        "docs/door",
        &["process-door"],
    ),
    (
        "sdl/sheets",
        "docs/sheets",
        &["system", "procedure-pw2", "procedure-maf14"],
    ),
    (
        "examples/ax25/sheets",
        "docs/ax25",
        &["states-station", "table-station"],
    ),
];

/// A standard's figure shows neither how the subscriber was provisioned and attached, nor what the HLR asks of its host.
fn selection_for(flow: &str) -> sdlgen_draw::Selection {
    let mut hidden = vec!["Store", "Conflicts"];
    if flow.starts_with("figure") {
        hidden.extend([
            "Provider_Order",
            "Provider_Verdict",
            "Key_Attach",
            "Attach",
            "Update_Location_Area",
            "Update_Location",
            "Insert_Subscriber_Data",
        ]);
    }
    if flow.starts_with("figure-3") {
        hidden.push("env");
    }
    sdlgen_draw::Selection {
        hidden: hidden.into_iter().map(String::from).collect(),
        ..Default::default()
    }
}

pub fn load(path: &Path) -> Result<Model> {
    Ok(sdlgen_front::load(
        &[path.to_owned()],
        &Options {
            with_sheets: true,
            ..Options::default()
        },
    )?)
}

/// What the first release of `gsm-ss` marked a stored network with. A node's mark differs by its number.
const RELEASED_FINGERPRINT: u64 = 2_975_231_942_502_702;

/// Format 1 knows a machine by the text of its sheets. They have been fixed since, and store what they
/// stored then (`cargo xtask released` shows it), so the machines keep their old marks.
fn with_released_fingerprints(code: &str) -> Result<String> {
    let fingerprint_in = |line: &str| -> Option<u64> {
        let number = line.trim().strip_prefix("fingerprint: ")?;
        number.strip_suffix(',')?.parse().ok()
    };
    let of_network = code.lines().find_map(fingerprint_in);
    let of_network = of_network.ok_or_else(|| anyhow!("gsm-ss has no stored form"))?;
    let mended = |line: &str| match fingerprint_in(line) {
        Some(current) => {
            let released = current ^ of_network ^ RELEASED_FINGERPRINT;
            line.replace(&current.to_string(), &released.to_string())
        }
        None => line.to_owned(),
    };
    Ok(code.split_inclusive('\n').map(mended).collect())
}

/// Each file's path from the root, and what it should hold.
fn wanted() -> Result<BTreeMap<PathBuf, String>> {
    let root = crate::root();
    let mut wanted = BTreeMap::new();
    wanted.extend(crate::parser::generate()?);
    let sheets = root.join("sdl/sheets");
    let code = sdlgen::Config::new()
        .deny_warnings(true)
        .strict(true)
        .serde_feature("serde")
        .secret("Password")
        .record(true)
        .queue_capacity(1)
        .generate([&sheets])?
        .code;
    let code = with_released_fingerprints(&code)?;
    wanted.insert("sdl/src/generated/network.rs".into(), code);
    let model = load(&sheets)?;
    for (source, folder, names) in SHOWN {
        let figures = sdlgen_draw::figures(&load(&root.join(source))?);
        for name in names {
            let figure = figures.iter().find(|figure| figure.name == *name);
            let figure = figure.ok_or_else(|| anyhow!("{source} has no figure {name}"))?;
            wanted.insert(format!("{folder}/{name}.svg").into(), figure.svg());
        }
    }
    let parts = ["data", "ts23011", "ts23085", "services", "nodes"];
    let mut tour = Vec::from(parts.map(|part| sheets.join(part)));
    tour.push(root.join("sdl/harnesses/tour.sdl"));
    let tour = sdlgen_front::load(&tour, &Options::default())?;
    let findings = explore(&tour, &Bounds::default(), &false.into(), |_, _| {});
    for (name, scenarios) in sdlgen_conform::branches(&tour, &findings) {
        wanted.insert(format!("sdl/harnesses/cover/{name}").into(), scenarios);
    }
    let mut reader = Reader::new(&model.program);
    let page = files::read(&root.join("docs/gsm.md"))?.text;
    let links = page.split("](flows/").skip(1);
    for flow in links.filter_map(|rest| Some(rest.split_once(".svg")?.0)) {
        let source = files::read(&root.join(format!("sdl/scenarios/{flow}.scn")))?;
        let scenario = reader
            .read(source)
            .map_err(|report| anyhow!(report.render(false)))?;
        let run = sdlgen_sim::check(&model.program, &scenario);
        if let Some(mismatch) = run.mismatch {
            bail!("{mismatch}");
        }
        let chart = sdlgen_draw::chart(&selection_for(flow).of(&run.trace));
        wanted.insert(format!("docs/flows/{flow}.svg").into(), chart);
    }
    Ok(wanted)
}

pub fn run(only_check: bool) -> Result<bool> {
    let root = crate::root();
    let wanted = wanted()?;
    let present = FOLDERS.iter().filter_map(|folder| {
        std::fs::read_dir(root.join(folder))
            .ok()
            .map(|entries| (folder, entries))
    });
    let present = present.flat_map(|(folder, entries)| {
        entries
            .flatten()
            .map(move |entry| Path::new(folder).join(entry.file_name()))
    });
    let is_stale = |(path, content): &(&PathBuf, &String)| {
        !files::read(&root.join(path)).is_ok_and(|source| source.text == **content)
    };
    let stale: Vec<_> = present
        .filter(|path| !wanted.contains_key(path))
        .chain(wanted.iter().filter(is_stale).map(|(path, _)| path.clone()))
        .collect();
    for path in &stale {
        match wanted.get(path) {
            _ if only_check => eprintln!("{} is stale", path.display()),
            Some(content) => files::replace(&root.join(path), content)?,
            None => std::fs::remove_file(root.join(path))?,
        }
    }
    match (only_check, stale.len()) {
        (_, 0) => println!("all {} files are fresh", wanted.len()),
        (true, _) => {
            eprintln!("error: run `cargo xtask regen` to refresh them, and commit the result")
        }
        (false, count) => println!("refreshed {count} files"),
    }
    Ok(!only_check || stale.is_empty())
}
