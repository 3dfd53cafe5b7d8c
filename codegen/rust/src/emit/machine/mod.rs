//! A process as a struct, with its enums and its `Host`.

mod blame;
mod dispatch;
mod driver;
mod entrances;
mod enums;
mod fields;
mod offer;
mod segments;
mod start;
mod storage;

pub(super) use enums::{Variant, input_bytes, positional};
pub(super) use fields::Member;
pub(super) use offer::{MustWait, offer_method};
pub(super) use storage::Storage;

use super::Emitter;
use super::code::{Callee, Scope};
use super::derives::Traits;
use super::names::{Case, Namespace, ident};
use super::order::Order;
use super::parameters::ByName;
use super::text::{doc, own_doc};
use crate::emit::docs;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sdlgen_front::model::*;
use segments::Segments;

/// A larger input goes on by reference.
const LARGEST_MOVED: u64 = 32;
/// The runtime copies only the items of a larger string.
const LARGEST_MOVED_STRING: u64 = 128;

const FIELDS: &str = "model state queue timers clock halted own parent sender offspring";
const METHODS: &str = "state start begin handle handle_from advance next_deadline receive consume transition waits is_urgent settle continuous \
    start_transition run_timers process_input clone eq ne fmt into borrow";

/// A generated process, and what a system needs to know of it.
pub(super) struct Machine {
    pub items: TokenStream,
    pub begin: Callee,
    pub receive: Option<Callee>,
    pub order: Order,
    pub has_queue: bool,
    pub borrows_input: bool,
    pub must_wait: Option<MustWait>,
}

/// Whether some input is too large for registers.
fn borrows_input(model: &Model, process: &Process) -> bool {
    let mut sorts = process
        .inputs
        .iter()
        .flat_map(|signal| &model[*signal].parameters);
    sorts.any(|sort| !model[*sort].is_copy) || input_bytes(model, process) > LARGEST_MOVED
}

pub(super) fn is_long_string(model: &Model, sort: SortId) -> bool {
    let is_string = model.list(sort).is_some() && !model.has_rule(sort);
    is_string && model[sort].is_copy && model[sort].bytes > LARGEST_MOVED_STRING
}

