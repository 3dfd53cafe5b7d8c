fn main() -> Result<(), sdlgen::Error> {
    sdlgen::compile(["../generated-tests/sheets/door.sdl"])?;
    sdlgen::Config::new()
        .heap_above(256)
        .object_sets(true)
        .rasn(true)
        .name("cell")
        .compile(["cell_setup/sheets"])?;
    sdlgen::Config::new()
        .extern_sort("Info", "bytes::Bytes")
        .name("ax25")
        .compile(["ax25/sheets"])
}
