//! `for`, over items or over a range.

use super::locals::Local;
use super::outline::{self, Counted, Step};
use super::procedures::is_compound;
use super::syntax::Binding;
use super::{Code, Function, Statement};
use crate::emit::text::number;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use sdlgen_front::model::*;

impl Function<'_, '_> {
    /// The body begins with the step that binds the counter.
    pub(super) fn for_loop(&mut self, label: usize, counted: Counted, body: &[Step]) -> Statement {
        if let Some(walk) = self.body.planned_walk.take() {
            return self.walk_loop(label, walk, body);
        }
        let at = self.body.at;
        if let Some(statement) = self.set_difference(counted, body) {
            return statement;
        }
        if let Some((pattern, items)) = self.over_items(counted, body) {
            return Statement::For(label, pattern, items, self.block(&body[2..]));
        }
        self.body.at = at;
        let range = self.counter_range(counted);
        let mut statements = Vec::new();
        let pattern = self.bind_at(body[0].at, counted.counter, &mut statements);
        statements.extend(self.block(&body[1..]));
        Statement::For(label, pattern, range, statements)
    }

    /// SDL has no operator that takes one set from another, so a sheet deletes member after member.
    fn set_difference(&mut self, counted: Counted, body: &[Step]) -> Option<Statement> {
        let model = self.model;
        let [_, taking, deleting] = body else {
            return None;
        };
        let (&outline::Kind::Do(first), &outline::Kind::Do(second)) =
            (&taking.kind, &deleting.kind)
        else {
            return None;
        };
        let member = model[first].assigned()?;
        let whole = model[second].assigned()?;
        let part = model[first].args[1].args.first()?;
        let smaller = &model[second].args[1];
        let operands = smaller.args.iter().map(|own| &own.op);
        let is_deletion =
            smaller.op == Op::Exclude && operands.eq(&[Op::Variable(member), Op::Variable(whole)]);
        let are_bits = matches!(model[part.sort].kind, Kind::Set { capacity: None, .. })
            && part.sort == model[whole].sort;
        if !(model.counters[&counted.counter] && is_deletion && are_bits) {
            return None;
        }
        self.body.at = taking.at;
        let part = self.expr(part);
        self.body.at = deleting.at;
        let whole = self.assigned(whole);
        Some(Statement::Plain(quote!(#whole -= #part;)))
    }

    /// The pattern and the iterator, if the items can stay borrowed while the body runs.
    fn over_items(
        &mut self,
        counted: Counted,
        body: &[Step],
    ) -> Option<(TokenStream, TokenStream)> {
        let model = self.model;
        let end = self.body.points.all[self.body.at].end;
        let first = body.get(1).filter(|_| model.counters[&counted.counter])?;
        let outline::Kind::Do(node) = first.kind else {
            return None;
        };
        let variable = model[node].assigned()?;
        let items = model[node].args[1].args.first()?;
        self.body.at = first.at;
        let life = self.life_declared_here(variable)?;
        if !model[model[variable].sort].is_copy && !self.body.lives.all[life].is_steady() {
            return None;
        }
        let lenders = match model.constant(items) {
            Some(_) => Vec::new(),
            None => self.lenders(items, end)?,
        };
        let code = self.expr(items);
        let iterator = match model.kind(items.sort) {
            Kind::List(_) if !model.has_rule(items.sort) => code.borrowed(),
            Kind::Array { .. } => code.then(&quote!(items())).into_token_stream(),
            _ => code.then(&quote!(iter())).into_token_stream(),
        };
        let gives_values = matches!(model.kind(items.sort), Kind::Set { capacity: None, .. });
        let own = &self.body.lives.all[life];
        if own.uses.is_empty() {
            return Some((quote!(_), iterator));
        }
        let is_borrowed = own.is_steady() && is_compound(model, model[variable].sort);
        let mutable = (!own.is_steady()).then(|| quote!(mut));
        let name = self.name_life(life, first.at, is_borrowed);
        if is_borrowed {
            let local = Local {
                lenders,
                ..Local::named(name.clone(), true)
            };
            self.body.locals.insert(life, local);
        }
        let pattern = match mutable {
            _ if is_borrowed || gives_values => quote!(#mutable #name),
            Some(mutable) => quote!(&(#mutable #name)),
            None => quote!(&#name),
        };
        Some((pattern, iterator))
    }

    fn counter_range(&mut self, counted: Counted) -> TokenStream {
        let start = &self.model[counted.first].args[1];
        let stop = &self.model[counted.head].args[0].args[1];
        let operand = |code: Code| code.bracketed_if(code.binding == Binding::Loosest);
        let from = operand(self.working(start));
        let range = if counted.step > 0 {
            let to = operand(self.typed(stop));
            quote!(#from..#to)
        } else if let Some(stop_value) = self.model.constant(stop) {
            let last = operand(self.typed(&Expr::integer(stop_value.int() + 1, stop.span)));
            quote!((#last..=#from).rev())
        } else {
            let to = operand(self.typed(stop));
            let at = self.fresh("at");
            quote!((#to..#from).rev().map(|#at| #at + 1))
        };
        let size = number(counted.step.abs());
        match counted.step {
            -1 | 1 => range,
            2.. => quote!((#range).step_by(#size)),
            _ => quote!(#range.step_by(#size)),
        }
    }
}
