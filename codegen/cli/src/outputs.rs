//! Where a command may write. Each output is checked before the work begins.

use crate::console::{Console, Stop, print};
use sdlgen_front::Model;
use sdlgen_front::files::{self, MODEL_EXTENSIONS};
use std::path::{Path, PathBuf};

/// Two pieces of text by which an `index.html` from any release is recognised.
const OUR_PAGE: [&str; 2] = [
    "<!doctype html>\n<html lang=\"en\">\n",
    "\n  --taken: light-dark(",
];

/// What a command writes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Rust,
    Scenario,
    Drawing,
}

pub fn is_standard_output(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"]
        .map(Path::new)
        .contains(&path)
}

/// Describes the file if its extension marks it as a source file of another kind than the output.
fn other_source(path: &Path, kind: Kind) -> Option<&'static str> {
    let sources: [(&[&str], &str, Option<Kind>); 4] = [
        (&MODEL_EXTENSIONS, "a model's file", None),
        (&["scn"], "a scenario", Some(Kind::Scenario)),
        (&["rs"], "Rust", Some(Kind::Rust)),
        (&["toml"], "a manifest", None),
    ];
    let mut others = sources
        .into_iter()
        .filter(|(_, _, written_as)| *written_as != Some(kind));
    others.find_map(|(extensions, what, _)| files::has_extension(path, extensions).then_some(what))
}

/// The reason to refuse an output path: it is an input of the command, or a source file of another kind.
pub fn refusal(path: &Path, kind: Kind, model: &Model, also_read: &[PathBuf]) -> Option<String> {
    let target = path
        .canonicalize()
        .ok()
        .filter(|_| !is_standard_output(path))?;
    let is_target = |read: &Path| read.canonicalize().is_ok_and(|read| read == target);
    let what = if model
        .sources
        .0
        .iter()
        .any(|source| is_target(source.path.as_ref()))
    {
        "part of the model"
    } else if also_read.iter().any(|read| is_target(read)) {
        "read by this command"
    } else {
        other_source(path, kind).or(other_source(&target, kind))?
    };
    Some(format!(
        "{} is {what}, and is not overwritten",
        path.display()
    ))
}

impl Console {
    pub fn check_output(
        &self,
        path: &Path,
        kind: Kind,
        model: &Model,
        also_read: &[PathBuf],
    ) -> Result<(), Stop> {
        refusal(path, kind, model, also_read).map_or(Ok(()), |why| Err(self.error(why)))
    }

    /// Refuses a folder whose `index.html` something else has written.
    pub fn check_site(&self, folder: &Path) -> Result<(), Stop> {
        let page = folder.join("index.html");
        let [head, style] = OUR_PAGE;
        let is_ours = |text: &str| text.starts_with(head) && text.contains(style);
        let text = std::fs::read(&page).map(|bytes| files::decode(&bytes).replace("\r\n", "\n"));
        match text {
            Ok(text) if !is_ours(&text) => Err(self.error(format_args!(
                "{} is not a page that sdlgen drew; --force replaces it",
                page.display()
            ))),
            _ => Ok(()),
        }
    }

    pub fn write(&self, path: &Path, content: &str) -> Result<(), Stop> {
        if is_standard_output(path) {
            return print(content);
        }
        self.written(files::replace(path, content))
    }
}
