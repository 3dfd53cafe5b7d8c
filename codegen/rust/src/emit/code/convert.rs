//! Conversions between sorts. A check that cannot fail is left out.

use super::syntax::Binding;
use super::{Code, Function};
use crate::emit::text::number;
use quote::quote;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;

/// A value as `working` gives it.
struct Source {
    code: Code,
    sort: SortId,
    range: Bounds,
}

/// The integer that a duration is made of, if it is small enough for the way through `Real` to be exact.
pub(in crate::emit) fn whole_seconds<'e>(model: &Model, duration: &'e Expr) -> Option<&'e Expr> {
    const EXACT: i128 = (1 << f64::MANTISSA_DIGITS) / 1_000_000;
    let converted = |expr: &'e Expr, sort| {
        expr.args
            .first()
            .filter(|_| expr.op == Op::Convert && expr.sort == sort)
    };
    let seconds = converted(converted(duration, SortId::DURATION)?, SortId::REAL)?;
    let (min, max) = model.range(seconds);
    (model.is_integer(seconds.sort)
        && !model.is_wide(seconds.sort)
        && -EXACT <= min
        && max <= EXACT)
        .then_some(seconds)
}

/// The duration and the number that a duration is the product of, if their order cannot show.
fn scaling<'e>(model: &Model, product: &'e Expr) -> Option<(&'e Expr, &'e Expr)> {
    let is_duration =
        |sort: SortId| matches!(model.kind(sort), Kind::Duration) && !model.has_rule(sort);
    let real = product
        .args
        .first()
        .filter(|real| real.op == Op::Multiply && is_duration(product.sort))?;
    let duration = |side: &'e Expr| {
        side.args
            .first()
            .filter(|own| side.op == Op::Convert && is_duration(own.sort))
    };
    match [duration(&real.args[0]), duration(&real.args[1])] {
        [Some(left), _] => Some((left, &real.args[1])),
        [_, Some(right)] if right.args.is_empty() => Some((right, &real.args[0])),
        _ => None,
    }
}

