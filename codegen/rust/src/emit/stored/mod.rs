//! What lets a machine be stored, and opened again by a model of the same shape.

mod places;
mod shape;
mod sizes;

use super::Emitter;
use super::code::Scope;
use super::data::pid;
use super::machine::{Member, positional};
use super::names::{Case, Namespace, ident};
use super::text::number;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sdlgen_front::ids::{HashMap, HashSet};
use sdlgen_front::model::*;
use shape::Parts;

pub(super) use shape::short_hash;

/// What each process stores, whether it holds it or not.
const ALWAYS_STORED: [&str; 7] = [
    "own",
    "parent",
    "sender",
    "offspring",
    "clock",
    "halted",
    "_waiting",
];

/// Gives the statements for a variable, from the place that holds it.
type Visit<'v> = dyn FnMut(&mut Emitter<'_>, &TokenStream, VariableId) -> Option<TokenStream> + 'v;

#[derive(Default)]
pub(super) struct Storing {
    hashes: HashMap<SortId, u64>,
    sizes: sizes::Sizes,
}

/// The fields of one machine, and the arms that write and read each.
#[derive(Default)]
struct Layout {
    fields: Vec<String>,
    fields_of_format_1: Vec<String>,
    puts: Vec<TokenStream>,
    takes: Vec<TokenStream>,
    /// A system has no `PId` of its own, and may have a process called `own`.
    is_system: bool,
}

