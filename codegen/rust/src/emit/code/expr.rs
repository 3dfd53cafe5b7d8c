//! Expressions: values, their parts and aggregates.
//!
//! `expr` gives a value in its sort's own type, `plain` takes a rule off it, and `working` also makes
//! a ranged integer an `i64` or an `i128`.

use super::presence::{Matching, conjuncts, presence};
use super::procedures::is_large;
use super::syntax::{Binding, Form};
use super::{Code, Function};
use crate::emit::names::ident;
use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::quote;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;

impl Function<'_, '_> {
    pub fn all(&mut self, args: &[Expr]) -> Vec<Code> {
        args.iter().map(|arg| self.expr(arg)).collect()
    }

    pub fn or_fault(&mut self, option: &Code, kind: &str, span: Span) -> Code {
        let option = option.receiver();
        let fault = self.fault(kind, span);
        Code::tried(quote!(#option.ok_or(#fault)))
    }

    pub(super) fn constant(&mut self, value: &Value, sort: SortId) -> Code {
        if matches!(self.model[self.model.unaliased(sort)].kind, Kind::Enum(_))
            && let Some(names) = self.emitter.literal(sort, value.int() as usize)
        {
            return Code::simple(Form::Literal(names));
        }
        let tokens = self.emitter.constant(value, sort);
        let binding = match self.model.kind(sort) {
            Kind::Struct(_) if tokens.clone().into_iter().count() == 2 => Binding::Loosest,
            Kind::Integer(_) | Kind::Real
                if value.real().is_sign_negative() && !self.emitter.is_ranged(sort) =>
            {
                Binding::Prefix
            }
            _ => Binding::Atom,
        };
        let opposite = matches!(self.model[sort].kind, Kind::Boolean)
            .then(|| Code::atom(self.emitter.constant(&(!value.is_true()).into(), sort)));
        opposite
            .into_iter()
            .fold(Code::new(tokens, binding), Code::opposed_by)
    }

    pub fn plain(&mut self, expr: &Expr) -> Code {
        match &expr.op {
            Op::Const(value) => self.constant(value, self.model.plain(expr.sort)),
            _ if self.model.has_rule(expr.sort) => {
                let code = self.expr(expr);
                self.without_rule(&code, expr.sort)
            }
            _ => self.expr(expr),
        }
    }

    pub(super) fn without_rule(&self, code: &Code, sort: SortId) -> Code {
        match self.model[sort].is_copy {
            true => code.then(&quote!(into_inner())),
            false => code.then(&quote!(inner())).dereferenced().cloned_if(true),
        }
    }

    /// A struct's field as it is held, optional or not. A slot is its own only field.
    pub(super) fn field_of(&mut self, whole: &Code, sort: SortId, field: usize) -> Code {
        if self.model.held(sort).is_some() {
            return whole.clone().in_place();
        }
        let name = &self.emitter.members(sort)[field];
        whole.then(&quote!(#name))
    }

    pub fn working(&mut self, expr: &Expr) -> Code {
        match &expr.op {
            Op::Const(value) if self.model.is_integer(expr.sort) => {
                if i32::try_from(value.int()).is_ok() {
                    self.constant(value, SortId::INTEGER)
                } else {
                    self.typed(expr)
                }
            }
            Op::Convert if self.is_lossless(expr) => self.working(&expr.args[0]),
            _ if self.emitter.is_ranged(expr.sort) => self.expr(expr).then(&quote!(get())),
            _ => self.plain(expr),
        }
    }

    /// Whether an integer's conversion changes neither its value nor the type that it is computed in.
    pub(super) fn is_lossless(&self, conversion: &Expr) -> bool {
        let model = self.model;
        let source = &conversion.args[0];
        let fits = model
            .bounds(conversion.sort)
            .is_some_and(|(min, max)| min <= model.range(source).0 && model.range(source).1 <= max);
        model.is_integer(source.sort)
            && model.is_integer(conversion.sort)
            && !model.has_rule(conversion.sort)
            && model.is_wide(source.sort) == model.is_wide(conversion.sort)
            && fits
    }

    /// As `working`, and a literal says its type.
    pub fn typed(&mut self, expr: &Expr) -> Code {
        let literal = match (&expr.op, self.model.kind(expr.sort)) {
            (Op::Const(value), Kind::Integer(_)) => {
                return typed_number(value.int(), self.model.is_wide(expr.sort));
            }
            (Op::Const(value), Kind::Real) => self.constant(value, SortId::REAL),
            _ => return self.working(expr),
        };
        Code::atom(quote!(core::convert::identity::<f64>(#literal)))
    }

    /// As `expr`, and a literal says its type.
    pub fn typed_value(&mut self, expr: &Expr) -> Code {
        if self.emitter.is_ranged(expr.sort) || self.model.has_rule(expr.sort) {
            self.expr(expr)
        } else {
            self.typed(expr)
        }
    }

    /// A condition on `subject`, which is a reference. One that faults is false.
    pub fn predicate(&mut self, condition: &Expr) -> TokenStream {
        let outer = std::mem::take(&mut self.needs.faults);
        let code = self.plain(condition);
        let wrapped = code.wrapped();
        if std::mem::replace(&mut self.needs.faults, outer) {
            quote!({ let test = || -> Result<bool, rt::Fault> { #wrapped }; test().unwrap_or(false) })
        } else {
            quote!(#code)
        }
    }

    pub(super) fn padding(&mut self, sort: SortId) -> Option<TokenStream> {
        self.model
            .padding(sort)
            .zip(self.model.element(sort))
            .map(|(filler, element)| self.emitter.constant(filler, element))
    }

    pub fn expr(&mut self, expr: &Expr) -> Code {
        if self.model[expr.sort].is_copy {
            return self.uncloned(expr);
        }
        let is_kept = match expr.op {
            Op::Synonym(synonym) => return self.constant(&self.model[synonym].value, expr.sort),
            Op::KnownField(field) if self.binding(expr, None).is_none() => {
                let op = Op::Field(field);
                return self.expr(&Expr { op, ..expr.clone() });
            }
            Op::Variable(variable) => !self.can_move(variable),
            Op::Field(_) | Op::KnownField(_) | Op::Index | Op::Item | Op::Last | Op::Subject => {
                true
            }
            _ => false,
        };
        self.uncloned(expr).cloned_if(is_kept)
    }

    fn uncloned(&mut self, expr: &Expr) -> Code {
        let model = self.model;
        let args = &expr.args[..];
        let span = expr.span;
        if let Some(bound) = self.binding(expr, None) {
            return bound.code;
        } else if let Some(item) = self.walked_item(expr) {
            return item;
        }
        match &expr.op {
            Op::Const(value) => self.constant(value, expr.sort),
            Op::Synonym(synonym) => {
                let name = &self.emitter.names.synonyms[synonym.0];
                Code::atom(quote!(#name))
            }
            Op::Variable(variable) => self.variable(*variable, false),
            Op::Subject => Code::reference(quote!(subject)),
            Op::Call(_) | Op::External(_) => self.invocation(expr),
            Op::Now => Code::atom(self.field("clock", false)).then(&quote!(now)),
            Op::Identity(identity) => {
                Code::atom(self.field(&format!("{identity:?}").to_lowercase(), false))
            }
            Op::Active(timer) => {
                let (setup, values) = self.bound(args);
                let timers = self.field("timers", false);
                let key = self.emitter.signal(&quote!(Timer), *timer, &values);
                let queued = self
                    .queued(*timer, &values)
                    .map(|is_timer| quote!(|| self.queue.find(#is_timer).is_some()));
                let test = quote!(#timers.is_running(#key) #queued);
                let binding = if queued.is_some() {
                    Binding::Or
                } else {
                    Binding::Atom
                };
                if setup.is_empty() {
                    Code::new(test, binding)
                } else {
                    Code::new(quote!({ #setup #test }), Binding::Loosest)
                }
            }
            Op::Field(_) | Op::Has(_) | Op::Index | Op::Item | Op::Last | Op::Slice => {
                self.part(expr)
            }
            Op::KnownField(field) => {
                let whole = self.expr(&args[0]);
                let filler = self.emitter.constant(&model[expr.sort].initial, expr.sort);
                let name = self.emitter.members(args[0].sort)[*field].clone();
                let accessor = self.emitter.accessor(args[0].sort, *field, false);
                match (model.kind(args[0].sort), is_large(model, expr.sort)) {
                    (Kind::Choice(_), true) => whole
                        .then(&quote!(#accessor().unwrap_or(&#filler)))
                        .dereferenced(),
                    (Kind::Choice(_), false) => {
                        whole.then(&quote!(#accessor().copied().unwrap_or(#filler)))
                    }
                    (_, true) => whole
                        .then(&quote!(#name.as_ref().unwrap_or(&#filler)))
                        .dereferenced(),
                    (_, false) => whole.then(&quote!(#name.unwrap_or(#filler))),
                }
            }
            Op::If => self.conditional(expr),
            Op::Build => self.aggregate(expr),
            Op::Fill | Op::Pick(_) => {
                let path = self.emitter.path(expr.sort);
                let value = self.expr(&args[0]);
                let maker = if let Op::Pick(which) = expr.op {
                    self.emitter.member(expr.sort, which)
                } else if model[expr.sort].is_copy {
                    quote!(#path::filled)
                } else {
                    quote!(#path::cloned_from)
                };
                Code::atom(quote!(#maker(#value)))
            }
            Op::Replace => {
                let array = self.plain(&args[0]);
                let index = self.working(&args[1]);
                let sort = model.index_sort(expr.sort).unwrap_or(args[1].sort);
                let index = self.array_index(index, &args[1], sort, span);
                let item = self.expr(&args[2]);
                self.or_fault(&array.then(&quote!(with(#index, #item))), "full", span)
            }
            Op::Convert => self.conversion(expr),
            Op::All => {
                let items = self.expr(&args[0]);
                let test = self.predicate(&args[1]);
                let subject = if args[1].any(&|part| part.op == Op::Subject) {
                    quote!(subject)
                } else {
                    quote!(_)
                };
                items.then(&quote!(iter().all(|#subject| #test)))
            }
            Op::Length => self.expr(&args[0]).then(&quote!(length())),
            Op::Number if model.literals(args[0].sort).is_empty() => {
                let value = self.plain(&args[0]);
                Code::atom(quote!(i64::from(u32::from(#value))))
            }
            Op::Number => self.plain(&args[0]).then(&quote!(number())),
            Op::FromNumber => {
                let path = self.emitter.path(expr.sort);
                let number = self.typed(&args[0]);
                let option = if expr.sort == SortId::CHARACTER {
                    quote!(u32::try_from(#number).ok().and_then(char::from_u32))
                } else {
                    quote!(#path::try_from(#number).ok())
                };
                self.or_fault(&Code::atom(option), "range", span)
            }
            Op::Tag => {
                let choice = self.plain(&args[0]).in_place();
                let [from, to] = [args[0].sort, expr.sort].map(|sort| {
                    (0..model.literals(expr.sort).len())
                        .map(|which| self.emitter.member(sort, which))
                        .collect::<Vec<_>>()
                });
                let choice = if choice.binding == Binding::Loosest {
                    quote!((#choice))
                } else {
                    quote!(#choice)
                };
                Code::new(
                    quote!(match #choice { #(#from(_) => #to),* }),
                    Binding::Loosest,
                )
            }
            _ => self.operation(expr),
        }
    }

    fn part(&mut self, expr: &Expr) -> Code {
        let model = self.model;
        let whole = &expr.args[0];
        let span = expr.span;
        let code = self.expr(whole);
        let indexes: Vec<_> = expr.args[1..]
            .iter()
            .map(|index| self.working(index))
            .collect();
        let (optional, kind) = match (&expr.op, model.kind(whole.sort)) {
            (Op::Field(which) | Op::Has(which), Kind::Choice(_)) => {
                let accessor = self.emitter.accessor(whole.sort, *which, false);
                (code.then(&quote!(#accessor())), "field")
            }
            (Op::Field(field) | Op::Has(field), _) => {
                let held = self.field_of(&code, whole.sort, *field);
                match (&expr.op, model.fields(whole.sort)[*field].is_optional) {
                    (Op::Field(_), false) => return held,
                    (Op::Field(_), true) if model[expr.sort].is_copy => {
                        return self.or_fault(&held, "field", span);
                    }
                    (Op::Field(_), true) => (held.then(&quote!(as_ref())), "field"),
                    (_, false) => {
                        return Code::new(quote!({ let _ = #code; true }), Binding::Loosest);
                    }
                    (_, true) => (held, "field"),
                }
            }
            (Op::Index, _) if let Some(index) = model.index_sort(whole.sort) => {
                let index = self.array_index(indexes[0].clone(), &expr.args[1], index, span);
                return match is_large(model, expr.sort) {
                    true => code.then(&quote!(at(#index))).dereferenced(),
                    false => code.then(&quote!(get(#index))),
                };
            }
            (Op::Item, _) if model[whole.sort].is_copy => {
                return code.then(&quote!(item(#(#indexes),*)));
            }
            (Op::Item, Kind::Array { .. }) => (code.then(&quote!(nth(#(#indexes),*))), "index"),
            (Op::Item, _) => (code.then(&quote!(at(#(#indexes),*))), "index"),
            (Op::Last, _) => (code.then(&quote!(last())), "index"),
            (op, _) => {
                let filler = self.padding(whole.sort);
                let is_slice = *op == Op::Slice;
                let method = ident(
                    [["at", "part"], ["padded", "padded_part"]][usize::from(filler.is_some())]
                        [usize::from(is_slice)],
                );
                let is_value = is_slice || filler.is_some();
                let filler = filler.into_iter();
                let found = self.or_fault(
                    &code.then(&quote!(#method(#(#indexes),* #(, #filler)*))),
                    "index",
                    span,
                );
                return if is_value {
                    found
                } else {
                    found.dereferenced()
                };
            }
        };
        if matches!(expr.op, Op::Has(_)) {
            optional
                .then(&quote!(is_some()))
                .opposed_by(optional.then(&quote!(is_none())))
        } else {
            self.or_fault(&optional, kind, span).dereferenced()
        }
    }

    fn conditional(&mut self, expr: &Expr) -> Code {
        let [condition, yes, no] = &expr.args[..] else {
            return Code::atom(quote!());
        };
        let truth = |arm: &Expr| {
            if let (Op::Const(value), SortId::BOOLEAN) = (&arm.op, expr.sort) {
                Some(value.is_true())
            } else {
                None
            }
        };
        if let Some(range) = self
            .range_test(condition, yes)
            .filter(|_| truth(no) == Some(false))
        {
            return range;
        }
        for truth in [true, false] {
            let parts = conjuncts(self.model, expr, truth);
            if parts.len() > 1
                && parts
                    .iter()
                    .any(|part| presence(self.model, *part).is_some())
            {
                let all = self.conjunction(&parts);
                return if truth { all } else { all.negated() };
            }
        }
        if truth(yes).is_none() && truth(no).is_none() {
            return self.either(condition, yes, no);
        }
        let test = self.plain(condition);
        match (truth(yes), truth(no)) {
            (Some(true), Some(false)) => test,
            (Some(false), Some(true)) => test.negated(),
            (Some(true), None) => test.or(&self.plain(no)),
            (None, Some(false)) => test.and(&self.plain(yes)),
            _ => {
                let yes = self.typed_value(yes);
                let no = self.expr(no);
                Code::new(quote!(if #test { #yes } else { #no }), Binding::Loosest)
            }
        }
    }

    /// One of two values.
    fn either(&mut self, condition: &Expr, yes: &Expr, no: &Expr) -> Code {
        let model = self.model;
        let binds = |truth: bool| {
            conjuncts(model, condition, truth)
                .into_iter()
                .any(|part| presence(model, part).is_some())
        };
        let truth = binds(true) || !binds(false);
        let [first, second] = if truth { [yes, no] } else { [no, yes] };
        let parts = conjuncts(model, condition, truth);
        let (value, matching) = self.guarded(&parts, |function| function.typed_value(first));
        let other = self.expr(second);
        let otherwise = else_branch(second, &other);
        let tokens = match matching {
            Some(Matching {
                pattern,
                scrutinee,
                guard: None,
            }) => quote!(if let #pattern = #scrutinee { #value } else #otherwise),
            Some(Matching {
                pattern,
                scrutinee,
                guard,
            }) => quote!(match #scrutinee { #pattern if #guard => #value, _ => #other }),
            None => {
                let test = self.plain(condition);
                let test = if truth { test } else { test.negated() };
                quote!(if #test { #value } else #otherwise)
            }
        };
        Code::new(tokens, Binding::Loosest)
    }

    fn aggregate(&mut self, expr: &Expr) -> Code {
        if self.model.held(expr.sort).is_some() {
            let value = self.expr(&expr.args[0]);
            return Code::atom(quote!(Some(#value)));
        }
        let path = self.emitter.path(expr.sort);
        if let Kind::Struct(fields) = self.model.kind(expr.sort) {
            let part = |(position, (field, arg)): (usize, (&Field, &Expr))| {
                let name = self.emitter.members(expr.sort)[position].clone();
                let value = (arg.op != Op::Const(Value::Absent)).then(|| self.expr(arg));
                match (value, field.is_optional) {
                    (None, _) => quote!(#name: None),
                    (Some(value), true) => quote!(#name: Some(#value)),
                    (Some(value), false)
                        if matches!(arg.op, Op::Variable(_) | Op::Field(_) | Op::KnownField(_))
                            && name == quote!(#value).to_string() =>
                    {
                        quote!(#name)
                    }
                    (Some(value), false) => quote!(#name: #value),
                }
            };
            let parts: Vec<_> = fields
                .iter()
                .zip(&expr.args)
                .enumerate()
                .map(part)
                .collect();
            return Code::new(quote!(#path { #(#parts),* }), Binding::Loosest);
        }
        let items = self.all(&expr.args);
        match self.model.kind(expr.sort) {
            Kind::Set {
                capacity: Some(_), ..
            } => self.or_fault(
                &Code::atom(quote!(#path::new([#(#items),*]))),
                "full",
                expr.span,
            ),
            _ => Code::atom(quote!(#path::of([#(#items),*]))),
        }
    }
}

/// What follows `else`. A further `if` needs no braces.
fn else_branch(expr: &Expr, code: &Code) -> TokenStream {
    let tokens = quote!(#code);
    let first = tokens.clone().into_iter().next();
    let is_if = matches!(first, Some(TokenTree::Ident(word)) if word == "if");
    if expr.op == Op::If && is_if {
        tokens
    } else {
        quote!({ #tokens })
    }
}

pub(super) fn typed_number(value: i128, is_wide: bool) -> Code {
    let digits = format!(
        "{}_{}",
        value.unsigned_abs(),
        if is_wide { "i128" } else { "i64" }
    )
    .parse()
    .unwrap_or(Literal::i128_unsuffixed(value));
    if value < 0 {
        Code::new(quote!(-#digits), Binding::Prefix)
    } else {
        Code::atom(quote!(#digits))
    }
}
