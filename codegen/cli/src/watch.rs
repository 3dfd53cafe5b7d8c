//! `draw --watch`: draws again whenever a file that it reads has changed.
//!
//! It polls. That works alike for editors that replace a file, on network drives and in containers,
//! where notifications from the file system do not.

use crate::arguments::{Draw, Format};
use crate::console::{Console, Stop, print_error};
use crate::models::project_file;
use sdlgen_front::files::{self, MODEL_EXTENSIONS, Unsaved};
use sdlgen_ide::project;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

const POLL_INTERVAL: Duration = Duration::from_millis(200);

/// The time and the length of each file that exists.
type Stamps = BTreeMap<PathBuf, (Option<SystemTime>, u64)>;

/// The paths to watch: those on the command line, the project files, and what those list.
fn watched_paths(draw: &Draw) -> Vec<PathBuf> {
    let mut paths = draw.scenario.clone();
    paths.extend(draw.start.from.clone());
    for path in draw.model.paths.iter().chain(&draw.with) {
        paths.push(path.clone());
        paths.extend(project::files_above(path));
        if let Some(file) = project_file(path) {
            let models = project::read(&file, &Unsaved::new()).unwrap_or_default();
            paths.extend(models.into_iter().flat_map(|model| model.paths));
            paths.push(file);
        }
    }
    paths
}

fn stamps(paths: &[PathBuf]) -> Stamps {
    let extensions = [&MODEL_EXTENSIONS[..], &["scn"]].concat();
    let under = |path: &PathBuf| match path.is_dir() {
        true => files::find(std::slice::from_ref(path), &extensions).unwrap_or_default(),
        false => vec![path.clone()],
    };
    let stamp = |path: PathBuf| {
        let metadata = path.metadata().ok()?;
        Some((path, (metadata.modified().ok(), metadata.len())))
    };
    paths.iter().flat_map(under).filter_map(stamp).collect()
}

/// A version number that differs from that of any page left open by an earlier run.
fn new_version() -> u64 {
    let elapsed = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    elapsed.as_micros() as u64
}

impl Console {
    /// Runs until interrupted. It returns only if the first drawing fails to read or write a file.
    pub fn watch(&self, draw: &Draw) -> Result<(), Stop> {
        let mut sources = Vec::new();
        let mut names = Vec::<String>::new();
        let mut shown_version = None;
        let mut is_first = true;
        loop {
            let current = || stamps(&watched_paths(draw));
            // Taken before the files are read, so that a save during a long drawing is not missed.
            let before = current();
            let version = new_version();
            let result = self.draw_once(draw, Some(version));
            let is_stale = result.is_err();
            match result {
                Ok(drawn) => {
                    for gone in names.iter().filter(|name| !drawn.names.contains(name)) {
                        std::fs::remove_file(draw.output.join(gone)).ok();
                    }
                    names = drawn.names;
                    sources = drawn.sources;
                    shown_version = Some(version);
                }
                Err(Stop::Fault) => {}
                Err(Stop::Usage) if !is_first => {}
                Err(stop) => return Err(stop),
            }
            let of_sources = stamps(&sources);
            if let Some(version) = shown_version {
                let (name, script) = sdlgen_draw::reload_script(version, is_stale);
                self.write(&draw.output.join(name), &script)?;
            }
            if std::mem::take(&mut is_first) && self.format != Format::Json {
                print_error("watching for changes; Ctrl-C ends it");
            }
            while current() == before && stamps(&sources) == of_sources {
                std::thread::sleep(POLL_INTERVAL);
            }
        }
    }
}
