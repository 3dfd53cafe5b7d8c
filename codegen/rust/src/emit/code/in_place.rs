//! Assignments that make a string of its own items, as changes that leave those where they are.

use super::procedures::is_large;
use super::{Code, Function, Statement};
use crate::emit::text::number;
use proc_macro2::TokenStream;
use quote::quote;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;

/// Emptying a smaller string overwrites it, and so leaves nothing of its items behind.
const LARGEST_WIPED: u64 = 1024;

/// Whether two expressions are surely one place, or one index.
pub(super) fn is_same(a: &Expr, b: &Expr) -> bool {
    let is_same_op = match (&a.op, &b.op) {
        (Op::Call(_) | Op::External(_), _) => false,
        (Op::Field(own), Op::KnownField(other)) => own == other,
        (own, other) => own == other,
    };
    is_same_op
        && a.args.len() == b.args.len()
        && a.args.iter().zip(&b.args).all(|(a, b)| is_same(a, b))
}

/// The parts that a new value for a string is joined from.
struct Joining<'e> {
    model: &'e Model,
    place: &'e Expr,
    parts: Vec<&'e Expr>,
}

impl<'e> Joining<'e> {
    fn is_own(&self, part: &Expr) -> bool {
        is_same(self.place, part) || part.op == Op::Slice && is_same(self.place, &part.args[0])
    }

    /// Whether going through this sort changes no item, and refuses nothing that the place takes.
    fn is_transparent(&self, sort: SortId) -> bool {
        let model = self.model;
        let lists = model.list(sort).zip(model.list(self.place.sort));
        let least = |sort: SortId| model.list(sort).map_or(0, |list| list.min);
        !model.has_rule(sort)
            && lists.is_some_and(|(own, place)| {
                model.same(own.element, place.element)
                    && least(own.element) == least(place.element)
                    && own.capacity >= place.capacity
                    && own.min <= place.min
            })
    }

    fn add(&mut self, value: &'e Expr) {
        let is_joint =
            matches!(value.op, Op::Concat | Op::Convert) && self.is_transparent(value.sort);
        let keeps_items = |arg: &Expr| {
            let elements = self
                .model
                .element(arg.sort)
                .zip(self.model.element(value.sort));
            value.op == Op::Concat || self.is_transparent(arg.sort) && elements.is_some()
        };
        if is_joint && value.args.iter().all(keeps_items) {
            value.args.iter().for_each(|arg| self.add(arg));
        } else {
            self.parts.push(value);
        }
    }
}

