//! Rewrites a model in ways that must keep its meaning, and holds it to the run of the original.
//!
//! The interpreter and the generated Rust share the stages up to `types`, so comparing those two cannot
//! show a fault in them. This can.

mod declarations;
mod macros;
mod placing;
mod quoting;
mod text;

use crate::corpus::{self, Mode};
use crate::random::Random;
use anyhow::Result;
use std::ops::Range;
use std::path::Path;
use text::Files;

type Rewrite = fn(&mut Files, &mut Random) -> Result<()>;

/// Each leaves text that those after it can read.
const REWRITES: [(&str, Rewrite); 7] = [
    ("every name in quotes", quoting::quote_names),
    ("processes as instances of types", placing::as_instances),
    ("declarations in a package", declarations::into_package),
    ("referenced definitions", placing::as_references),
    (
        "declarations and files in another order",
        declarations::reorder,
    ),
    ("definitions in a select", macros::into_selects),
    ("actions in macros", macros::into_macros),
];

/// Replaces the SDL of a case, and tells what it has done.
pub fn rewrite(case: &Path, seed: u64) -> Result<Vec<&'static str>> {
    let mut random = Random::new(seed);
    let mut files = Files::read(case)?;
    let mut done = Vec::new();
    for (name, rewrite) in REWRITES {
        if !random.one_in(3) {
            rewrite(&mut files, &mut random)?;
            files.write()?;
            done.push(name);
        }
    }
    Ok(done)
}

/// Gives a case a `package.sdl`, with all of it but its agents.
pub fn into_package(case: &Path) -> Result<()> {
    let mut files = Files::read(case)?;
    declarations::into_package(&mut files, &mut Random::new(0))?;
    files.write()
}

pub fn run(seeds: Range<u64>) -> Result<bool> {
    let count = seeds.end - seeds.start;
    let mut passed = 0;
    for seed in seeds {
        let case = crate::scratch::target().join(format!("rewriting/{seed}"));
        std::fs::remove_dir_all(&case).ok();
        crate::differential::write_case(seed, &case, Mode::default())?;
        let done = rewrite(&case, seed)?;
        match corpus::check_on_interpreter(&case, Mode::default()) {
            Ok(_) => {
                passed += 1;
                std::fs::remove_dir_all(&case)?;
            }
            Err(error) => println!("{} with {}: {error:#}", case.display(), done.join(", ")),
        }
    }
    println!("{passed} of {count} models keep their meaning");
    Ok(passed == count)
}
