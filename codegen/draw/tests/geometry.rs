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
        // A titled sheet grows, so that a standard's figure stays whole.
        let scale = if figure.title.contains("Figure") {
            2.0
        } else {
            1.0
        };
        let is_oversized =
            figure.drawing.width() > 1100.0 * scale || figure.drawing.height() > 1500.0 * scale;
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
#[ignore = "long: `.ci/run` runs it"]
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

/// The text of each symbol that stands in the source, without the states that are drawn again.
fn drawn_texts(model: &Model) -> BTreeSet<String> {
    let mut texts = BTreeSet::new();
    let sheets = sdlgen_draw::figures(model).into_iter();
    for figure in sheets.filter(|figure| figure.name.starts_with("proce")) {
        let svg = figure.svg();
        let lines = svg
            .split("</text>")
            .filter_map(|part| part.rsplit_once('>'));
        texts.extend(lines.map(|(_, text)| text.to_owned()));
    }
    texts.retain(|text| !text.starts_with("sheet ") && text.parse::<u32>().is_err());
    texts
}

#[test]
fn titles_on_any_lines_lose_no_symbol_and_make_no_flaw() {
    let read = |name: &str| files::read(&root().join("examples/ax25/sheets").join(name)).unwrap();
    let [data, link, station] = ["data.sdl", "link.sdl", "station.sdl"].map(|name| read(name).text);
    let load = |link: &str| {
        let files = [
            ("data.sdl", &*data),
            ("link.sdl", link),
            ("station.sdl", &station),
        ];
        sdlgen_front::load_texts(&files, &options()).unwrap()
    };
    let plain = drawn_texts(&load(&link));
    for period in [1, 2, 7, 40] {
        let titled = |(number, line): (usize, &str)| match number % period {
            0 => format!("/* Figure {number} */\n{line}\n"),
            _ => format!("{line}\n"),
        };
        let model = load(&String::from_iter(link.lines().enumerate().map(titled)));
        let figures = sdlgen_draw::figures(&model);
        let flaws = Vec::from_iter(figures.iter().flat_map(|figure| figure.drawing.flaws()));
        assert_eq!(flaws, [""; 0], "{period}");
        let texts = drawn_texts(&model);
        let lost = plain
            .difference(&texts)
            .filter(|text| !text.contains("/*") && !text.contains("*/"));
        assert_eq!(Vec::from_iter(lost), [""; 0], "{period}");
    }
}