impl Emitter<'_> {
    pub fn machine(&mut self, id: ProcessId) -> Machine {
        let model = self.model;
        let process = &self.model[id];
        let storage = Storage::new(model, process);
        let handling = docs::Handling::new(model, id);
        let enums::Items { public, helpers } = self.machine_enums(id, &storage, &handling);
        let segments = Segments::new(model, process, &storage);
        let order = Order::of(model, process);
        let host = self.host_trait(&self.asks_of(id), None, &self.provided_methods(id, order));
        let surplus = segments.surplus(model, &storage);
        let is_unlisted = |signal: &SignalId| {
            matches!(
                model[*signal].kind,
                SignalKind::Call | SignalKind::Spontaneous
            )
        };
        let mut scope = Scope {
            storage,
            process: Some(id),
            borrows_input: borrows_input(model, process),
            unlisted: process.inputs.iter().copied().filter(is_unlisted).collect(),
            sets_to_now: order.sets_to_now,
            has_queue: process.rules.iter().any(Rule::can_keep)
                || model.is_single() && process.uses.loops_back,
            ..Scope::default()
        };
        let mut fields = Namespace::without(FIELDS);
        let mut methods = Namespace::without(METHODS);
        let kept: Vec<_> = process
            .variables
            .iter()
            .copied()
            .filter(|variable| {
                !scope.storage.locals.contains(variable) || surplus.contains(variable)
            })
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
            .filter(|variable| {
                model[**variable].role == Role::Declared && !surplus.contains(variable)
            })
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
        let mut driver = self.driver(id, &scope, &segments, order);
        let members = self.machine_fields(id, &scope, &kept, driver.can_fault);
        let values: Vec<_> = members.iter().map(Member::initialiser).collect();
        let (starts, begin) = self.starts(id, &scope, &values, &driver);
        // A getter or a procedure that was released with one of these names keeps it.
        let [start_with, offer] = ["start_with", "offer"].map(|own| methods.add(own, Case::Snake));
        let parameters: Vec<_> = self
            .parameter_names(id)
            .into_iter()
            .zip(process.parameters.iter().copied())
            .collect();
        let ByName {
            definition,
            method: start_with,
        } = self.start_by_name(&parameters, &start_with);
        let offer = self.offer(id, &offer, &scope, &driver);
        let stored = self.stored_process(id, &scope, &members, fields);
        let name = &self.names.processes[id.0].0;
        let sorts: Vec<_> = members
            .iter()
            .map(|own| (own.name.clone(), own.variable.map(|id| model[id].sort)))
            .collect();
        let Traits { attributes, debug } =
            Traits::new(false, self.struct_debug(name, &sorts), &[], &[]);
        let declarations = members.iter().map(|own| own.declaration(model.is_single()));
        let doc = doc(&docs::of_process(model, process));
        let handlers = std::mem::take(&mut driver.items);
        let logic = super::names::logic_lints();
        let items = quote! {
            #host #public #definition
            #doc #attributes
            pub struct #name { #(#declarations),* }
            #logic
            impl #name {
                #starts #start_with
                /// The state that the machine waits in.
                pub fn state(&self) -> State { self.state }
                #getters #offer #handlers #shared #procedures
            }
            #helpers #debug #stored
        };
        Machine {
            items,
            begin,
            must_wait: driver.waits.as_ref().map(MustWait::of),
            receive: driver.receive,
            order,
            has_queue: scope.has_queue,
            borrows_input: scope.borrows_input,
        }
    }

    fn getter(
        &mut self,
        variable: VariableId,
        scope: &Scope,
        methods: &mut Namespace,
    ) -> TokenStream {
        let own = &self.model[variable];
        let field = &scope.fields[&variable];
        let name = methods.add(&own.name.text, Case::Snake);
        self.names.getters.insert(variable, name.clone());
        let ty = self.ty(self.model.unslotted(own.sort));
        let doc = doc(&docs::of_variable(self.model, own));
        if self.model.held(own.sort).is_some() {
            return quote!(#doc pub fn #name(&self) -> Option<&#ty> { self.#field.as_ref() });
        }
        let borrow = (self.model.element(own.sort).is_some()
            || !self.model[own.sort].is_copy
            || !self.model.fields(own.sort).is_empty())
        .then(|| quote!(&));
        quote!(#doc pub fn #name(&self) -> #borrow #ty { #borrow self.#field })
    }

    fn provided_methods(&self, id: ProcessId, order: Order) -> TokenStream {
        let process = &self.model[id];
        let doc = own_doc(
            "Takes a signal that is sent `to` an instance. By default it is an output like any other.",
        );
        let outside = if self.model.is_single() {
            quote!(to.is_outside())
        } else {
            quote!(to != rt::Pid::NULL)
        };
        let addressed = process.uses.addresses.then(|| quote!(#doc fn output_to(&mut self, to: rt::Pid, output: Output) { if #outside { self.output(output); } }));
        let doc = own_doc(
            "Creates an instance, and gives its identity. By default there is no room for one.",
        );
        let create = (!process.uses.creates.is_empty()).then(
            || quote!(#doc fn create(&mut self, _request: Create) -> rt::Pid { rt::Pid::NULL }),
        );
        let is_deferred = !self.model.is_single() && order.has_continuous;
        let doc = own_doc(
            "Whether signals are on their way to the machine, which go before its continuous signals.",
        );
        let pending = is_deferred.then(|| quote!(#doc fn has_pending(&self) -> bool { false }));
        let doc = own_doc(
            "Is told of each step, for a log. By default it does nothing, and costs nothing.",
        );
        let hidden = (!self.model.is_single()).then(|| self.system_hooks(id, order));
        quote!(#addressed #create #pending #hidden #doc fn observe(&mut self, _step: rt::Step<'_, State, Input>) {})
    }

    /// What only a system answers. No name of a model begins with an underscore in Rust.
    fn system_hooks(&self, id: ProcessId, order: Order) -> TokenStream {
        let process = &self.model[id];
        let is_overtaken = order.has_priority && process.rules.iter().any(Rule::can_keep);
        let hooks = [
            (
                !process.timers.is_empty(),
                quote!(
                    fn ticket(&mut self) -> rt::support::Ticket {
                        rt::support::Ticket::FIRST
                    }
                ),
            ),
            (
                order.sets_to_now,
                quote!(
                    fn _note_expiry(&mut self, _clock: rt::support::Clock) {}
                ),
            ),
            (
                is_overtaken,
                quote!(
                    fn _under_way(&self, _position: usize) -> Option<Input> {
                        None
                    }
                ),
            ),
            (
                process.uses.is_confined,
                quote!(
                    fn _is_system(&self) -> bool {
                        false
                    }
                ),
            ),
        ];
        let needed = hooks.into_iter().filter(|(is_needed, _)| *is_needed);
        needed
            .map(|(_, hook)| quote!(#[doc(hidden)] #hook))
            .collect()
    }

    pub fn parameter_names(&self, process: ProcessId) -> Vec<Ident> {
        let mut namespace = Namespace::default();
        self.model[process]
            .parameters
            .iter()
            .map(|parameter| {
                namespace.add_avoiding(
                    &self.model[*parameter].name.text,
                    Case::Snake,
                    &self.names.values,
                )
            })
            .collect()
    }
}
