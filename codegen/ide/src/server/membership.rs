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

/// What an editor gives us under another name is taken for SDL.
pub(super) fn is_model_file(path: &Path) -> bool {
    !is_scenario(path) && !path.ends_with(project::FILE_NAME)
}

/// Each model that the nearest project file to list the file has it in, or else that of its folder.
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
        models.retain(|own| own.holds(path));
        if !models.is_empty() {
            return models.iter().map(|own| listed(own, unsaved)).collect();
        }
    }
    vec![of_folder(path, unsaved)]
}

/// What is saved, then what only the editor has.
fn with_unsaved(
    mut paths: Vec<PathBuf>,
    unsaved: &Unsaved,
    is_wanted: impl Fn(&Path) -> bool,
) -> Vec<PathBuf> {
    for path in unsaved
        .keys()
        .filter(|own| own.is_absolute() && is_wanted(own))
    {
        if !paths
            .iter()
            .any(|own| own.file_name() == path.file_name() && files::is_same_file(own, path))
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
            .flat_map(|own| files::find(own, extensions).unwrap_or_default());
        let found = found.filter(|own| is_scenario(own) == extensions.contains(&"scn"));
        with_unsaved(found.collect(), unsaved, |own| {
            files::has_extension(own, extensions) && model.holds(own)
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
        .filter(|own| !files::is_hidden(own));
    let mut all = with_unsaved(saved.collect(), unsaved, |own| own.parent() == Some(folder));
    all.sort();
    all
}

/// Scenarios may lie beside the model's files, or in a folder there that has no model of its own.
fn of_folder(path: &Path, unsaved: &Unsaved) -> Subject {
    let has_model = |paths: &[PathBuf]| paths.iter().any(|own| has_model_extension(own));
    let near = path.ancestors().skip(1).take(2);
    let beside = near
        .map(|folder| entries(folder, unsaved))
        .find(|own| has_model(own));
    let beside = beside.unwrap_or_default();
    let below = beside
        .iter()
        .filter(|own| own.is_dir())
        .map(|own| entries(own, unsaved));
    let below = below.filter(|own| !has_model(own)).flatten();
    Subject {
        files: beside
            .iter()
            .filter(|own| has_model_extension(own) && !own.is_dir())
            .cloned()
            .collect(),
        scenarios: beside
            .iter()
            .cloned()
            .chain(below)
            .filter(|own| is_scenario(own))
            .collect(),
        ..Subject::default()
    }
}
