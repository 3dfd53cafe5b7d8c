//! Runs folders of cases, each on the interpreter and as generated Rust.

use crate::scratch::Scratch;
use anyhow::{Context, Result, anyhow, bail, ensure};
use sdlgen_front::scenario::Reader;
use sdlgen_front::{Failure, Options, files};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The folders that hold model files. What lies under one of them belongs to it.
pub fn cases(folder: &Path) -> Result<Vec<PathBuf>> {
    let models = files::find(&[folder.to_owned()], &files::MODEL_EXTENSIONS)?;
    let mut folders: Vec<_> = models
        .iter()
        .filter_map(|model| {
            model
                .ancestors()
                .skip(1)
                .take_while(|above| above.starts_with(folder))
                .find(|above| is_marked(above))
                .or(model.parent())
        })
        .map(Path::to_owned)
        .collect();
    folders.sort();
    folders.dedup_by(|inner, outer| inner.starts_with(outer));
    Ok(folders)
}

fn is_marked(folder: &Path) -> bool {
    ["run.scn", "printed.txt", "refused.txt"].iter().any(|name| folder.join(name).exists())
}

pub fn run(folder: &Path, with_clippy: bool) -> Result<bool> {
    let cases = cases(folder)?;
    let (mut failures, mut modules) = (BTreeMap::new(), BTreeMap::new());
    for (number, case) in cases.iter().enumerate() {
        match std::panic::catch_unwind(|| interpret(case)).unwrap_or_else(|_| Err(anyhow!("sdlgen panics"))) {
            Ok(code) => modules.extend(code.map(|code| (number, code))),
            Err(error) => _ = failures.insert(number, format!("{error:#}")),
        }
    }
    if !modules.is_empty() {
        let mut scratch = Scratch::new(modules)?;
        scratch.compile(&[if with_clippy { "clippy" } else { "check" }])?;
        scratch.test()?;
        failures.append(&mut scratch.failures);
    }
    for (number, reason) in &failures {
        println!("{}: {}", cases[*number].display(), reason.split_whitespace().collect::<Vec<_>>().join(" "));
    }
    println!("{} of {} cases pass", cases.len() - failures.len(), cases.len());
    Ok(failures.is_empty())
}

/// Runs a case on the interpreter, and gives its Rust unless it is to be refused.
fn interpret(case: &Path) -> Result<Option<String>> {
    let optional = |name: &str| case.join(name).exists().then(|| files::read(&case.join(name))).transpose();
    let model = match (sdlgen_front::load(&[case.to_owned()], &Options::default()), optional("refused.txt")?)
    {
        (Ok(model), None) => model,
        (Ok(_), Some(_)) => bail!("it is accepted, but must be refused"),
        (Err(Failure::File(error)), _) => return Err(error.into()),
        (Err(Failure::Model(report)), refused) => {
            let errors: Vec<_> =
                report.diagnostics.iter().filter(|diagnostic| !diagnostic.is_warning).collect();
            let places: Vec<_> =
                errors.iter().map(|error| report.sources.place(error.span)).map(PathBuf::from).collect();
            let refused = refused.with_context(|| {
                format!(
                    "it is refused, with {} errors; the first: {}",
                    errors.len(),
                    errors[0].short(&report.sources)
                )
            })?;
            for place in
                refused.text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
            {
                ensure!(
                    places.iter().any(|found| found.ends_with(place)),
                    "there is no error at {place}; the first: {}",
                    errors[0].short(&report.sources)
                );
            }
            return Ok(None);
        }
    };
    let (mut config, printed) = (sdlgen::Config::new(), optional("printed.txt")?.map(|printed| printed.text));
    match optional("run.scn")? {
        Some(source) => {
            let scenario = Reader::new(&model)
                .read(source)
                .map_err(|report| anyhow!("{}", report.diagnostics[0].short(&report.sources)))?;
            let (run, plain) = (sdlgen_sim::check(&model, &scenario), |text: &str| {
                text.to_lowercase().replace(char::is_whitespace, "")
            });
            run.mismatch.map_or(Ok(()), |mismatch| Err(anyhow!("on the interpreter, {mismatch}")))?;
            ensure!(
                printed.as_ref().is_none_or(|printed| plain(printed) == plain(&run.printed)),
                "the interpreter prints something else: {}",
                run.printed
            );
            config.scenarios([case.join("run.scn")]).printed(printed);
        }
        None => ensure!(printed.is_none(), "printed.txt needs a run.scn"),
    }
    Ok(Some(config.generate([case])?.code))
}
