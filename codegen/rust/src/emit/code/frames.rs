//! Calls of procedures with states: what the caller needs afterwards waits in the `caller` enum.

use super::{Arm, Code, Function, Statement};
use proc_macro2::TokenStream;
use quote::quote;
use sdlgen_front::model::*;

impl Function<'_, '_> {
    /// The value that a call leaves in `caller`, if it carries anything.
    pub(super) fn packed(&mut self, call: NodeId) -> Option<Code> {
        let (carried, literal) = (self.scope.storage.packed.get(&call)?, &self.model[call].args[1]);
        let variant = self.expr(literal);
        let values = carried.iter().map(|variable| self.variable(*variable, false));
        Some(Code::atom(quote!(#variant(#(#values),*))))
    }

    /// The `match` that goes on after the open call, with what that call has carried.
    pub(super) fn way_back(&mut self, switch: &Node, bodies: Vec<Vec<Statement>>) -> Statement {
        let mut arms = Vec::new();
        for ((next, rest), literal) in switch.next.iter().zip(bodies).zip(1..) {
            let (variant, mut body) = (self.emitter.member(switch.args[0].sort, literal), Vec::new());
            let pattern = self.scope.storage.unpacked.get(next).map_or(variant.clone(), |carried| {
                let bindings = carried.iter().map(|variable| self.unpack(*next, *variable, &mut body));
                quote!(#variant(#(#bindings),*))
            });
            body.extend(rest);
            arms.push(Arm::new(pattern, body));
        }
        let nobody = self.emitter.member(switch.args[0].sort, 0);
        arms.push(Arm::new(nobody, vec![Statement::Exit]));
        let caller = self.expr(&switch.args[0]);
        Statement::Match(quote!(), quote!(#caller), arms)
    }

    /// The pattern for one carried value. It is the variable itself, unless that is declared elsewhere.
    fn unpack(&mut self, node: NodeId, variable: VariableId, body: &mut Vec<Statement>) -> TokenStream {
        let place = self.variable(variable, true);
        if let Some(is_mutable) = self.declarations.get(&(node, variable)) {
            let mutable = is_mutable.then(|| quote!(mut));
            return quote!(#mutable #place);
        }
        let name = self.fresh("carried");
        body.push(Statement::Plain(quote!(#place = #name;)));
        quote!(#name)
    }
}
