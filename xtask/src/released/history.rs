//! The files of a commit, from git.

use crate::scratch::output;
use anyhow::{Result, ensure};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Each file's content, by its path from the root.
pub type Files = BTreeMap<PathBuf, Vec<u8>>;

pub fn files(repository: &Path, commit: &str) -> Result<Files> {
    let git = |arguments: &[&str]| {
        let mut git = Command::new("git");
        output(git.args(arguments).current_dir(repository))
    };
    ensure!(
        git(&["cat-file", "-e", &format!("{commit}^{{commit}}")]).is_ok(),
        "the released commit {commit} is not in this clone's history, so nothing can be held to it; \
         in a shallow clone, run `git fetch --unshallow`"
    );
    let folder = tempfile::tempdir()?;
    let archive = folder.path().join("release.tar");
    git(&["archive", commit, "-o", &archive.to_string_lossy()])?;
    let mut tar = Command::new("tar");
    output(tar.arg("-xf").arg(&archive).current_dir(folder.path()))?;
    std::fs::remove_file(archive)?;
    read_all(folder.path())
}

/// All files under a folder.
pub fn read_all(root: &Path) -> Result<Files> {
    let mut files = Files::new();
    let mut pending = vec![root.to_owned()];
    while let Some(folder) = pending.pop() {
        for entry in std::fs::read_dir(folder)? {
            let path = entry?.path();
            if path.is_dir() {
                pending.push(path);
            } else {
                files.insert(path.strip_prefix(root)?.to_owned(), std::fs::read(&path)?);
            }
        }
    }
    Ok(files)
}

#[test]
fn a_folder_without_history_is_an_error_that_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let error = files(folder.path(), "62592d7").unwrap_err();
    assert!(error.to_string().contains("not in this clone's history"));
}
