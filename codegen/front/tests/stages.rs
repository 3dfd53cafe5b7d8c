//! The stages stay apart, as `docs/architecture.md` says.

use sdlgen_front::files;
use std::path::Path;

/// In order. None may name one that comes after it.
const STAGES: [&str; 7] = [
    "syntax", "resolve", "program", "types", "model", "lower", "lint",
];

/// The name and the text of each file under a folder of `codegen`, but for tests.
fn sources(folder: &str) -> Vec<(String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("..")
        .join(folder);
    let paths = files::find(&[folder], &["rs"]).unwrap();
    let sources = paths.iter().filter(|path| !path.ends_with("tests.rs"));
    let read = sources.map(|path| files::read(path).unwrap());
    read.map(|source| (source.path, source.text)).collect()
}

#[test]
fn no_stage_imports_a_later_one() {
    for (position, stage) in STAGES.iter().enumerate() {
        for (path, text) in sources(&format!("front/src/{stage}")) {
            for later in &STAGES[position + 1..] {
                let import = format!("crate::{later}");
                assert!(!text.contains(&import), "{path} imports {later}");
            }
        }
    }
}

#[test]
fn the_interpreter_never_reads_the_lowered_model() {
    for (path, text) in sources("sim/src/interpreter") {
        assert!(!text.contains("model::"), "{path}");
        assert!(!text.contains("Model"), "{path}");
    }
}
