//! A process as a struct, with its enums and its `Host`.

mod dispatch;
mod driver;
mod segments;

use super::Emitter;
use super::code::{Callee, Scope, variant};
use super::data::pid;
use super::names::{Case, Namespace, ident, method_lints, variant_lints};
use super::text::{doc, number, own_doc};
use crate::emit::text::comment_of;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sdlgen_front::model::*;
use segments::Segments;

const FIELDS: &str = "model state queue timers clock halted own parent sender offspring";
const METHODS: &str = "state start begin handle handle_from advance next_deadline receive consume transition waits is_urgent settle continuous \
    start_transition run_timers process_input clone eq ne fmt into borrow";

/// A generated process, and what a system needs to know of it.
pub(super) struct Machine {
    pub items: TokenStream,
    pub begin: Callee,
    pub receive: Option<Callee>,
    pub has_priority: bool,
    pub has_continuous: bool,
}

/// One variant of an enum of signals.
pub(super) struct Variant {
    pub name: Ident,
    pub doc: String,
    pub sorts: Vec<SortId>,
}

impl Emitter<'_> {
    pub fn signal_variant(&self, signal: SignalId) -> Variant {
        Variant {
            name: self.names.signals[signal.0].clone(),
            doc: comment_of(&self.model[signal].name),
            sorts: self.model[signal].parameters.clone(),
        }
    }

    pub fn signal_enum(&mut self, opening: &TokenStream, name: &str, variants: &[Variant]) -> TokenStream {
        let (name, names) =
            (ident(name), variants.iter().map(|variant| variant.name.clone()).collect::<Vec<_>>());
        let is_large = variants
            .iter()
            .any(|variant| variant.sorts.iter().map(|sort| self.model[*sort].bytes).sum::<u64>() > 100);
        let (large, lints, serde) = (
            is_large.then(|| quote!(#[allow(clippy::large_enum_variant)])),
            variant_lints(&name, &names),
            self.serde_derive(),
        );
        let variant = |Variant { name, doc: text, sorts }: &Variant| {
            let (doc, types) = (doc(text), sorts.iter().map(|sort| self.ty(*sort)).collect::<Vec<_>>());
            if types.is_empty() { quote!(#doc #name) } else { quote!(#doc #name(#(#types),*)) }
        };
        let variants: Vec<_> = variants.iter().map(variant).collect();
        quote!(#[derive(Clone, Copy, Debug, PartialEq)] #serde #large #lints #opening enum #name { #(#variants),* })
    }

    pub fn machine(&mut self, id: ProcessId) -> Machine {
        let (model, process) = (self.model, &self.model[id]);
        let enums = self.machine_enums(id);
        let segments = Segments::new(model, process);
        let mut scope = Scope {
            process: Some(id),
            has_queue: process.rules.iter().any(Rule::can_keep)
                || model.is_single() && process.uses.loops_back,
            ..Scope::default()
        };
        let (mut fields, mut methods) = (Namespace::without(FIELDS), Namespace::without(METHODS));
        let kept: Vec<_> = process
            .variables
            .iter()
            .copied()
            .filter(|variable| model[*variable].role != Role::Temporary || segments.shared.contains(variable))
            .collect();
        for variable in &kept {
            scope.fields.insert(
                *variable,
                if *variable == process.state {
                    ident("state")
                } else {
                    fields.add(&model[*variable].name.text, Case::Snake)
                },
            );
        }
        let getters: TokenStream = kept
            .iter()
            .filter(|variable| model[**variable].role == Role::Declared)
            .map(|variable| self.getter(*variable, &scope, &mut methods))
            .collect();
        let own: Vec<_> = process
            .uses
            .procedures
            .iter()
            .copied()
            .filter(|procedure| model[*procedure].process.is_some())
            .collect();
        let procedures = self.procedures(&own, Some((&scope, &mut methods)));
        let shared = self.shared_segments(&segments, &mut scope, &mut methods);
        let mut driver = self.driver(id, &scope, &segments);
        let (declarations, values) = self.machine_fields(id, &scope, &kept, driver.can_fault);
        let (starts, begin) = self.starts(id, &scope, &values, &driver);
        let (name, doc, serde, handlers) = (
            &self.names.processes[id.0].0,
            doc(&comment_of(&process.name)),
            self.serde_derive(),
            std::mem::take(&mut driver.items),
        );
        let items = quote! {
            #enums
            #doc #[derive(Clone, Debug, PartialEq)] #serde
            pub struct #name { #(#declarations),* }
            impl #name {
                #starts
                /// The state that the machine waits in.
                pub fn state(&self) -> State { self.state }
                #getters #handlers #shared #procedures
            }
        };
        let has_continuous =
            process.rules.iter().any(|rule| matches!(rule.trigger, Trigger::Continuous { .. }));
        Machine {
            items,
            begin,
            receive: driver.receive,
            has_priority: process.rules.iter().any(Rule::is_priority),
            has_continuous,
        }
    }

    fn getter(&mut self, variable: VariableId, scope: &Scope, methods: &mut Namespace) -> TokenStream {
        let (own, field) = (&self.model[variable], &scope.fields[&variable]);
        let (name, ty, doc) =
            (methods.add(&own.name.text, Case::Snake), self.ty(own.sort), doc(&comment_of(&own.name)));
        let (lints, borrow) = (
            method_lints(&name, 1),
            (self.model.element(own.sort).is_some() || !self.model.fields(own.sort).is_empty())
                .then(|| quote!(&)),
        );
        quote!(#doc #lints pub fn #name(&self) -> #borrow #ty { #borrow self.#field })
    }

    fn machine_enums(&mut self, id: ProcessId) -> TokenStream {
        let (model, process) = (self.model, &self.model[id]);
        let mut items = TokenStream::new();
        let is_own = |variable: &&VariableId| {
            model[**variable].role == Role::Hidden
                && model[model[**variable].sort].name.span == model[**variable].name.span
                && model[model[**variable].sort].name.text == model[**variable].name.text
        };
        for variable in process
            .variables
            .iter()
            .filter(is_own)
            .filter(|variable| matches!(model.kind(model[**variable].sort), Kind::Enum(_)))
        {
            let (sort, is_state) = (model[*variable].sort, *variable == process.state);
            let name = if is_state {
                ident("State")
            } else {
                self.names.types.add(&model[*variable].name.text, Case::Camel)
            };
            self.name_own_sort(sort, name.clone());
            // Recursion keeps such values on a stack.
            let first = process
                .variables
                .iter()
                .any(|stack| model.element(model[*stack].sort) == Some(sort))
                .then(|| self.member(sort, 0));
            items.extend(
                first.map(|first| quote!(impl rt::Initial for #name { const INITIAL: Self = #first; })),
            );
            items.extend(self.plain_enum(
                sort,
                &name,
                &if is_state {
                    quote!(#[doc = " The states that the machine can wait in."] pub)
                } else {
                    quote!(#[allow(dead_code)])
                },
            ));
        }
        let stays_inside = |signal: &SignalId| {
            model.is_single() && process.outputs[signal] == Some(id) && !process.uses.addresses
        };
        let inputs: Vec<_> = process.inputs.iter().map(|signal| self.signal_variant(*signal)).collect();
        let outputs: Vec<_> = process
            .outputs
            .keys()
            .filter(|signal| !stays_inside(signal))
            .map(|signal| self.signal_variant(*signal))
            .collect();
        items.extend(self.signal_enum(
            &quote!(#[doc = " The signals that the machine takes."] pub),
            "Input",
            &inputs,
        ));
        items.extend(self.signal_enum(
            &quote!(#[doc = " The signals that the machine sends."] pub),
            "Output",
            &outputs,
        ));
        if !process.timers.is_empty() {
            let timers: Vec<_> = process.timers.iter().map(|timer| self.signal_variant(*timer)).collect();
            let arms = timers.iter().map(|timer| {
                let values = positional(timer.sorts.len());
                let [from, to] =
                    [quote!(Self), quote!(Input)].map(|path| variant(&path, &timer.name, &values));
                quote!(#from => #to)
            });
            let visibility = (!model.is_single()).then(|| quote!(pub(super)));
            items.extend(self.signal_enum(&quote!(#[allow(dead_code)] #visibility), "Timer", &timers));
            items.extend(
                quote!(impl Timer { #visibility fn expiry(self) -> Input { match self { #(#arms),* } } }),
            );
        }
        if !process.uses.creates.is_empty() {
            let sorts = |created: &ProcessId| {
                model[*created].parameters.iter().map(|parameter| model[*parameter].sort).collect()
            };
            let requests: Vec<_> = process
                .uses
                .creates
                .iter()
                .map(|created| Variant {
                    name: self.names.processes[created.0].0.clone(),
                    doc: comment_of(&model[*created].name),
                    sorts: sorts(created),
                })
                .collect();
            items.extend(self.signal_enum(
                &quote!(#[doc = " The processes that the machine creates, with their parameters."] pub),
                "Create",
                &requests,
            ));
        }
        items.extend(self.host_trait(&self.asks_of(id), &self.provided_methods(process)));
        items
    }

    fn provided_methods(&self, process: &Process) -> TokenStream {
        let doc = own_doc(
            "Takes a signal that is sent `to` an instance. By default it is an output like any other.",
        );
        let outside =
            if self.model.is_single() { quote!(to == rt::Pid::ENV) } else { quote!(to != rt::Pid::NULL) };
        let addressed = process.uses.addresses.then(|| quote!(#doc fn output_to(&mut self, to: rt::Pid, output: Output) { if #outside { self.output(output); } }));
        let doc =
            own_doc("Creates an instance, and gives its identity. By default there is no room for one.");
        let create = (!process.uses.creates.is_empty())
            .then(|| quote!(#doc fn create(&mut self, _request: Create) -> rt::Pid { rt::Pid::NULL }));
        let is_deferred = !self.model.is_single()
            && process.rules.iter().any(|rule| matches!(rule.trigger, Trigger::Continuous { .. }));
        let doc = own_doc(
            "Whether signals are on their way to the machine, which go before its continuous signals.",
        );
        let pending = is_deferred.then(|| quote!(#doc fn has_pending(&self) -> bool { false }));
        let doc = own_doc("Is told of each step, for a log. By default it does nothing, and costs nothing.");
        quote!(#addressed #create #pending #doc fn observe(&mut self, _step: rt::Step<'_, State, Input>) {})
    }

    /// The struct's fields, and their first values.
    fn machine_fields(
        &mut self,
        id: ProcessId,
        scope: &Scope,
        kept: &[VariableId],
        can_fault: bool,
    ) -> (Vec<TokenStream>, Vec<TokenStream>) {
        let (model, process) = (self.model, &self.model[id]);
        let (mut declarations, mut values) = (Vec::new(), Vec::new());
        let mut add = |is_seen: bool, name: Ident, ty: TokenStream, value: TokenStream| {
            let visibility = (is_seen && !model.is_single()).then(|| quote!(pub(super)));
            declarations.push(quote!(#visibility #name: #ty));
            values.push(if name == value.to_string() { value } else { quote!(#name: #value) });
        };
        if self.is_stored() {
            let fingerprint = number((model.fingerprint ^ id.0 as u64).into());
            add(
                false,
                ident("model"),
                quote!(rt::support::Fingerprint<#fingerprint>),
                quote!(rt::support::Fingerprint),
            );
        }
        let parameters = self.parameter_names(id);
        for variable in kept {
            let (own, given) = (
                &model[*variable],
                process
                    .parameters
                    .iter()
                    .position(|parameter| parameter == variable)
                    .map(|position| &parameters[position]),
            );
            add(
                false,
                scope.fields[variable].clone(),
                self.ty(own.sort),
                given.map_or_else(|| self.constant(&own.initial, own.sort), |given| quote!(#given)),
            );
        }
        for identity in &process.uses.identities {
            let value = match identity {
                Identity::Own | Identity::Parent if !model.is_single() => {
                    if *identity == Identity::Own {
                        quote!(own)
                    } else {
                        quote!(parent)
                    }
                }
                Identity::Own => pid(Pid::new(id, 1)),
                _ => pid(Pid::NULL),
            };
            add(false, ident(&format!("{identity:?}").to_lowercase()), quote!(rt::Pid), value);
        }
        if scope.has_queue {
            let (item, capacity) = (
                if process.uses.identities.contains(&Identity::Sender) {
                    quote!((rt::Pid, Input))
                } else {
                    quote!(Input)
                },
                number(model.options.queue_capacity as i128),
            );
            add(
                false,
                ident("queue"),
                quote!(rt::support::Queue<#item, #capacity>),
                quote!(rt::support::Queue::EMPTY),
            );
        }
        if process.uses.clock {
            add(
                true,
                ident("clock"),
                quote!(rt::support::Clock),
                if model.is_single() { quote!(rt::support::Clock::START) } else { quote!(clock) },
            );
        }
        if !process.timers.is_empty() {
            let slots = number(process.timer_slots as i128);
            add(
                true,
                ident("timers"),
                quote!(rt::support::Timers<Timer, #slots>),
                quote!(rt::support::Timers::IDLE),
            );
        }
        if can_fault {
            add(false, ident("halted"), quote!(bool), quote!(false));
        }
        (declarations, values)
    }

    pub fn parameter_names(&self, process: ProcessId) -> Vec<Ident> {
        let mut namespace = Namespace::default();
        self.model[process]
            .parameters
            .iter()
            .map(|parameter| {
                namespace.add_avoiding(&self.model[*parameter].name.text, Case::Snake, &self.names.values)
            })
            .collect()
    }
}

/// Names for the values of a signal that is only passed on.
pub(super) fn positional(count: usize) -> Vec<Ident> {
    (1..=count).map(|position| quote::format_ident!("value{position}")).collect()
}
