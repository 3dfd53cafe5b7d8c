//! Has other programs show our drawings, and checks what they show.

mod browser;
mod viewers;

use crate::scratch::target;
use anyhow::{Context, Result, anyhow};
use sdlgen_draw::{Annotation, SiteOptions};
use sdlgen_front::files;
use sdlgen_front::scenario::Reader;

/// One of each kind: a block diagram, a state overview, a table, sheets with and without a title, a chart.
const RENDERED: [&str; 6] = [
    "system",
    "states-hlr",
    "table-vlr",
    "process-msc",
    "procedure-pw2",
    "chart",
];

pub fn run() -> Result<bool> {
    let root = crate::root();
    let model = crate::regen::load(&root.join("sdl/sheets"))?;
    let source = files::read(&root.join("sdl/scenarios/figure-3-5.scn"))?;
    let scenario = Reader::new(&model.program).read(source);
    let scenario = scenario.map_err(|report| anyhow!(report.render(false)))?;
    let run = sdlgen_sim::check(&model.program, &scenario);
    let mut sheets = model.program.sheets.iter();
    let pw2 = sheets.find(|sheet| sheet.name.is("PW2"));
    let symbol = &pw2.context("there is no PW2")?.flows[0][2];
    let mut options = SiteOptions::default();
    options.coverage = Some(&run.coverage);
    options.annotations = Some(vec![Annotation {
        summary: "A finding".into(),
        details: String::new(),
        spans: vec![symbol.span],
    }]);

    let folder = target().join("pictures");
    for (name, content) in sdlgen_draw::site_with(&model, &options) {
        files::replace(&folder.join(name), &content)?;
    }
    files::replace(&folder.join("chart.svg"), &sdlgen_draw::chart(&run.trace))?;

    let mut flaws = Vec::new();
    for name in RENDERED {
        flaws.extend(viewers::flaws(&folder.join(format!("{name}.svg")))?);
    }
    flaws.extend(browser::flaws(&folder)?);
    for flaw in &flaws {
        println!("{flaw}");
    }
    println!(
        "{} flaws; the pictures are in {}",
        flaws.len(),
        folder.display()
    );
    Ok(flaws.is_empty())
}

/// Each value that an attribute has in a document.
fn attributes<'d>(document: &'d str, name: &str) -> Vec<&'d str> {
    let opening = format!(" {name}=\"");
    let rests = document.split(&opening).skip(1);
    rests.filter_map(|rest| rest.split('"').next()).collect()
}
