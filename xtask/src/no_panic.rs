//! Links a `no_std` static library with the GSM machines, with all of the panic machinery thrown away.
//! That links only if nothing can reach it.

use crate::scratch::{cargo, output, target, write_crate};
use anyhow::{Context, Result, ensure};
use std::process::Command;

const SCRIPT: &str = "SECTIONS { /DISCARD/ : { *(.text.*panicking* .text.*rust_begin_unwind*) } } INSERT BEFORE .text;";

fn link(features: &str) -> Result<Result<String>> {
    let root = crate::root();
    let folder = target().join("no_panic");
    let manifest = format!(
        "[lib]\ncrate-type = [\"staticlib\"]\n[features]\nplanted = []\n[dependencies]\ngsm-ss = {{ path = {:?}, default-features = false }}\n\
         sdlgen-runtime = {{ path = {:?}, default-features = false }}\n[profile.release]\npanic = \"abort\"\nlto = true\ncodegen-units = 1",
        root.join("sdl"),
        root.join("runtime")
    );
    let door = sdlgen::Config::new()
        .generate([root.join("generated-tests/sheets/door.sdl")])?
        .code;
    let firmware = include_str!("../../examples/bare_metal/firmware.rs");
    let files = [
        ("src/lib.rs", include_str!("../fixtures/no_panic.rs")),
        ("src/door.rs", &door),
        ("src/firmware.rs", firmware),
        ("discard.ld", SCRIPT),
        ("hide.map", "{ local: *; };"),
    ];
    write_crate(&folder, &manifest, &files)?;
    output(
        cargo()
            .args(["build", "--release", "--features", features])
            .current_dir(&folder)
            .env("CARGO_TARGET_DIR", target()),
    )?;
    let flags = [
        "-shared",
        "-nostartfiles",
        "-o",
        "linked.so",
        "-Wl,-z,defs,--gc-sections,-T,discard.ld,--version-script=hide.map",
        "-Wl,--whole-archive",
        "../release/libno_panic.a",
        "-Wl,--no-whole-archive",
    ];
    Ok(
        output(Command::new("cc").args(flags).current_dir(&folder)).and_then(|_| {
            output(
                Command::new("size")
                    .args(["-A", "linked.so"])
                    .current_dir(&folder),
            )
        }),
    )
}

/// The bytes of stack that the linked network takes to start, and for an input or a timer.
pub fn deepest_stacks() -> Result<[u64; 2]> {
    let mut objdump = Command::new("objdump");
    objdump.args(["--disassemble", "--no-show-raw-insn", "linked.so"]);
    let listing = output(objdump.current_dir(target().join("no_panic")))?;
    let deepest = |part: &str| crate::stack::deepest(&listing, part);
    Ok([deepest("start_network")?, deepest("run_network")?])
}

pub fn code_size() -> Result<u64> {
    let control = link("planted")?;
    ensure!(
        control.is_err_and(|error| error.to_string().contains("discarded section")),
        "a planted panic goes unnoticed, so this check shows nothing"
    );
    let sections = link("")?.context("a panic can be reached")?;
    sections
        .lines()
        .find_map(|line| {
            line.strip_prefix(".text ")?
                .split_whitespace()
                .next()?
                .parse()
                .ok()
        })
        .context("`size` shows no code")
}
