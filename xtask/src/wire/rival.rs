//! Measures our types beside those that `rasn-compiler` makes of the same modules.

use super::standards::{self, Standard};
use crate::bench::counted;
use crate::scratch::{self, cargo, output, write_crate};
use anyhow::{Context, Result, ensure};
use sdlgen_front::files::replace;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

const RASN: &str = "rasn = \"0.30\"";
const ROUNDS: &str = "4";

/// One side's program, and the seconds that rustc takes for its library and for all of it.
struct Built {
    program: PathBuf,
    library_seconds: f64,
    program_seconds: f64,
}

fn in_folder<'c>(command: &'c mut Command, folder: &Path) -> &'c mut Command {
    command
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", scratch::target())
}

fn printed(command: &mut Command) -> Result<String> {
    let output = command.output()?;
    ensure!(
        output.status.success(),
        "{command:?} failed: {:.400}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8(output.stdout)?)
}

fn their_code(standard: &Standard) -> Result<String> {
    let folder = scratch::target().join("their_compiler");
    let files = [(
        "src/main.rs",
        include_str!("../../fixtures/rasn_compiler.rs"),
    )];
    let manifest = "[dependencies]\nrasn-compiler = \"=0.16.0\"\nprettyplease = \"0.2\"\nsyn = { version = \"2\", features = [\"full\"] }";
    write_crate(&folder, manifest, &files)?;
    let modules = std::path::absolute(&standard.folder)?;
    printed(in_folder(
        cargo().args(["run", "--quiet", "--"]).arg(modules),
        &folder,
    ))
}

/// The path of a type in their code.
fn their_path(code: &syn::File, name: &str) -> Option<String> {
    let is_it = |ident: &syn::Ident| {
        ident
            .to_string()
            .eq_ignore_ascii_case(&name.replace('-', ""))
    };
    let within = |module: &syn::ItemMod| {
        module
            .content
            .as_ref()?
            .1
            .iter()
            .find_map(|item| match item {
                syn::Item::Struct(syn::ItemStruct { ident, .. })
                | syn::Item::Enum(syn::ItemEnum { ident, .. })
                    if is_it(ident) =>
                {
                    Some(format!("{}::{ident}", module.ident))
                }
                _ => None,
            })
    };
    code.items.iter().find_map(|item| {
        if let syn::Item::Mod(module) = item {
            within(module)
        } else {
            None
        }
    })
}

fn built(
    side: &str,
    dependency: &str,
    code: &str,
    rules: &str,
    types: &[(&String, String)],
) -> Result<Built> {
    let folder = scratch::target().join(side);
    let manifest =
        format!("[dependencies]\n{RASN}\n{dependency}\n[profile.dev]\nincremental = false");
    let codecs: String = types
        .iter()
        .map(|(name, path)| format!("{name:?} {side}::{path};\n"))
        .collect();
    let seconds_for = |arguments: &[&str]| -> Result<f64> {
        let start = Instant::now();
        output(in_folder(
            cargo().args(["build", "--quiet"]).args(arguments),
            &folder,
        ))?;
        Ok(start.elapsed().as_secs_f64())
    };
    // The dependencies are built first, with an empty library.
    write_crate(&folder, &manifest, &[("src/lib.rs", "")])?;
    seconds_for(&["--lib"])?;
    seconds_for(&["--lib", "--release"])?;
    replace(
        &folder.join("src/lib.rs"),
        &format!("#![allow(warnings)]\n{code}"),
    )?;
    replace(
        &folder.join("src/codecs.rs"),
        &format!("codecs! {{ {rules}\n{codecs}}}"),
    )?;
    replace(
        &folder.join("src/main.rs"),
        include_str!("../../fixtures/codec_bench.rs"),
    )?;
    Ok(Built {
        library_seconds: seconds_for(&["--lib"])?,
        program_seconds: seconds_for(&["--release"])?,
        program: scratch::target().join("release").join(side),
    })
}

/// `samples` has a type and octets on each line.
pub fn measure(standard: &Standard, rules: &str, samples: &[(&str, String)]) -> Result<()> {
    let code = their_code(standard)?;
    let parsed = syn::parse_file(&code)?;
    let path_of =
        |name: &str| their_path(&parsed, name).with_context(|| format!("they have no {name}"));
    let their_types: Vec<_> = standard
        .types
        .iter()
        .map(|name| Ok((name, path_of(name)?)))
        .collect::<Result<_>>()?;
    let theirs = built("theirs", "", &code, rules, &their_types)?;
    // They leave open types as octets.
    let code = standard.generate(&Vec::from_iter(&standard.types), &standards::config())?;
    let our_types = standard
        .types
        .iter()
        .enumerate()
        .map(|(number, name)| (name, format!("T{number}")));
    let ours = built(
        "ours",
        &standards::runtime_dependency(),
        &code,
        rules,
        &Vec::from_iter(our_types),
    )?;
    println!(
        "  rustc takes {:.1} s for the library and {:.1} s for a release with the codecs; for theirs {:.1} s and {:.1} s",
        ours.library_seconds, ours.program_seconds, theirs.library_seconds, theirs.program_seconds
    );
    let folder = scratch::target();
    let path = folder.join("samples.txt");
    for (what, lines) in samples {
        replace(&path, lines)?;
        let kept_by =
            |side: &Built| printed(Command::new(&side.program).args(["keep", "0"]).arg(&path));
        let kept = kept_by(&theirs)?;
        replace(&path, &kept)?;
        ensure!(
            kept_by(&ours)? == kept,
            "our types do not give each sample of {what} back the same"
        );
        let ratio = |task: &str| -> Result<f64> {
            let cost = |side: &Built| -> Result<f64> {
                let instructions =
                    |rounds| counted(&side.program, &[task, rounds, "samples.txt"], &folder);
                Ok(instructions(ROUNDS)?.0 - instructions("0")?.0)
            };
            Ok(cost(&ours)? / cost(&theirs)?)
        };
        let counts = format!("{} of {}", kept.lines().count(), lines.lines().count());
        match kept.is_empty() {
            true => println!("  {what}: theirs gives none back the same"),
            false => println!(
                "  {what} ({counts}): decoding {:.2}, encoding {:.2}",
                ratio("decode")?,
                ratio("encode")?
            ),
        }
    }
    Ok(())
}
