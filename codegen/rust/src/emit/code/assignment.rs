//! Assignments, and the `let`s that many of them become.

use super::locals::Local;
use super::outline::{self, Step};
use super::procedures::is_large;
use super::syntax::Binding;
use super::{Code, Function, Statement};
use crate::emit::text::number;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use sdlgen_front::model::*;

impl Function<'_, '_> {
    pub(super) fn assignment(&mut self, id: NodeId, next: Option<&Step>, out: &mut Vec<Statement>) {
        let node = &self.model[id];
        let place = &node.args[0];
        let value = &node.args[1];
        let life = node
            .assigned()
            .and_then(|own| self.body.lives.assigned.get(&(self.body.at, own)));
        if life.is_some_and(|life| self.valued.contains(life)) {
            let code = self.value_of(id);
            return out.push(Statement::Value(code));
        } else if let Some(life) = node.assigned().and_then(|own| self.life_declared_here(own)) {
            return out.extend(self.declaration(id, life, next));
        }
        let statement = self
            .in_place(place, value)
            .unwrap_or_else(|| self.store(id, place, value));
        out.push(statement);
    }

    fn value_of(&mut self, id: NodeId) -> Code {
        self.packed(id)
            .unwrap_or_else(|| self.expr(&self.model[id].args[1]))
    }

