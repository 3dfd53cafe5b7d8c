//! `fmt` and `lsp`.

use crate::arguments::Fmt;
use crate::console::{Console, Stop, print};
use sdlgen_front::{Failure, files};
use sdlgen_ide::{format, project, server};
use std::io::{self, BufReader};
use std::path::PathBuf;

impl Console {
    /// A file with an error does not stop the others from being formatted.
    pub fn fmt(&self, fmt: &Fmt) -> Result<(), Stop> {
        let mut paths = Vec::new();
        for path in &fmt.paths {
            match path.ends_with(project::FILE_NAME) {
                true => paths.extend(
                    self.listed_in(path)?
                        .into_iter()
                        .flat_map(|model| model.paths),
                ),
                false => paths.push(path.clone()),
            }
        }
        let mut paths =
            files::find(&paths, &files::MODEL_EXTENSIONS).map_err(|error| self.failure(error))?;
        paths.sort();
        paths.dedup();
        let stops = paths
            .iter()
            .filter_map(|path| self.lay_out(path, fmt).err());
        stops.max_by_key(|stop| *stop as u8).map_or(Ok(()), Err)
    }

    fn lay_out(&self, path: &PathBuf, fmt: &Fmt) -> Result<(), Stop> {
        let bytes = files::read_bytes(path).map_err(|error| self.failure(error))?;
        let listed = self.listed_with(std::slice::from_ref(path))?;
        let is_strict = fmt.strict || listed.first().is_some_and(|model| model.options.is_strict);
        let formatted = format::format_bytes(&path.to_string_lossy(), &bytes, is_strict);
        match formatted.map_err(|report| self.failure(Failure::Model(report)))? {
            same if same == bytes => Ok(()),
            _ if fmt.check => {
                print(&format!("{}\n", path.display())).ok();
                Err(Stop::Fault)
            }
            formatted => self.written(files::replace_bytes(path, &formatted)),
        }
    }

    /// The protocol asks for status 1 where `exit` comes without `shutdown`.
    pub fn lsp(&self) -> Result<(), Stop> {
        match server::serve(BufReader::new(io::stdin()), io::stdout()) {
            Ok(true) => Ok(()),
            Ok(false) => Err(Stop::Fault),
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(Stop::ClosedPipe),
            Err(error) => Err(self.error(error)),
        }
    }
}
