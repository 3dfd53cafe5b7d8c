//! For the tests of passes.

use crate::passes::Pass;
use crate::pipeline::{Settings, generate};

const DATA: &str = "newtype Numbers String(Integer, Empty) constants size(0:8) endnewtype;
    newtype Record struct Number Integer optional; All Numbers; endnewtype;";

/// The Rust for one procedure, after only these passes.
pub fn dump(passes: &[Pass], heading: &str, body: &str) -> String {
    let text = format!("{DATA} procedure P; {heading} {body} endprocedure;").replace('\n', " ");
    let options = sdlgen_front::Options {
        uses_heap: true,
        ..Default::default()
    };
    let model = sdlgen_front::load_texts(&[("m.sdl", &text)], &options).unwrap();
    let mut settings = Settings::default();

    settings
        .left_out
        .extend(Pass::ALL.into_iter().filter(|pass| !passes.contains(pass)));
    let (code, _) = generate(&model, &settings, &[]).unwrap();
    let function = code.lines().skip_while(|line| !line.contains("fn p("));
    let lines = function
        .take_while(|line| *line != "}")
        .map(|line| &line[4..]);
    lines.collect::<Vec<_>>().join("\n")
}
