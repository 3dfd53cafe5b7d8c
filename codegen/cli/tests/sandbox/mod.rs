//! A folder of files, and the command run in it.
#![allow(dead_code)]

use std::io::Write;
use std::process::{Command, Stdio};

pub struct Sandbox(pub tempfile::TempDir);

/// Split at spaces, but for those between backticks.
fn words(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for (position, part) in line.split('`').enumerate() {
        match position % 2 {
            0 => words.extend(part.split_whitespace()),
            _ => words.push(part),
        }
    }
    words
}

impl Sandbox {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Self(
            tempfile::Builder::new()
                .prefix("mon modèle ")
                .tempdir()
                .unwrap(),
        );
        files
            .iter()
            .for_each(|(name, text)| sandbox.write(name, text.as_bytes()));
        sandbox
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        std::fs::write(self.0.path().join(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sdlgen"));
        command
            .args(words(line))
            .current_dir(self.0.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// The exit code, standard output and standard error.
    pub fn typing(&self, line: &str, input: &str) -> (i32, String, String) {
        let mut child = self.command(line).spawn().unwrap();
        child
            .stdin
            .take()
            .unwrap()
            .write_all(input.as_bytes())
            .unwrap();
        let output = child.wait_with_output().unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8(output.stdout).unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }

    pub fn run(&self, line: &str) -> (i32, String, String) {
        self.typing(line, "")
    }

    /// Replays and charts `t.scn`.
    pub fn assert_replays(&self, model: &str) {
        let (status, _, errors) = self.run(&format!("run {model} --scenario t.scn --chart t.svg"));
        assert_eq!(status, 0, "{}{errors}", self.read("t.scn"));
    }
}
