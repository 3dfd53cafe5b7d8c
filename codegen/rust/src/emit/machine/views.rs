//! Finds the sorts that only say "this signal's value, or nothing".
//!
//! A procedure that waits for a value answers with a struct of one optional field. Where that
//! struct is only made, passed on and looked into, it is an `Option` of a reference to the value.

use crate::emit::code::{Scope, is_large};
use sdlgen_front::ids::HashSet;
use sdlgen_front::model::*;

struct Search<'s> {
    model: &'s Model,
    /// The locals that only an input gives a value. They last as long as their transition.
    received: HashSet<VariableId>,
    views: HashSet<SortId>,
}

fn is_optional_value(model: &Model, sort: SortId) -> bool {
    let Kind::Struct(fields) = &model[sort].kind else {
        return false;
    };
    let [only] = &fields[..] else { return false };
    let is_worth_it = is_large(model, only.sort) && model[only.sort].is_copy;
    only.is_optional && is_worth_it && model.held(sort).is_none() && !model.has_rule(sort)
}

fn is_absent(expr: &Expr) -> bool {
    matches!(&expr.op, Op::Const(Value::Items(fields)) if fields[..] == [Value::Absent])
}

pub(super) fn views(model: &Model, process: &Process, scope: &Scope) -> HashSet<SortId> {
    let sorts = process.variables.iter().map(|own| model[*own].sort);
    let mut views: HashSet<_> = sorts.filter(|own| is_optional_value(model, *own)).collect();
    if views.is_empty() {
        return views;
    }
    let targets = || process.rules.iter().flat_map(Rule::targets);
    let mut received: HashSet<_> = targets().collect();
    let carried = scope.storage.packed.values().flatten();
    for kept in scope.fields.keys().chain(carried) {
        received.remove(kept);
        views.remove(&model[*kept].sort);
    }
    for target in targets() {
        views.remove(&model[target].sort);
    }
    let mut nodes = model.reachable(process.entries());
    nodes.retain(|node| !scope.storage.idle.contains(node));
    for written in nodes.iter().flat_map(|node| model.written(&model[*node])) {
        received.remove(&written);
    }
    let mut search = Search {
        model,
        received,
        views,
    };
    nodes.iter().for_each(|node| search.node(&model[*node]));
    search.procedures(process);
    search.views
}

impl Search<'_> {
    fn node(&mut self, node: &Node) {
        match &node.args[..] {
            [place, value] if node.assigned().is_some() && self.can_be_seen(value) => {
                if place.sort != value.sort {
                    self.refuse(place);
                    self.refuse(value);
                }
            }
            args => args.iter().for_each(|arg| self.read(arg)),
        }
        if node.assigned().is_none() {
            for changed in self.model.written(node) {
                self.views.remove(&self.model[changed].sort);
            }
        }
    }

    /// Whether a view can stand for a value without a copy.
    fn can_be_seen(&self, value: &Expr) -> bool {
        match (&value.op, &value.args[..]) {
            (Op::Variable(_), _) => true,
            (Op::Build, [field]) => match field.op {
                Op::Variable(own) => self.received.contains(&own),
                _ => field.op == Op::Const(Value::Absent),
            },
            _ => is_absent(value),
        }
    }

    fn read(&mut self, expr: &Expr) {
        self.views.remove(&expr.sort);
        let looks_inside = matches!(expr.op, Op::Has(_) | Op::Field(_) | Op::KnownField(_));
        if !(looks_inside && matches!(expr.args[0].op, Op::Variable(_))) {
            expr.args.iter().for_each(|arg| self.read(arg));
        }
    }

    fn refuse(&mut self, expr: &Expr) {
        expr.visit(&mut |part| _ = self.views.remove(&part.sort));
    }

    /// A procedure without states has the struct itself, and may be a method of the same machine.
    fn procedures(&mut self, process: &Process) {
        let model = self.model;
        let starts = process.uses.procedures.iter().map(|id| model[*id].start);
        for node in model.reachable(starts) {
            model[node].args.iter().for_each(|arg| self.refuse(arg));
        }
    }
}
