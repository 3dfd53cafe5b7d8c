fn main() -> Result<(), sdlgen::Error> {
    let mut config = sdlgen::Config::new();
    config.strict(true);
    config.compile(["../generated-tests/sheets/toggle.sdl"])?;
    config.compile(["sheets/window.sdl"])?;
    // The example's link, with octets of its own in each frame.
    config.name("ax25").compile([
        "sheets/ax25-data.sdl",
        "../examples/ax25/sheets/link.sdl",
        "../examples/ax25/sheets/station.sdl",
    ])
}
