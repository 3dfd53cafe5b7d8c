//! Finding, decoding and replacing files.

use crate::{limits, source::Source};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::{fmt, fs};

/// A file could not be read or written.
#[derive(Debug)]
pub struct FileError {
    pub path: PathBuf,
    pub verb: &'static str,
    pub cause: io::Error,
}

impl FileError {
    pub(crate) fn reading(path: &Path, cause: io::Error) -> Self {
        Self { path: path.into(), verb: "read", cause }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot {} {}: {}", self.verb, self.path.display(), self.cause)
    }
}

impl std::error::Error for FileError {}

pub const MODEL_EXTENSIONS: [&str; 4] = ["sdl", "pr", "asn", "asn1"];

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

/// The files given, and for each folder the files under it with one of the extensions.
pub fn find(paths: &[PathBuf], extensions: &[&str]) -> Result<Vec<PathBuf>, FileError> {
    let mut found = Vec::new();
    for path in paths {
        let before = found.len();
        if path.is_dir() {
            walk(path, extensions, &mut found).map_err(|cause| FileError::reading(path, cause))?;
        } else {
            found.push(path.clone());
        }
        if found.len() == before {
            let cause = format!("the folder holds no .{} file", extensions.join(" or ."));
            return Err(FileError::reading(path, io::Error::other(cause)));
        }
    }
    Ok(found)
}

fn walk(folder: &Path, extensions: &[&str], found: &mut Vec<PathBuf>) -> io::Result<()> {
    let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    // Hidden files are editors' locks and copies. Links to folders are left, since they can loop.
    for entry in entries.iter().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.')) {
        if entry.file_type()?.is_dir() {
            walk(&entry.path(), extensions, found)?;
        } else if has_extension(&entry.path(), extensions) {
            found.push(entry.path());
        }
    }
    Ok(())
}

/// Reads UTF-8, UTF-16 or Windows-1252. A file past the limit gives `FileTooLarge`.
pub fn read(path: &Path) -> Result<Source, FileError> {
    let mut bytes = Vec::new();
    let outcome =
        fs::File::open(path).and_then(|file| file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes));
    if outcome.map_err(|cause| FileError::reading(path, cause))? as u64 > limits::FILE_BYTES {
        let cause = io::Error::new(io::ErrorKind::FileTooLarge, "it is past the file size limit of 16 MiB");
        return Err(FileError::reading(path, cause));
    }
    Ok(Source::new(path.to_string_lossy(), &decode(&bytes)))
}

pub fn decode(bytes: &[u8]) -> String {
    let encoding = match bytes {
        [0, 1..=255, ..] => encoding_rs::UTF_16BE,
        [1..=255, 0, ..] => encoding_rs::UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => encoding_rs::WINDOWS_1252,
    };
    // A byte order mark overrides the guess.
    encoding.decode(bytes).0.into_owned()
}

/// Replaces a file whole or not at all, and leaves an unchanged one alone.
pub fn replace(path: &Path, content: &str) -> Result<(), FileError> {
    let error = |cause| FileError { path: path.into(), verb: "write", cause };
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let old = fs::metadata(&target).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe must stay what it is.
        return fs::write(path, content).map_err(error);
    }
    if fs::read(&target).is_ok_and(|old| old == content.as_bytes()) {
        return Ok(());
    }
    let draft = target.with_file_name(format!(
        ".sdlgen-{}-{:?}.tmp",
        std::process::id(),
        std::thread::current().id()
    ));
    let write = || {
        target.parent().map_or(Ok(()), fs::create_dir_all)?;
        let mut file = fs::File::create(&draft)?;
        file.write_all(content.as_bytes())?;
        old.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        file.sync_all()?;
        fs::rename(&draft, &target)
    };
    write().map_err(|cause| {
        fs::remove_file(&draft).ok();
        error(cause)
    })
}
