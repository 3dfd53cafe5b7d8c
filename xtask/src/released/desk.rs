//! Two workspaces side by side: the release, and its consumers on top of today's crates.

use super::history::{Files, read_all};
use crate::scratch::{cargo, target};
use anyhow::Result;
use std::path::{Path, PathBuf};
use std::process::Command;

/// What a user gets from us. All else in the second workspace is the release's.
const PRODUCT: [&str; 3] = ["runtime", "codegen", "sdl/src"];

/// The command's tests use it as a user does, so they stay the release's.
const COMMAND_TESTS: &str = "codegen/cli/tests";

/// These call `sdlgen-front` and `sdlgen-sim`, which no release promises anything of.
const INTERNAL: [&str; 3] = [
    "xtask",
    "generated-tests/tests/manual.rs",
    "generated-tests/tests/properties.rs",
];

/// A released test, a text in it, and what stands there instead. Each asks for what no release promises.
const AMENDMENTS: [[&str; 3]; 6] = [
    // That format 1 is written. The promise is that it opens, which the lines around these test.
    [
        "generated-tests/tests/machines.rs",
        "assert_eq!(serde_json::to_string(&in_mid_dialogue()).unwrap(), sample.trim());",
        "",
    ],
    [
        "generated-tests/tests/stored_records.rs",
        "assert_eq!(sample_record().to_stored().as_ref(), VERSION_1);",
        "",
    ],
    // That there is no format 2.
    [
        "generated-tests/tests/stored_records.rs",
        "changed(4, 2), Err(StoredError::NewerVersion(2))",
        "changed(4, 99), Err(StoredError::NewerVersion(99))",
    ],
    // Three wrong results: that CUG applies to short messages, that a conflict can refuse an erasure
    // or a deactivation, and that a group can be forwarded and barred at once.
    [
        "generated-tests/examples/workloads/maf14.rs",
        "if !subscription.cugs",
        "if group == Group::Sms || !subscription.cugs",
    ],
    [
        "generated-tests/examples/workloads/dialogue/steps.rs",
        "host.conflicts(",
        "matches!(request.operation, Operation::Register | Operation::Activate) && host.conflicts(",
    ],
    [
        "generated-tests/tests/nodes.rs",
        "bench.ask(Request::new(Operation::Activate, Service::Baic));\n    assert_eq!(\n        bench.send(incoming(1",
        "bench.ask(Request::new(Operation::Deactivate, Service::Cfu));
        bench.ask(Request::new(Operation::Activate, Service::Baic)); assert_eq!(bench.send(incoming(1",
    ],
];

const JUDGE_MANIFEST: &str = r#"[package]
name = "judge"
edition = "2024"

[dependencies]
gsm-now = { package = "gsm-ss", path = "../sdl", features = ["serde"] }
gsm-then = { package = "gsm-ss", path = "../../then/sdl", features = ["serde"] }
postcard = { version = "1", default-features = false, features = ["alloc"] }
runtime-now = { package = "sdlgen-runtime", path = "../runtime", features = ["alloc", "serde"] }
runtime-then = { package = "sdlgen-runtime", path = "../../then/runtime", features = ["alloc", "serde"] }
sdlgen-then = { package = "sdlgen", path = "../../then/codegen/rust" }
serde_json = "1"

[build-dependencies]
sdlgen-now = { package = "sdlgen", path = "../codegen/rust" }
sdlgen-then = { package = "sdlgen", path = "../../then/codegen/rust" }
"#;

pub struct Desk {
    pub then: PathBuf,
    pub now: PathBuf,
}

impl Desk {
    pub fn lay_out(release: &Files) -> Result<Self> {
        let folder = target().join("released");
        let desk = Self {
            then: folder.join("then"),
            now: folder.join("now"),
        };
        mirror(&with_lower_version(release), &desk.then)?;
        mirror(&on_todays_crates(release)?, &desk.now)?;
        Ok(desk)
    }

    pub fn cargo(&self, arguments: &[&str]) -> Command {
        let mut cargo = cargo();
        cargo.args(arguments).current_dir(&self.now);
        cargo.env("CARGO_TARGET_DIR", self.now.with_file_name("target"));
        cargo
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

fn on_todays_crates(release: &Files) -> Result<Files> {
    let root = crate::root();
    let is_under = |path: &Path, folders: &[&str]| folders.iter().any(|own| path.starts_with(own));
    let mut files = release.clone();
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
    for [test, released, amended] in AMENDMENTS {
        if let Some(text) = files.get_mut(Path::new(test)) {
            *text = String::from_utf8_lossy(text)
                .replace(released, amended)
                .into_bytes();
        }
    }
    for path in ["Cargo.lock", "sdl/Cargo.toml"] {
        files.insert(path.into(), std::fs::read(root.join(path))?);
    }
    let manifest = std::fs::read_to_string(root.join("Cargo.toml"))?;
    let manifest = manifest.replace("\"examples\", \"benches\", \"xtask\"", "\"judge\"");
    files.insert("Cargo.toml".into(), manifest.into());
    files.insert("judge/Cargo.toml".into(), JUDGE_MANIFEST.into());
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
