//! Warns of variables, signals and timers that nothing uses.

use crate::Diagnostic;
use crate::ids::HashSet;
use crate::resolve::{DefinitionId, Kind, Resolution};
use crate::source::Span;

pub(super) fn warnings(names: &Resolution<'_>, used: &HashSet<DefinitionId>) -> Vec<Diagnostic> {
    // A definition in a type exists once for each instance of the type, so uses are matched by span.
    let used_texts: HashSet<Span> = used.iter().map(|id| names[*id].name.span).collect();
    let warning = |id: DefinitionId| {
        let noun = match names[id].kind {
            Kind::Timer(_) => "timer",
            Kind::Signal(_) => "signal",
            Kind::Variable(_) => "variable",
            _ => return None,
        };
        let name = &names[id].name;
        let is_unused = !used_texts.contains(&name.span);
        is_unused.then(|| Diagnostic::warning(name.span, format!("{noun} `{name}` is never used")))
    };
    names.scopes.definitions().filter_map(warning).collect()
}
