//! A process as a struct, with its enums and its `Host`.

mod dispatch;
mod driver;
mod enums;
mod segments;
mod storage;

pub(super) use enums::{Variant, positional};
pub(super) use storage::Storage;

use super::Emitter;
use super::code::{Callee, Scope};
use super::data::pid;
use super::names::{Case, Namespace, ident, method_lints};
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

impl Emitter<'_> {
    pub fn machine(&mut self, id: ProcessId) -> Machine {
        let (model, process) = (self.model, &self.model[id]);
        let storage = Storage::new(model, process);
        let (enums, segments) = (self.machine_enums(id, &storage), Segments::new(model, process, &storage));
        let host = self.host_trait(&self.asks_of(id), &self.provided_methods(process));
        let surplus = segments.surplus(&storage);
        let mut scope = Scope {
            storage,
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
            .filter(|variable| !scope.storage.locals.contains(variable) || surplus.contains(variable))
            .collect();
        for variable in &kept {
            scope.fields.insert(
                *variable,
                if *variable == process.state {
                    ident("state")
                } else {
                    fields.add(&model.full_name(*variable), Case::Snake)
                },
            );
        }
        let getters: TokenStream = kept
            .iter()
            .filter(|variable| model[**variable].role == Role::Declared && !surplus.contains(variable))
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
            #enums #host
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
        let ticket = (!self.model.is_single() && !process.timers.is_empty()).then(|| {
            quote! {
                #[doc(hidden)] fn ticket(&mut self) -> rt::support::Ticket { rt::support::Ticket::FIRST }
            }
        });
        quote!(#addressed #create #pending #ticket #doc fn observe(&mut self, _step: rt::Step<'_, State, Input>) {})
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
            let ticket = (!model.is_single()).then(|| quote!(, rt::support::Ticket));
            add(
                true,
                ident("timers"),
                quote!(rt::support::Timers<Timer, #slots #ticket>),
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
