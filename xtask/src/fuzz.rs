//! Mutates the project's own files, and takes each through to generated code.

use crate::scratch::{Scratch, target};
use anyhow::Result;
use sdlgen_front::model::{Expr, Model, SortId};
use sdlgen_front::scenario::Reader;
use sdlgen_front::{Options, files, source::Source};
use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::Path;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

/// A run that takes longer counts as a hang.
const PATIENCE: Duration = Duration::from_secs(60);
const QUICK_SAMPLE: usize = 60;
const SAMPLE_A_MINUTE: usize = 400;
const MODELS_IN_A_CRATE: usize = 500;
const ODDITIES: [&str; 22] = [
    "0",
    "-1",
    "255",
    "65536",
    "9223372036854775807",
    "18446744073709551615",
    "1e308",
    "0.0",
    "''",
    "'é'",
    "{}",
    "(",
    ")",
    "*",
    ";",
    ",",
    "\u{a0}",
    "’",
    "self",
    "Self",
    "_",
    "\\",
];

/// A case's files, by name.
type Files = Vec<(String, String)>;

fn seeds() -> Result<Vec<Files>> {
    let read = |case: &Path| {
        files::find(&[case.to_owned()], &["sdl", "asn", "scn"])?
            .iter()
            .map(|path| {
                Ok(files::read(path).map(|source| (source.file_name().to_owned(), source.text))?)
            })
            .collect()
    };
    crate::corpus::cases(&crate::root().join("cases"))?
        .iter()
        .map(|case| read(case))
        .collect()
}

fn tokens(text: &str) -> Vec<&str> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_' || !byte.is_ascii();
    text.as_bytes()
        .chunk_by(|a, b| is_word(a) && is_word(b))
        .filter_map(|token| str::from_utf8(token).ok())
        .collect()
}

fn mutate(text: &str, donor: &str, random: &mut fastrand::Rng) -> String {
    // Whole statements and names keep a file parsing, so that the later stages get their share.
    let is_by_statement = random.u32(..3) == 0;
    let split = |text| {
        if is_by_statement {
            str::split_inclusive(text, [';', '\n']).collect()
        } else {
            tokens(text)
        }
    };
    let mut parts: Vec<&str> = split(text);
    let donor: Vec<&str> = split(donor);
    for _ in 0..random.u32(1..3).min(parts.len() as u32 / 2) {
        let at = random.usize(..parts.len());
        let other = random.usize(..parts.len());
        let foreign = donor[random.usize(..donor.len())];
        let alike = |part: &&&str| {
            part.bytes().next().map(|byte| {
                (
                    byte.is_ascii_uppercase(),
                    byte.is_ascii_digit(),
                    byte.is_ascii_lowercase(),
                )
            }) == parts[at].bytes().next().map(|byte| {
                (
                    byte.is_ascii_uppercase(),
                    byte.is_ascii_digit(),
                    byte.is_ascii_lowercase(),
                )
            })
        };
        match random.u32(..8) {
            0 => _ = parts.remove(at),
            1 => parts.swap(at, other),
            2 => parts.insert(at, parts[other]),
            3 => parts.insert(at, foreign),
            4 => parts[at] = ODDITIES[random.usize(..ODDITIES.len())],
            _ => {
                parts[at] = parts[other..]
                    .iter()
                    .find(alike)
                    .copied()
                    .unwrap_or(foreign)
            }
        }
    }
    parts.concat()
}

/// Whether the checker left what stands in for an error, though it reported none.
fn hides_an_error(model: &Model) -> bool {
    let is_unknown = |expr: &Expr| expr.any(&|part| part.sort == SortId::UNKNOWN);
    let fields = (0..model.sorts.len())
        .flat_map(|sort| model.fields(SortId(sort)))
        .map(|field| field.sort);
    let parameters = model
        .signals
        .iter()
        .flat_map(|signal| signal.parameters.iter().copied());
    let variables = model.variables.iter().map(|variable| variable.sort);
    let synonyms = model.synonyms.iter().map(|synonym| synonym.sort);
    fields
        .chain(parameters)
        .chain(variables)
        .chain(synonyms)
        .any(|sort| sort == SortId::UNKNOWN)
        || model
            .nodes
            .iter()
            .flat_map(|node| &node.args)
            .any(is_unknown)
}

