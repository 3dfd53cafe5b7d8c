//! Expressions: values, their parts and aggregates.
//!
//! `expr` gives a value in its sort's own type, `plain` takes a rule off it, and `working` also makes
//! a ranged integer an `i64` or an `i128`.

use super::procedures::is_large;
use super::syntax::{Binding, Form};
use super::{Code, Function};
use crate::emit::names::ident;
use crate::emit::text::number;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;

impl Function<'_, '_> {
    pub fn all(&mut self, args: &[Expr]) -> Vec<Code> {
        args.iter().map(|arg| self.expr(arg)).collect()
    }

    pub fn or_fault(&mut self, option: &Code, kind: &str, span: Span) -> Code {
        let (option, fault) = (option.receiver(), self.fault(kind, span));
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
        opposite.into_iter().fold(Code::new(tokens, binding), Code::opposed_by)
    }

    pub fn plain(&mut self, expr: &Expr) -> Code {
        match &expr.op {
            Op::Const(value) => self.constant(value, self.model.plain(expr.sort)),
            _ if self.model.has_rule(expr.sort) => self.expr(expr).then(&quote!(into_inner())),
            _ => self.expr(expr),
        }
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
            _ if self.emitter.is_ranged(expr.sort) => self.plain(expr).then(&quote!(get())),
            _ => self.plain(expr),
        }
    }

    /// Whether an integer's conversion changes neither its value nor the type that it is computed in.
    fn is_lossless(&self, conversion: &Expr) -> bool {
        let (model, source) = (self.model, &conversion.args[0]);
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
        let (model, args, span) = (self.model, &expr.args[..], expr.span);
        super::lints::of_expression(model, expr, &mut self.lints);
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
            Op::Identity(identity) => Code::atom(self.field(&format!("{identity:?}").to_lowercase(), false)),
            Op::Active(timer) => {
                let (setup, values) = self.bound(args);
                let (timers, key) =
                    (self.field("timers", false), self.signal(&quote!(Timer), *timer, &values));
                let queued = self
                    .queued(*timer, &values)
                    .map(|is_timer| quote!(|| self.queue.find(#is_timer).is_some()));
                let (test, binding) = (
                    quote!(#timers.is_running(#key) #queued),
                    if queued.is_some() { Binding::Or } else { Binding::Atom },
                );
                if setup.is_empty() {
                    Code::new(test, binding)
                } else {
                    Code::new(quote!({ #setup #test }), Binding::Loosest)
                }
            }
            Op::Field(_) | Op::Has(_) | Op::Index | Op::Item | Op::Last | Op::Slice => self.part(expr),
            Op::KnownField(field) => {
                let (whole, filler) =
                    (self.expr(&args[0]), self.emitter.constant(&model[expr.sort].initial, expr.sort));
                let (name, accessor) = (
                    self.emitter.members(args[0].sort)[*field].clone(),
                    self.emitter.accessor(args[0].sort, *field, false),
                );
                match (model.kind(args[0].sort), is_large(model, expr.sort)) {
                    (Kind::Choice(_), true) => {
                        whole.then(&quote!(#accessor().unwrap_or(&#filler))).dereferenced()
                    }
                    (Kind::Choice(_), false) => whole.then(&quote!(#accessor().copied().unwrap_or(#filler))),
                    (_, true) => whole.then(&quote!(#name.as_ref().unwrap_or(&#filler))).dereferenced(),
                    (_, false) => whole.then(&quote!(#name.unwrap_or(#filler))),
                }
            }
            Op::If => self.conditional(expr),
            Op::Build => self.aggregate(expr),
            Op::Fill | Op::Pick(_) => {
                let (path, value) = (self.emitter.path(expr.sort), self.expr(&args[0]));
                let maker = if let Op::Pick(which) = expr.op {
                    self.emitter.member(expr.sort, which)
                } else {
                    quote!(#path::filled)
                };
                Code::atom(quote!(#maker(#value)))
            }
            Op::Convert => self.conversion(expr),
            Op::All => {
                let (items, test) = (self.expr(&args[0]), self.predicate(&args[1]));
                let subject =
                    if args[1].any(&|part| part.op == Op::Subject) { quote!(subject) } else { quote!(_) };
                items.then(&quote!(iter().all(|#subject| #test)))
            }
            Op::Length => self.expr(&args[0]).then(&quote!(length())),
            Op::Number if model.literals(args[0].sort).is_empty() => {
                let value = self.plain(&args[0]);
                Code::atom(quote!(i64::from(u32::from(#value))))
            }
            Op::Number => self.plain(&args[0]).then(&quote!(number())),
            Op::FromNumber => {
                let (path, number) = (self.emitter.path(expr.sort), self.typed(&args[0]));
                let option = if expr.sort == SortId::CHARACTER {
                    quote!(u32::try_from(#number).ok().and_then(char::from_u32))
                } else {
                    quote!(#path::try_from(#number).ok())
                };
                self.or_fault(&Code::atom(option), "range", span)
            }
            Op::Tag => {
                let choice = self.plain(&args[0]);
                let [from, to] = [args[0].sort, expr.sort].map(|sort| {
                    (0..model.literals(expr.sort).len())
                        .map(|which| self.emitter.member(sort, which))
                        .collect::<Vec<_>>()
                });
                let choice =
                    if choice.binding == Binding::Loosest { quote!((#choice)) } else { quote!(#choice) };
                Code::new(quote!(match #choice { #(#from(_) => #to),* }), Binding::Loosest)
            }
            _ => self.operation(expr),
        }
    }

    fn part(&mut self, expr: &Expr) -> Code {
        let (model, whole, span) = (self.model, &expr.args[0], expr.span);
        let code = self.expr(whole);
        let indexes: Vec<_> = expr.args[1..].iter().map(|index| self.working(index)).collect();
        let (optional, kind) = match (&expr.op, model.kind(whole.sort)) {
            (Op::Field(which) | Op::Has(which), Kind::Choice(_)) => {
                let accessor = self.emitter.accessor(whole.sort, *which, false);
                (code.then(&quote!(#accessor())), "field")
            }
            (Op::Field(field) | Op::Has(field), _) => {
                let name = self.emitter.members(whole.sort)[*field].clone();
                match (&expr.op, model.fields(whole.sort)[*field].is_optional) {
                    (Op::Field(_), false) => return code.then(&quote!(#name)),
                    (Op::Field(_), true) => return self.or_fault(&code.then(&quote!(#name)), "field", span),
                    (_, false) => return Code::new(quote!({ let _ = #code; true }), Binding::Loosest),
                    (_, true) => (code.then(&quote!(#name)), "field"),
                }
            }
            (Op::Index, Kind::Array { index, .. }) => {
                let index = self.array_index(indexes[0].clone(), &expr.args[1], *index, span);
                return code.then(&quote!(get(#index)));
            }
            (Op::Item, _) => return code.then(&quote!(item(#(#indexes),*))),
            (Op::Last, _) => (code.then(&quote!(last())), "index"),
            (op, _) => {
                let (filler, is_slice) = (self.padding(whole.sort), *op == Op::Slice);
                let method = ident(
                    [["at", "part"], ["padded", "padded_part"]][usize::from(filler.is_some())]
                        [usize::from(is_slice)],
                );
                let (is_value, filler) = (is_slice || filler.is_some(), filler.into_iter());
                let found =
                    self.or_fault(&code.then(&quote!(#method(#(#indexes),* #(, #filler)*))), "index", span);
                return if is_value { found } else { found.dereferenced() };
            }
        };
        if matches!(expr.op, Op::Has(_)) {
            optional.then(&quote!(is_some())).opposed_by(optional.then(&quote!(is_none())))
        } else {
            self.or_fault(&optional, kind, span).dereferenced()
        }
    }

    fn conditional(&mut self, expr: &Expr) -> Code {
        let [condition, yes, no] = &expr.args[..] else { return Code::atom(quote!()) };
        let truth = |arm: &Expr| {
            if let (Op::Const(value), SortId::BOOLEAN) = (&arm.op, expr.sort) {
                Some(value.is_true())
            } else {
                None
            }
        };
        if let Some(range) = self.range_test(condition, yes).filter(|_| truth(no) == Some(false)) {
            return range;
        }
        let test = self.plain(condition);
        match (truth(yes), truth(no)) {
            (Some(true), Some(false)) => test,
            (Some(false), Some(true)) => test.negated(),
            (Some(true), None) => test.or(&self.plain(no)),
            (None, Some(false)) => test.and(&self.plain(yes)),
            _ => {
                let (yes, no) = (self.typed_value(yes), self.expr(no));
                Code::new(quote!(if #test { #yes } else { #no }), Binding::Loosest)
            }
        }
    }

    fn aggregate(&mut self, expr: &Expr) -> Code {
        let path = self.emitter.path(expr.sort);
        if let Kind::Struct(fields) = self.model.kind(expr.sort) {
            let part = |(position, (field, arg)): (usize, (&Field, &Expr))| {
                let (name, value) = (
                    self.emitter.members(expr.sort)[position].clone(),
                    (arg.op != Op::Const(Value::Absent)).then(|| self.expr(arg)),
                );
                match (value, field.is_optional) {
                    (None, _) => quote!(#name: None),
                    (Some(value), true) => quote!(#name: Some(#value)),
                    (Some(value), false)
                        if matches!(arg.op, Op::Variable(_)) && name == quote!(#value).to_string() =>
                    {
                        quote!(#name)
                    }
                    (Some(value), false) => quote!(#name: #value),
                }
            };
            let parts: Vec<_> = fields.iter().zip(&expr.args).enumerate().map(part).collect();
            return Code::new(quote!(#path { #(#parts),* }), Binding::Loosest);
        }
        let items = self.all(&expr.args);
        match self.model.kind(expr.sort) {
            Kind::Set { capacity: Some(_), .. } => {
                self.or_fault(&Code::atom(quote!(#path::new([#(#items),*]))), "full", expr.span)
            }
            _ => Code::atom(quote!(#path::of([#(#items),*]))),
        }
    }

    fn bound_literal(&mut self, bound: i128, sort: SortId) -> TokenStream {
        if self.model.is_integer(sort) {
            number(bound)
        } else {
            self.emitter.constant(&Value::Int(bound), self.model.plain(sort))
        }
    }

    /// A `match` pattern for these values of a countable subject. For a choice's tag, it fits the choice.
    pub(super) fn pattern(&mut self, ranges: &[Bounds], subject: &Expr) -> TokenStream {
        let sort = subject.sort;
        let is_listed = matches!(self.model.kind(sort), Kind::Enum(_) | Kind::Boolean);
        let (least, most) = self.model.bounds(sort).unwrap_or(INTEGER_BOUNDS);
        let mut parts = Vec::new();
        for (min, max) in ranges.iter().copied() {
            // A bound next to a surrogate is no character.
            let is_gap = |bound: i128| {
                matches!(self.model.kind(sort), Kind::Character) && (0xd800..0xe000).contains(&bound)
            };
            let (min, max) = (if is_gap(min) { 0xe000 } else { min }, if is_gap(max) { 0xd7ff } else { max });
            let (low, high) = (self.bound_literal(min, sort), self.bound_literal(max, sort));
            match () {
                () if subject.op == Op::Tag => {
                    let alternatives =
                        (min..=max).map(|which| self.emitter.member(subject.args[0].sort, which as usize));
                    parts.extend(alternatives.map(|alternative| quote!(#alternative(_))))
                }
                () if is_listed || min >= max => {
                    parts.extend((min..=max).map(|value| self.bound_literal(value, sort)))
                }
                () if min == least && least < i32::MIN.into() => parts.push(quote!(..=#high)),
                () if max == most && most > i32::MAX.into() => parts.push(quote!(#low..)),
                () => parts.push(quote!(#low..=#high)),
            }
        }
        if parts.is_empty() { quote!(_ if false) } else { quote!(#(#parts)|*) }
    }

    /// The condition that a value lies in a range, if it is simpler than a `match`.
    pub(super) fn within(&mut self, value: &Code, (min, max): Bounds, subject: &Expr) -> Option<Code> {
        let (least, most) = self.model.bounds(subject.sort)?;
        let (comparison, bound) = match self.model.kind(subject.sort) {
            _ if subject.op == Op::Tag => {
                let pattern = self.pattern(&[(min, max)], subject);
                return Some(Code::atom(quote!(matches!(#value, #pattern))));
            }
            Kind::Boolean if min == max => {
                return Some(if min == 1 { value.clone() } else { value.clone().negated() });
            }
            _ if min == max => (Comparison::Eq, min),
            Kind::Integer(_) if min == least && max < most => (Comparison::Le, max),
            Kind::Integer(_) if max == most && min > least => (Comparison::Ge, min),
            _ => return None,
        };
        let bound = if self.model.is_integer(subject.sort) {
            self.widened(&Expr::integer(bound, subject.span), self.model.is_wide(subject.sort))
        } else {
            Code::atom(self.bound_literal(bound, subject.sort))
        };
        Some(super::operators::compare(value, comparison, &bound))
    }
}

pub(super) fn typed_number(value: i128, is_wide: bool) -> Code {
    let digits = format!("{}_{}", value.unsigned_abs(), if is_wide { "i128" } else { "i64" })
        .parse()
        .unwrap_or(Literal::i128_unsuffixed(value));
    if value < 0 { Code::new(quote!(-#digits), Binding::Prefix) } else { Code::atom(quote!(#digits)) }
}
