/// Includes the Rust that `sdlgen::compile` made of a model.
///
/// The name is that of the model's first file or folder, without its extension, unless
/// `Config::name` gave another. Use it once in a module: each model has its own `Input` and `Host`.
#[macro_export]
macro_rules! include_sdl {
    ($name:literal) => {
        // A program need not use all that its model offers.
        #[allow(dead_code)]
        mod sdl_model {
            include!(concat!(env!("OUT_DIR"), "/", $name, ".rs"));
        }
        #[allow(unused_imports)]
        pub use sdl_model::*;
    };
}

/// Fails the build unless this runtime supports that version of generated code and has that feature.
#[doc(hidden)]
#[macro_export]
macro_rules! require {
    (version 1) => {};
    (version 2) => {};
    (version 3) => {};
    (version 4) => {};
    (version 5) => {};
    (version 6) => {};
    (version $other:literal) => {
        compile_error!(
            "this code comes from a newer sdlgen: update sdlgen-runtime to the same version"
        );
    };
    (libm) => {
        const _: () = assert!(
            $crate::support::HAS_LIBM,
            "this model needs sdlgen-runtime's `libm` feature"
        );
    };
    (alloc) => {
        const _: () = assert!(
            $crate::support::HAS_ALLOC,
            "this model needs sdlgen-runtime's `alloc` feature"
        );
    };
    (rasn) => {
        const _: () = assert!(
            $crate::support::HAS_RASN,
            "this model needs sdlgen-runtime's `rasn` feature"
        );
    };
    (serde) => {
        const _: () = assert!(
            $crate::support::HAS_SERDE,
            "this model needs sdlgen-runtime's `serde` feature"
        );
    };
}
