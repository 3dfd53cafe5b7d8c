//! The strings that a run can leave below their least size, which loading must then accept.

use sdlgen_front::ids::HashSet;
use sdlgen_front::model::*;

/// By their capacities.
#[derive(Default)]
pub struct ShortStrings {
    /// Those that start empty.
    pub unset: HashSet<usize>,
    /// Those that are lengthened by writing past their end.
    pub grown: HashSet<usize>,
}

impl ShortStrings {
    pub fn of(model: &Model) -> Self {
        let mut short = Self::default();
        let mut plain = HashSet::default();
        for (id, variable) in (0..).map(VariableId).zip(&model.variables) {
            let is_given = matches!(variable.owner, Owner::Process(process) if model[process].parameters.contains(&id));
            if !is_given && (variable.has_value || plain.insert(variable.sort)) {
                short.note(model, &variable.initial, variable.sort);
            }
        }
        for operand in model.nodes.iter().flat_map(|node| &node.args) {
            operand.visit(&mut |part| {
                if let Some(value) = model.constant(part) {
                    short.note(model, value, part.sort);
                }
            });
        }
        let assignments = model
            .nodes
            .iter()
            .filter(|node| node.action == Action::Assign);
        for whole in assignments.flat_map(|node| node.args[0].wholes()) {
            if let Some((list, filler)) = model.list(whole.sort).zip(model.filler(whole.sort)) {
                short
                    .grown
                    .extend((list.min < list.capacity).then_some(list.capacity));
                short.note(model, filler, list.element);
            }
        }
        short
    }

    fn note(&mut self, model: &Model, value: &Value, sort: SortId) {
        let items = value.items();
        let too_short = model.list(sort).filter(|list| items.len() < list.min);
        self.unset.extend(too_short.map(|list| list.capacity));
        match (value, model.element(sort)) {
            (Value::Choice(which, inner), _) => {
                self.note(model, inner, model.fields(sort)[*which].sort)
            }
            (_, Some(element)) => {
                for alike in items.chunk_by(Value::eq) {
                    self.note(model, &alike[0], element);
                }
            }
            (_, None) => {
                for (part, field) in items.iter().zip(model.fields(sort)) {
                    if *part != Value::Absent {
                        self.note(model, part, field.sort);
                    }
                }
            }
        }
    }
}
