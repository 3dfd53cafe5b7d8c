//! The fourth stage: lowers an error-free program to the [`Model`], which is simpler for back ends. It refuses
//! only what is past a limit, or what a flat state machine cannot express.

mod actions;
mod aliasing;
mod assignment;
mod bodies;
mod builder;
mod flatten;
mod frames;
mod hoist;
mod instances;
mod loops;
mod outliving;
mod presence;
mod rules;
mod slots;
mod states;
mod summary;
#[cfg(test)]
mod tests;
mod ticks;

use crate::model::{CallGraph, Model};
use crate::program::Program;
use builder::Builder;

/// Errors go to the model's log. Without any, it comes with its call graph.
pub fn lower(program: Program) -> (Model, Option<CallGraph>) {
    let mut builder = Builder::new(&program);
    bodies::lower_all(&mut builder, &program);
    let graph = simplify(&mut builder, &program);
    let mut model = builder.model;
    model.program = program;
    (model, graph)
}

fn simplify(builder: &mut Builder, program: &Program) -> Option<CallGraph> {
    let is_sound = |builder: &Builder| (!builder.model.log.has_errors()).then_some(());
    is_sound(builder)?;
    summary::expand_asterisks(&mut builder.model);
    hoist::hoist_calls(builder);
    is_sound(builder)?;
    flatten::flatten(builder);
    ticks::count_steps(builder);
    // From here on no node is added.
    let graph = CallGraph::new(&builder.model);
    summary::summarise(&mut builder.model, &graph, program);
    presence::mark_known_fields(&mut builder.model, &graph);
    is_sound(builder).map(|()| graph)
}