impl Function<'_, '_> {
    pub(super) fn conversion(&mut self, expr: &Expr) -> Code {
        let model = self.model;
        let from = &expr.args[0];
        if model.same(from.sort, model.plain(expr.sort)) && model.is_integer(from.sort) {
            let code = self.expr(from);
            return self.ruled(code, expr.sort, expr.span);
        }
        if let Some(seconds) = whole_seconds(model, expr) {
            let path = self.emitter.path(expr.sort);
            let seconds = self.working(seconds);
            return Code::atom(quote!(#path::from_secs(#seconds)));
        }
        if let Some((duration, factor)) = scaling(model, expr) {
            let duration = self.plain(duration);
            let factor = self.plain(factor);
            return self.or_fault(
                &duration.then(&quote!(times(#factor))),
                "overflow",
                expr.span,
            );
        }
        // A concatenation or a list of items can go straight into the string that it is stored in.
        let is_direct = model.list(expr.sort).is_some_and(|to| {
            to.min == 0
                && model
                    .element(from.sort)
                    .is_some_and(|element| model.same(element, to.element))
        });
        let is_short_list =
            model.list(from.sort).is_some() && from.args.len() <= model.capacity(expr.sort);
        let code = if from.op == Op::Concat && is_direct {
            self.concatenation(&from.args, model.plain(expr.sort), expr.span)
        } else if from.op == Op::Build && is_direct && is_short_list {
            let sort = model.plain(expr.sort);
            self.expr(&Expr {
                sort,
                ..from.clone()
            })
        } else {
            let source = Source {
                code: self.typed(from),
                sort: from.sort,
                range: model.range(from),
            };
            self.convert(source, model.plain(expr.sort), "range", expr.span)
        };
        self.ruled(code, expr.sort, expr.span)
    }

    /// Puts a sort's rule, if it has one, on a value of its plain sort.
    fn ruled(&mut self, code: Code, sort: SortId, span: Span) -> Code {
        let Kind::Subset { rule, .. } = &self.model[self.model.unaliased(sort)].kind else {
            return code;
        };
        let path = self.emitter.path(sort);
        if rule.op == Op::Const(true.into()) {
            Code::atom(quote!(#path::proven(#code)))
        } else {
            self.or_fault(&Code::atom(quote!(#path::new(#code))), "range", span)
        }
    }

    /// `code` is the index as `working` gives it.
    pub(super) fn array_index(
        &mut self,
        code: Code,
        index: &Expr,
        sort: SortId,
        span: Span,
    ) -> Code {
        let inside = |value: &&Value| self.model.convert(value, index.sort, sort).is_ok();
        match self.model.constant(index).filter(inside) {
            Some(value) if matches!(index.op, Op::Const(_)) => self.constant(value, sort),
            _ if self.model.is_integer(sort) => self.convert(
                Source {
                    code,
                    sort: index.sort,
                    range: self.model.range(index),
                },
                sort,
                "index",
                span,
            ),
            _ => code,
        }
    }

    fn convert(&mut self, source: Source, to: SortId, fault: &str, span: Span) -> Code {
        let model = self.model;
        let code = source.code.clone();
        match (model.kind(source.sort), model.kind(to)) {
            (Kind::Integer(_), Kind::Integer(bounds)) => {
                self.narrow(source, to, *bounds, fault, span)
            }
            (Kind::Real, Kind::Integer(_)) => self.or_fault(
                &Code::atom(quote!(rt::support::real::fix(#code))),
                "overflow",
                span,
            ),
            (Kind::Integer(_), Kind::Real) => {
                let code = code.bracketed_if(code.binding < Binding::Prefix);
                Code::new(quote!(#code as f64), Binding::Loosest)
            }
            (Kind::Duration | Kind::Time, Kind::Real) => code.then(&quote!(as_secs_f64())),
            (Kind::Real, Kind::Duration | Kind::Time) => {
                let path = self.emitter.path(to);
                self.or_fault(
                    &Code::atom(quote!(#path::from_secs_f64(#code))),
                    "overflow",
                    span,
                )
            }
            (Kind::List(from), Kind::List(list)) => self.resize(&code, *from, *list, to, span),
            _ if !model.is_convertible(source.sort, to) => code,
            (Kind::Struct(_), _) => self.inherited_fields(&code, source.sort, to),
            _ => self.inherited_variants(&code, source.sort, to, span),
        }
    }

    fn inherited_fields(&mut self, code: &Code, heir: SortId, base: SortId) -> Code {
        let heir_path = self.emitter.path(self.model.plain(heir));
        let base_path = self.emitter.path(base);
        let fields = self.emitter.members(base);
        let pattern = quote!(#heir_path { #(#fields,)* .. });
        let block = quote!({ let #pattern = #code; #base_path { #(#fields),* } });
        Code::new(block, Binding::Loosest)
    }

    /// Between literals or choices, one of which adds to the other.
    fn inherited_variants(&mut self, code: &Code, from: SortId, to: SortId, span: Span) -> Code {
        let model = self.model;
        let is_narrowing = model.extends(from, to);
        let count = self
            .emitter
            .members(if is_narrowing { to } else { from })
            .len();
        let held = matches!(model.kind(to), Kind::Choice(_)).then(|| quote!((value)));
        let [given, wanted] = [from, to].map(|sort| {
            let variants = (0..count).map(|which| self.emitter.member(sort, which));
            Vec::from_iter(variants.map(|variant| quote!(#variant #held)))
        });
        let code = code.clone().bracketed_if(code.binding == Binding::Loosest);
        if !is_narrowing {
            return Code::new(
                quote!(match #code { #(#given => #wanted),* }),
                Binding::Loosest,
            );
        }
        let option = quote!(match #code { #(#given => Some(#wanted),)* _ => None });
        self.or_fault(&Code::new(option, Binding::Loosest), "range", span)
    }

    fn narrow(
        &mut self,
        Source {
            mut code,
            sort,
            range,
        }: Source,
        to: SortId,
        (min, max): Bounds,
        fault: &str,
        span: Span,
    ) -> Code {
        let fits = min <= range.0 && range.1 <= max;
        code = match (self.model.is_wide(sort), self.model.is_wide(to)) {
            (false, true) => Code::atom(quote!(i128::from(#code))),
            (true, false) => {
                self.or_fault(&Code::atom(quote!(i64::try_from(#code).ok())), fault, span)
            }
            _ => code,
        };
        if !self.emitter.is_ranged(to) {
            return code;
        }
        let path = self.emitter.path(to);
        if fits {
            Code::atom(quote!(#path::nearest(#code)))
        } else {
            self.or_fault(&Code::atom(quote!(#path::new(#code))), fault, span)
        }
    }

    fn resize(&mut self, code: &Code, from: List, list: List, to: SortId, span: Span) -> Code {
        let model = self.model;
        let items = code.borrowed();
        let min = |sort: SortId| model.list(sort).map_or(0, |list| list.min);
        if model.same(from.element, list.element)
            && min(from.element) >= min(list.element)
            && list.min == 0
        {
            if from.capacity == list.capacity {
                return code.clone();
            }
            let path = self.emitter.path(to);
            let copied = match model[list.element].is_copy {
                true => code.then(&quote!(iter().copied())),
                false => code.then(&quote!(iter().cloned())),
            };
            return if from.capacity < list.capacity {
                Code::atom(quote!(#path::fitting(#items)))
            } else {
                self.or_fault(&Code::atom(quote!(#path::new(#copied))), "full", span)
            };
        }
        let item = self.unwrapped(Code::atom(quote!(item)), from.element);
        let range = model.bounds(from.element).unwrap_or(INTEGER_BOUNDS);
        let each = if model.same(from.element, list.element) && model.list(from.element).is_none() {
            quote!(Ok)
        } else {
            let converted = self.convert(
                Source {
                    code: item,
                    sort: from.element,
                    range,
                },
                model.plain(list.element),
                "range",
                span,
            );
            let converted = self.ruled(converted, list.element, span).wrapped();
            quote!(|item| #converted)
        };
        let path = self.emitter.path(to);
        let min = number(list.min as i128);
        let full = self.fault("full", span);
        Code::tried(quote!(#path::converted(#items, #min, #full, #each)))
    }

    /// A value in its sort's own type, as `working` would give it.
    pub(super) fn unwrapped(&mut self, code: Code, sort: SortId) -> Code {
        let code = if self.model.has_rule(sort) {
            self.without_rule(&code, sort)
        } else {
            code
        };
        if self.emitter.is_ranged(sort) {
            code.then(&quote!(get()))
        } else {
            code
        }
    }

    pub(super) fn concatenation(&mut self, parts: &[Expr], sort: SortId, span: Span) -> Code {
        let path = self.emitter.path(sort);
        let left = self.expr(&parts[0]).borrowed();
        let right = self.expr(&parts[1]).borrowed();
        let joined = Code::atom(quote!(#path::joined(#left, #right)));
        let fits = self.model.capacity(parts[0].sort) + self.model.capacity(parts[1].sort)
            <= self.model.capacity(sort);
        if fits {
            joined.then(&quote!(unwrap_or_default()))
        } else {
            self.or_fault(&joined, "full", span)
        }
    }
}
