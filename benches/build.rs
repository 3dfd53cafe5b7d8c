use std::error::Error;
use std::path::PathBuf;

/// For a model with a known warning, which `compile` would repeat in every build.
fn compile_quietly(
    config: &sdlgen::Config,
    name: &str,
    sheets: &[&str],
) -> Result<(), Box<dyn Error>> {
    for sheet in sheets {
        println!("cargo::rerun-if-changed={sheet}");
    }
    let generated = config.generate(sheets)?;
    let path = PathBuf::from(std::env::var("OUT_DIR")?).join(format!("{name}.rs"));
    Ok(std::fs::write(path, generated.code)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut config = sdlgen::Config::new();
    config.strict(true);
    config.compile(["../generated-tests/sheets/toggle.sdl"])?;
    for sheet in ["window", "attach", "deframer", "exchange", "credit"] {
        config.compile([format!("sheets/{sheet}.sdl")])?;
    }
    // It leaves a state, and comes back without its `entry`.
    compile_quietly(&config, "modes", &["sheets/modes.sdl"])?;
    // It takes more than the usual stack in a debug build.
    let sheets = ["sheets/sessions.sdl", "sheets/sessions-4096.sdl"];
    compile_quietly(&config, "sessions_4096", &sheets)?;
    let sheets = ["sheets/sessions.sdl", "sheets/sessions-64.sdl"];
    config.name("sessions_64").compile(sheets)?;
    // The example's link, with octets of its own in each frame.
    config.name("ax25").compile([
        "sheets/ax25-data.sdl",
        "../examples/ax25/sheets/link.sdl",
        "../examples/ax25/sheets/station.sdl",
    ])?;
    Ok(())
}
