//! Answers messages in aligned PER, which the arguments give in hexadecimal.

mod cell {
    sdlgen_runtime::include_sdl!("cell");
}

use cell::{Controller, Input, Output};
use sdlgen_runtime::rasn::aper;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn answers(request: &str) -> Result<Vec<String>> {
    let mut outputs = Vec::new();
    let mut controller = Controller::start(&mut outputs)?;
    let message = aper::decode(&hex::decode(request)?)?;
    controller.handle(Input::Received(message), &mut outputs)?;
    let encoded = |Output::Send(answer)| Ok(hex::encode(aper::encode(&answer)?));
    outputs.into_iter().map(encoded).collect()
}

fn main() -> Result<()> {
    for request in std::env::args().skip(1) {
        println!("{}", answers(&request)?.join("\n"));
    }
    Ok(())
}

#[test]
fn the_answer_depends_on_the_information_elements() {
    let cell_7_named_hill = "00000200028006018048696c6c000100020007";
    assert_eq!(answers(cell_7_named_hill).unwrap(), ["200007"]);
    let unknown_to_be_rejected = "0000010009000100";
    assert_eq!(answers(unknown_to_be_rejected).unwrap(), ["48"]);
    let unknown_to_be_ignored = "0000010009800100";
    assert_eq!(answers(unknown_to_be_ignored).unwrap(), ["40"]);
}
