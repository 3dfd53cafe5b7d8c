//! The text of the tests that play scenarios.

use super::bodies::{function_tokens, tokens};
use super::leaves::{ident, number, ty};
use crate::ir::Function;
use crate::ir::template::{Scenarios, Test};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

pub fn methods(functions: &[Function]) -> syn::Result<TokenStream> {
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
    let tests = module.tests.iter().map(|scenario| test(scenario, &machine));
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

fn running(start: &TokenStream) -> TokenStream {
    quote! {
        let mut started = #start;
        if let Some(machine) = player.settle(started.as_mut().map_err(|fault| *fault))? {
            for step in steps {
                let result = step(machine, &mut player);
                if player.settle(result)?.is_none() { break; }
            }
        }
    }
}

/// Keeps each machine that some open answers lead to, with what it has printed.
fn running_each_way(start: &TokenStream) -> TokenStream {
    quote! {
        let mut survivors = std::vec![(None, std::string::String::new())];
        let mut position = 0;
        for step in [None].into_iter().chain(steps.iter().map(Some)) {
            let first_line = position;
            let mut mismatch = None;
            for (before, printed) in core::mem::take(&mut survivors) {
                loop {
                    player.script.seek(first_line);
                    player.printed.clone_from(&printed);
                    let result = match step.zip(before.clone()) {
                        Some((step, mut machine)) => step(&mut machine, &mut player).map(|()| machine),
                        None => #start,
                    };
                    match player.settle(result).map(|after| (after, player.printed.clone())) {
                        Ok(survivor) if survivors.contains(&survivor) => {}
                        Ok(survivor) => {
                            position = player.script.position();
                            survivors.push(survivor);
                        }
                        Err(found) => _ = mismatch.get_or_insert(found),
                    }
                    if !player.script.next_way() { break; }
                }
            }
            if let Some(mismatch) = mismatch.filter(|_| survivors.is_empty()) {
                return Err(mismatch);
            }
        }
        player.printed = survivors.swap_remove(0).1;
    }
}

fn playing(test: &Test, machine: &Ident) -> TokenStream {
    let lines = test.lines.iter().map(tokens);
    let steps = test.steps.iter().map(tokens);
    let settings = test.settings.iter().map(|(name, _)| ident(name));
    let values = test.settings.iter().map(|(_, value)| tokens(value));
    let parameters = test.parameters.iter().map(tokens);
    let start = quote!(#machine::start(#(#parameters,)* &mut player));
    let run = match test.is_open {
        true => running_each_way(&start),
        false => running(&start),
    };
    let printed = test.printed.iter();
    quote! {
        let lines: &[rt::support::script::Line<Event, Reply>] = &[#(#lines),*];
        let steps: &[fn(&mut #machine, &mut Player<'_>) -> Result<(), rt::Fault>] = &[#(|machine, player| #steps),*];
        let mut player = Player { script: rt::support::script::Script::new(lines), printed: Default::default(), #(#settings: #values),* };
        #run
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
