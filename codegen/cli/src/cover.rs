//! The folder that `explore --cover` writes. It can hold the user's own scenarios too.

use crate::console::{Console, Stop};
use crate::outputs::Kind;
use crate::progress::IS_INTERRUPTED;
use sdlgen_explore::{Findings, Plan};
use sdlgen_front::log::plural;
use sdlgen_front::{Model, files};
use std::path::{Path, PathBuf};

/// Whether `--cover` wrote this file: it starts with our heading, or has a numeric name as in earlier releases.
fn is_ours(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let Some(subject) = name
        .strip_prefix("cover-")
        .and_then(|rest| rest.strip_suffix(".scn"))
    else {
        return false;
    };
    let is_number = subject.len() >= 3 && subject.bytes().all(|byte| byte.is_ascii_digit());
    is_number
        || files::read(path).is_ok_and(|source| source.text.starts_with(sdlgen_conform::HEADING))
}

/// What an earlier run has written.
pub fn earlier_cover(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths = Vec::from_iter(
        entries
            .map(|entry| entry.path())
            .filter(|path| is_ours(path)),
    );
    paths.sort();
    paths
}

impl Console {
    /// Writes the scenarios, and returns a summary to print.
    pub fn write_cover(
        &self,
        folder: &Path,
        model: &Model,
        plan: &Plan,
        findings: &Findings,
    ) -> Result<String, Stop> {
        let suite = sdlgen_conform::cover(model, plan, findings, &IS_INTERRUPTED);
        let mut stale = earlier_cover(folder);
        for path in suite.files.keys().map(|name| folder.join(name)) {
            self.check_output(&path, Kind::Scenario, model, &[])?;
            if path.exists() && !stale.contains(&path) {
                let path = path.display();
                return Err(self.error(format_args!(
                    "{path} was not written by --cover, so it is not overwritten"
                )));
            }
            stale.retain(|earlier| *earlier != path);
        }
        for (name, text) in &suite.files {
            self.write(&folder.join(name), text)?;
        }
        // Scenarios from an earlier run could fail against the current model.
        for path in stale {
            let failure =
                |error| self.error(format_args!("cannot remove {}: {error}", path.display()));
            std::fs::remove_file(&path).map_err(failure)?;
        }
        let mut text = match suite.fault {
            Some(scenario) => {
                format!("beyond the searched states, this dialogue ends in a fault:\n{scenario}")
            }
            None => String::new(),
        };
        text += &suite.mutation.report(&model.program);
        let dialogues = plural(suite.dialogues, "dialogue");
        let scenarios = plural(suite.files.len(), "scenario");
        let folder = folder.display();
        Ok(text + &format!("{scenarios} written to {folder}, with {dialogues}\n"))
    }
}
