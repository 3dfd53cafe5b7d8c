//! From the paths on the command line, and any `sdlgen.toml`, to models and their options.

use crate::arguments;
use crate::console::{Console, Stop};
use sdlgen_front::files::Unsaved;
use sdlgen_ide::project::{self, Listed};
use std::path::{Path, PathBuf};

/// Whether a command takes only the given paths, or the whole listed model that they belong to.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    AsGiven,
    WholeModel,
}

/// The project file that a path names, directly or as its folder.
pub fn project_file(path: &Path) -> Option<PathBuf> {
    let file = if path.is_dir() {
        path.join(project::FILE_NAME)
    } else {
        path.into()
    };
    (file.ends_with(project::FILE_NAME) && file.exists()).then_some(file)
}

/// Makes a path relative to the working folder, if it lies under it.
fn shortened(path: PathBuf) -> PathBuf {
    let here = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(here).map_or(path.clone(), PathBuf::from)
}

impl Console {
    pub fn listed_in(&self, file: &Path) -> Result<Vec<Listed>, Stop> {
        project::read(file, &Unsaved::new()).map_err(|failure| self.failure(failure))
    }

    /// The models that hold all of these paths, in the nearest project file that has any.
    pub fn listed_with(&self, paths: &[PathBuf]) -> Result<Vec<Listed>, Stop> {
        for file in project::files_above(&paths[0]) {
            let mut models = self.listed_in(&shortened(file))?;
            models.retain(|model| paths.iter().all(|path| model.holds(path)));
            if !models.is_empty() {
                return Ok(models);
            }
        }
        Ok(Vec::new())
    }

    /// The models that the arguments name. There can be several only if a project file is given.
    pub fn models(&self, given: &arguments::Model, extent: Extent) -> Result<Vec<Listed>, Stop> {
        let file = project_file(&given.paths[0]).filter(|_| given.paths.len() == 1);
        let mut models = match &file {
            Some(file) => self.listed_in(file)?,
            None => self.listed_with(&given.paths)?,
        };
        if let Some(name) = &given.name {
            models.retain(|model| model.name.as_ref() == Some(name));
            if models.is_empty() {
                return Err(self.error(format_args!(
                    "no sdlgen.toml lists a model `{name}` for these paths"
                )));
            }
        }
        if file.is_none() {
            let listed = models.into_iter().next();
            let is_whole = listed.is_some() && extent == Extent::WholeModel;
            let mut model = listed.unwrap_or_default();
            if !is_whole {
                model.paths.clone_from(&given.paths);
            }
            models = vec![model];
        }
        for model in &mut models {
            model.options = given.options(model.options.clone());
        }
        Ok(models)
    }

    pub fn only_model(&self, given: &arguments::Model) -> Result<Listed, Stop> {
        let mut models = self.models(given, Extent::AsGiven)?;
        match models.pop() {
            Some(only) if models.is_empty() => Ok(only),
            _ => Err(self.error("sdlgen.toml lists several models: choose one with --model NAME")),
        }
    }
}
