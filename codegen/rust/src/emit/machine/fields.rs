//! The fields of a machine's struct.

use crate::emit::Emitter;
use crate::emit::code::Scope;
use crate::emit::data::pid;
use crate::emit::names::ident;
use crate::emit::text::number;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sdlgen_front::model::*;

pub(in crate::emit) struct Member {
    pub name: Ident,
    pub variable: Option<VariableId>,
    ty: TokenStream,
    /// Its value before the start transition. `None` if that is the parameter of its name.
    pub first: Option<TokenStream>,
}

impl Member {
    fn own(name: &str, ty: TokenStream, first: Option<TokenStream>) -> Self {
        Self {
            name: ident(name),
            variable: None,
            ty,
            first,
        }
    }

    pub(super) fn declaration(&self, is_single: bool) -> TokenStream {
        let Self { name, ty, .. } = self;
        let is_seen = !is_single && (name == "clock" || name == "timers");
        let visibility = is_seen.then(|| quote!(pub(super)));
        quote!(#visibility #name: #ty)
    }

    pub(super) fn initialiser(&self) -> TokenStream {
        let name = &self.name;
        let value = self.first.as_ref().map(|value| quote!(: #value));
        quote!(#name #value)
    }
}

impl Emitter<'_> {
    pub(super) fn machine_fields(
        &mut self,
        id: ProcessId,
        scope: &Scope,
        kept: &[VariableId],
        can_fault: bool,
    ) -> Vec<Member> {
        let model = self.model;
        let parameters = self.parameter_names(id);
        let mut members = Vec::new();
        for variable in kept {
            let own = &model[*variable];
            let name = scope.fields[variable].clone();
            let ty = self.ty(own.sort);
            let mut given = model[id].parameters.iter().zip(&parameters);
            let first = match given.find(|(parameter, _)| *parameter == variable) {
                Some((_, given)) => (*given != name).then(|| quote!(#given)),
                None => Some(self.constant(&own.initial, own.sort)),
            };
            let variable = Some(*variable);
            members.push(Member {
                name,
                variable,
                ty,
                first,
            });
        }
        members.extend(self.bookkeeping(id, scope));
        members.extend(can_fault.then(|| Member::own("halted", quote!(bool), Some(quote!(false)))));
        members
    }

    fn bookkeeping(&self, id: ProcessId, scope: &Scope) -> Vec<Member> {
        let model = self.model;
        let process = &model[id];
        let mut members = Vec::new();
        for identity in &process.uses.identities {
            let first = match identity {
                Identity::Own | Identity::Parent if !model.is_single() => None,
                Identity::Own => Some(pid(Pid::new(id, 1))),
                _ => Some(pid(Pid::NULL)),
            };
            let name = format!("{identity:?}").to_lowercase();
            members.push(Member::own(&name, quote!(rt::Pid), first));
        }
        if scope.has_queue {
            let item = match process.uses.identities.contains(&Identity::Sender) {
                true => quote!((rt::Pid, Input)),
                false => quote!(Input),
            };
            let capacity = number(model.options.queue_capacity as i128);
            let ty = quote!(rt::support::Queue<#item, #capacity>);
            members.push(Member::own(
                "queue",
                ty,
                Some(quote!(rt::support::Queue::EMPTY)),
            ));
        }
        if process.uses.clock {
            let first = model.is_single().then(|| quote!(rt::support::Clock::START));
            members.push(Member::own("clock", quote!(rt::support::Clock), first));
        }
        if !process.timers.is_empty() {
            let slots = number(process.timer_slots as i128);
            let ticket = (!model.is_single()).then(|| quote!(, rt::support::Ticket));
            let ty = quote!(rt::support::Timers<Timer, #slots #ticket>);
            members.push(Member::own(
                "timers",
                ty,
                Some(quote!(rt::support::Timers::IDLE)),
            ));
        }
        members
    }
}
