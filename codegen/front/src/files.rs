//! Finding, decoding and replacing files.

use crate::{limits, source::Source};
use encoding_rs::Encoding;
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
        Self {
            path: path.into(),
            verb: "read",
            cause,
        }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "cannot {} {}: {}",
            self.verb,
            self.path.display(),
            self.cause
        )
    }
}

impl std::error::Error for FileError {}

pub const MODEL_EXTENSIONS: [&str; 4] = ["sdl", "pr", "asn", "asn1"];

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| {
        extensions
            .iter()
            .any(|extension| found.eq_ignore_ascii_case(extension))
    })
}

/// The files given, and the files with one of the extensions under each folder. Hidden files, editors' lock
/// files and build folders are skipped.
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

/// Whether it is named as a hidden file or an editor's lock is.
pub fn is_hidden(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with('.') || name.starts_with("~$")
}

fn walk(folder: &Path, extensions: &[&str], found: &mut Vec<PathBuf>) -> io::Result<()> {
    let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    entries.retain(|entry| !is_hidden(&entry.path()));
    // Symbolic links to folders are not followed, since they can loop.
    for entry in entries {
        if entry.file_type()?.is_dir() {
            let is_build_folder = entry.path().join("CACHEDIR.TAG").exists();
            if !is_build_folder {
                walk(&entry.path(), extensions, found)?;
            }
        } else if has_extension(&entry.path(), extensions) {
            found.push(entry.path());
        }
    }
    Ok(())
}

/// Reads UTF-8, UTF-16 or Windows-1252. A file past the limit gives `FileTooLarge`.
pub fn read(path: &Path) -> Result<Source, FileError> {
    Ok(Source::new(
        path.to_string_lossy(),
        &decode(&read_bytes(path)?),
    ))
}

/// The text that an editor has for some files, in the place of what is saved.
pub type Unsaved = std::collections::BTreeMap<PathBuf, String>;

pub fn read_or_unsaved(path: &Path, unsaved: &Unsaved) -> Result<Source, FileError> {
    let is_it = |(file, _): &(&PathBuf, &String)| {
        file.file_name() == path.file_name() && is_same_file(file, path)
    };
    match unsaved.iter().find(is_it) {
        Some((_, text)) if text.len() as u64 > limits::FILE_BYTES => Err(too_large(path)),
        Some((path, text)) => Ok(Source::new(path.to_string_lossy(), text)),
        None => read(path),
    }
}

pub fn is_same_file(one: &Path, other: &Path) -> bool {
    let [resolved, others] = [one, other].map(Path::canonicalize);
    one == other || resolved.is_ok_and(|path| others.is_ok_and(|others| path == others))
}

fn too_large(path: &Path) -> FileError {
    let reason = "it is past the file size limit of 16 MiB";
    FileError::reading(path, io::Error::new(io::ErrorKind::FileTooLarge, reason))
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>, FileError> {
    let mut bytes = Vec::new();
    let outcome = fs::File::open(path)
        .and_then(|file| file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes));
    if outcome.map_err(|cause| FileError::reading(path, cause))? as u64 > limits::FILE_BYTES {
        return Err(too_large(path));
    }
    Ok(bytes)
}

fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        _ if let Some((marked, _)) = Encoding::for_bom(bytes) => marked,
        [0, 1..=255, ..] => encoding_rs::UTF_16BE,
        [1..=255, 0, ..] => encoding_rs::UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => encoding_rs::WINDOWS_1252,
    }
}

pub fn decode(bytes: &[u8]) -> String {
    encoding_of(bytes).decode(bytes).0.into_owned()
}

/// A text in the encoding of these bytes, with their byte order mark if they have one.
pub fn encode_like(bytes: &[u8], text: &str) -> Vec<u8> {
    let mark = Encoding::for_bom(bytes).map_or(0, |(_, length)| length);
    let mut encoded = bytes[..mark].to_vec();
    // `encoding_rs` writes no UTF-16.
    match encoding_of(bytes) {
        encoding if encoding == encoding_rs::UTF_16BE => {
            encoded.extend(text.encode_utf16().flat_map(u16::to_be_bytes))
        }
        encoding if encoding == encoding_rs::UTF_16LE => {
            encoded.extend(text.encode_utf16().flat_map(u16::to_le_bytes))
        }
        encoding => encoded.extend_from_slice(&encoding.encode(text).0),
    }
    encoded
}

/// Replaces a file whole or not at all, and leaves an unchanged one alone.
pub fn replace(path: &Path, content: &str) -> Result<(), FileError> {
    replace_bytes(path, content.as_bytes())
}

pub fn replace_bytes(path: &Path, content: &[u8]) -> Result<(), FileError> {
    let error = |cause| FileError {
        path: path.into(),
        verb: "write",
        cause,
    };
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let old = fs::metadata(&target).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe must stay what it is.
        return fs::write(path, content).map_err(error);
    }
    if fs::read(&target).is_ok_and(|old| old == content) {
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
        file.write_all(content)?;
        old.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        file.sync_all()?;
        fs::rename(&draft, &target)
    };
    write().map_err(|cause| {
        fs::remove_file(&draft).ok();
        error(cause)
    })
}