/// All that the commands do with a case. Gives its Rust, if it is accepted.
fn exercise(case: &Files) -> Option<String> {
    let (scenarios, model): (Vec<_>, Vec<_>) = case
        .iter()
        .map(|(name, text)| (name.as_str(), text.as_str()))
        .partition(|(name, _)| name.ends_with("scn"));
    let model = sdlgen_front::load_texts(
        &model,
        &Options {
            with_sheets: true,
            ..Options::default()
        },
    )
    .map_err(|report| report.render(false))
    .ok()?;
    assert!(!hides_an_error(&model), "a faulty model is accepted");
    sdlgen_draw::site(&model, None);
    for (name, text) in scenarios
        .into_iter()
        .filter(|_| !model.processes.is_empty())
    {
        if let Ok(scenario) = Reader::new(&model.program)
            .read(Source::new(name, text))
            .map_err(|report| report.render(false))
        {
            sdlgen_draw::chart(&sdlgen_sim::check(&model.program, &scenario).trace);
        }
    }
    let code = crate::corpus::with_tokens(&model).emit(&model);
    Some(code.unwrap_or_else(|error| format!("compile_error!({:?});", error.to_string())))
}

fn keep(case: &Files, name: &str, finding: &str) -> Result<()> {
    let folder = target().join("findings").join(name);
    println!("{}: {finding}", folder.display());
    Ok(case
        .iter()
        .try_for_each(|(name, text)| files::replace(&folder.join(name), text))?)
}

/// An even sample of the different pieces of Rust that mutations gave.
struct Sample {
    room: usize,
    seen: HashSet<u64>,
    /// Each with its case's name and files.
    code: Vec<(String, Files, String)>,
}

impl Sample {
    fn offer(&mut self, name: String, case: Files, code: String, random: &mut fastrand::Rng) {
        if !self
            .seen
            .insert(BuildHasherDefault::<DefaultHasher>::new().hash_one(&code))
        {
            return;
        }
        if self.code.len() < self.room {
            self.code.push((name, case, code));
        } else if let Some(slot) = self.code.get_mut(random.usize(..self.seen.len())) {
            *slot = (name, case, code);
        }
    }

    /// Returns the number of findings.
    fn compile(&self) -> Result<usize> {
        let mut findings = 0;
        for batch in self.code.chunks(MODELS_IN_A_CRATE) {
            let mut scratch = Scratch::new(
                batch
                    .iter()
                    .map(|(.., code)| code.clone())
                    .enumerate()
                    .collect(),
            )?;
            scratch.compile(&["check"])?;
            for (slot, reason) in &scratch.failures {
                keep(&batch[*slot].1, &batch[*slot].0, reason)?;
            }
            findings += scratch.failures.len();
        }
        Ok(findings)
    }
}

pub fn run(runs: u64, minutes: Option<u64>, seed: u64, only: Option<&str>) -> Result<bool> {
    let seeds = seeds()?;
    let mut random = fastrand::Rng::with_seed(seed);
    let mut findings = 0;
    for extension in ["sdl", "asn", "scn"]
        .into_iter()
        .filter(|extension| only.is_none_or(|only| only == *extension))
    {
        let targets: Vec<_> = seeds
            .iter()
            .flat_map(|case| {
                (0..case.len())
                    .filter(|file| case[*file].0.ends_with(extension))
                    .map(move |file| (case, file))
            })
            .collect();
        let room = minutes.map_or(QUICK_SAMPLE, |minutes| SAMPLE_A_MINUTE * minutes as usize);
        // A scenario changes no Rust.
        let room = if extension == "scn" { 0 } else { room };
        let mut sample = Sample {
            room,
            seen: HashSet::new(),
            code: Vec::new(),
        };
        let start = Instant::now();
        let mut count = 0;
        let mut accepted = 0;
        while minutes.map_or(count < runs, |minutes| {
            start.elapsed().as_secs() < 60 * minutes
        }) && findings < 20
        {
            let [(case, file), (donor, donated)] =
                [(); 2].map(|()| targets[random.usize(..targets.len())]);
            let mut case = case.clone();
            let (sender, receiver) = channel();
            let name = format!("{extension}-{seed}-{count}");
            case[file].1 = mutate(&case[file].1, &donor[donated].1, &mut random);
            let copy = case.clone();
            std::thread::spawn(move || sender.send(exercise(&copy)).ok());
            count += 1;
            match receiver.recv_timeout(PATIENCE) {
                Ok(None) => {}
                Ok(Some(code)) => {
                    accepted += 1;
                    sample.offer(name, case, code, &mut random);
                }
                Err(error) => {
                    findings += 1;
                    keep(
                        &case,
                        &name,
                        if error == RecvTimeoutError::Timeout {
                            "it hangs"
                        } else {
                            "it panics"
                        },
                    )?;
                }
            }
        }
        findings += sample.compile()?;
        println!(
            ".{extension}: {count} mutations, {accepted} with a model that is accepted, {} of those compiled",
            sample.code.len()
        );
    }
    println!("{findings} findings");
    Ok(findings == 0)
}
