//! Operators on numbers, truth values, strings and sets.

use super::expr::typed_number;
use super::syntax::Binding;
use super::{Code, Function};
use crate::emit::names::ident;
use proc_macro2::TokenStream;
use quote::quote;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;

pub(super) fn compare(left: &Code, comparison: Comparison, right: &Code) -> Code {
    let [left, right] = &[left, right].map(|side| side.clone().in_place());
    let (own, opposite) = match comparison {
        Comparison::Eq => (quote!(==), quote!(!=)),
        Comparison::Ne => (quote!(!=), quote!(==)),
        Comparison::Lt => (quote!(<), quote!(>=)),
        Comparison::Le => (quote!(<=), quote!(>)),
        Comparison::Gt => (quote!(>), quote!(<=)),
        Comparison::Ge => (quote!(>=), quote!(<)),
    };
    Code::infix(left, &own, right, Binding::Comparison).opposed_by(Code::infix(
        left,
        &opposite,
        right,
        Binding::Comparison,
    ))
}

fn bit_operator(op: &Op) -> (TokenStream, Binding) {
    match op {
        Op::And => (quote!(&), Binding::BitAnd),
        Op::Or => (quote!(|), Binding::BitOr),
        _ => (quote!(^), Binding::BitXor),
    }
}

impl Function<'_, '_> {
    pub(super) fn operation(&mut self, expr: &Expr) -> Code {
        let model = self.model;
        let args = &expr.args[..];
        match (&expr.op, model.kind(expr.sort)) {
            (Op::Compare(comparison), _) => self.comparison(&args[0], *comparison, &args[1]),
            (Op::Near, _) => {
                let left = self.plain(&args[0]);
                let right = self.plain(&args[1]);
                Code::atom(quote!(rt::support::real::near(#left, #right)))
            }
            (Op::Concat, _) => self.concatenation(args, expr.sort, expr.span),
            (Op::Contains, _) => self.membership(&args[0], &args[1]),
            (Op::IsSubset, _) => {
                let part = self.plain(&args[0]);
                let whole = self.plain(&args[1]).borrowed();
                part.then(&quote!(is_subset(#whole)))
            }
            (_, Kind::Set { capacity, .. }) => self.set_operation(expr, capacity.is_some()),
            (_, Kind::List(list)) => self.item_by_item(expr, list.element),
            (_, Kind::Boolean) => self.logic(expr),
            (_, Kind::Real) => self.real(expr),
            (_, Kind::Integer(_)) => self.integer(expr),
            _ => self.time(expr),
        }
    }

    /// An integer as an `i128` if `is_wide`, else as it is computed anyway.
    pub(super) fn widened(&mut self, expr: &Expr, is_wide: bool) -> Code {
        match &expr.op {
            Op::Const(value) if is_wide => typed_number(value.int(), true),
            _ if is_wide && !self.model.is_wide(expr.sort) => {
                let narrow = self.working(expr);
                Code::atom(quote!(i128::from(#narrow)))
            }
            _ => self.working(expr),
        }
    }

    pub(super) fn comparison(&mut self, left: &Expr, comparison: Comparison, right: &Expr) -> Code {
        if let (Kind::Boolean, Op::Const(truth), Comparison::Eq | Comparison::Ne) =
            (self.model.kind(left.sort), &right.op, comparison)
        {
            return if truth.is_true() == (comparison == Comparison::Eq) {
                self.plain(left)
            } else {
                self.plain(left).negated()
            };
        }
        let is_large = super::procedures::is_large(self.model, left.sort);
        if is_large
            && self.model.same(left.sort, right.sort)
            && matches!(comparison, Comparison::Eq | Comparison::Ne)
        {
            // Taking a rule off would copy both.
            return compare(&self.expr(left), comparison, &self.expr(right));
        }
        if let Some([left, right]) = self.as_one_sort(left, right) {
            return compare(&left, comparison, &right);
        }
        let is_wide = self.model.is_wide(left.sort) || self.model.is_wide(right.sort);
        // Against the very ends of `i64`, rustc calls a comparison useless.
        let is_extreme = |side: &Expr| {
            self.model.is_integer(side.sort)
                && self.model.constant(side).is_some_and(|value| {
                    [INTEGER_BOUNDS.0, INTEGER_BOUNDS.1].contains(&value.int())
                })
        };
        let is_wide = is_wide || is_extreme(left) || is_extreme(right);
        let left = self.widened(left, is_wide);
        let right = self.widened(right, is_wide);
        compare(&left, comparison, &right)
    }

    /// Two integers in the ranged type that one has, if the other has it too or is a constant of it.
    fn as_one_sort(&mut self, left: &Expr, right: &Expr) -> Option<[Code; 2]> {
        let model = self.model;
        let sides = [left, right].map(|mut side| {
            while side.op == Op::Convert && self.is_lossless(side) {
                side = &side.args[0];
            }
            side
        });
        let sort = sides
            .iter()
            .find(|side| !matches!(side.op, Op::Const(_)))?
            .sort;
        let (min, max) = model
            .bounds(sort)
            .filter(|_| self.emitter.is_ranged(sort) && !model.has_rule(sort))?;
        let fits = |side: &&Expr| match &side.op {
            Op::Const(value) => {
                !model[sort].name.text.is_empty() && (min..=max).contains(&value.int())
            }
            _ => model.same(side.sort, sort),
        };
        sides.iter().all(fits).then(|| {
            sides.map(|side| match &side.op {
                Op::Const(value) => self.constant(value, sort),
                _ => self.expr(side),
            })
        })
    }

    /// `x >= a and x <= b`, as a range.
    pub(super) fn range_test(&mut self, low: &Expr, high: &Expr) -> Option<Code> {
        let ([subject, min], [again, max]) = (&low.args[..], &high.args[..]) else {
            return None;
        };
        let is_simple = matches!(subject.op, Op::Variable(_) | Op::Subject)
            && subject.op == again.op
            && !self.model.is_wide(subject.sort);
        let is_constant =
            |bound: &Expr| self.model.constant(bound).is_some() && !self.model.is_wide(bound.sort);
        let dots = match (&low.op, &high.op) {
            _ if !is_simple
                || !is_constant(min)
                || !is_constant(max)
                || self.model.list(subject.sort).is_some() =>
            {
                return None;
            }
            _ if self.model.constant(min) > self.model.constant(max) => return None,
            (Op::Compare(Comparison::Ge), Op::Compare(Comparison::Le)) => quote!(..=),
            (Op::Compare(Comparison::Ge), Op::Compare(Comparison::Lt)) => quote!(..),
            _ => return None,
        };
        if high.op == Op::Compare(Comparison::Le)
            && matches!(self.model.kind(subject.sort), Kind::Character)
            && let Some(test) = self
                .model
                .constant(min)
                .zip(self.model.constant(max))
                .and_then(ascii_class)
        {
            let subject = self.working(subject).receiver();
            return Some(Code::atom(quote!(#subject.#test())));
        }
        let subject = self.working(subject).borrowed();
        let min = self.working(min);
        let max = self.working(max);
        Some(Code::atom(quote!((#min #dots #max).contains(#subject))))
    }

    fn logic(&mut self, expr: &Expr) -> Code {
        if expr.op == Op::Not {
            return self.plain(&expr.args[0]).negated();
        } else if let Some(range) = (expr.op == Op::And)
            .then(|| self.range_test(&expr.args[0], &expr.args[1]))
            .flatten()
        {
            return range;
        }
        let left = self.plain(&expr.args[0]);
        // SDL evaluates both sides, which shows only if the second can fault.
        let outer = std::mem::take(&mut self.needs.faults);
        let right = self.plain(&expr.args[1]);
        let code = match (&expr.op, self.needs.faults) {
            (Op::And, false) => left.and(&right),
            (Op::Or, false) => left.or(&right),
            (op, _) => Code::infix(&left, &bit_operator(op).0, &right, bit_operator(op).1),
        };
        self.needs.faults |= outer;
        code
    }

    fn or_kind(&mut self, result: &Code, span: Span) -> Code {
        self.needs.faults = true;
        let result = result.receiver();
        let (sheet, line) = self.emitter.place(span);
        Code::tried(quote!(#result.map_err(|kind| #sheet.fault(kind, #line))))
    }

    fn integer(&mut self, expr: &Expr) -> Code {
        let model = self.model;
        let is_wide = self.model.is_wide(expr.sort);
        let span = expr.span;
        let constants: Vec<_> = expr
            .args
            .iter()
            .map(|arg| model.constant(arg).map(Value::int))
            .collect();
        let (min, max) = model.bounds(expr.sort).unwrap_or(INTEGER_BOUNDS);
        let as_sum = || Expr {
            op: Op::Add,
            ..expr.clone()
        };
        let range = if expr.op == Op::Step {
            model.unchecked_range(&as_sum())
        } else {
            model.unchecked_range(expr)
        };
        let is_safe = range.is_some_and(|range| min <= range.0 && range.1 <= max);
        // An index counts from 1 in the sheet and from 0 here, which often undoes a `+ 1`.
        let taken = match (&expr.op, constants.get(1)) {
            (Op::Subtract, Some(Some(taken))) => Some(*taken),
            (Op::Step, Some(Some(step))) => Some(-step),
            _ => None,
        };
        let sum = &expr.args[0];
        if let (Op::Add, [start, added]) = (&sum.op, &sum.args[..])
            && taken.is_some_and(|taken| {
                taken != 0 && model.constant(added).map(Value::int) == Some(taken)
            })
            && model
                .unchecked_range(sum)
                .is_some_and(|(least, most)| min < least && most < max)
            && is_safe
            && !is_wide
            && model.constant(start).is_none()
        {
            return self.working(start);
        }
        let left = match expr.args[0].op {
            Op::Const(ref value) => typed_number(value.int(), is_wide),
            _ => self.widened(&expr.args[0], is_wide),
        };
        let right = expr.args.get(1).map(|right| self.widened(right, is_wide));
        let method = |name: &str| {
            let name = ident(name);
            left.then(&quote!(#name(#right)))
        };
        // Clippy takes `x * 1` and `x + 0` for slips, so those keep their checked form.
        let is_idle = |idle: &[i128]| {
            constants
                .iter()
                .flatten()
                .any(|constant| idle.contains(constant))
        };
        let divisor = constants.get(1).copied().flatten();
        let infix = |operator: TokenStream, binding: Binding| {
            right.as_ref().map_or(left.clone(), |right| {
                Code::infix(&left, &operator, right, binding)
            })
        };
        match &expr.op {
            Op::Step if is_safe && let Some(step @ ..0) = divisor => Code::infix(
                &left,
                &quote!(-),
                &self.widened(&Expr::integer(-step, span), is_wide),
                Binding::Sum,
            ),
            Op::Add | Op::Step if is_safe && !is_idle(&[0]) => infix(quote!(+), Binding::Sum),
            Op::Subtract if is_safe && !is_idle(&[0]) => infix(quote!(-), Binding::Sum),
            Op::Multiply if is_safe && !is_idle(&[-1, 0, 1]) => infix(quote!(*), Binding::Product),
            Op::Divide if divisor.is_some() && !is_idle(&[-1, 0, 1]) => {
                infix(quote!(/), Binding::Product)
            }
            Op::Remainder if divisor.is_some() && !is_idle(&[-1, 0, 1]) => {
                infix(quote!(%), Binding::Product)
            }
            Op::Modulo if divisor.is_some() && !is_idle(&[-1, 0]) => method("rem_euclid"),
            Op::Negate if is_safe => left.prefixed(&quote!(-)),
            Op::Abs if is_safe => method("abs"),
            Op::Step if divisor == Some(-1) => left.then(&quote!(saturating_sub(1))),
            Op::Step => method("saturating_add"),
            Op::And | Op::Or | Op::Xor => infix(bit_operator(&expr.op).0, bit_operator(&expr.op).1),
            Op::Divide => self.or_kind(&method("quotient"), span),
            Op::Power => self.or_kind(&method("power"), span),
            Op::ShiftLeft => self.or_kind(&method("shifted_left"), span),
            Op::ShiftRight => self.or_kind(&method("shifted_right"), span),
            Op::Remainder => self.or_fault(&method("remainder"), "division", span),
            Op::Modulo => self.or_fault(&method("modulo"), "division", span),
            Op::Add => self.or_fault(&method("checked_add"), "overflow", span),
            Op::Subtract => self.or_fault(&method("checked_sub"), "overflow", span),
            Op::Multiply => self.or_fault(&method("checked_mul"), "overflow", span),
            Op::Negate => self.or_fault(&method("checked_neg"), "overflow", span),
            _ => self.or_fault(&method("checked_abs"), "overflow", span),
        }
    }

    fn real(&mut self, expr: &Expr) -> Code {
        let operands = expr
            .args
            .iter()
            .map(|arg| self.plain(arg))
            .collect::<Vec<_>>();
        let span = expr.span;
        let function = |name: &str| {
            let name = ident(name);
            Code::atom(quote!(rt::support::real::#name(#(#operands),*)))
        };
        self.emitter.needs_libm |= matches!(
            expr.op,
            Op::Power | Op::Math(Math::Sin | Math::Cos | Math::Sqrt)
        );
        let (result, fault) = match &expr.op {
            Op::Negate => return operands[0].prefixed(&quote!(-)),
            Op::Abs => return Code::atom(quote!(f64::abs(#(#operands)*))),
            Op::Divide => return self.or_kind(&function("quotient"), span),
            Op::Math(Math::Sqrt) => (function("sqrt"), "range"),
            Op::Math(math) => return function(&format!("{math:?}").to_lowercase()),
            Op::Power => (function("pow"), "overflow"),
            Op::Multiply => (
                Code::infix(&operands[0], &quote!(*), &operands[1], Binding::Product),
                "overflow",
            ),
            op => (
                Code::infix(
                    &operands[0],
                    &if *op == Op::Add { quote!(+) } else { quote!(-) },
                    &operands[1],
                    Binding::Sum,
                ),
                "overflow",
            ),
        };
        self.or_fault(
            &Code::atom(quote!(rt::support::real::finite(#result))),
            fault,
            span,
        )
    }

    fn time(&mut self, expr: &Expr) -> Code {
        let operands: Vec<_> = expr.args.iter().map(|arg| self.plain(arg)).collect();
        let is_time = expr
            .args
            .get(1)
            .is_some_and(|right| matches!(self.model.kind(right.sort), Kind::Time));
        let result = match (&expr.op, &operands[..]) {
            (Op::Add, [duration, time]) if is_time => self.on_second(expr, duration, |duration| {
                time.then(&quote!(checked_add(#duration)))
            }),
            (Op::Add, [left, right]) => left.then(&quote!(checked_add(#right))),
            (_, [later, earlier]) if is_time => later.then(&quote!(since(#earlier))),
            (_, [left, right]) => left.then(&quote!(checked_sub(#right))),
            _ => Code::atom(quote!(rt::Duration::ZERO.checked_sub(#(#operands)*))),
        };
        self.or_fault(&result, "overflow", expr.span)
    }

    /// A method of an operator's second operand. The first is evaluated before it, if both can fault.
    fn on_second(&mut self, expr: &Expr, first: &Code, method: impl FnOnce(&Code) -> Code) -> Code {
        let can_fault = |operand: &Expr| operand.op != Op::Now && !self.model.is_harmless(operand);
        if !expr.args.iter().all(can_fault) {
            return method(first);
        }
        let name = self.fresh("operand");
        let call = method(&Code::atom(quote!(#name)));
        Code::new(quote!({ let #name = #first; #call }), Binding::Loosest)
    }

    fn membership(&mut self, item: &Expr, collection: &Expr) -> Code {
        if let Some(test) = self.among_constants(item, collection) {
            return test;
        }
        let model = self.model;
        let element = self.model.element(collection.sort).unwrap_or_default();
        let is_alike = model.same(item.sort, element);
        let is_wide = model.is_wide(item.sort) || model.is_wide(element);
        let mut value = if is_alike {
            self.typed_value(item)
        } else {
            self.widened(item, is_wide)
        };
        let mut setup = None;
        // The item is evaluated first, and only once.
        let can_show = !model.is_harmless(item) && !collection.args.is_empty();
        let is_computed = !item.args.is_empty() || matches!(item.op, Op::Call(_));
        if is_alike && can_show || !is_alike && is_computed {
            let name = self.fresh("sought");
            setup = Some(quote!(let #name = #value;));
            value = Code::atom(quote!(#name));
        }
        let items = self.expr(collection);
        let items = if matches!(model.kind(collection.sort), Kind::Array { .. }) {
            items.then(&quote!(items()))
        } else {
            items
        };
        let test = if is_alike {
            let value = value.borrowed();
            items.then(&quote!(contains(#value)))
        } else {
            let is_bits = matches!(
                model.kind(collection.sort),
                Kind::Set { capacity: None, .. }
            );
            let member = self.fresh("item");
            let each = self.unwrapped(
                if is_bits {
                    Code::atom(quote!(#member))
                } else {
                    Code::reference(quote!(#member))
                },
                element,
            );
            let each = if is_wide && !model.is_wide(element) {
                Code::atom(quote!(i128::from(#each)))
            } else {
                each
            };
            let is_it = compare(&each, Comparison::Eq, &value);
            items.then(&quote!(iter().any(|#member| #is_it)))
        };
        setup.map_or(test.clone(), |setup| {
            Code::new(quote!({ #setup #test }), Binding::Loosest)
        })
    }

    fn set_operation(&mut self, expr: &Expr, is_sorted: bool) -> Code {
        let is_member = matches!(expr.op, Op::Include | Op::Exclude);
        let first = if is_member {
            self.expr(&expr.args[0])
        } else {
            self.plain(&expr.args[0])
        };
        let second = self.plain(&expr.args[1]);
        let result = match expr.op {
            Op::Exclude => {
                return self.on_second(expr, &first, |item| second.then(&quote!(without(#item))));
            }
            Op::Include => self.on_second(expr, &first, |item| second.then(&quote!(with(#item)))),
            Op::Or if is_sorted => first.then(&quote!(union(#second))),
            ref op => return Code::infix(&first, &bit_operator(op).0, &second, bit_operator(op).1),
        };
        if is_sorted {
            self.or_fault(&result, "full", expr.span)
        } else {
            result
        }
    }

    /// `and`, `or`, `xor` and `not` on strings of bits or octets.
    fn item_by_item(&mut self, expr: &Expr, element: SortId) -> Code {
        let first = self.expr(&expr.args[0]);
        let operator = bit_operator(&expr.op).0;
        let octet = self
            .model
            .is_integer(element)
            .then(|| self.emitter.path(element));
        let Some(second) = expr.args.get(1).map(|second| self.expr(second).borrowed()) else {
            let flipped = octet.map_or(
                quote!(!item),
                |octet| quote!(#octet::nearest(item.get() ^ 255)),
            );
            return first.then(&quote!(each(|item| #flipped)));
        };
        let combined = octet.map_or(
            quote!(left #operator right),
            |octet| quote!(#octet::nearest(left.get() #operator right.get())),
        );
        self.or_fault(
            &first.then(&quote!(paired(#second, |left, right| #combined))),
            "index",
            expr.span,
        )
    }
}

/// The method of `char` that clippy wants for a range.
fn ascii_class((min, max): (&Value, &Value)) -> Option<TokenStream> {
    match (min.character(), max.character()) {
        ('0', '9') => Some(quote!(is_ascii_digit)),
        ('a', 'z') => Some(quote!(is_ascii_lowercase)),
        ('A', 'Z') => Some(quote!(is_ascii_uppercase)),
        _ => None,
    }
}
