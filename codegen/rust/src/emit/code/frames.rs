//! Calls of procedures with states: what the caller needs afterwards waits in the `caller` enum.

use super::late_reset::lead;
use super::locals::Local;
use super::outline::{Kind, Step};
use super::{Arm, Code, Function, Statement};
use proc_macro2::TokenStream;
use quote::quote;
use sdlgen_front::model::{Action, Node, NodeId, Op, Value, VariableId};

/// A value that still lies in the machine's open call.
pub(super) struct Lent {
    life: usize,
    /// The literal of `caller` that stands for that call.
    call: usize,
}

impl Function<'_, '_> {
    /// The value that a call leaves in `caller`, if it carries anything.
    pub(super) fn packed(&mut self, call: NodeId) -> Option<Code> {
        let carried = self.scope.storage.packed.get(&call)?;
        let literal = &self.model[call].args[1];
        let variant = self.expr(literal);
        let values = carried
            .iter()
            .map(|variable| self.variable(*variable, false));
        Some(Code::atom(quote!(#variant(#(#values),*))))
    }

    /// The `match` that goes on after the open call, with what that call has carried.
    pub(super) fn way_back(&mut self, switch: &Node, bodies: &[Vec<Step>]) -> Statement {
        let sort = switch.args[0].sort;
        let caller = self.expr(&switch.args[0]);
        let mut arms = Vec::new();
        for (steps, literal) in bodies.iter().zip(1..) {
            let mut body = Vec::new();
            let mut bindings = Vec::new();
            if let Kind::Bind(carried) | Kind::Lend(carried) = &steps[0].kind {
                let is_lent = matches!(steps[0].kind, Kind::Lend(_));
                self.body.at = steps[0].at;
                for variable in carried {
                    let lent = is_lent.then(|| self.lend(*variable, literal)).flatten();
                    let bound = || self.bind_at(steps[0].at, *variable, &mut body);
                    bindings.push(lent.unwrap_or_else(bound));
                }
            }
            body.extend(self.block(&steps[1..]));
            let variant = self.emitter.member(sort, literal);
            let values = (!bindings.is_empty()).then(|| quote!((#(#bindings),*)));
            arms.push(Arm::new(quote!(#variant #values), body));
        }
        let nobody = self.emitter.member(sort, 0);
        arms.push(Arm::new(nobody, vec![Statement::Exit]));
        Statement::Match(quote!(), quote!(#caller), arms)
    }

    /// The pattern for a carried value that can stay where it lies.
    fn lend(&mut self, variable: VariableId, call: usize) -> Option<TokenStream> {
        let number = self.life_declared_here(variable)?;
        let life = &self.body.lives.all[number];
        if life.uses.is_empty() || !life.is_steady() || !self.is_worth_lending(variable) {
            return None;
        }
        let name = self.name_life(number, self.body.at, true);
        self.body.lent.insert(variable, Lent { life: number, call });
        Some(quote!(ref #name))
    }

    /// Whether a node makes the call that is still open once more, with the values that it has.
    fn repeats_open_call(&self, node: NodeId) -> bool {
        let Some(carried) = self.scope.storage.packed.get(&node) else {
            return false;
        };
        let literal = &self.model[node].args[1].op;
        carried.iter().all(|variable| {
            let life = self.body.lives.used.get(&(self.body.at, *variable));
            self.body.lent.get(variable).is_some_and(|lent| {
                life == Some(&lent.life) && *literal == Op::Const(Value::Int(lent.call as i128))
            })
        })
    }

    /// If a shared node only repeats the open call: the shared node after it, and the locals that
    /// get constants on the way there.
    pub(super) fn past_repeated_call(&self, start: NodeId) -> Option<(NodeId, Vec<NodeId>)> {
        let model = self.model;
        let mut is_repeated = false;
        let mut constants = Vec::new();
        for id in lead(model, start) {
            let node = &model[id];
            let local = node.assigned().filter(|own| !self.is_field(*own));
            if id != start && self.is_shared(id) {
                return is_repeated.then_some((id, constants));
            } else if self.repeats_open_call(id) {
                is_repeated = true;
            } else if self.scope.storage.packed.contains_key(&id) {
                return None;
            } else if local.is_some() && model.constant(&node.args[1]).is_some() {
                constants.push(id);
            } else if !matches!(node.action, Action::Skip | Action::Mark(_)) {
                return None;
            }
        }
        None
    }

    /// Copies the lent values that are read after the call is closed.
    pub(super) fn keep(&mut self, variables: &[VariableId], out: &mut Vec<Statement>) {
        for variable in variables {
            let lent = self.body.lent.remove(variable).map(|lent| lent.life);
            let needed = lent.filter(|life| self.body.lives.all[*life].last > self.body.at);
            if let Some(local) = needed.and_then(|life| self.body.locals.get_mut(&life))
                && let Some(name) = local.name.clone()
            {
                out.push(Statement::Plain(quote!(let #name = *#name;)));
                *local = Local::named(name, false);
            }
        }
    }
}
