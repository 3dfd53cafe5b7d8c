//! The text of the tests that play scenarios.

use super::bodies::{function_tokens, tokens};
use super::leaves::{ident, number, ty};
use crate::ir::Function;
use crate::ir::template::{Scenarios, Test};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

fn methods(functions: &[Function]) -> syn::Result<TokenStream> {
    functions.iter().map(function_tokens).collect()
}

pub fn scenarios(module: &Scenarios) -> syn::Result<TokenStream> {
    let mut events = Vec::new();
    let mut replies = Vec::new();
    for (name, given, returned) in &module.calls {
        let name = ident(name);
        let given = given.iter().map(ty);
        let returned = returned.iter().map(ty);
        events.push(quote!(#name(&'static str #(, #given)*)));
        replies.push(quote!(#name(#(#returned),*)));
    }
    let settings = module.settings.iter().map(|(name, _)| ident(name));
    let types = module.settings.iter().map(|(_, of)| ty(of));
    let host = methods(&module.host)?;
    let shared = module.shared_host.as_deref().map(methods).transpose()?;
    let shared = shared.map(|methods| quote!(impl SharedHost for Player<'_> { #methods }));
    let machine = ident(&module.machine);
    let tests = module.tests.iter().map(|each| test(each, &machine));
    Ok(quote! {
        #[cfg(test)]
        #[allow(unused, irrefutable_let_patterns, clippy::all)]
        mod scenarios {
            extern crate std;
            use super::*;
            #[derive(Debug)]
            enum Event { Output(Output, rt::Pid), #(#events),* }
            enum Reply { Taken, #(#replies),* }
            struct Player<'a> {
                script: rt::support::script::Script<'a, Event, Reply>,
                printed: std::string::String,
                #(#settings: #types),*
            }
            impl Player<'_> {
                // Boxed, as an event may be large and a test's stack is not.
                fn settle<T>(&mut self, result: Result<T, rt::Fault>)
                -> Result<Option<T>, std::boxed::Box<rt::support::script::Mismatch<Event>>> {
                    self.script.settle(result).map_err(std::boxed::Box::new)
                }
            }
            impl Host for Player<'_> { #host }
            #shared #(#tests)*
        }
    })
}

fn playing(test: &Test, machine: &Ident) -> TokenStream {
    let lines = test.lines.iter().map(tokens);
    let steps = test.steps.iter().map(tokens);
    let settings = test.settings.iter().map(|(name, _)| ident(name));
    let values = test.settings.iter().map(|(_, value)| tokens(value));
    let parameters = test.parameters.iter().map(tokens);
    let printed = test.printed.iter();
    quote! {
        let lines: &[rt::support::script::Line<Event, Reply>] = &[#(#lines),*];
        let steps: &[fn(&mut #machine, &mut Player<'_>) -> Result<(), rt::Fault>] = &[#(|machine, player| #steps),*];
        let mut player = Player { script: rt::support::script::Script::new(lines), printed: Default::default(), #(#settings: #values),* };
        let mut started = #machine::start(#(#parameters,)* &mut player);
        if let Some(machine) = player.settle(started.as_mut().map_err(|fault| *fault))? {
            for step in steps {
                let result = step(machine, &mut player);
                if player.settle(result)?.is_none() { break; }
            }
        }
        #(assert_eq!(player.printed.to_lowercase().replace(char::is_whitespace, ""), #printed);)*
        Ok(())
    }
}

fn test(test: &Test, machine: &Ident) -> TokenStream {
    let name = ident(&test.name);
    let body = playing(test, machine);
    let result = quote!(Result<(), std::boxed::Box<rt::support::script::Mismatch<Event>>>);
    let Some(stack) = test.stack.map(number) else {
        return quote!(#[test] fn #name() -> #result { #body });
    };
    quote! {
        #[test]
        fn #name() {
            let thread = std::thread::Builder::new().stack_size(#stack);
            thread.spawn(|| (|| -> #result { #body })().unwrap()).unwrap().join().unwrap();
        }
    }
}
