fn main() -> Result<(), sdlgen::Error> {
    sdlgen::compile(["../generated-tests/sheets/door.sdl"])?;
    sdlgen::Config::new()
        .extern_sort("Info", "bytes::Bytes")
        .name("ax25")
        .compile(["ax25/sheets"])
}
