//! Scenarios as `#[test]`s of the generated machine.

use super::Emitter;
use super::data::pid;
use super::host::Asks;
use super::machine::positional;
use super::names::{Case, Namespace, ident};
use super::text::number;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use sdlgen_front::model::*;
use sdlgen_front::scenario::{Expected, Line, Pattern, STOPPED, Scenario, Setting, Step, Subject};

/// In bytes. With a larger value, a test runs on a thread of its own.
const LARGEST_ON_TEST_STACK: u64 = 1 << 17;
/// A debug build keeps many copies of a value at once.
const COPIES_ON_STACK: i128 = 32;

pub(crate) struct Test {
    pub scenario: Scenario,
    pub printed: Option<String>,
}

fn case_name(external: ExternalId) -> Ident {
    format_ident!("Call{}", external.0)
}

/// The condition that a PId is this instance, or with serial number 0 one of its process.
fn is_meant(instance: &TokenStream, address: Pid) -> TokenStream {
    let process = number(address.process().unwrap_or_default().0 as i128);
    let whole = pid(address);
    match address.serial() {
        0 => quote!(#instance.process() == Some(#process)),
        _ => quote!(#instance == #whole),
    }
}

impl Emitter<'_> {
    pub fn tests(&mut self, tests: &[Test]) -> Option<TokenStream> {
        tests.first()?;
        let model = self.model;
        let mut namespace = Namespace::default();
        let (asks, is_shared) = if model.is_single() {
            self.asks_of(ProcessId(0))
        } else {
            self.system_asks()
        };
        let mut all = asks.clone();
        all.add(&if is_shared {
            self.shared.clone()
        } else {
            Asks::default()
        });
        let (settings, calls): (Vec<_>, Vec<_>) = all
            .externals
            .iter()
            .copied()
            .partition(|id| model[*id].kind == ExternalKind::Setting);
        let mut events = Vec::new();
        let mut replies = Vec::new();
        for id in calls {
            let name = case_name(id);
            let given: Vec<_> = model[id].given().map(|sort| self.ty(sort)).collect();
            let returned: Vec<_> = model[id].returned().map(|sort| self.ty(sort)).collect();
            events.push(quote!(#name(&'static str #(, #given)*)));
            replies.push(quote!(#name(#(#returned),*)));
        }
        let fields: Vec<_> = settings
            .iter()
            .map(|id| {
                (
                    format_ident!("setting{}", id.0),
                    self.ty(model[*id].result.unwrap_or_default()),
                )
            })
            .map(|(name, ty)| quote!(#name: #ty))
            .collect();
        let methods = self.player_methods(&asks);
        let shared = is_shared
            .then(|| self.player_methods(&self.shared.clone()))
            .map(|methods| quote!(impl SharedHost for Player<'_> { #methods }));
        let test = |test: &Test| {
            let stem = std::path::Path::new(&test.scenario.path)
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy();
            self.test(
                test,
                &namespace.add_avoiding(&stem, Case::Snake, &self.names.values),
                &settings,
                &all,
            )
        };
        let tests: Vec<_> = tests.iter().map(test).collect();
        let output_from = &self.names.output_from;
        let output_from = (!model.is_single()).then(|| {
            quote!(fn #output_from(&mut self, envelope: rt::Envelope, output: Output) { self.script.happen(Event::Output(output, envelope.from)); })
        });
        let only_instance = pid(Pid::new(ProcessId(0), 1));
        Some(quote! {
            #[cfg(test)]
            #[allow(unused, irrefutable_let_patterns, clippy::all)]
            mod scenarios {
                extern crate std;
                use super::*;
                #[derive(Debug)]
                enum Event { Output(Output, rt::Pid), #(#events),* }
                enum Reply { Taken, #(#replies),* }
                struct Player<'a> { script: rt::support::script::Script<'a, Event, Reply>, printed: std::string::String, #(#fields),* }
                impl Player<'_> {
                    // Boxed, as an event may be large and a test's stack is not.
                    fn settle<T>(&mut self, result: Result<T, rt::Fault>) -> Result<Option<T>, std::boxed::Box<rt::support::script::Mismatch<Event>>> { self.script.settle(result).map_err(std::boxed::Box::new) }
                }
                impl Host for Player<'_> {
                    fn output(&mut self, output: Output) { self.script.happen(Event::Output(output, #only_instance)); }
                    #output_from
                    #methods
                }
                #shared #(#tests)*
            }
        })
    }

    fn player_methods(&mut self, asks: &Asks) -> TokenStream {
        let model = self.model;
        let method = |id: &ExternalId| {
            let external = &model[*id];
            let (signature, names) = self.signature(*id);
            let case = case_name(*id);
            let setting = format_ident!("setting{}", id.0);
            if external.kind == ExternalKind::Setting {
                return quote!(#signature { self.#setting.clone() });
            }
            let passed = || {
                external
                    .parameters
                    .iter()
                    .map(|parameter| parameter.mode)
                    .zip(&names)
            };
            let given = passed()
                .filter(|(mode, _)| *mode != Mode::Out)
                .map(|(mode, name)| {
                    if mode == Mode::In {
                        quote!(#name)
                    } else {
                        quote!(#name.clone())
                    }
                });
            let changed = passed()
                .filter(|(mode, _)| *mode != Mode::In)
                .map(|(_, name)| name);
            let text = &external.name.text;
            let returned: Vec<_> = (0..external.returned().count())
                .map(|position| format_ident!("_{position}"))
                .collect();
            let result = returned.last().filter(|_| external.result.is_some());
            let fallback = external
                .result
                .map(|sort| self.constant(&model[sort].initial, sort));
            quote! {
                #signature {
                    match self.script.happen(Event::#case(#text #(, #given)*)) {
                        Some(Reply::#case(#(#returned),*)) => { #(*#changed = #returned;)* #result }
                        _ => { #fallback }
                    }
                }
            }
        };
        let methods: TokenStream = asks.externals.iter().map(method).collect();
        let write = asks.writes.then(|| {
            quote!(
                fn write(&mut self, text: core::fmt::Arguments<'_>) {
                    self.printed.push_str(&std::fmt::format(text));
                }
            )
        });
        quote!(#methods #write)
    }

    /// The condition that a value fits a pattern.
    fn fits(&mut self, value: &TokenStream, pattern: &Pattern, sort: SortId) -> TokenStream {
        let model = self.model;
        let tests: Vec<_> = match (pattern, model.kind(sort)) {
            (Pattern::Is(expected), _) => {
                let expected = self.constant(expected, sort);
                vec![quote!(#value == (#expected))]
            }
            (Pattern::Choice(which, inner), _) => {
                let accessor = self.accessor(sort, *which, false);
                let inner = self.fits(&quote!((*item)), inner, model.fields(sort)[*which].sort);
                vec![quote!(#value.#accessor().is_some_and(|item| #inner))]
            }
            (Pattern::Parts(parts), _) if let Some(held) = model.held(sort) => {
                let inner = self.fits(&quote!((*item)), &parts[0], held);
                vec![quote!(#value.as_ref().is_some_and(|item| #inner))]
            }
            (Pattern::Parts(parts), Kind::Struct(fields)) => {
                let part = |(position, (part, field)): (usize, (&Pattern, &Field))| match (
                    self.members(sort)[position].clone(),
                    part,
                ) {
                    (name, Pattern::Is(Value::Absent)) => quote!(#value.#name.is_none()),
                    (name, _) if field.is_optional && !matches!(part, Pattern::Any) => {
                        let inner = self.fits(&quote!((*item)), part, field.sort);
                        quote!(#value.#name.as_ref().is_some_and(|item| #inner))
                    }
                    (name, _) => self.fits(&quote!(#value.#name), part, field.sort),
                };
                parts.iter().zip(fields).enumerate().map(part).collect()
            }
            (Pattern::Each(each), _) => {
                let item = self.fits(
                    &quote!((*item)),
                    each,
                    model.element(sort).unwrap_or_default(),
                );
                vec![quote!(#value.items().iter().all(|item| #item))]
            }
            (Pattern::Parts(parts), kind) => {
                let items = match kind {
                    Kind::Array { .. } => quote!(#value.items()),
                    _ => value.clone(),
                };
                let element = model.element(sort).unwrap_or_default();
                let length = parts.len();
                let item = |(at, part): (usize, &Pattern)| {
                    let fits = self.fits(&quote!((*item)), part, element);
                    quote!(#items.get(#at).is_some_and(|item| #fits))
                };
                let each = parts.iter().enumerate().map(item);
                [quote!(#items.len() == #length)]
                    .into_iter()
                    .chain(each)
                    .collect()
            }
            (Pattern::Any, _) => vec![quote!(true)],
        };
        quote!([#(#tests),*].into_iter().all(|fits: bool| fits))
    }

    fn matcher(&mut self, events: &[Expected], asks: &Asks) -> TokenStream {
        let model = self.model;
        let outputs = self.system_outputs();
        let arm = |event: &Expected| {
            let (sorts, pattern, reply) = match event.subject {
                Subject::Output(signal) => {
                    let output = self.signal(
                        &quote!(Output),
                        signal,
                        &positional(model[signal].parameters.len()),
                    );
                    (
                        model[*outputs.get(&signal)?].parameters.clone(),
                        quote!(Event::Output(#output, from)),
                        quote!(Reply::Taken),
                    )
                }
                Subject::External(id) => {
                    let case = case_name(*asks.externals.get(&id)?);
                    let values = positional(model[id].given().count());
                    let reply: Vec<_> = event
                        .reply
                        .iter()
                        .zip(model[id].returned())
                        .map(|(value, sort)| self.constant(value, sort))
                        .collect();
                    (
                        model[id].given().collect(),
                        quote!(Event::#case(_ #(, #values)*)),
                        quote!(Reply::#case(#(#reply),*)),
                    )
                }
            };
            let tests: Vec<_> = event
                .patterns
                .iter()
                .zip(&sorts)
                .zip(positional(sorts.len()))
                .map(|((pattern, sort), value)| self.fits(&quote!((*#value)), pattern, *sort))
                .collect();
            let senders = event
                .senders
                .iter()
                .map(|sender| is_meant(&quote!((*from)), *sender));
            let senders = (!event.senders.is_empty()).then(|| quote!(&& (#(#senders)||*)));
            Some(quote!(#pattern if true #senders #(&& #tests)* => Some(#reply),))
        };
        let arms: TokenStream = events.iter().filter_map(arm).collect();
        quote!(|event| match event { #arms _ => None })
    }

    fn is_in_state(&mut self, address: Pid, names: &[String]) -> TokenStream {
        let model = self.model;
        let id = address.process().unwrap_or_default();
        let sort = model[model[id].state].sort;
        let is_named = |state: &usize| {
            names
                .iter()
                .any(|name| model.literals(sort)[*state].name.is(name))
        };
        let states: Vec<_> = (0..model.literals(sort).len()).filter(is_named).collect();
        if model.is_single() {
            return quote!([#(#states),*].contains(&(machine.state() as usize)));
        }
        let field = &self.process_fields().0[id.0];
        let may_be_gone = names.iter().any(|name| name == STOPPED);
        let is_it = is_meant(&quote!((*own)), address);
        quote!(machine.#field.iter().find(|(own, _)| #is_it).map_or(#may_be_gone, |(_, own)| [#(#states),*].contains(&(own.state() as usize))))
    }

    /// `inputs` are the system's.
    fn sending(
        &mut self,
        inputs: &[(SignalId, ProcessId, Ident)],
        signal: SignalId,
        values: &[TokenStream],
        to: Pid,
    ) -> TokenStream {
        let process = to.process().unwrap_or_default();
        if to.serial() == 0 || self.model.is_single() {
            let variant = inputs
                .iter()
                .find(|input| (input.0, input.1) == (signal, process));
            let name = variant.map_or(&self.names.signals[signal.0], |input| &input.2);
            let input = self.signal_as(&quote!(Input), name, signal, values);
            return quote!(machine.handle(#input, player).map(|_| ()));
        }
        // `handle` gives an input to the oldest instance.
        let (variant, module) = &self.names.processes[process.0];
        let input = self.signal(&quote!(#module::Input), signal, values);
        let [from, to] = [Pid::ENV, to].map(pid);
        quote!({
            let mut post = rt::support::Post::EMPTY;
            post.send(#from, #to, Content::#variant(#input));
            machine.run(machine.clock.now, &mut post, player).map(|_| ())
        })
    }

    fn test(
        &mut self,
        test: &Test,
        name: &Ident,
        settings: &[ExternalId],
        asks: &Asks,
    ) -> TokenStream {
        let model = self.model;
        let inputs = if self.model.is_single() {
            Vec::new()
        } else {
            self.system_inputs()
        };
        let mut lines = Vec::new();
        let mut runs = Vec::new();
        let mut now = 0_i64;
        for Line {
            number: line,
            text,
            step,
        } in &test.scenario.lines
        {
            let meaning = match step {
                // `Config` has refused a scenario with links.
                Step::Set(..) | Step::Link(..) | Step::Release(_) => continue,
                Step::Expect(events) | Step::Allow(events) => {
                    let kind = if matches!(step, Step::Expect(_)) {
                        quote!(Event)
                    } else {
                        quote!(Allow)
                    };
                    let matcher = self.matcher(events, asks);
                    quote!(#kind(#matcher))
                }
                Step::Fault(kind) => {
                    let kind = ident(&format!("{kind:?}"));
                    quote!(Fault(rt::FaultKind::#kind))
                }
                Step::Send { signal, values, to } => {
                    let values: Vec<_> = values
                        .iter()
                        .zip(&model[*signal].parameters)
                        .map(|(value, sort)| self.constant(value, *sort))
                        .collect();
                    runs.push(self.sending(&inputs, *signal, &values, *to));
                    quote!(Stimulus)
                }
                Step::State(process, names) => {
                    let is_there = self.is_in_state(*process, names);
                    runs.push(quote!({
                        assert!(#is_there, "line {}: expected `{}`", #line, #text);
                        Ok(())
                    }));
                    quote!(Stimulus)
                }
                Step::Wait(micros) => {
                    now = now.saturating_add(*micros);
                    runs.push(if model.is_single() && !model.processes[0].uses.clock {
                        quote!(Ok(()))
                    } else {
                        quote!(machine.advance(rt::Time::from_micros(#now), player))
                    });
                    quote!(Stimulus)
                }
            };
            lines
                .push(quote!(rt::support::script::Line(#line, #text, rt::support::script::Expect::#meaning)));
        }
        let given = |is_it: &dyn Fn(&Setting) -> bool| {
            test.scenario.lines.iter().rev().find_map(|line| {
                if let Step::Set(setting, value) = &line.step {
                    is_it(setting).then_some(value)
                } else {
                    None
                }
            })
        };
        let setting = |id: &ExternalId| {
            let sort = model[*id].result.unwrap_or_default();
            let field = format_ident!("setting{}", id.0);
            let value = self.constant(
                given(&|setting| matches!(setting, Setting::Synonym(own) if own == id))
                    .unwrap_or(&model[sort].initial),
                sort,
            );
            quote!(#field: #value)
        };
        let settings: Vec<_> = settings.iter().map(setting).collect();
        let parameters = self.system_parameters();
        let parameter = |place: &(ProcessId, usize)| {
            let (process, position) = *place;
            let own = &model[model[process].parameters[position]];
            let value = given(
                &|setting| matches!(setting, Setting::Parameters(all) if all.contains(place)),
            );
            self.constant(value.unwrap_or(&own.initial), own.sort)
        };
        let parameters: Vec<_> = parameters.iter().map(parameter).collect();
        let machine = if model.is_single() {
            &self.names.processes[0].0
        } else {
            &self.names.system
        };
        let printed = test
            .printed
            .as_ref()
            .map(|printed| printed.to_lowercase().replace(char::is_whitespace, ""));
        let printed = printed.map(|printed| quote!(assert_eq!(player.printed.to_lowercase().replace(char::is_whitespace, ""), #printed);));
        let result = quote!(Result<(), std::boxed::Box<rt::support::script::Mismatch<Event>>>);
        let body = quote! {
            let lines: &[rt::support::script::Line<Event, Reply>] = &[#(#lines),*];
            let steps: &[fn(&mut #machine, &mut Player<'_>) -> Result<(), rt::Fault>] = &[#(|machine, player| #runs),*];
            let mut player = Player { script: rt::support::script::Script::new(lines), printed: Default::default(), #(#settings),* };
            let mut started = #machine::start(#(#parameters,)* &mut player);
            if let Some(machine) = player.settle(started.as_mut().map_err(|fault| *fault))? {
                for step in steps {
                    let result = step(machine, &mut player);
                    if player.settle(result)?.is_none() { break; }
                }
            }
            #printed
            Ok(())
        };
        let largest = model
            .variables
            .iter()
            .map(|member| model[member.sort].bytes)
            .max();
        let Some(bytes) = largest.filter(|bytes| *bytes > LARGEST_ON_TEST_STACK) else {
            return quote!(#[test] fn #name() -> #result { #body });
        };
        let stack = number(i128::from(bytes) * COPIES_ON_STACK);
        quote! {
            #[test]
            fn #name() {
                let thread = std::thread::Builder::new().stack_size(#stack);
                thread.spawn(|| (|| -> #result { #body })().unwrap()).unwrap().join().unwrap();
            }
        }
    }
}
