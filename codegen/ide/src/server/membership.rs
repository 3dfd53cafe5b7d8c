//! Which models a file belongs to.

use crate::project::{self, Listed};
use sdlgen_front::analysis::Subject;
use sdlgen_front::files::{self, MODEL_EXTENSIONS, Unsaved};
use std::path::{Path, PathBuf};

fn is_scenario(path: &Path) -> bool {
    files::has_extension(path, &["scn"])
}

fn has_model_extension(path: &Path) -> bool {
    files::has_extension(path, &MODEL_EXTENSIONS)
}

/// A file with any other extension that an editor opens with us is treated as SDL.
pub(super) fn is_model_file(path: &Path) -> bool {
    !is_scenario(path) && !path.ends_with(project::FILE_NAME)
}

/// The models that contain a file, according to the nearest project file that lists it. Without one, the model
/// of its folder.
pub(super) fn subjects(path: &Path, unsaved: &Unsaved) -> Vec<Subject> {
    if path.ends_with(project::FILE_NAME) {
        return Vec::new();
    } else if path.is_relative() || is_model_file(path) && !has_model_extension(path) {
        let files = Vec::from_iter(is_model_file(path).then(|| path.into()));
        return vec![Subject {
            files,
            ..Subject::default()
        }];
    }
    for file in project::files_above(path) {
        let mut models = project::read(&file, unsaved).unwrap_or_default();
        models.retain(|model| model.holds(path));
        if !models.is_empty() {
            return models.iter().map(|model| listed(model, unsaved)).collect();
        }
    }
    vec![of_folder(path, unsaved)]
}

/// Adds the files that exist only in the editor to those on disk.
fn with_unsaved(
    mut paths: Vec<PathBuf>,
    unsaved: &Unsaved,
    is_wanted: impl Fn(&Path) -> bool,
) -> Vec<PathBuf> {
    for path in unsaved
        .keys()
        .filter(|path| path.is_absolute() && is_wanted(path))
    {
        if !paths
            .iter()
            .any(|file| file.file_name() == path.file_name() && files::is_same_file(file, path))
        {
            paths.push(path.clone());
        }
    }
    paths
}

fn listed(model: &Listed, unsaved: &Unsaved) -> Subject {
    let under = |places: &[PathBuf], extensions: &[&str]| {
        let found = places
            .chunks(1)
            .flat_map(|paths| files::find(paths, extensions).unwrap_or_default());
        let found = found.filter(|path| is_scenario(path) == extensions.contains(&"scn"));
        with_unsaved(found.collect(), unsaved, |path| {
            files::has_extension(path, extensions) && model.holds(path)
        })
    };
    Subject {
        files: under(&model.paths, &MODEL_EXTENSIONS),
        scenarios: under(&model.scenarios, &["scn"]),
        options: model.options.clone(),
    }
}

fn entries(folder: &Path, unsaved: &Unsaved) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let saved = entries
        .map(|entry| entry.path())
        .filter(|path| !files::is_hidden(path));
    let mut all = with_unsaved(saved.collect(), unsaved, |path| {
        path.parent() == Some(folder)
    });
    all.sort();
    all
}

/// Scenarios may lie beside the model's files, or in a folder there that has no model of its own.
fn of_folder(path: &Path, unsaved: &Unsaved) -> Subject {
    let has_model = |paths: &[PathBuf]| paths.iter().any(|path| has_model_extension(path));
    let near = path.ancestors().skip(1).take(2);
    let beside = near
        .map(|folder| entries(folder, unsaved))
        .find(|paths| has_model(paths));
    let beside = beside.unwrap_or_default();
    let below = beside
        .iter()
        .filter(|path| path.is_dir())
        .map(|path| entries(path, unsaved));
    let below = below.filter(|paths| !has_model(paths)).flatten();
    Subject {
        files: beside
            .iter()
            .filter(|path| has_model_extension(path) && !path.is_dir())
            .cloned()
            .collect(),
        scenarios: beside
            .iter()
            .cloned()
            .chain(below)
            .filter(|path| is_scenario(path))
            .collect(),
        ..Subject::default()
    }
}
