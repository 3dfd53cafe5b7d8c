use std::path::PathBuf;

/// `compile` would repeat in every build that this sheet leaves a state and comes back without its `entry`.
fn compile_modes(config: &sdlgen::Config) -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=sheets/modes.sdl");
    let generated = config.generate(["sheets/modes.sdl"])?;
    let folder = PathBuf::from(std::env::var("OUT_DIR")?);
    Ok(std::fs::write(folder.join("modes.rs"), generated.code)?)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut config = sdlgen::Config::new();
    config.strict(true);
    config.compile(["../generated-tests/sheets/toggle.sdl"])?;
    compile_modes(&config)?;
    for sheet in ["window", "attach", "deframer", "exchange", "credit"] {
        config.compile([format!("sheets/{sheet}.sdl")])?;
    }
    for most in [64, 4096] {
        let limit = format!("sheets/sessions-{most}.sdl");
        config.name(&format!("sessions_{most}"));
        config.compile(["sheets/sessions.sdl", &limit])?;
    }
    // The example's link, with octets of its own in each frame.
    config.name("ax25").compile([
        "sheets/ax25-data.sdl",
        "../examples/ax25/sheets/link.sdl",
        "../examples/ax25/sheets/station.sdl",
    ])?;
    Ok(())
}
