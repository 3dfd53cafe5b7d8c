//! Keeps the generated code and the drawings that are checked in fresh.

use anyhow::{Result, anyhow, ensure};
use sdlgen_front::scenario::Reader;
use sdlgen_front::{Model, Options, files};
use sdlgen_sim::explore::{Bounds, explore};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Folders that hold nothing but what is made here.
const FOLDERS: [&str; 5] =
    ["sdl/src/generated", "sdl/harnesses/cover", "docs/sheets", "docs/flows", "docs/door"];

pub fn load(path: &Path) -> Result<Model> {
    Ok(sdlgen_front::load(&[path.to_owned()], &Options { with_sheets: true, ..Options::default() })?)
}

/// Each file's path from the root, and what it should hold.
fn wanted() -> Result<BTreeMap<PathBuf, String>> {
    let (root, mut wanted) = (crate::root(), BTreeMap::new());
    wanted.insert(crate::parser::PATH.into(), crate::parser::generate()?);
    let sheets = root.join("sdl/sheets");
    let code = sdlgen::Config::new()
        .deny_warnings(true)
        .serde_feature("serde")
        .secret("Password")
        .queue_capacity(1)
        .generate([&sheets])?
        .code;
    wanted.insert("sdl/src/generated/network.rs".into(), code);
    let model = load(&sheets)?;
    let door = sdlgen_draw::site(&load(&root.join("generated-tests/sheets/door.sdl"))?, None)
        .into_iter()
        .filter(|(name, _)| name.starts_with("process"));
    wanted.extend(door.map(|(name, content)| (Path::new("docs/door").join(name), content)));
    wanted.extend(
        sdlgen_draw::site(&model, None)
            .into_iter()
            .map(|(name, content)| (Path::new("docs/sheets").join(name), content)),
    );
    let tour = ["data", "ts23011", "ts23085", "nodes", "../harnesses/tour.sdl"].map(|part| sheets.join(part));
    let findings = explore(
        &sdlgen_front::load(&tour, &Options::default())?,
        &Bounds::default(),
        &false.into(),
        |_, _| {},
    );
    wanted.extend(findings.cover.into_iter().zip(1..).map(|(scenario, number): (_, u32)| {
        (format!("sdl/harnesses/cover/cover-{number:03}.scn").into(), scenario)
    }));
    let mut reader = Reader::new(&model);
    for path in files::find(&[root.join("sdl/scenarios")], &["scn"])? {
        let run = sdlgen_sim::check(
            &model,
            &reader.read(files::read(&path)?).map_err(|report| anyhow!(report.render(false)))?,
        );
        ensure!(
            run.mismatch.is_none(),
            "{}",
            run.mismatch.map(|mismatch| mismatch.to_string()).unwrap_or_default()
        );
        wanted.insert(
            Path::new("docs/flows").join(path.with_extension("svg").file_name().unwrap_or_default()),
            sdlgen_draw::chart(&run.trace),
        );
    }
    Ok(wanted)
}

pub fn run(only_check: bool) -> Result<bool> {
    let (root, wanted) = (crate::root(), wanted()?);
    let present = FOLDERS
        .iter()
        .filter_map(|folder| std::fs::read_dir(root.join(folder)).ok().map(|entries| (folder, entries)));
    let present = present.flat_map(|(folder, entries)| {
        entries.flatten().map(move |entry| Path::new(folder).join(entry.file_name()))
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
        (true, _) => eprintln!("error: run `cargo xtask regen` to refresh them, and commit the result"),
        (false, count) => println!("refreshed {count} files"),
    }
    Ok(!only_check || stale.is_empty())
}
