//! Two workspaces side by side: a release, and its consumers on top of today's crates.
//!
//! All releases take turns in one second workspace, with one build folder. So today's crates and
//! their dependencies are built once.

use super::history::{Files, read_all};
use super::releases::Release;
use crate::scratch::{cargo, target};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

/// What a user gets from us. All else in the second workspace is the release's. The phone is ours to
/// keep working, since it calls crates that no release promises anything of.
const PRODUCT: [&str; 4] = ["runtime", "codegen", "sdl/src", "sdl/examples/phone"];

/// The command's tests use it as a user does, so they stay the release's.
const COMMAND_TESTS: &str = "codegen/cli/tests";

/// These call `sdlgen-front` and `sdlgen-sim`, which no release promises anything of.
const INTERNAL: [&str; 3] = [
    "xtask",
    "generated-tests/tests/manual.rs",
    "generated-tests/tests/properties.rs",
];

const JUDGE_MANIFEST: &str = r#"[package]
name = "judge"
edition = "2024"

[features]
format-2 = []

[dependencies]
gsm-now = { package = "gsm-ss", path = "../sdl", features = ["serde", "wire"] }
gsm-then = { package = "gsm-ss", path = "../../THEN/sdl", features = ["serde"] }
postcard = { version = "1", default-features = false, features = ["alloc"] }
runtime-now = { package = "sdlgen-runtime", path = "../runtime", features = ["alloc", "serde"] }
runtime-then = { package = "sdlgen-runtime", path = "../../THEN/runtime", features = ["alloc", "serde"] }
sdlgen-then = { package = "sdlgen", path = "../../THEN/codegen/rust" }
serde_json = "1"

[build-dependencies]
sdlgen-now = { package = "sdlgen", path = "../codegen/rust" }
sdlgen-then = { package = "sdlgen", path = "../../THEN/codegen/rust" }
"#;

pub struct Checkout {
    pub then: PathBuf,
    pub now: PathBuf,
}

impl Checkout {
    pub fn lay_out(release: &Release<'_>, files: &Files) -> Result<Self> {
        let folder = target().join("released");
        let checkout = Self {
            then: folder.join(release.commit),
            now: folder.join("now"),
        };
        mirror(&with_lower_version(files), &checkout.then)?;
        mirror(&on_current_crates(release, files)?, &checkout.now)?;
        Ok(checkout)
    }

    pub fn cargo(&self, arguments: &[&str]) -> Command {
        let mut cargo = cargo();
        cargo.args(arguments).current_dir(&self.now);
        cargo.env("CARGO_TARGET_DIR", self.target());
        cargo.env("CARGO_PROFILE_DEV_DEBUG", "false");
        cargo.env("CARGO_INCREMENTAL", "0");
        cargo
    }

    fn target(&self) -> PathBuf {
        self.now.with_file_name("target")
    }

    /// The released compiler, once the tests are built.
    pub fn released_compiler(&self) -> Command {
        Command::new(self.target().join("debug/judge"))
    }

    /// A released file, by its path in the release.
    pub fn shown(&self, path: &Path) -> String {
        let path = path.strip_prefix(&self.then).unwrap_or(path);
        path.display().to_string()
    }
}

/// Cargo takes two crates of one name only if their versions differ.
fn with_lower_version(release: &Files) -> Files {
    let mut files = release.clone();
    if let Some(manifest) = files.get_mut(Path::new("Cargo.toml")) {
        let text = String::from_utf8_lossy(manifest);
        *manifest = text.replace("0.1.0\"", "0.0.1\"").into_bytes();
    }
    files
}

fn on_current_crates(release: &Release<'_>, released: &Files) -> Result<Files> {
    let root = crate::root();
    let is_under =
        |path: &Path, folders: &[&str]| folders.iter().any(|folder| path.starts_with(folder));
    let mut files = released.clone();
    files.retain(|path, _| {
        let is_replaced = is_under(path, &PRODUCT) && !path.starts_with(COMMAND_TESTS);
        !is_replaced && !is_under(path, &INTERNAL)
    });
    for folder in PRODUCT {
        for (path, content) in read_all(&root.join(folder))? {
            let path = Path::new(folder).join(path);
            if !path.starts_with(COMMAND_TESTS) {
                files.insert(path, content);
            }
        }
    }
    for [test, old, new] in release.amendments {
        let content = files.entry(test.into()).or_default();
        let text = String::from_utf8_lossy(content);
        ensure!(text.contains(old), "{test} has no `{old}` to amend");
        *content = text.replace(old, new).into_bytes();
    }
    for path in ["Cargo.lock", "sdl/Cargo.toml"] {
        files.insert(path.into(), std::fs::read(root.join(path))?);
    }
    let manifest = std::fs::read_to_string(root.join("Cargo.toml"))?;
    let members: String = release
        .more_packages
        .iter()
        .map(|package| format!("{package:?}, "))
        .collect();
    let manifest = manifest.replace(
        r#""examples", "benches", "xtask""#,
        &(members + "\"judge\""),
    );
    files.insert("Cargo.toml".into(), manifest.into());
    let judge = JUDGE_MANIFEST.replace("THEN", release.commit);
    files.insert("judge/Cargo.toml".into(), judge.into());
    for (path, content) in read_all(&root.join("xtask/fixtures/released"))? {
        files.insert(Path::new("judge").join(path), content);
    }
    Ok(files)
}

/// Makes a folder hold just these files. What is unchanged stays, so that cargo need not build it again.
fn mirror(files: &Files, folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder)?;
    let present = read_all(folder)?;
    for path in present.keys().filter(|path| !files.contains_key(*path)) {
        std::fs::remove_file(folder.join(path))?;
    }
    for (path, content) in files {
        if present.get(path) != Some(content) {
            let path = folder.join(path);
            std::fs::create_dir_all(path.parent().unwrap_or(folder))?;
            std::fs::write(path, content)?;
        }
    }
    Ok(())
}