impl Function<'_, '_> {
    pub(super) fn in_place(&mut self, place: &Expr, value: &Expr) -> Option<Statement> {
        let model = self.model;
        let list = model
            .list(place.sort)
            .filter(|_| !model.has_rule(place.sort))?;
        let root = place.root()?;
        let has_value = self.is_field(root) || self.local(root).is_some();
        let is_emptied = model
            .constant(value)
            .is_some_and(|value| value.items().is_empty());
        if is_emptied && place.args.is_empty() && model[place.sort].bytes > LARGEST_WIPED {
            let target = self.assigned(root).receiver();
            let is_whole = self.is_field(root) || self.is_lent(root);
            return is_whole.then(|| Statement::Plain(quote!(#target.clear();)));
        }
        let mut joining = Joining {
            model,
            place,
            parts: Vec::new(),
        };
        joining.add(value);
        let own: Vec<usize> = (0..joining.parts.len())
            .filter(|at| joining.is_own(joining.parts[*at]))
            .collect();
        let can_grow = place
            .wholes()
            .any(|whole| model.filler(whole.sort).is_some());
        if !has_value
            || own.is_empty()
            || can_grow
            || !self.keeps_life(place)
            || !self.can_fault(value)
        {
            return None;
        }
        let mut setup = TokenStream::new();
        let changes = match (&own[..], &joining.parts[..]) {
            ([at], parts) => self.around(place, parts, *at, value.span, &mut setup),
            ([0, last], [head, middle @ .., tail])
                if *last == middle.len() + 1 && middle.len() < 2 =>
            {
                vec![self.spliced([head, tail], middle.first().copied(), &mut setup)?]
            }
            _ => return None,
        };
        let target = self.place(place, &mut setup).receiver();
        let too_short = (list.min > 0 && value.op == Op::Convert).then(|| {
            let min = number(list.min as i128);
            let fault = self.fault("range", value.span);
            let is_short = if list.min == 1 {
                quote!(is_empty())
            } else {
                quote!(len() < #min)
            };
            quote!(if #target.#is_short { return Err(#fault); })
        });
        Some(Statement::Plain(
            quote!(#setup #(#target.#changes;)* #too_short),
        ))
    }

    /// Whether the variable is the same one in Rust before the step and after it.
    fn keeps_life(&self, place: &Expr) -> bool {
        let key = (self.body.at, place.root().unwrap_or_default());
        let lives = &self.body.lives;
        !place.args.is_empty() || lives.used.get(&key) == lives.assigned.get(&key)
    }

    /// Each change can fault, and must not give a `Result` to a function that was released without.
    fn can_fault(&mut self, value: &Expr) -> bool {
        let model = self.model;
        let room = |part: &Expr| {
            part.args
                .iter()
                .map(|arg| model.capacity(arg.sort))
                .sum::<usize>()
        };
        let is_checked = |part: &Expr| match part.op {
            Op::Slice => true,
            Op::Concat => room(part) > model.capacity(value.sort),
            _ => false,
        };
        value.any(&is_checked)
    }

    /// An operand, which is computed first if it must not see the string change.
    fn operand(
        &mut self,
        place: &Expr,
        expr: &Expr,
        is_alone: bool,
        setup: &mut TokenStream,
    ) -> Code {
        let code = self.typed_value(expr);
        let root = place.root().map(Op::Variable);
        let sees_change =
            expr.any(&|part| Some(&part.op) == root.as_ref() || matches!(part.op, Op::Call(_)));
        if !sees_change && (is_alone || expr.args.is_empty()) {
            return code;
        }
        let name = self.fresh(
            if self.model.same(
                expr.sort,
                self.model.element(place.sort).unwrap_or_default(),
            ) {
                "item"
            } else {
                "items"
            },
        );
        if !sees_change
            && is_large(self.model, expr.sort)
            && self.lenders(expr, self.body.at).is_some()
        {
            let reference = code.borrowed();
            setup.extend(quote!(let #name = #reference;));
            return Code::reference(quote!(#name));
        }
        setup.extend(quote!(let #name = #code;));
        Code::atom(quote!(#name))
    }

    /// The offset and the count of a slice.
    fn span_of(&mut self, slice: &Expr, setup: &mut TokenStream) -> [Code; 2] {
        [("offset", &slice.args[1]), ("count", &slice.args[2])].map(|(name, number)| {
            let code = self.working(number);
            self.bind(name, number, code, setup)
        })
    }

    /// What `make` gives, and whether the code that it has made can fault.
    fn noting_faults<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let earlier = std::mem::take(&mut self.needs.faults);
        let made = make(self);
        let faults = self.needs.faults;
        self.needs.faults |= earlier;
        (made, faults)
    }

    /// The check of a slice by itself. It goes before what stands after the slice, if that can fault too.
    fn slice_check(&mut self, slice: &Expr, [offset, count]: &[Code; 2]) -> TokenStream {
        let string = &slice.args[0];
        let length = match self.model.padding(string.sort) {
            Some(_) => Expr::integer(self.model.capacity(string.sort) as i128, slice.span),
            None => Expr::new(
                Op::Length,
                vec![string.clone()],
                SortId::INTEGER,
                slice.span,
            ),
        };
        let length = self.working(&length);
        let fault = self.fault("index", slice.span);
        quote!(if !rt::support::has_part(#length, #offset, #count) { return Err(#fault); })
    }

    /// The calls that add all parts to the one which is the string itself, or a slice of it.
    fn around(
        &mut self,
        place: &Expr,
        parts: &[&Expr],
        own: usize,
        span: Span,
        setup: &mut TokenStream,
    ) -> Vec<TokenStream> {
        let is_alone = parts.len() == 2 && parts[own].op != Op::Slice && place.args.is_empty();
        let mut changes = Vec::new();
        let mut unchecked = None;
        for (position, part) in parts.iter().enumerate() {
            if position == own {
                if part.op == Op::Slice {
                    let numbers = self.span_of(part, setup);
                    changes.push(self.kept(part, &numbers));
                    unchecked = Some(numbers);
                }
                // It goes first, and then what stands before it, from the nearest on.
                changes.reverse();
                continue;
            }
            let item = self.only_item(part);
            let methods = match item {
                Some(_) => [quote!(push_front), quote!(push_back)],
                None => [quote!(prepend), quote!(append)],
            };
            let added = item.as_ref().unwrap_or(part);
            let mut computation = TokenStream::new();
            let (operand, faults) =
                self.noting_faults(|this| this.operand(place, added, is_alone, &mut computation));
            if let Some(numbers) = unchecked.take_if(|_| faults) {
                setup.extend(self.slice_check(parts[own], &numbers));
            }
            setup.extend(computation);
            let method = &methods[usize::from(position > own)];
            let operand = operand.borrowed();
            let full = self.fault("full", span);
            changes.push(quote!(#method(#operand).ok_or(#full)?));
        }
        changes
    }

    /// The item of a string that is written as just one.
    fn only_item(&self, string: &Expr) -> Option<Expr> {
        let element = self.model.element(string.sort)?;
        match (&string.op, &string.args[..]) {
            (Op::Build, [item]) => Some(item.clone()),
            (Op::Const(value), _) if let [item] = value.items() => {
                Some(Expr::constant(item.clone(), element, string.span))
            }
            _ => None,
        }
    }

    fn kept(&mut self, slice: &Expr, [offset, count]: &[Code; 2]) -> TokenStream {
        let fault = self.fault("index", slice.span);
        match self.padding(slice.args[0].sort) {
            Some(filler) => quote!(keep_padded(#offset, #count, #filler).ok_or(#fault)?),
            None => quote!(keep(#offset, #count).ok_or(#fault)?),
        }
    }

    /// The call for two slices of the string, with or without something between them.
    fn spliced(
        &mut self,
        [head, tail]: [&Expr; 2],
        middle: Option<&Expr>,
        setup: &mut TokenStream,
    ) -> Option<TokenStream> {
        let place = head
            .args
            .first()
            .filter(|_| head.op == Op::Slice && tail.op == Op::Slice)?;
        if self.model.padding(place.sort).is_some() || place.root().is_none() {
            return None;
        }
        let first = self.span_of(head, setup);
        let mut later = TokenStream::new();
        let ((middle, second), faults) = self.noting_faults(|this| {
            let middle =
                middle.map(|items| this.operand(place, items, false, &mut later).borrowed());
            (
                middle.unwrap_or(quote!(&[])),
                this.span_of(tail, &mut later),
            )
        });
        if faults {
            setup.extend(self.slice_check(head, &first));
        }
        setup.extend(later);
        self.needs.faults = true;
        let (sheet, line) = self.emitter.place(head.span);
        Some(
            quote!(splice([#(#first),*], #middle, [#(#second),*]).map_err(|kind| #sheet.fault(kind, #line))?),
        )
    }
}
