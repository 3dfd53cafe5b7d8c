use sdlgen::Config;

fn main() -> Result<(), sdlgen::Error> {
    sdlgen::compile(["sheets/door.sdl"])?;
    sdlgen::compile(["sheets/toggle.sdl"])?;
    Config::new().serde(true).queue_capacity(2).secret("Pin").compile(["sheets/vault.sdl"])?;
    Config::new().scenarios(["scenarios/sender.scn"]).compile(["sheets/sender.sdl"])?;
    Config::new()
        .scenarios(["scenarios/sender-informal.scn"])
        .name("informal")
        .compile(["sheets/sender-informal.sdl"])?;
    for name in ["parameters", "subtypes"] {
        let case = format!("../cases/asn1/{name}");
        Config::new().scenarios([format!("{case}/faults")]).compile([case])?;
    }
    let tour = ["sheets/data", "sheets/ts23011", "sheets/ts23085", "sheets/nodes", "harnesses/tour.sdl"]
        .map(|part| format!("../sdl/{part}"));
    Config::new().scenarios(["../sdl/harnesses/cover"]).name("tour").compile(tour)?;
    Config::new().scenarios(["../sdl/scenarios"]).name("network").compile(["../sdl/sheets"])
}
