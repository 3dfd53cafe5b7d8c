//! Calls of procedures with states: what the caller needs afterwards waits in the `caller` enum.

use super::outline::{Kind, Step};
use super::{Arm, Code, Function, Statement};
use quote::quote;
use sdlgen_front::model::{Node, NodeId};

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
            if let Kind::Bind(carried) = &steps[0].kind {
                self.body.at = steps[0].at;
                for variable in carried {
                    bindings.push(self.bind_at(steps[0].at, *variable, &mut body));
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
}
