//! No text leaves its symbol, no symbols overlap, and no line crosses a symbol.

use sdlgen_front::{Model, Options, files, scenario::Reader};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

fn options() -> Options {
    Options {
        with_sheets: true,
        ..Options::default()
    }
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn flaws(model: &Model, scenarios: &Path) -> Vec<String> {
    let mut flaws = Vec::new();
    for figure in sdlgen_draw::figures(model) {
        flaws.extend(
            figure
                .drawing
                .flaws()
                .iter()
                .map(|flaw| format!("{}: {flaw}", figure.name)),
        );
        let is_oversized = figure.drawing.width() > 1100.0 || figure.drawing.height() > 1500.0;
        flaws.extend((is_oversized && figure.name.starts_with("proce")).then(|| {
            format!(
                "{} is {} by {}",
                figure.name,
                figure.drawing.width(),
                figure.drawing.height()
            )
        }));
    }
    for path in files::find(&[scenarios.into()], &["scn"]).unwrap_or_default() {
        let run = sdlgen_sim::check(
            &model.program,
            &Reader::new(&model.program)
                .read(files::read(&path).unwrap())
                .unwrap(),
        );
        flaws.extend(sdlgen_draw::chart_drawing(&run.trace).flaws());
    }
    flaws
}

#[test]
fn of_the_gsm_sheets() {
    let model = sdlgen_front::load(&[root().join("sdl/sheets")], &options()).unwrap();
    assert_eq!(flaws(&model, &root().join("sdl/scenarios")), [""; 0]);
}

/// `MORE_CASES` names a further folder of cases.
#[test]
fn of_every_case() {
    let folders: Vec<_> = [root().join("cases")]
        .into_iter()
        .chain(std::env::var_os("MORE_CASES").map(|folder| root().join(folder)))
        .collect();
    let cases: BTreeSet<_> = files::find(&folders, &["sdl", "pr"])
        .unwrap()
        .iter()
        .map(|file| file.parent().unwrap().to_owned())
        .collect();
    let drawn: Vec<_> = cases
        .iter()
        .filter_map(|case| {
            Some((
                case,
                sdlgen_front::load(std::slice::from_ref(case), &options()).ok()?,
            ))
        })
        .collect();
    let found: Vec<_> = drawn
        .iter()
        .flat_map(|(case, model)| {
            flaws(model, case)
                .into_iter()
                .map(move |flaw| format!("{}: {flaw}", case.display()))
        })
        .collect();
    assert!(
        drawn.len() >= 25 && found.is_empty(),
        "{}",
        found.join("\n")
    );
}

#[test]
fn a_models_text_stays_text() {
    let text = "</text></svg><script>alert(1)</script> & \"x\" ]]> %% #35;";
    let sheet = format!(
        "signal S(Charstring); process P; /* {text} */ start; task '{text}'; output S('{text}'); stop comment '{text}'; endprocess;"
    );
    let model = sdlgen_front::load_texts(&[("<b>.sdl", &sheet)], &options()).unwrap();
    let scenario = Reader::new(&model.program)
        .read(sdlgen_front::source::Source::new(
            "run.scn",
            "allow ! *\nallow < *",
        ))
        .unwrap();
    let trace = sdlgen_sim::check(&model.program, &scenario).trace;
    let chart = sdlgen_draw::chart(&trace);
    let mermaid = sdlgen_draw::mermaid_chart(&trace);
    let site = sdlgen_draw::site(&model, None);
    assert_eq!(site, sdlgen_draw::site(&model, None));
    assert!(
        chart.contains("&#60;script&#62;")
            && mermaid.contains("#60;script#62;")
            && !mermaid.contains("%%")
    );
    assert!(
        site.iter()
            .map(|(_, content)| content)
            .chain([&chart, &mermaid])
            .all(|content| !content.contains("<script") && !content.contains("<b>.sdl"))
    );
}
