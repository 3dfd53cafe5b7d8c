//! A crate that holds generated code, one module for each model, to compile and test it.

use anyhow::{Context, Result, bail};
use sdlgen_front::files::replace;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::{Command, Output};

pub fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
}

/// Runs a program that must succeed, and returns its standard output and standard error.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command
        .output()
        .with_context(|| format!("cannot run {:?}", command.get_program()))?;
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    if output.status.success() {
        Ok(text)
    } else {
        bail!("{command:?} failed:\n{text}")
    }
}

/// Writes a crate of its own, with the workspace's versions of all dependencies.
pub fn write_crate(folder: &std::path::Path, manifest: &str, files: &[(&str, &str)]) -> Result<()> {
    let name = folder.file_name().unwrap_or_default().display();
    replace(
        &folder.join("Cargo.toml"),
        &format!("[package]\nname = \"{name}\"\nedition = \"2024\"\n\n{manifest}\n\n[workspace]\n"),
    )?;
    std::fs::copy(crate::root().join("Cargo.lock"), folder.join("Cargo.lock"))?;
    Ok(files
        .iter()
        .try_for_each(|(path, text)| replace(&folder.join(path), text))?)
}

/// Where chores build, apart from the workspace's own builds and their lock.
pub fn target() -> PathBuf {
    std::env::var_os("CARGO_TARGET_DIR")
        .map_or_else(
            || crate::root().join("target"),
            |target| crate::root().join(target),
        )
        .join("xtask")
}

const FORMATS: &str = r#"[dev-dependencies]
postcard = { version = "1", default-features = false, features = ["alloc"] }
serde_json = "1""#;

pub struct Scratch {
    folder: PathBuf,
    /// The models' code, by the number of each.
    modules: BTreeMap<usize, String>,
    /// Why each model that was dropped failed.
    pub failures: BTreeMap<usize, String>,
    _lock: std::fs::File,
}

impl Scratch {
    pub fn new(modules: BTreeMap<usize, String>) -> Result<Self> {
        let folder = target().join("scratch");
        std::fs::create_dir_all(&folder)?;
        let lock = std::fs::File::create(folder.join("lock"))?;
        lock.lock()?;
        let runtime = crate::root().join("runtime");
        let manifest = format!(
            "[dependencies]\nsdlgen-runtime = {{ path = {runtime:?}, features = [\"libm\", \"rasn\", \"serde\"] }}\n{FORMATS}\n[profile.dev]\ndebug = false\nincremental = false"
        );
        let reload = include_str!("../fixtures/reload.rs");
        write_crate(&folder, &manifest, &[("src/reload.rs", reload)])?;
        for (number, code) in &modules {
            replace(&folder.join(format!("src/case{number}.rs")), code)?;
        }
        Ok(Self {
            folder,
            modules,
            failures: BTreeMap::new(),
            _lock: lock,
        })
    }

    fn cargo(&self, arguments: &[&str]) -> Result<Output> {
        cargo()
            .args(arguments)
            .current_dir(&self.folder)
            .env("CARGO_TARGET_DIR", target())
            .output()
            .context("cannot run cargo")
    }

    /// Checks the code as edition 2021 too, which a user's crate may have.
    pub fn check_older_edition(&mut self) -> Result<()> {
        let path = self.folder.join("Cargo.toml");
        let manifest = std::fs::read_to_string(&path)?;
        replace(&path, &manifest.replace("\"2024\"", "\"2021\""))?;
        let result = self.compile(&["check", "--lib", "--tests"]);
        replace(&path, &manifest)?;
        result
    }

    /// Runs a compiling command until it is silent, dropping each model that it has something to say of.
    pub fn compile(&mut self, command: &[&str]) -> Result<()> {
        loop {
            let modules: String = self
                .modules
                .keys()
                .map(|number| format!("pub mod case{number};\n"))
                .collect();
            replace(
                &self.folder.join("src/lib.rs"),
                &format!(
                    "#![no_std]\n#![forbid(unsafe_code)]\n#[cfg(test)]\npub mod reload;\n{modules}"
                ),
            )?;
            let output =
                self.cargo(&[command, &["--quiet", "--message-format", "short"]].concat())?;
            let messages = String::from_utf8_lossy(&output.stderr);
            let before = self.modules.len();
            for line in messages.lines() {
                let number = line
                    .strip_prefix("src/case")
                    .and_then(|rest| rest.split_once(".rs:"))
                    .and_then(|(number, _)| number.parse().ok());
                if let Some(number) = number.filter(|number| self.modules.remove(number).is_some())
                {
                    self.failures
                        .insert(number, format!("its Rust does not compile cleanly: {line}"));
                }
            }
            match self.modules.len() == before {
                true if output.status.success() => return Ok(()),
                true => bail!("the scratch crate does not build:\n{messages}"),
                false => {}
            }
        }
    }

    /// All that the tests print: of every model, or of those whose names hold `filter`.
    fn test_report(&self, profile: &str, filter: Option<&str>) -> Result<String> {
        let mut arguments = vec!["test", "--lib", "--profile", profile];
        arguments.extend(["--", "--color", "never"]);
        arguments.extend(filter);
        let output = self.cargo(&arguments)?;
        Ok(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
    }

    /// Runs the tests of the models that have one.
    pub fn test(&mut self, profile: &str) -> Result<()> {
        self.compile(&["test", "--lib", "--profile", profile, "--no-run"])?;
        let together = self.test_report(profile, None)?;
        for number in self
            .modules
            .iter()
            .filter(|(_, code)| code.contains("#[test]"))
            .map(|(number, _)| *number)
        {
            let name = format!("case{number}::");
            let passes = |report: &str| {
                report.lines().any(|line| {
                    line.starts_with(&format!("test {name}")) && line.ends_with("... ok")
                })
            };
            if passes(&together) {
                continue;
            }
            // A test that aborts takes the others with it, so each that has not passed runs again.
            let alone = self.test_report(profile, Some(&name))?;
            if !passes(&alone) {
                let reason: Vec<_> = alone
                    .lines()
                    .skip_while(|line| !line.starts_with("----"))
                    .skip(1)
                    .take_while(|line| *line != "failures:")
                    .collect();
                self.failures.insert(
                    number,
                    format!(
                        "its Rust fails: {}",
                        if reason.is_empty() {
                            "the test aborts".into()
                        } else {
                            reason.join(" ")
                        }
                    ),
                );
            }
        }
        Ok(())
    }
}