    /// The `let` for a life, unless it can do without one.
    fn declaration(&mut self, id: NodeId, number: usize, next: Option<&Step>) -> Option<Statement> {
        let model = self.model;
        let value = &model[id].args[1];
        let life = self.body.lives.all[number].clone();
        let own = &model[life.variable];
        if life.uses.is_empty() {
            let is_idle =
                model.constant(value).is_some() && !self.scope.storage.packed.contains_key(&id);
            let code = (!is_idle).then(|| self.value_of(id))?;
            return Some(Statement::Plain(quote!(let _ = #code;)));
        } else if own.role == Role::Temporary
            && life.reads == 1
            && next.is_some_and(|next| self.plans_walk(life.variable, value, next))
        {
            return None;
        } else if let Some(local) = self.other_name(number, value) {
            if let Some(name) = &local.name {
                self.keep_until(name, |last| last.max(life.last));
            }
            let has_own_name = false;
            self.body.locals.insert(
                number,
                Local {
                    has_own_name,
                    ..local
                },
            );
            return None;
        }
        let code = self.value_of(id);
        // A `for` that leaves in its first round never counts.
        let is_first_item = model.counters.get(&life.variable) == Some(&true);
        let is_handed_on = life.reads == 1
            && next.is_some_and(|next| self.is_handed_to(next, life.variable, value));
        if life.is_steady() && (is_first_item || is_handed_on) {
            self.body
                .locals
                .insert(number, Local::unnamed(code, Vec::new()));
            return None;
        }
        let end = self.body.points.reach(self.body.at, life.last);
        let can_borrow = life.is_steady() && self.is_borrowed(own.sort);
        let lenders = can_borrow.then(|| self.lenders(value, end)).flatten();
        let is_loop = next.is_some_and(|next| matches!(next.kind, outline::Kind::For(..)));
        if let Some(lenders) = lenders
            .as_ref()
            .filter(|_| is_loop && own.role == Role::Temporary && model.is_harmless(value))
        {
            // The loop can go over the place itself.
            let root = self.local(lenders[0]).and_then(|local| local.name.clone());
            root.inspect(|name| self.keep_until(name, |last| last.max(life.last)));
            let code = code.cloned_if(!model[own.sort].is_copy);
            self.body
                .locals
                .insert(number, Local::unnamed(code, lenders.clone()));
            return None;
        }
        // The new name may hide what the value reads, but `let x = x` would say nothing.
        let seen_from =
            self.body.at + usize::from(!matches!(value.op, Op::Variable(_) | Op::KnownField(_)));
        let name = self.name_life(number, seen_from, lenders.is_some());
        if let Some(lenders) = lenders {
            let reference = code.borrowed();
            self.body.locals.insert(
                number,
                Local {
                    lenders,
                    ..Local::named(name.clone(), true)
                },
            );
            return Some(Statement::Plain(quote!(let #name = #reference;)));
        }
        let mutable = (!life.is_steady()).then(|| quote!(mut));
        let ty = self.annotation(own.sort);
        Some(Statement::Plain(quote!(let #mutable #name #ty = #code;)))
    }

    /// What already stands for the only value of a life, if a name of its own would say no more.
    fn other_name(&mut self, number: usize, value: &Expr) -> Option<Local> {
        let life = &self.body.lives.all[number];
        let own = &self.model[life.variable];
        if !life.is_steady() {
            return None;
        }
        let lenders = self.lenders(value, self.body.points.reach(self.body.at, life.last));
        let Op::Variable(source) = value.op else {
            let lenders = if self.is_bound_by_reference(value)? {
                lenders?
            } else {
                Vec::new()
            };
            return Some(Local {
                lenders,
                ..self.binding(value, Some(&own.name.text))?
            });
        };
        let says_more = own.role != Role::Temporary && !own.name.is(&self.model[source].name.text);
        let source_life = self.body.lives.used.get(&(self.body.at, source))?;
        let local = self
            .local(source)
            .filter(|local| local.name.is_some() && lenders.is_some())?;
        let is_mutable =
            self.is_lent(source) || self.body.lives.all[*source_life].is_mutable(&self.body.points);
        (!is_mutable && !says_more).then(|| local.clone())
    }

    /// Whether the next step does nothing before it reads a variable, so that the value can stand there.
    fn is_handed_to(&self, next: &Step, variable: VariableId, value: &Expr) -> bool {
        let model = self.model;
        let is_it = |expr: &Expr| expr.op == Op::Variable(variable);
        let is_passing = model[variable].role == Role::Temporary
            && matches!(value.op, Op::Call(_) | Op::External(_));
        // A `let` before the next step could hide a name that the value needs.
        let declares = self.body.declared.contains_key(&next.at);
        match &next.kind {
            outline::Kind::Return(node) => is_it(&model[*node].args[0]),
            outline::Kind::If(test, ..) if is_passing && !declares => {
                let subject = &model[test.node].args[0];
                is_it(subject) || subject.op == Op::Not && is_it(&subject.args[0])
            }
            outline::Kind::Do(node) if is_passing && model[*node].assigned().is_some() => {
                let target = model[*node]
                    .assigned()
                    .and_then(|own| self.body.lives.assigned.get(&(next.at, own)));
                let others = self.body.declared.get(&next.at).into_iter().flatten();
                is_it(&model[*node].args[1])
                    && others.into_iter().all(|life| Some(life) == target)
                    && !is_large(model, value.sort)
            }
            _ => false,
        }
    }

    fn store(&mut self, id: NodeId, place: &Expr, value: &Expr) -> Statement {
        let mut setup = TokenStream::new();
        let code = if place.any(&|part| part.op == Op::Index && self.walked_item(part).is_none()) {
            let typed = self.typed_value(value);
            self.bind("value", value, typed, &mut setup)
        } else {
            self.value_of(id)
        };
        let target = match (&place.op, place.args.first()) {
            (Op::Variable(variable), _) => self.assigned(*variable),
            (Op::Field(field), Some(whole))
                if self.model.fields(whole.sort)[*field].is_optional =>
            {
                let outer = self.place(whole, &mut setup);
                let target = self.field_of(&outer, whole.sort, *field);
                return Statement::Plain(quote!(#setup #target = Some(#code);));
            }
            _ => self.place(place, &mut setup),
        };
        let step = value.args.get(1).and_then(|step| self.model.constant(step));
        let counts = value.op == Op::Step && place.args.is_empty() && value.args[0].op == place.op;
        if let Some(step) = step.filter(|_| counts && code.binding == Binding::Sum)
            && self
                .variable(place.root().unwrap_or_default(), false)
                .to_token_stream()
                .to_string()
                == target.to_token_stream().to_string()
        {
            let size = number(step.int().abs());
            let operator = if step.int() < 0 {
                quote!(-=)
            } else {
                quote!(+=)
            };
            return Statement::Plain(quote!(#target #operator #size;));
        }
        // What is left of `x := x and then true` is an assignment that rustc calls useless.
        if value.any(&|part| part.root() == place.root())
            && quote!(#target).to_string() == quote!(#code).to_string()
        {
            Statement::Plain(quote!(#setup #target = core::convert::identity(#code);))
        } else if setup.is_empty() {
            Statement::Assign(target, code)
        } else {
            Statement::Plain(quote!(#setup #target = #code;))
        }
    }

    /// A place to assign. Its indexes are computed in `setup`, before anything is borrowed.
    pub(super) fn place(&mut self, place: &Expr, setup: &mut TokenStream) -> Code {
        if let Some(item) = self.walked_item(place) {
            return item;
        }
        let span = place.span;
        let Some(whole) = place.args.first() else {
            return place.root().map_or(Code::atom(quote!(_)), |variable| {
                self.variable(variable, true)
            });
        };
        let outer = self.place(whole, setup);
        let index = place.args.get(1).map(|index| {
            let code = if self.model.constant(index).is_some() {
                self.working(index)
            } else {
                self.typed(index)
            };
            self.bind("index", index, code, setup)
        });
        match (&place.op, self.model.kind(whole.sort), index) {
            (Op::Field(which), Kind::Choice(_), _) => {
                let accessor = self.emitter.accessor(whole.sort, *which, true);
                self.or_fault(&outer.then(&quote!(#accessor())), "field", span)
                    .dereferenced()
            }
            (Op::Field(field), _, _) => {
                let held = self.field_of(&outer, whole.sort, *field);
                if self.model.fields(whole.sort)[*field].is_optional {
                    self.or_fault(&held.then(&quote!(as_mut())), "field", span)
                        .dereferenced()
                } else {
                    held
                }
            }
            (_, Kind::Array { index: sort, .. }, Some(index)) => {
                let index = self.array_index(index, &place.args[1], *sort, span);
                outer.then(&quote!(get_mut(#index))).dereferenced()
            }
            (_, _, index) => {
                let filler = self
                    .model
                    .filler(whole.sort)
                    .zip(self.model.element(whole.sort));
                let reaching = filler
                    .map(|(value, sort)| self.emitter.constant(value, sort))
                    .map(|filler| quote!(reaching(#index, #filler).));
                self.or_fault(
                    &outer.then(&quote!(#reaching at_mut(#index))),
                    "index",
                    span,
                )
                .dereferenced()
            }
        }
    }
}
