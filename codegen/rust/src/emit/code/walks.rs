//! A `for` over the indexes of a string, written as a `for` over its items.
//!
//! That is how a sheet changes items where they lie. It takes a body that uses the index for nothing
//! else, and reaches the string in no other way.

use super::in_place::is_same;
use super::locals::Body;
use super::outline::{Counted, Kind as Shape, Step};
use super::{Code, Function, Statement};
use quote::quote;
use sdlgen_front::model::*;

pub(super) struct Walk {
    string: Expr,
    counter: VariableId,
    /// The counter's value at the first item.
    first: i128,
    /// The steps of the body that only give the counter its value.
    opening: usize,
}

/// An expression as another and a constant that is added to it.
fn shifted<'e>(model: &Model, expr: &'e Expr) -> (&'e Expr, i128) {
    let amount = expr.args.get(1).and_then(|own| model.constant(own));
    match (&expr.op, amount) {
        (Op::Add | Op::Step, Some(amount)) => (&expr.args[0], amount.int()),
        (Op::Subtract, Some(amount)) => (&expr.args[0], -amount.int()),
        _ => (expr, 0),
    }
}

/// Whether it is a variable or a field that is always there, and no rule covers it.
fn is_plain_place(model: &Model, place: &Expr) -> bool {
    let is_there = match (&place.op, place.args.first()) {
        (Op::Variable(_), _) => true,
        (Op::Field(field), Some(whole)) => {
            matches!(model.kind(whole.sort), Kind::Struct(all) if !all[*field].is_optional)
                && is_plain_place(model, whole)
        }
        _ => false,
    };
    is_there && !model.has_rule(place.sort)
}

impl Walk {
    fn is_item(&self, model: &Model, expr: &Expr) -> bool {
        let (Op::Index, [string, offset]) = (&expr.op, &expr.args[..]) else {
            return false;
        };
        let (counter, shift) = shifted(model, offset);
        counter.op == Op::Variable(self.counter)
            && shift == -self.first
            && is_same(string, &self.string)
    }
}

impl Function<'_, '_> {
    /// If a step is such a loop, and a variable only holds where it stops, notes that and says so.
    pub(super) fn plans_walk(&mut self, stop: VariableId, value: &Expr, next: &Step) -> bool {
        let walk = self.walk(stop, value, next);
        let is_planned = walk.is_some();
        self.body.planned_walk = walk;
        is_planned
    }

    fn walk(&self, stop: VariableId, value: &Expr, next: &Step) -> Option<Walk> {
        let model = self.model;
        let Shape::For(_, counted, body) = &next.kind else {
            return None;
        };
        let Counted { counter, step, .. } = *counted;
        let first = model.constant(&model[counted.first].args[1])?.int();
        let (length, beyond) = shifted(model, value);
        let string = length.args.first().filter(|_| length.op == Op::Length)?;
        let stops_at_end = model[counted.head].args[0].args[1].op == Op::Variable(stop);
        let is_string = model.list(string.sort).is_some() && model[string.sort].is_copy;
        let takes_each_index = step == 1 && beyond == first && stops_at_end;
        if !(takes_each_index && is_string && is_plain_place(model, string)) {
            return None;
        }
        let mut walk = Walk {
            string: string.clone(),
            counter,
            first,
            opening: 1,
        };
        let mut uses = self.uses_in_loop(next, &body[0], counter)?;
        // The sheet's variable is a copy of the counter, if a call might have changed it.
        if let Some(Shape::Do(node)) = body.get(1).map(|step| &step.kind)
            && let Some(copy) = model[*node].assigned()
            && model[*node].args[1].op == Op::Variable(counter)
            && uses == 1
        {
            uses = self.uses_in_loop(next, &body[1], copy)?;
            walk.counter = copy;
            walk.opening = 2;
        }
        let is_fit = uses > 0 && self.keeps_to(&walk, &body[walk.opening..]);
        is_fit.then_some(walk)
    }

    /// The number of steps that use the value which a step gives a local, if all are in the loop.
    fn uses_in_loop(&self, each: &Step, first: &Step, variable: VariableId) -> Option<usize> {
        let Body { lives, points, .. } = &self.body;
        let life = &lives.all[*lives.assigned.get(&(first.at, variable))?];
        let is_inside = life.declared_at == first.at && life.last <= points.all[each.at].end;
        (is_inside && life.is_steady()).then_some(life.uses.len())
    }

    fn keeps_to(&self, walk: &Walk, steps: &[Step]) -> bool {
        let model = self.model;
        let is_fit = |node: NodeId| {
            let mut args = model[node].args.iter();
            !self.scope.storage.packed.contains_key(&node)
                && args.all(|arg| self.reaches_only_items(walk, arg))
        };
        steps.iter().all(|step| {
            let is_own_part_fit = match &step.kind {
                Shape::For(_, inner, _) => is_fit(inner.first) && is_fit(inner.head),
                Shape::GoOn(_) => false,
                _ => step.node().is_none_or(is_fit),
            };
            let mut blocks = step.blocks().into_iter();
            is_own_part_fit && blocks.all(|inner| self.keeps_to(walk, inner))
        })
    }

    fn reaches_only_items(&self, walk: &Walk, expr: &Expr) -> bool {
        let root = walk.string.root();
        let is_apart = match expr.op {
            _ if walk.is_item(self.model, expr) => return true,
            Op::Variable(own) => own != walk.counter && Some(own) != root,
            Op::Call(id) => {
                let is_in_machine = root.is_some_and(|root| self.is_field(root));
                let takes_machine = self.emitter.procedures[&id].needs.reads;
                self.model[id].captures.is_empty() && !(is_in_machine && takes_machine)
            }
            _ => true,
        };
        let mut args = expr.args.iter();
        is_apart && args.all(|arg| self.reaches_only_items(walk, arg))
    }

    pub(super) fn walk_loop(&mut self, label: usize, walk: Walk, body: &[Step]) -> Statement {
        let at = self.body.at;
        let end = self.body.points.all[at].end;
        let root = walk.string.root().unwrap_or_default();
        let is_changed = self.is_changed_within(root, at, end);
        // The step before this one has read the string, for its length.
        self.body.at = at - 1;
        let string = match is_changed {
            true => self.place(&walk.string, &mut quote!()),
            false => self.expr(&walk.string),
        };
        self.body.at = at;
        let name = self.reserve(&["item"], at, end);
        let (items, item) = match is_changed {
            true => (
                string.then(&quote!(items_mut())).receiver(),
                Code::exclusive(quote!(#name)),
            ),
            false => (string.borrowed(), Code::reference(quote!(#name))),
        };
        // An index can fault, and whether a function can is part of its released signature.
        self.needs.faults = true;
        let steps = &body[walk.opening..];
        self.body.walks.push((walk, item));
        let statements = self.block(steps);
        self.body.walks.pop();
        Statement::For(label, quote!(#name), items, statements)
    }

    /// The loop's variable, if an expression is the item that a loop around it has come to.
    pub(super) fn walked_item(&self, expr: &Expr) -> Option<Code> {
        let mut walks = self.body.walks.iter();
        let (_, item) = walks.find(|(walk, _)| walk.is_item(self.model, expr))?;
        Some(item.clone())
    }
}
