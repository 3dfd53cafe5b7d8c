use sdlgen_front::Model;
use sdlgen_front::model::{Action, Mark, MarkId, Owner};
use std::collections::{BTreeMap, BTreeSet};

/// The transitions and decision branches that runs have taken.
#[derive(Clone, Debug, Default)]
pub struct Coverage(pub BTreeSet<MarkId>);

impl Coverage {
    /// Each transition and branch of the model in source order, and whether it was taken.
    /// One that several instances of a type or a procedure share counts once.
    pub fn by_place<'m>(&self, model: &'m Model) -> Vec<(&'m Mark, bool)> {
        let procedures =
            model.processes.iter().flat_map(|process| &process.uses.procedures).chain(&model.functions);
        let entries = model
            .processes
            .iter()
            .flat_map(|process| process.entries())
            .chain(procedures.map(|id| model.body(Owner::Procedure(*id)).0));
        let mut places = BTreeMap::new();
        for node in model.reachable(entries) {
            if let Action::Mark(mark) = model[node].action {
                places.entry(model[mark].span).or_insert((&model[mark], false)).1 |= self.0.contains(&mark);
            }
        }
        places.into_values().collect()
    }

    /// A line for each that was not taken, then the count.
    pub fn report(&self, model: &Model) -> String {
        let places = self.by_place(model);
        let missed = places.iter().filter(|(_, is_taken)| !is_taken).map(|(mark, _)| {
            format!("{}: not taken: {}\n", model.sources.place(mark.span), describe(model, mark))
        });
        let taken = places.iter().filter(|(_, is_taken)| *is_taken).count();
        missed.chain([format!("{taken} of {} transitions and branches taken\n", places.len())]).collect()
    }
}

pub(crate) fn describe(model: &Model, mark: &Mark) -> String {
    let text = model.sources.text(mark.span).split_whitespace().collect::<Vec<_>>().join(" ");
    format!("{} `{}`", if mark.is_branch { "branch" } else { "transition" }, text.trim_end_matches(':'))
}
