//! What is worked out of a model and a plan before the search begins.

pub(crate) mod domains;
pub(crate) mod independence;
pub(crate) mod layout;
pub(crate) mod links;
pub(crate) mod liveness;
pub(crate) mod serials;
pub(crate) mod timing;
pub(crate) mod watch;
