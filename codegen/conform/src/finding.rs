//! What a command has found, with its places, for a drawing to mark.

use sdlgen_front::source::Span;

pub struct Finding {
    pub summary: String,
    /// As the command prints it. It may be empty.
    pub details: String,
    /// The most telling is first.
    pub spans: Vec<Span>,
}
