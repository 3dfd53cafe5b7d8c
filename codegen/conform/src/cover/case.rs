//! A dialogue that the interpreter has played, and the changes that it notices.

use crate::mutants::Mutant;
use sdlgen_front::Program;
use sdlgen_front::scenario::{Line, Reader};
use sdlgen_front::source::Source;
use sdlgen_sim::{Run, Script, record_dialogue};

pub struct Case {
    pub lines: Vec<Line>,
    pub run: Run,
    pub script: Script,
}

impl Case {
    /// `None` if the program does not pass it.
    pub fn new(program: &Program, lines: Vec<Line>) -> Option<Self> {
        let (run, script) = record_dialogue(program, &lines);
        run.mismatch
            .is_none()
            .then_some(Self { lines, run, script })
    }

    /// So that it is judged as it will be written.
    pub fn read(program: &Program, reader: &mut Reader<'_>, text: &str) -> Option<Self> {
        let scenario = reader.read(Source::new("", text)).ok()?;
        Self::new(program, scenario.lines)
    }
}

/// The first of these cases that a changed program fails.
pub fn first_to_notice(
    program: &Program,
    mutant: &Mutant,
    cases: &[Case],
    positions: impl IntoIterator<Item = usize>,
) -> Option<usize> {
    let mut changed = None;
    positions.into_iter().find(|position| {
        let case = &cases[*position];
        mutant.can_show_in(&case.run) && {
            let changed = changed.get_or_insert_with(|| mutant.program(program));
            record_dialogue(changed, &case.lines).0.mismatch.is_some()
        }
    })
}