impl Layout {
    fn add_held(&mut self, name: &Ident) {
        let key = name.to_string();
        self.puts
            .push(quote!(#key => rt::stored::put(&self.#name, to)));
        self.takes.push(match key.as_str() {
            "own" if !self.is_system => quote!(#key => rt::stored::take_own(&mut self.own, from)),
            _ => quote!(#key => rt::stored::take(&mut self.#name, from)),
        });
        self.fields_of_format_1.push(key);
    }

    fn add_queue(&mut self, keeps_senders: bool) {
        let (put, take) = match keeps_senders {
            true => (quote!(put), quote!(take)),
            false => (quote!(put_waiting), quote!(take_waiting)),
        };
        self.puts
            .push(quote!("_waiting" => rt::stored::#put(&self.queue, to)));
        self.takes
            .push(quote!("_waiting" => rt::stored::#take(&mut self.queue, from)));
        self.takes
            .push(quote!("queue" => rt::stored::take(&mut self.queue, from)));
        self.fields_of_format_1.push("queue".into());
    }
}

impl Emitter<'_> {
    /// `names` has those of the members.
    pub fn stored_process(
        &mut self,
        id: ProcessId,
        scope: &Scope,
        members: &[Member],
        mut names: Namespace,
    ) -> Option<TokenStream> {
        let gate = self.serde_gate()?;
        let model = self.model;
        let process = &model[id];
        let mut layout = Layout::default();
        for member in members {
            match member.name == "queue" {
                true => layout.add_queue(process.uses.identities.contains(&Identity::Sender)),
                false => layout.add_held(&member.name),
            }
        }
        let mut variables = Vec::new();
        for variable in &process.variables {
            let own = &model[*variable];
            let is_local = scope.storage.locals.contains(variable);
            let key = match scope.fields.get(variable) {
                _ if own.role != Role::Declared && (is_local || own.role == Role::Temporary) => {
                    continue;
                }
                Some(field) => field.to_string(),
                None => {
                    let key = names.add(&own.name.text, Case::Snake).to_string();
                    let ty = self.ty(own.sort);
                    let initial = self.constant(&own.initial, own.sort);
                    layout.puts.push(quote!(#key => { let unheld: #ty = #initial; rt::stored::put(&unheld, to) }));
                    layout
                        .takes
                        .push(quote!(#key => rt::stored::skip::<#ty, S>(from)));
                    key
                }
            };
            variables.push((key, *variable));
        }
        let parts = self.parts_of_process(id, scope, &variables);
        layout
            .fields
            .extend(variables.into_iter().map(|(key, _)| key));
        layout.fields.sort();
        layout
            .fields
            .extend((!process.timers.is_empty()).then(|| "timers".into()));
        layout.fields.extend(ALWAYS_STORED.map(String::from));
        let values: Vec<_> = members
            .iter()
            .map(|own| self.blank_member(id, own))
            .collect();
        let soundness = self.soundness(id, scope);
        let place = self.place_method(id, scope);
        let more = quote!(fn blank() -> Self { Self { #(#values),* } } #soundness #place);
        let fingerprint = model.fingerprint() ^ id.0 as u64;
        Some(stored(
            &gate,
            &self.names.processes[id.0].0,
            fingerprint,
            &layout,
            &parts,
            &more,
        ))
    }

    /// The statements that `visit` makes for each variable that a machine holds, in a field or in what
    /// an open call carries. Each comes with the name of that field.
    fn for_each_stored(
        &mut self,
        id: ProcessId,
        scope: &Scope,
        visit: &mut Visit<'_>,
    ) -> Vec<(String, TokenStream)> {
        let mut all = Vec::new();
        for variable in &self.model[id].variables {
            if let Some(field) = scope.fields.get(variable) {
                let statements =
                    self.with_carried(id, scope, &quote!(self.#field), *variable, visit);
                all.extend(statements.map(|code| (field.to_string(), code)));
            }
        }
        all
    }

    fn with_carried(
        &mut self,
        id: ProcessId,
        scope: &Scope,
        value: &TokenStream,
        variable: VariableId,
        visit: &mut Visit<'_>,
    ) -> Option<TokenStream> {
        let model = self.model;
        let mut all = Vec::from_iter(visit(self, value, variable));
        let frames = model[id]
            .frames
            .iter()
            .filter(|frame| frame.caller == variable);
        for (call, literal) in frames.flat_map(|frame| frame.calls.iter().zip(1..)) {
            let carried = scope
                .storage
                .packed
                .get(call)
                .map_or(&[][..], Vec::as_slice);
            let names = positional(carried.len());
            let inner = |(name, part): (&Ident, &VariableId)| {
                self.with_carried(id, scope, &quote!((*#name)), *part, visit)
            };
            let inner: Vec<_> = names.iter().zip(carried).filter_map(inner).collect();
            if !inner.is_empty() {
                let variant = self.member(model[variable].sort, literal);
                all.push(quote!(if let #variant(#(#names),*) = &#value { #(#inner)* }));
            }
        }
        (!all.is_empty()).then(|| all.into_iter().collect())
    }

    fn blank_member(&mut self, id: ProcessId, member: &Member) -> TokenStream {
        let model = self.model;
        let name = &member.name;
        let parameter = member
            .variable
            .filter(|own| model[id].parameters.contains(own));
        let value = match (parameter, &member.first) {
            (Some(parameter), _) => self.any_value(model[parameter].sort),
            (None, Some(first)) => first.clone(),
            (None, None) if name == "clock" => quote!(rt::support::Clock::START),
            (None, None) if name == "own" => pid(Pid::new(id, 1)),
            (None, None) => pid(Pid::NULL),
        };
        quote!(#name: #value)
    }

    pub fn stored_system(&self, processes: &[Ident], empty: &TokenStream) -> Option<TokenStream> {
        let gate = self.serde_gate()?;
        let mut layout = Layout {
            is_system: true,
            ..Layout::default()
        };
        let own = ["census", "clock", "tickets", "halted"].map(ident);
        processes
            .iter()
            .chain(&own)
            .for_each(|name| layout.add_held(name));
        layout.fields.clone_from(&layout.fields_of_format_1);
        let parts = self.parts_of_system(processes);
        let place = places::method_of_system(self.model);
        let more = quote!(const IS_SYSTEM: bool = true; fn blank() -> Self { #empty } #place);
        Some(stored(
            &gate,
            &self.names.system,
            self.model.fingerprint(),
            &layout,
            &parts,
            &more,
        ))
    }
}

fn stored(
    gate: &TokenStream,
    machine: &Ident,
    fingerprint: u64,
    layout: &Layout,
    parts: &Parts,
    more: &TokenStream,
) -> TokenStream {
    let Layout {
        fields,
        fields_of_format_1,
        puts,
        takes,
        ..
    } = layout;
    let name = machine.to_string();
    let held: HashSet<&str> = fields_of_format_1.iter().map(String::as_str).collect();
    let is_held = |field: &str| held.contains(if field == "_waiting" { "queue" } else { field });
    let unheld = fields.iter().filter(|field| !is_held(field));
    let identity = number(parts.identity().into());
    let fingerprint = number(fingerprint.into());
    let [always, signals] = [&parts.always, &parts.signals].map(|list| {
        let entry = |(name, hash): (&String, &u32)| {
            let hash = number((*hash).into());
            quote!((#name, #hash))
        };
        list.iter().map(entry).collect::<Vec<_>>()
    });
    quote! {
        #gate
        impl rt::stored::Stored for #machine {
            const SHAPE: &'static rt::stored::Shape = &rt::stored::Shape {
                name: #name,
                identity: #identity,
                parts: &[#(#always),*],
                signals: &[#(#signals),*],
                fields: &["model" #(, #fields)*],
                unheld: &[#(#unheld),*],
                fingerprint: #fingerprint,
                fields_of_format_1: &["model" #(, #fields_of_format_1)*],
            };
            #more
            fn put<S: rt::serde::Serializer>(&self, field: &str, to: S) -> Result<S::Ok, S::Error> {
                match field { #(#puts,)* _ => rt::stored::put_unheld(field, to) }
            }
            fn take<'de, S: rt::serde::Deserializer<'de>>(&mut self, field: &str, from: S) -> Result<(), S::Error> {
                match field { #(#takes,)* _ => rt::stored::take_unheld(field, from) }
            }
        }
        #gate
        rt::serde_for_machine!(#machine);
    }
}
