//! What tells a fault the state and the signal in which it arose.

use crate::emit::Emitter;
use crate::emit::code::Code;
use crate::emit::text::number;
use proc_macro2::TokenStream;
use quote::quote;
use sdlgen_front::model::*;

/// A call that can fault, made in `state` and for an input, if any.
pub(super) fn blamed(call: &Code, state: &TokenStream, input: &TokenStream) -> Code {
    let result = call.wrapped();
    Code::tried(quote!(#result.map_err(|fault| Self::_blame(fault, #state, #input))))
}

impl Emitter<'_> {
    pub(super) fn blame(&self, process: &Process) -> TokenStream {
        let model = self.model;
        let name = &process.name.text;
        let states = model.literals(model[process.state].sort);
        let states = states.iter().map(|state| &state.name.text);
        let signals = process.inputs.iter().map(|own| &model[*own].name.text);
        let arms = process.inputs.iter().zip(0..).map(|(signal, position)| {
            let rest = model[*signal].parameters.first().map(|_| quote!(..));
            let pattern = self.signal(&quote!(Input), *signal, rest.as_slice());
            let position = number(position);
            quote!(#pattern => #position)
        });
        quote! {
            /// Adds to a fault what the machine was doing.
            #[inline]
            fn _blame(fault: rt::Fault, state: State, input: Option<&Input>) -> rt::Fault {
                let names = &rt::support::Names { process: #name, states: &[#(#states),*], signals: &[#(#signals),*] };
                let signal = input.map(|input| match *input { #(#arms),* });
                fault.during(names, state as usize, signal)
            }
        }
    }
}
