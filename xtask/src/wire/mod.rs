//! Has others judge the encodings: real messages, and pycrate with random values.

mod rival;
pub mod standards;

use crate::scratch::{self, cargo, output, write_crate};
use anyhow::{Context, Result, ensure};
use standards::Standard;
use std::fmt::Write as _;
use std::io::Write as _;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const ALL_RULES: [&str; 5] = ["aper", "uper", "ber", "der", "oer"];

#[derive(clap::Args)]
pub struct Wire {
    /// It holds a folder for each standard, `types.tsv`, and perhaps `messages.jsonl`
    folder: PathBuf,
    /// Only these standards, each as FOLDER or FOLDER:RULES,RULES. The messages of the others are still tried
    #[arg(value_name = "STANDARD")]
    only: Vec<String>,
    /// How many random values each type gets in each encoding
    #[arg(long, default_value_t = 40)]
    values: usize,
    /// Also measure instructions and rustc's time beside `rasn-compiler`'s types, in the first rules named
    #[arg(long, requires = "only")]
    bench: bool,
}

impl Wire {
    /// The rules that pycrate is to judge a standard in.
    fn rules_for(&self, standard: &Standard) -> Vec<&str> {
        if self.only.is_empty() {
            return ALL_RULES.into();
        }
        let chosen = self
            .only
            .iter()
            .find_map(|only| only.strip_prefix(&standard.name));
        match chosen {
            Some("") => ALL_RULES.into(),
            Some(rest) => rest
                .strip_prefix(':')
                .map_or(Vec::new(), |rules| rules.split(',').collect()),
            None => Vec::new(),
        }
    }

    pub fn run(&self) -> Result<bool> {
        let standards = standards::read(&self.folder)?;
        for only in &self.only {
            let name = only.split(':').next();
            let is_listed = standards
                .iter()
                .any(|standard| name == Some(&standard.name));
            ensure!(is_listed, "types.tsv does not list `{only}`");
        }
        let mut is_well = true;
        for standard in standards {
            let rules = self.rules_for(&standard);
            if rules.is_empty() && (self.bench || standard.messages.is_empty()) {
                continue;
            }
            println!("{}:", standard.name);
            let program = echo_program(&standard, &rules)?;
            is_well &= pass_messages(&program, &standard)?;
            if !rules.is_empty() {
                let (report, agrees) = judge(&program, &standard, &rules, self.values)?;
                let verdicts = report.lines().filter(|line| !line.starts_with("sample "));
                verdicts.for_each(|line| println!("  {line}"));
                is_well &= agrees;
                if self.bench {
                    rival::measure(&standard, rules[0], &samples(&standard, rules[0], &report))?;
                }
            }
        }
        Ok(is_well)
    }
}

/// The real messages, and the judge's random values of each type, as lines of a type and octets.
fn samples<'s>(standard: &'s Standard, rules: &str, report: &str) -> Vec<(&'s str, String)> {
    let real = standard
        .messages
        .iter()
        .filter(|message| message.rules == rules);
    let real = real.map(|message| format!("{} {}\n", message.type_name, message.digits));
    let mut all = vec![("real messages", real.collect::<String>())];
    for name in &standard.types {
        let opening = format!("sample {name} {rules} ");
        let random = report
            .lines()
            .filter_map(|line| line.strip_prefix(&opening));
        all.push((
            name,
            random.map(|digits| format!("{name} {digits}\n")).collect(),
        ));
    }
    all.retain(|(_, lines)| !lines.is_empty());
    all
}

/// It has each type in these rules, and each message's type in that message's. Its arithmetic is checked.
fn echo_program(standard: &Standard, rules: &[&str]) -> Result<PathBuf> {
    let has_message = |name: &str, rules: &str| {
        let mut messages = standard.messages.iter();
        messages.any(|message| message.type_name == name && message.rules == rules)
    };
    let rules_of = |name: &str| {
        Vec::from_iter(
            ALL_RULES
                .into_iter()
                .filter(|encoding| rules.contains(encoding) || has_message(name, encoding)),
        )
    };
    let types = Vec::from_iter(
        standard
            .types
            .iter()
            .filter(|name| !rules_of(name).is_empty()),
    );
    let mut echoes = String::new();
    for (number, name) in types.iter().enumerate() {
        for rules in rules_of(name) {
            writeln!(echoes, "{name:?} {rules} Put{number} Got{number};")?;
        }
    }
    let folder = scratch::target().join("echo");
    let model = standard.generate(&types, standards::config().object_sets(true))?;
    let manifest = format!(
        "[dependencies]\ncap = \"0.1\"\nfastrand = \"2\"\n{}\n[profile.dev]\ndebug = false\nincremental = false\n[profile.dev.package.\"*\"]\nopt-level = 1",
        standards::runtime_dependency()
    );
    let files = [
        ("src/main.rs", include_str!("../../fixtures/echo.rs")),
        ("src/model.rs", &model),
        ("src/echoes.rs", &format!("echoes! {{\n{echoes}}}\n")),
    ];
    write_crate(&folder, &manifest, &files)?;
    output(
        cargo()
            .args(["build", "--quiet"])
            .current_dir(&folder)
            .env("CARGO_TARGET_DIR", scratch::target()),
    )?;
    Ok(scratch::target().join("debug/echo"))
}

/// Each must come back as the same octets. Its mutations must do no harm.
fn pass_messages(program: &Path, standard: &Standard) -> Result<bool> {
    let mut same = 0;
    for message in &standard.messages {
        let mut child = Command::new(program)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let line = format!(
            "fuzz {} {} {}",
            message.type_name, message.rules, message.digits
        );
        writeln!(
            child.stdin.take().context("the program has no input")?,
            "{line}"
        )?;
        let answer = String::from_utf8(child.wait_with_output()?.stdout)?;
        match answer.split_whitespace().nth(1) {
            Some(digits) if digits == message.digits => same += 1,
            _ => println!("  {line:.200} gives: {answer:.600}"),
        }
    }
    if !standard.messages.is_empty() {
        println!(
            "  {same} of {} messages come back the same",
            standard.messages.len()
        );
    }
    Ok(same == standard.messages.len())
}

/// What the judge prints, and whether it agrees.
fn judge(
    program: &Path,
    standard: &Standard,
    rules: &[&str],
    values: usize,
) -> Result<(String, bool)> {
    let mut python = Command::new("python3");
    python
        .arg("-B")
        .arg(crate::root().join("xtask/judges/judge.py"));
    python.arg(program).arg(&standard.folder);
    python
        .arg(values.to_string())
        .arg(rules.join(","))
        .args(&standard.types);
    let output = python
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run python3")?;
    ensure!(
        !output.stdout.is_empty(),
        "the judge has said nothing; it needs what xtask/judges/requirements.txt lists"
    );
    Ok((String::from_utf8(output.stdout)?, output.status.success()))
}
