//! The properties of whole runs, decided on the graph of a search.

mod fairness;
mod label;
mod progress;

pub(crate) use fairness::{Arc, has_transient_answer, unanswered};
pub(crate) use label::{Goals, Junction, Label, LinkKey, Obligation, Response};
pub(crate) use progress::{Progress, progress};
