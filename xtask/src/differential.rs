//! Random models and inputs. The interpreter's run of each becomes a case, which the Rust must pass.
//! Each third model is rewritten first, which gives the back end macros, packages and quoted names.
//! The scenarios that the search writes must pass on the interpreter in their turn.

use crate::corpus::Mode;
use crate::random::{Generator, is_about_values};
use anyhow::{Result, anyhow, ensure};
use sdlgen_explore::{Bounds, explore};
use sdlgen_front::model::Model;
use sdlgen_front::source::Source;
use sdlgen_front::{files, scenario::Reader};
use sdlgen_sim::{Dialogue, Terminal};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// How many models go into one crate.
const BATCH: u64 = 100;
const STEPS: usize = 40;
/// A longer run, such as one that ends in `fault loop`, would make a slow test.
const MAX_STEP_LENGTH: usize = 60;

/// A user who types at random, and takes back each step that faults but the last.
struct RandomUser<'a> {
    generator: &'a mut Generator,
    scenario: PathBuf,
    steps: usize,
    said: usize,
    has_fault: bool,
    is_saved: bool,
}

impl Terminal for RandomUser<'_> {
    fn read(&mut self, prompt: &str) -> Option<String> {
        if prompt != "sdl> " {
            return (self.said <= MAX_STEP_LENGTH).then(|| self.generator.answer(prompt));
        }
        let is_long = std::mem::take(&mut self.said) > MAX_STEP_LENGTH;
        let has_fault = std::mem::take(&mut self.has_fault);
        self.steps += 1;
        Some(match self.steps {
            _ if is_long || has_fault && self.steps < STEPS * 3 / 4 => "undo".into(),
            1 => self.generator.setting(),
            step if step < STEPS && !has_fault => self.generator.stimulus(),
            _ if std::mem::replace(&mut self.is_saved, true) => return None,
            _ => {
                self.steps = STEPS;
                format!("save {}", self.scenario.display())
            }
        })
    }

    fn say(&mut self, line: &str) {
        self.said += 1;
        self.has_fault |= line.starts_with("fault");
        // It has taken a million steps, and the next input may well do so again.
        if line.starts_with("fault loop") {
            self.said += MAX_STEP_LENGTH;
            self.steps = STEPS;
        }
    }

    fn print_error(&mut self, _: &str) {}

    fn save(&mut self, path: &Path, scenario: &str) -> Result<(), String> {
        files::replace(path, scenario).map_err(|error| error.to_string())
    }
}

/// Writes a model for this seed. One in which a constant happens to fault is drawn again.
fn model(generator: &mut Generator, folder: &Path, mode: Mode) -> Result<Model> {
    loop {
        let (sdl, asn1) = generator.model();
        files::replace(&folder.join("model.sdl"), &sdl)?;
        files::replace(&folder.join("data.asn"), asn1)?;
        let failure = match sdlgen_front::load(&[folder.to_owned()], &mode.options(folder)?) {
            Ok(model) => return Ok(model),
            Err(failure) => failure.to_string(),
        };
        let is_chance = |line: &str| {
            [
                "always gives the fault",
                "is not a value of",
                "fits two answers",
                "since it grows on the heap",
            ]
            .iter()
            .any(|chance| line.contains(chance))
        };
        ensure!(
            failure
                .lines()
                .filter(|line| line.starts_with("error"))
                .all(is_chance),
            "a well-typed model is refused:\n{failure}"
        );
    }
}

/// Returns whether the interpreter does what the search says, as far as a short search gets.
fn agrees_with_search(model: &Model, folder: &Path) -> Result<bool> {
    let bounds = Bounds {
        states: 40,
        depth: 6,
        ..Bounds::default()
    };
    let findings = explore(model, &bounds, &false.into(), |_, _| {});
    let mut reader = Reader::new(&model.program);
    // Where `loop` strikes is a matter of counting, in which the two differ.
    let fault = findings
        .fault
        .map(|(_, trace)| trace)
        .filter(|trace| !trace.contains("fault loop"));
    for text in findings.cover.into_iter().chain(fault) {
        let path = folder.join("search.txt");
        let scenario = reader.read(Source::new(path.to_string_lossy(), &text));
        let scenario = scenario.map_err(|report| anyhow!(report.render(false)))?;
        if let Some(mismatch) = sdlgen_sim::check(&model.program, &scenario).mismatch {
            files::replace(&path, &text)?;
            eprintln!("the search and the interpreter differ: {mismatch}");
            return Ok(false);
        }
    }
    Ok(true)
}

pub fn write_case(seed: u64, folder: &Path, mode: Mode) -> Result<Model> {
    let mut generator = Generator::new(seed);
    loop {
        let model = model(&mut generator, folder, mode)?;
        let scenario = folder.join("run.scn");
        let mut monkey = RandomUser {
            generator: &mut generator,
            scenario: scenario.clone(),
            steps: 0,
            said: 0,
            has_fault: false,
            is_saved: false,
        };
        sdlgen_front::limits::with_deep_stack(|| Dialogue::new(&model.program).run(&mut monkey));
        // A start transition cannot be taken back, however long it runs.
        if (10..2000).contains(&std::fs::read_to_string(&scenario)?.lines().count()) {
            let scenario = Reader::new(&model.program)
                .read(files::read(&scenario)?)
                .map_err(|report| anyhow!(report.render(false)))?;
            // Without the mark, a printed NUL would make the file look like UTF-16.
            files::replace(
                &folder.join("printed.txt"),
                &format!(
                    "\u{feff}{}",
                    sdlgen_sim::check(&model.program, &scenario).printed
                ),
            )?;
            return Ok(model);
        }
    }
}

pub fn run(seeds: Range<u64>, mode: Mode) -> Result<bool> {
    let mut agrees = true;
    for first in seeds.clone().step_by(BATCH as usize) {
        let folder = crate::scratch::target().join(format!("differential/from-{first}"));
        std::fs::remove_dir_all(&folder).ok();
        for seed in first..seeds.end.min(first + BATCH) {
            let case = folder.join(seed.to_string());
            let model = write_case(seed, &case, mode)?;
            // A model about values has too many inputs for a short search.
            agrees &= is_about_values(seed) || agrees_with_search(&model, &case)?;
            if mode.shared {
                crate::rewriting::into_package(&case)?;
            } else if seed % 3 == 0 {
                crate::rewriting::rewrite(&case, seed)?;
            }
        }
        agrees &= crate::corpus::run(&folder, crate::corpus::Also::Nothing, mode)?;
    }
    Ok(agrees)
}
