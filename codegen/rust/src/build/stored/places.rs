//! The method that gives the hash of the place where a machine waits.

use super::held::for_each_held;
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::machine::Machine;
use crate::plan::stored::Places;
use sdlgen_front::model::{Origin, VariableId};

pub fn place_method() -> Function {
    Function::method("place", Receiver::Shared).giving("u32")
}

/// `None` if the hash is always 0.
pub fn place(plan: &Plan<'_>, machine: &Machine<'_>) -> Option<Function> {
    let model = plan.model;
    let mut places = Places::new(model, machine.id);
    let mut add_hashes = |held: Expr, variable: VariableId| {
        let whole = model[variable].sort;
        let sort = model.element(whole).unwrap_or(whole);
        if model[sort].origin != Origin::Internal {
            return None;
        }
        let mut arms = Vec::new();
        for (position, hash) in places
            .of_sort(sort)
            .iter()
            .enumerate()
            .filter(|(_, hash)| **hash != 0)
        {
            arms.push((
                Pattern::Struct(plan.types.member(sort, position), Vec::new(), true),
                number(*hash),
            ));
        }
        arms.first()?;
        arms.push((Pattern::Wild, number(0)));
        let values = if sort == whole {
            Expr::Array(vec![held.borrowed()])
        } else {
            held.method("iter", [])
        };
        let sum = path("place").method("wrapping_add", [path("value").matching(arms)]);
        Some(Stmt::For(
            0,
            "value".into(),
            values,
            vec![Stmt::Assign(path("place"), sum)],
        ))
    };
    let sums = for_each_held(plan, machine, &mut add_hashes);
    let always = places.of_declarations(machine);
    if always == 0 && sums.is_empty() {
        return None;
    }
    let first = Expr::Literal(Literal::Typed(always.into(), "u32"));
    let method = place_method().doing([Stmt::bind(Pattern::Mutable("place".into()), first)]);
    Some(
        method
            .doing(sums.into_iter().flat_map(|(_, sum)| sum))
            .returning(path("place")),
    )
}
