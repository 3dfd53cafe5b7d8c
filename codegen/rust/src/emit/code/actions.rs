//! The actions that neither assign nor branch.

use super::{Code, Function, Statement};
use crate::emit::Emitter;
use crate::emit::data::pid;
use crate::emit::order::can_be_now;
use crate::emit::text::number;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use sdlgen_front::model::*;
use sdlgen_front::source::Span;

/// `Name` or `Name(values)`.
pub(in crate::emit) fn variant(
    path: &TokenStream,
    name: &Ident,
    values: &[impl ToTokens],
) -> TokenStream {
    if values.is_empty() {
        quote!(#path::#name)
    } else {
        quote!(#path::#name(#(#values),*))
    }
}

/// The same with these fields, if there are any. A value after the last may be `..`.
pub(in crate::emit) fn variant_with(
    path: &TokenStream,
    name: &Ident,
    fields: &[Ident],
    values: &[impl ToTokens],
) -> TokenStream {
    if fields.is_empty() {
        return variant(path, name, values);
    }
    let parts = fields.iter().zip(values).map(|(field, value)| {
        let value = value.to_token_stream();
        match value.to_string() {
            text if text == ".." || *field == text => value,
            _ => quote!(#field: #value),
        }
    });
    quote!(#path::#name { #(#parts),* })
}

impl Emitter<'_> {
    /// A signal with its values, as an expression or a pattern.
    pub fn signal(
        &self,
        path: &TokenStream,
        signal: SignalId,
        values: &[impl ToTokens],
    ) -> TokenStream {
        self.signal_as(path, &self.names.signals[signal.0], signal, values)
    }

    /// The same, where its variant has another name.
    pub fn signal_as(
        &self,
        path: &TokenStream,
        name: &Ident,
        signal: SignalId,
        values: &[impl ToTokens],
    ) -> TokenStream {
        variant_with(path, name, &self.names.signal_fields[signal.0], values)
    }
}

impl Function<'_, '_> {
    /// The statements of a node that does not branch.
    pub(super) fn action(&mut self, id: NodeId) -> Option<Statement> {
        let node = &self.model[id];
        let args = &node.args[..];
        let span = node.span;
        Some(Statement::Plain(match node.action {
            Action::Evaluate => {
                let call = self.expr(&args[0]);
                let discard = (!self.is_unit(&args[0])).then(|| quote!(let _ =));
                // A place is read only for the fault that this may give.
                let call = if args[0].root().is_some() {
                    call.borrowed()
                } else {
                    quote!(#call)
                };
                quote!(#discard #call;)
            }
            Action::Output {
                signal,
                is_addressed,
                ref barred,
            } => {
                let (values, address) = args.split_at(args.len() - usize::from(is_addressed));
                return self.output(signal, values, address.first(), barred, span);
            }
            Action::Create(process) => {
                let host = self.host();
                let values = self.all(args);
                let request = variant(
                    &quote!(Create),
                    &self.emitter.names.processes[process.0].0,
                    &values,
                );
                let offspring = self
                    .uses(Identity::Offspring)
                    .then(|| self.field("offspring", true))
                    .map(|offspring| quote!(#offspring =));
                quote!(#offspring #host.create(#request);)
            }
            Action::SetTimer(timer) => self.set_timer(timer, args, span),
            Action::ResetTimer(timer) => {
                let (setup, values) = self.bound(args);
                let timers = self.field("timers", true);
                let key = self.emitter.signal(&quote!(Timer), timer, &values);
                let unqueue = self.unqueue(timer, &values);
                quote!(#setup #timers.reset(#key); #unqueue)
            }
            Action::Write { ends_line } => self.write(args, ends_line),
            Action::Tick(steps) => self.burn(steps, span),
            Action::Stop => {
                let process = &self.model[self.scope.process?];
                let state = self.variable(process.state, true);
                let stopped = self
                    .emitter
                    .member(self.model[process.state].sort, process.stopped?);
                let timers = (!process.timers.is_empty())
                    .then(|| quote!(self.timers = rt::support::Timers::IDLE;));
                let queue = self.scope.has_queue.then(|| quote!(self.queue.clear();));
                quote!(#state = #stopped; #timers #queue)
            }
            _ => return None,
        }))
    }

    pub fn uses(&self, identity: Identity) -> bool {
        self.scope
            .process
            .is_some_and(|process| self.model[process].uses.identities.contains(&identity))
    }

    /// A `let` for the expression, unless it is simple enough to repeat.
    pub(super) fn bind(
        &mut self,
        name: &str,
        expr: &Expr,
        code: Code,
        setup: &mut TokenStream,
    ) -> Code {
        if self.model.constant(expr).is_some() || matches!(expr.op, Op::Variable(_)) {
            return code;
        }
        let name = self.fresh(name);
        setup.extend(quote!(let #name = #code;));
        Code::atom(quote!(#name))
    }

    pub(super) fn bound(&mut self, args: &[Expr]) -> (TokenStream, Vec<Code>) {
        let mut setup = TokenStream::new();
        let values = args
            .iter()
            .map(|arg| (arg, self.typed_value(arg)))
            .collect::<Vec<_>>()
            .into_iter()
            .map(|(arg, code)| self.bind("value", arg, code, &mut setup))
            .collect();
        (setup, values)
    }

    fn output(
        &mut self,
        signal: SignalId,
        args: &[Expr],
        address: Option<&Expr>,
        barred: &[Option<ProcessId>],
        span: Span,
    ) -> Option<Statement> {
        let id = self.scope.process?;
        let process = &self.model[id];
        let known = address
            .and_then(|address| self.model.constant(address))
            .map(|pid| Pid(pid.int() as u64));
        let is_own = address.map_or(process.outputs[&signal] == Some(id), |address| {
            address.op == Op::Identity(Identity::Own) || known.and_then(Pid::process).is_some()
        });
        let may_be_own = self.model.is_single()
            && process.inputs.contains(&signal)
            && (is_own || address.is_some() && known.is_none());
        let (setup, values) = if address.is_some_and(|address| !address.args.is_empty())
            || may_be_own && !is_own
            || !barred.is_empty()
        {
            self.bound(args)
        } else {
            (quote!(), self.all(args))
        };
        let enqueue = may_be_own.then(|| {
            let queue = self.field("queue", true);
            let input = self.emitter.signal(&quote!(Input), signal, &values);
            let fault = self.fault("full", span);
            let own = pid(Pid::new(id, 1));
            let item = if self.uses(Identity::Sender) {
                quote!((#own, #input))
            } else {
                input
            };
            quote!(#queue.push(#item).ok_or(#fault)?;)
        });
        if let Some(enqueue) = enqueue.as_ref().filter(|_| is_own) {
            return Some(Statement::Plain(quote!(#setup #enqueue)));
        }
        let Some(address) = address else {
            self.needs.host = true;
            if !self.model[signal].value_names.is_empty() {
                let output = self.emitter.signal(&quote!(Output), signal, &values);
                return Some(Statement::Plain(quote!(host.output(#output);)));
            }
            return Some(Statement::Output(
                self.emitter.names.signals[signal.0].clone(),
                values,
            ));
        };
        let host = self.host();
        let output = self.emitter.signal(&quote!(Output), signal, &values);
        let to = self.plain(address);
        Some(Statement::Plain(match enqueue {
            None if barred.is_empty() => quote!(#setup #host.output_to(#to, #output);),
            None => {
                let name = self.fresh("to");
                let is_barred = barred.iter().map(|receiver| match receiver {
                    Some(process) => {
                        let position = number(process.0 as i128);
                        quote!(#name.process() == Some(#position))
                    }
                    None => quote!(#name.is_outside()),
                });
                let has_no_route = self.fresh("has_no_route");
                quote! {
                    #setup
                    let #name = #to;
                    let #has_no_route = #(#is_barred)||*;
                    if !(#has_no_route && #host._is_system()) { #host.output_to(#name, #output); }
                }
            }
            Some(enqueue) => {
                let name = self.fresh("to");
                quote!(#setup let #name = #to; if #name.process().is_some() { #enqueue } else { #host.output_to(#name, #output); })
            }
        }))
    }

    fn set_timer(&mut self, timer: SignalId, args: &[Expr], span: Span) -> TokenStream {
        let mut setup = TokenStream::new();
        let deadline = self.typed_value(&args[0]);
        let deadline = self.bind("deadline", &args[0], deadline, &mut setup);
        let (more, values) = self.bound(&args[1..]);
        setup.extend(more);
        let timers = self.field("timers", true);
        let key = self.emitter.signal(&quote!(Timer), timer, &values);
        let unqueue = self.unqueue(timer, &values);
        let count = |timer: &SignalId| self.model.timer_instances(*timer);
        let has_room = self.scope.process.is_some_and(|process| {
            self.model[process]
                .timers
                .iter()
                .map(count)
                .fold(0, u64::saturating_add)
                <= self.model[process].timer_slots as u64
        });
        let ticket = (!self.model.is_single()).then(|| self.host());
        let ticket = ticket.map_or(quote!(()), |host| quote!(#host.ticket()));
        let call = Code::atom(quote!(#timers.try_set(#key, #deadline, self.clock, #ticket)));
        let can_be_now = can_be_now(self.model, &args[0]);
        let set = if has_room && !can_be_now {
            quote!(#timers.set_ahead(#key, #deadline, #ticket))
        } else if has_room {
            quote!(#timers.set(#key, #deadline, self.clock, #ticket))
        } else {
            self.or_fault(&call, "full", span).to_token_stream()
        };
        let expiry = can_be_now.then(|| self.expiry()).flatten();
        let expiry = expiry.map(|expiry| match args[0].op {
            Op::Now => expiry,
            _ => quote!(if #deadline <= self.clock.now { #expiry }),
        });
        quote!(#setup #set; #unqueue #expiry)
    }

    /// What puts a timer that is set to now before the signals that are sent after it.
    fn expiry(&mut self) -> Option<TokenStream> {
        let id = self.scope.process?;
        if !self.model.is_single() {
            let host = self.host();
            return Some(quote!(#host._note_expiry(self.clock);));
        } else if !self.model[id].uses.loops_back {
            return None;
        }
        let signal = if self.uses(Identity::Sender) {
            let own = pid(Pid::new(id, 1));
            quote!(|timer| (#own, timer.expiry()))
        } else {
            quote!(Timer::expiry)
        };
        Some(quote!(self.timers.expire_into(&mut self.queue, self.clock.now, #signal);))
    }

    /// A closure that picks an expired timer out of the queue, if it can be there.
    pub(super) fn queued(&mut self, timer: SignalId, values: &[Code]) -> Option<TokenStream> {
        let process = &self.model[self.scope.process?];
        let keeps_it = |rule: &Rule| rule.can_keep() && rule.signals().contains(&timer);
        let expires_into_queue =
            self.model.is_single() && process.uses.loops_back && self.scope.sets_to_now;
        let can_wait = expires_into_queue || process.rules.iter().any(keeps_it);
        let input = self.emitter.signal(&quote!(Input), timer, values);
        let item = self.fresh("item");
        let waiting = if self.uses(Identity::Sender) {
            quote!(#item.1)
        } else {
            quote!(*#item)
        };
        can_wait.then(|| quote!(|#item| #waiting == #input))
    }

    fn unqueue(&mut self, timer: SignalId, values: &[Code]) -> Option<TokenStream> {
        self.queued(timer, values)
            .map(|is_timer| quote!(self.queue.take_first(#is_timer);))
    }

    fn write(&mut self, args: &[Expr], ends_line: bool) -> TokenStream {
        let mut template = String::new();
        let mut values = Vec::new();
        for arg in args {
            if let Some(value) = self.model.constant(arg) {
                template += &self
                    .model
                    .print(value, arg.sort)
                    .replace('{', "{{")
                    .replace('}', "}}");
                continue;
            }
            template += "{}";
            let is_octets = self
                .model
                .list(arg.sort)
                .is_some_and(|list| list.flavour == Flavour::Octets);
            let value = if is_octets {
                self.plain(arg)
            } else {
                self.expr(arg)
            };
            values.push(if self.emitter.is_masked(arg.sort) {
                let value = value.borrowed();
                quote!(rt::support::Printed(rt::support::Secret::of(#value)))
            } else if is_octets {
                quote!(rt::support::Printed(rt::support::Octets(#value)))
            } else {
                quote!(rt::support::Printed(#value))
            });
        }
        let host = self.host();
        let template = template + if ends_line { "\n" } else { "" };
        quote!(#host.write(format_args!(#template #(, #values)*));)
    }
}
