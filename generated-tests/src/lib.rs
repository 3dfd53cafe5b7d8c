//! Machines built through the public `build.rs` API, for the tests here.
#![no_std]

pub mod door {
    sdlgen_runtime::include_sdl!("door");
}

pub mod toggle {
    sdlgen_runtime::include_sdl!("toggle");
}

pub mod vault {
    sdlgen_runtime::include_sdl!("vault");
}

pub mod sender {
    sdlgen_runtime::include_sdl!("sender");
}

pub mod informal {
    sdlgen_runtime::include_sdl!("informal");
}

/// The GSM sheets once more, for the tests that their scenarios become.
#[cfg(test)]
mod network {
    sdlgen_runtime::include_sdl!("network");
}

/// And with the scenarios that take every branch of them.
#[cfg(test)]
mod tour {
    sdlgen_runtime::include_sdl!("tour");
}

/// Cases with more faults to show than the one that can end a `run.scn`.
#[cfg(test)]
mod parameters {
    sdlgen_runtime::include_sdl!("parameters");
}

#[cfg(test)]
mod subtypes {
    sdlgen_runtime::include_sdl!("subtypes");
}

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../../docs/tutorial.md")]
struct Tutorial;

#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding.md")]
struct Embedding;

#[cfg(doctest)]
#[doc = include_str!("../../docs/conformance.md")]
struct Conformance;
