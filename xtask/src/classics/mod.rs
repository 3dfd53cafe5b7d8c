//! Textbook protocols at any size, each as SDL and as a twin in Promela for Spin.

pub mod alternating_bit;
pub mod commit;
pub mod counters;
pub mod election;
pub mod pan;
pub mod philosophers;
pub mod ricart_agrawala;
pub mod token_ring;

use anyhow::Result;
use sdlgen_front::files::replace;
use std::path::Path;

pub struct Classic {
    pub name: String,
    pub sdl: String,
    /// The flags with which our search explores the same runs as Spin.
    pub flags: String,
    pub promela: String,
}

impl Classic {
    pub const SHEET: &str = "classic.sdl";
    pub const TWIN: &str = "classic.pml";

    /// `claim` is Promela that follows the twin.
    pub fn write(&self, folder: &Path, claim: &str) -> Result<()> {
        replace(&folder.join(Self::SHEET), &self.sdl)?;
        replace(
            &folder.join(Self::TWIN),
            &format!("{}\n{claim}\n", self.promela),
        )?;
        Ok(())
    }

    /// Those of `sdlgen`.
    pub fn arguments(&self) -> Vec<&str> {
        let flags = self.flags.split_whitespace();
        ["explore", Self::SHEET].into_iter().chain(flags).collect()
    }
}

/// A text for each of some numbers, with something between them.
fn joined(
    numbers: impl IntoIterator<Item = usize>,
    between: &str,
    text: impl Fn(usize) -> String,
) -> String {
    let texts: Vec<String> = numbers.into_iter().map(text).collect();
    texts.join(between)
}

fn title(name: &str, is_faulty: bool) -> String {
    match is_faulty {
        true => format!("{name}, faulty"),
        false => name.into(),
    }
}
