//! Single actions, and calls.

use super::procedures::is_borrowed;
use super::syntax::Binding;
use super::{Code, Function, Statement};
use crate::emit::data::pid;
use crate::emit::text::number;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use sdlgen_front::model::*;
use sdlgen_front::source::Span;

/// `Name` or `Name(values)`.
pub(in crate::emit) fn variant(path: &TokenStream, name: &Ident, values: &[impl ToTokens]) -> TokenStream {
    if values.is_empty() { quote!(#path::#name) } else { quote!(#path::#name(#(#values),*)) }
}

impl Function<'_, '_> {
    /// The statements of a node that does not branch.
    pub(super) fn action(&mut self, id: NodeId) -> Option<Statement> {
        let node = &self.model[id];
        let (args, span) = (&node.args[..], node.span);
        self.lints.extend(super::lints::is_swap(self.model, node).then_some("manual_swap"));
        Some(Statement::Plain(match node.action {
            Action::Assign if self.takes_over(node) => return None,
            Action::Assign => return Some(self.assignment(id, &args[0], &args[1])),
            Action::Evaluate => {
                let (call, discard) =
                    (self.expr(&args[0]), (!self.is_unit(&args[0])).then(|| quote!(let _ =)));
                quote!(#discard #call;)
            }
            Action::Output { signal, is_addressed } => {
                let (values, address) = args.split_at(args.len() - usize::from(is_addressed));
                return self.output(signal, values, address.first(), span);
            }
            Action::Create(process) => {
                let (host, values) = (self.host(), self.all(args));
                let request = variant(&quote!(Create), &self.emitter.names.processes[process.0].0, &values);
                let offspring = self
                    .uses(Identity::Offspring)
                    .then(|| self.field("offspring", true))
                    .map(|offspring| quote!(#offspring =));
                quote!(#offspring #host.create(#request);)
            }
            Action::SetTimer(timer) => self.set_timer(timer, args, span),
            Action::ResetTimer(timer) => {
                let (setup, values) = self.bound(args);
                let (timers, key, unqueue) = (
                    self.field("timers", true),
                    self.signal(&quote!(Timer), timer, &values),
                    self.unqueue(timer, &values),
                );
                quote!(#setup #timers.reset(#key); #unqueue)
            }
            Action::Write { ends_line } => self.write(args, ends_line),
            Action::Tick(steps) => self.burn(steps, span),
            Action::Stop => {
                let process = &self.model[self.scope.process?];
                let (state, stopped) = (
                    self.variable(process.state, true),
                    self.emitter.member(self.model[process.state].sort, process.stopped?),
                );
                let timers =
                    (!process.timers.is_empty()).then(|| quote!(self.timers = rt::support::Timers::IDLE;));
                let queue = self.scope.has_queue.then(|| quote!(self.queue.clear();));
                quote!(#state = #stopped; #timers #queue)
            }
            _ => return None,
        }))
    }

    fn is_unit(&self, call: &Expr) -> bool {
        match call.op {
            Op::Call(procedure) => self.model[procedure].result.is_none(),
            Op::External(external) => self.model[external].result.is_none(),
            _ => false,
        }
    }

    pub fn uses(&self, identity: Identity) -> bool {
        self.scope.process.is_some_and(|process| self.model[process].uses.identities.contains(&identity))
    }

    pub(super) fn signal(&self, path: &TokenStream, signal: SignalId, values: &[Code]) -> TokenStream {
        variant(path, &self.emitter.names.signals[signal.0], values)
    }

    /// A `let` for the expression, unless it is simple enough to repeat.
    fn bind(&mut self, name: &str, expr: &Expr, code: Code, setup: &mut TokenStream) -> Code {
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

    fn assignment(&mut self, id: NodeId, place: &Expr, value: &Expr) -> Statement {
        let (mut setup, mut code) = (TokenStream::new(), self.packed(id).unwrap_or_else(|| self.expr(value)));
        if let Some(is_mutable) = place.root().and_then(|root| self.declarations.get(&(id, root)).copied()) {
            let (name, mutable) = (self.place(place, &mut setup), is_mutable.then(|| quote!(mut)));
            let ty = matches!(self.model.kind(place.sort), Kind::Integer(_) | Kind::Real)
                .then(|| self.emitter.ty(place.sort))
                .map(|ty| quote!(: #ty));
            return Statement::Plain(quote!(let #mutable #name #ty = #code;));
        }
        if place.any(&|part| part.op == Op::Index) {
            let typed = self.typed_value(value);
            code = self.bind("value", value, typed, &mut setup);
        }
        let is_optional = matches!((&place.op, place.args.first()), (Op::Field(field), Some(whole)) if self.model.fields(whole.sort)[*field].is_optional);
        let target = match (&place.op, is_optional) {
            (Op::Field(field), true) => {
                let name = self.emitter.members(place.args[0].sort)[*field].clone();
                self.place(&place.args[0], &mut setup).then(&quote!(#name))
            }
            _ => self.place(place, &mut setup),
        };
        let is_target = |operand: &Expr| operand.op == place.op && operand.args.is_empty();
        Statement::Plain(match (&value.op, value.args.get(1).and_then(|step| self.model.constant(step))) {
            _ if is_optional => quote!(#setup #target = Some(#code);),
            (Op::Step, Some(step)) if is_target(&value.args[0]) && code.binding == Binding::Sum => {
                let size = number(step.int().abs());
                if step.int() < 0 { quote!(#target -= #size;) } else { quote!(#target += #size;) }
            }
            // The sheet says `x := x or y`, and its reader looks for just that.
            _ if code.binding > Binding::Comparison
                && code.binding < Binding::Prefix
                && value.args.iter().any(|operand| operand.root() == place.root()) =>
            {
                self.lints.insert("assign_op_pattern");
                quote!(#setup #target = #code;)
            }
            // What is left of `x := x and then true` is an assignment that rustc calls useless.
            _ if value.any(&|part| part.root() == place.root())
                && quote!(#target).to_string() == quote!(#code).to_string() =>
            {
                quote!(#setup #target = core::convert::identity(#code);)
            }
            _ if setup.is_empty() => return Statement::Assign(target, code),
            _ => quote!(#setup #target = #code;),
        })
    }

    /// A place to assign. Its indexes are computed in `setup`, before anything is borrowed.
    fn place(&mut self, place: &Expr, setup: &mut TokenStream) -> Code {
        let (Some(whole), span) = (place.args.first(), place.span) else {
            return place.root().map_or(Code::atom(quote!(_)), |variable| self.variable(variable, true));
        };
        let outer = self.place(whole, setup);
        let index = place.args.get(1).map(|index| {
            let code =
                if self.model.constant(index).is_some() { self.working(index) } else { self.typed(index) };
            self.bind("index", index, code, setup)
        });
        match (&place.op, self.model.kind(whole.sort), index) {
            (Op::Field(which), Kind::Choice(_), _) => {
                let accessor = self.emitter.accessor(whole.sort, *which, true);
                self.or_fault(&outer.then(&quote!(#accessor())), "field", span).dereferenced()
            }
            (Op::Field(field), _, _) => {
                let name = self.emitter.members(whole.sort)[*field].clone();
                if self.model.fields(whole.sort)[*field].is_optional {
                    self.or_fault(&outer.then(&quote!(#name.as_mut())), "field", span).dereferenced()
                } else {
                    outer.then(&quote!(#name))
                }
            }
            (_, Kind::Array { index: sort, .. }, Some(index)) => {
                let index = self.array_index(index, &place.args[1], *sort, span);
                outer.then(&quote!(get_mut(#index))).dereferenced()
            }
            (_, _, index) => {
                let reaching = self.padding(whole.sort).map(|filler| quote!(reaching(#index, #filler).));
                self.or_fault(&outer.then(&quote!(#reaching at_mut(#index))), "index", span).dereferenced()
            }
        }
    }

    fn output(
        &mut self,
        signal: SignalId,
        args: &[Expr],
        address: Option<&Expr>,
        span: Span,
    ) -> Option<Statement> {
        let id = self.scope.process?;
        let (process, known) = (
            &self.model[id],
            address.and_then(|address| self.model.constant(address)).map(|pid| Pid(pid.int() as u64)),
        );
        let is_own = address.map_or(process.outputs[&signal] == Some(id), |address| {
            address.op == Op::Identity(Identity::Own) || known.and_then(Pid::process).is_some()
        });
        let may_be_own = self.model.is_single()
            && process.inputs.contains(&signal)
            && (is_own || address.is_some() && known.is_none());
        let (setup, values) =
            if address.is_some_and(|address| !address.args.is_empty()) || may_be_own && !is_own {
                self.bound(args)
            } else {
                (quote!(), self.all(args))
            };
        let enqueue = may_be_own.then(|| {
            let (queue, input, fault) = (
                self.field("queue", true),
                self.signal(&quote!(Input), signal, &values),
                self.fault("full", span),
            );
            let own = pid(Pid::new(id, 1));
            let item = if self.uses(Identity::Sender) { quote!((#own, #input)) } else { input };
            quote!(#queue.push(#item).ok_or(#fault)?;)
        });
        if let Some(enqueue) = enqueue.as_ref().filter(|_| is_own) {
            return Some(Statement::Plain(quote!(#setup #enqueue)));
        }
        let Some(address) = address else {
            self.needs.host = true;
            return Some(Statement::Output(self.emitter.names.signals[signal.0].clone(), values));
        };
        let (host, output) = (self.host(), self.signal(&quote!(Output), signal, &values));
        let to = self.plain(address);
        Some(Statement::Plain(match enqueue {
            None => quote!(#setup #host.output_to(#to, #output);),
            Some(enqueue) => {
                let name = self.fresh("to");
                quote!(#setup let #name = #to; if #name.process().is_some() { #enqueue } else { #host.output_to(#name, #output); })
            }
        }))
    }

    fn set_timer(&mut self, timer: SignalId, args: &[Expr], span: Span) -> TokenStream {
        let (setup, mut values) = self.bound(args);
        let deadline = values.remove(0);
        let (timers, key, unqueue) = (
            self.field("timers", true),
            self.signal(&quote!(Timer), timer, &values),
            self.unqueue(timer, &values),
        );
        let count = |timer: &SignalId| self.model.timer_instances(*timer);
        let has_room = self.scope.process.is_some_and(|process| {
            self.model[process].timers.iter().map(count).fold(0, u64::saturating_add)
                <= self.model[process].timer_slots as u64
        });
        let ticket = (!self.model.is_single()).then(|| self.host());
        let ticket = ticket.map_or(quote!(()), |host| quote!(#host.ticket()));
        let call = Code::atom(quote!(#timers.try_set(#key, #deadline, self.clock, #ticket)));
        let set = if has_room {
            quote!(#timers.set(#key, #deadline, self.clock, #ticket))
        } else {
            self.or_fault(&call, "full", span).to_token_stream()
        };
        quote!(#setup #set; #unqueue)
    }

    /// A closure that picks an expired timer out of the queue, if it can be there.
    pub(super) fn queued(&mut self, timer: SignalId, values: &[Code]) -> Option<TokenStream> {
        let can_wait = self.model[self.scope.process?]
            .rules
            .iter()
            .any(|rule| rule.can_keep() && rule.signals().contains(&timer));
        let (input, waiting) = (
            self.signal(&quote!(Input), timer, values),
            if self.uses(Identity::Sender) { quote!(item.1) } else { quote!(*item) },
        );
        can_wait.then(|| quote!(|item| #waiting == #input))
    }

    fn unqueue(&mut self, timer: SignalId, values: &[Code]) -> Option<TokenStream> {
        self.queued(timer, values).map(|is_timer| quote!(self.queue.take_first(#is_timer);))
    }

    fn write(&mut self, args: &[Expr], ends_line: bool) -> TokenStream {
        let (mut template, mut values) = (String::new(), Vec::new());
        for arg in args {
            if let Some(value) = self.model.constant(arg) {
                template += &self.model.print(value, arg.sort).replace('{', "{{").replace('}', "}}");
                continue;
            }
            template += "{}";
            let is_octets = self.model.list(arg.sort).is_some_and(|list| list.flavour == Flavour::Octets);
            let value = if is_octets { self.plain(arg) } else { self.expr(arg) };
            values.push(if is_octets {
                quote!(rt::support::Printed(rt::support::Octets(#value)))
            } else {
                quote!(rt::support::Printed(#value))
            });
        }
        let (host, template) = (self.host(), template + if ends_line { "\n" } else { "" });
        quote!(#host.write(format_args!(#template #(, #values)*));)
    }

    /// A call of a procedure or of the host.
    pub(super) fn invocation(&mut self, call: &Expr) -> Code {
        let (model, modes) = (self.model, self.model.modes(call));
        let callee =
            if let Op::Call(id) = call.op { Some((id, self.emitter.procedures[&id].clone())) } else { None };
        let captures: Vec<_> = callee
            .iter()
            .flat_map(|(id, callee)| {
                model[*id]
                    .captures
                    .iter()
                    .map(|variable| (*variable, callee.needs.assigns.contains(variable)))
            })
            .collect();
        let changed: Vec<_> = call
            .args
            .iter()
            .zip(&modes)
            .filter(|(_, mode)| **mode != Mode::In)
            .filter_map(|(arg, _)| arg.root())
            .chain(captures.iter().filter(|capture| capture.1).map(|capture| capture.0))
            .collect();
        let needs = callee.as_ref().map(|(_, callee)| callee.needs.clone()).unwrap_or_default();
        let (mut setup, mut afterwards, mut arguments) = (TokenStream::new(), TokenStream::new(), Vec::new());
        for (position, (arg, mode)) in call.args.iter().zip(&modes).enumerate() {
            let in_machine = |arg: &Expr| {
                arg.any(&|part| matches!(part.op, Op::Variable(variable) if self.scope.fields.contains_key(&variable)))
            };
            if *mode == Mode::In {
                let is_borrowed = callee
                    .as_ref()
                    .is_some_and(|(id, _)| is_borrowed(model, model[*id].parameters[position]));
                // What is borrowed mutably cannot be read beside it, so all values are then taken first.
                let must_copy = !changed.is_empty() && model.constant(arg).is_none()
                    || is_borrowed && needs.writes && in_machine(arg);
                let is_apart = matches!(arg.op, Op::Variable(variable) if !(changed.contains(&variable) || is_borrowed && needs.writes && in_machine(arg)));
                let mut value = self.expr(arg);
                if must_copy && !is_apart {
                    let name = self.fresh("value");
                    setup.extend(quote!(let #name = #value;));
                    value = Code::atom(quote!(#name));
                }
                arguments.push(if is_borrowed { value.borrowed() } else { quote!(#value) });
            } else if needs.reads && in_machine(arg)
                || captures.iter().any(|capture| Some(capture.0) == arg.root())
            {
                let (place, name) = (self.place(arg, &mut setup), self.fresh("passed"));
                setup.extend(quote!(let mut #name = #place;));
                afterwards.extend(quote!(#place = #name;));
                arguments.push(quote!(&mut #name));
            } else {
                arguments.push(self.place(arg, &mut setup).borrowed_mutably());
            }
        }
        for (variable, is_changed) in captures {
            let place = self.variable(variable, is_changed);
            arguments.push(if is_changed { place.borrowed_mutably() } else { quote!(#place) });
        }
        let code = match (callee, &call.op) {
            (Some((id, callee)), _) => {
                let is_deeper = self.procedure.is_some_and(|own| model[own].circle == model[id].circle);
                arguments.extend(
                    model[id]
                        .circle
                        .map(|_| if is_deeper { quote!(depth.saturating_add(1)) } else { quote!(1) }),
                );
                self.call(&callee, &arguments)
            }
            (None, op) => {
                let (host, name) = (
                    self.host(),
                    if let Op::External(id) = op { Some(&self.emitter.names.externals[id.0]) } else { None },
                );
                Code::atom(quote!(#host.#name(#(#arguments),*)))
            }
        };
        let block = match (setup.is_empty(), afterwards.is_empty(), self.is_unit(call)) {
            (true, ..) => return code,
            (_, _, true) => quote!({ #setup #code; #afterwards }),
            (_, true, _) => quote!({ #setup #code }),
            _ => {
                let result = self.fresh("result");
                quote!({ #setup let #result = #code; #afterwards #result })
            }
        };
        Code::new(block, Binding::Loosest)
    }
}
