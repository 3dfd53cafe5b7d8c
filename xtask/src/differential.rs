//! Random models and inputs. The interpreter's run of each becomes a case, which the Rust must pass.

use crate::random::Generator;
use anyhow::{Result, anyhow, ensure};
use sdlgen_front::model::Model;
use sdlgen_front::{Options, files, scenario::Reader};
use sdlgen_sim::{Dialogue, Terminal};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// How many models go into one crate.
const BATCH: u64 = 100;
const STEPS: usize = 40;
/// A longer run, such as one that ends in `fault loop`, would make a slow test.
const LONGEST_STEP: usize = 60;

/// A user who types at random, and takes back each step that faults but the last.
struct Monkey<'a> {
    generator: &'a mut Generator,
    scenario: PathBuf,
    steps: usize,
    said: usize,
    has_fault: bool,
    is_saved: bool,
}

impl Terminal for Monkey<'_> {
    fn read(&mut self, prompt: &str) -> Option<String> {
        if prompt != "sdl> " {
            return (self.said <= LONGEST_STEP).then(|| self.generator.answer(prompt));
        }
        let (is_long, has_fault) =
            (std::mem::take(&mut self.said) > LONGEST_STEP, std::mem::take(&mut self.has_fault));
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
    }

    fn complain(&mut self, _: &str) {}
}

/// Writes a model for this seed. One in which a constant happens to fault is drawn again.
fn model(generator: &mut Generator, folder: &Path) -> Result<Model> {
    loop {
        let (sdl, asn1) = generator.model();
        files::replace(&folder.join("model.sdl"), &sdl)?;
        files::replace(&folder.join("data.asn"), asn1)?;
        let failure = match sdlgen_front::load(&[folder.to_owned()], &Options::default()) {
            Ok(model) => return Ok(model),
            Err(failure) => failure.to_string(),
        };
        let is_chance = |line: &str| {
            ["always gives the fault", "is not a value of", "fits two answers"]
                .iter()
                .any(|chance| line.contains(chance))
        };
        ensure!(
            failure.lines().filter(|line| line.starts_with("error")).all(is_chance),
            "a well-typed model is refused:\n{failure}"
        );
    }
}

fn write_case(seed: u64, folder: &Path) -> Result<()> {
    let mut generator = Generator::new(seed);
    loop {
        let (model, scenario) = (model(&mut generator, folder)?, folder.join("run.scn"));
        let mut monkey = Monkey {
            generator: &mut generator,
            scenario: scenario.clone(),
            steps: 0,
            said: 0,
            has_fault: false,
            is_saved: false,
        };
        sdlgen_front::limits::with_deep_stack(|| Dialogue::new(&model).run(&mut monkey));
        // A start transition cannot be taken back, however long it runs.
        if (10..2000).contains(&std::fs::read_to_string(&scenario)?.lines().count()) {
            let scenario = Reader::new(&model)
                .read(files::read(&scenario)?)
                .map_err(|report| anyhow!(report.render(false)))?;
            // Without the mark, a printed NUL would make the file look like UTF-16.
            return Ok(files::replace(
                &folder.join("printed.txt"),
                &format!("\u{feff}{}", sdlgen_sim::check(&model, &scenario).printed),
            )?);
        }
    }
}

pub fn run(seeds: Range<u64>) -> Result<bool> {
    let mut agrees = true;
    for first in seeds.clone().step_by(BATCH as usize) {
        let folder = crate::scratch::target().join(format!("differential/from-{first}"));
        std::fs::remove_dir_all(&folder).ok();
        (first..seeds.end.min(first + BATCH))
            .try_for_each(|seed| write_case(seed, &folder.join(seed.to_string())))?;
        agrees &= crate::corpus::run(&folder, false)?;
    }
    Ok(agrees)
}
