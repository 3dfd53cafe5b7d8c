//! Tests of presence, which bind the value for the code that they guard.

use super::locals::Local;
use super::outline::Test;
use super::procedures::is_large;
use super::syntax::Binding;
use super::{Code, Function};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use sdlgen_front::model::*;

/// An expression, and the truth that is asked of it.
pub(super) type Part<'e> = (&'e Expr, bool);

/// A variable, and the fields that lead from it to a part.
type Path = (VariableId, Vec<usize>);

/// An optional field or an alternative, where it is known to be there.
pub(super) struct Bound {
    path: Path,
    text: String,
    is_reference: bool,
    /// The step of the test.
    since: usize,
    /// It is named when it is first read.
    pub name: Option<Ident>,
}

/// A condition as `scrutinee` matched against `pattern`, and what is left of it.
pub(super) struct Matching {
    pub pattern: TokenStream,
    pub scrutinee: TokenStream,
    pub guard: Option<Code>,
}

impl Matching {
    /// Each test is a pattern and its scrutinee.
    fn of(tests: Vec<(TokenStream, TokenStream)>, guard: Option<Code>) -> Self {
        let (patterns, scrutinees): (Vec<_>, Vec<_>) = tests.into_iter().unzip();
        let tuple = |parts: Vec<TokenStream>| match &parts[..] {
            [only] => only.clone(),
            _ => quote!((#(#parts),*)),
        };
        Self {
            pattern: tuple(patterns),
            scrutinee: tuple(scrutinees),
            guard,
        }
    }
}

fn without<'e>(parts: &[Part<'e>], positions: &[usize]) -> Vec<Part<'e>> {
    let all = parts.iter().enumerate();
    let kept = all.filter(|(position, _)| !positions.contains(position));
    kept.map(|(_, part)| *part).collect()
}

/// Whether a part can be evaluated whatever the others give.
fn is_apart(model: &Model, (expr, _): &Part<'_>) -> bool {
    model.is_harmless(expr) && !expr.any(&|part| matches!(part.op, Op::KnownField(_)))
}

/// What must all hold for an expression to have this truth, in the order of evaluation.
pub(super) fn conjuncts<'e>(model: &Model, expr: &'e Expr, truth: bool) -> Vec<Part<'e>> {
    let is = |arm: &Expr, value: bool| arm.op == Op::Const(value.into());
    let parts = match (&expr.op, &expr.args[..], truth) {
        _ if model.has_rule(expr.sort) || !matches!(model.kind(expr.sort), Kind::Boolean) => {
            return vec![(expr, truth)];
        }
        (Op::Not, [inner], _) => return conjuncts(model, inner, !truth),
        (Op::And, [left, right], true) | (Op::Or, [left, right], false)
            if model.is_harmless(right) =>
        {
            [left, right]
        }
        // Both sides are evaluated, so the one that can fault goes first.
        (Op::And, [left, right], true) | (Op::Or, [left, right], false)
            if model.is_harmless(left) =>
        {
            [right, left]
        }
        (Op::If, [first, second, no], true) if is(no, false) => [first, second],
        (Op::If, [first, yes, second], false) if is(yes, true) => [first, second],
        _ => return vec![(expr, truth)],
    };
    parts
        .iter()
        .flat_map(|part| conjuncts(model, part, truth))
        .collect()
}

/// The whole and the field, if a part says that the field is there.
pub(super) fn presence<'e>(model: &Model, (expr, truth): Part<'e>) -> Option<(&'e Expr, usize)> {
    let (whole, field) = match (&expr.op, &expr.args[..], truth) {
        (Op::Has(field), [whole], true) => (whole, *field),
        (Op::Compare(Comparison::Eq), [tag, which], true)
        | (Op::Compare(Comparison::Ne), [tag, which], false)
            if tag.op == Op::Tag =>
        {
            (&tag.args[0], model.constant(which)?.int() as usize)
        }
        _ => return None,
    };
    let can_be_absent = match model.kind(whole.sort) {
        Kind::Choice(alternatives) => alternatives.len() > 1,
        Kind::Struct(fields) => fields[field].is_optional,
        _ => false,
    };
    (can_be_absent && whole.path_to(field).is_some()).then_some((whole, field))
}

/// The parts of a test, unless it is about a value that is no truth.
pub(super) fn parts_of(model: &Model, test: Test) -> Vec<Part<'_>> {
    let node = &model[test.node];
    let subject = &node.args[0];
    match &node.action {
        Action::Switch(_) if !matches!(model.kind(subject.sort), Kind::Boolean) => Vec::new(),
        Action::Switch(arms) => conjuncts(model, subject, test.truth == (arms[0][0].0 == 1)),
        _ => conjuncts(model, subject, test.truth),
    }
}

pub(super) fn binds(model: &Model, test: Test) -> bool {
    parts_of(model, test)
        .into_iter()
        .any(|part| presence(model, part).is_some())
}

/// Whether the code that needs this test can follow a jump for its opposite, and keep its bindings.
pub(super) fn can_be_guard(model: &Model, test: Test) -> bool {
    !binds(model, test) || parts_of(model, test).len() == 1
}

/// Whether the value that a pattern binds is a reference.
pub(super) fn is_borrowed(model: &Model, whole: &Expr, field: usize) -> bool {
    match model.kind(whole.sort) {
        Kind::Struct(fields) => is_large(model, fields[field].sort),
        _ => is_large(model, whole.sort),
    }
}

impl Function<'_, '_> {
    /// Says that a field is there, until `unbind`.
    pub(super) fn offer(&mut self, whole: &Expr, field: usize, is_reference: bool) {
        let bound = whole.path_to(field).map(|path| Bound {
            path,
            text: self.model.fields(whole.sort)[field].name.text.clone(),
            is_reference,
            since: self.body.at,
            name: None,
        });
        self.bound.push(bound);
    }

    /// Ends the last offer, and gives the name if the value has been read.
    pub(super) fn unbind(&mut self) -> Option<Ident> {
        let name = self.bound.pop()??.name?;
        let now = self.body.at;
        self.keep_until(&name, |_| now);
        Some(name)
    }

    /// The latest offer of what an expression reads.
    fn offered(&self, read: &Expr) -> Option<(usize, &Bound)> {
        let (Op::Field(field) | Op::KnownField(field)) = read.op else {
            return None;
        };
        let wanted = self
            .bound
            .first()
            .and_then(|_| read.args[0].path_to(field))?;
        let mut offers = self.bound.iter().enumerate().rev();
        offers.find_map(|(position, bound)| {
            Some((position, bound.as_ref().filter(|own| own.path == wanted)?))
        })
    }

    pub(super) fn is_bound_by_reference(&self, read: &Expr) -> Option<bool> {
        self.offered(read).map(|(_, bound)| bound.is_reference)
    }

    /// The binding for a read of a field, if there is one that still holds. `text` may name it.
    pub(super) fn binding(&mut self, read: &Expr, text: Option<&str>) -> Option<Local> {
        let (position, bound) = self.offered(read)?;
        let root = bound.path.0;
        let since = bound.since;
        if self.is_changed_since(root, since) {
            return None;
        }
        let mut bound = self.bound[position].take()?;
        let name = bound.name.take().unwrap_or_else(|| {
            let own = bound.text.as_str();
            let qualified = format!("{}_{own}", self.model[root].name);
            self.reserve(&[text.unwrap_or(own), own, &qualified], since, usize::MAX)
        });
        // Whether a function can fault is part of its signature, which must stay as it was released.
        self.needs.faults |= !self.model.is_harmless(read);
        let local = Local::named(name.clone(), bound.is_reference);
        bound.name = Some(name);
        self.bound[position] = Some(bound);
        Some(local)
    }

    /// A choice as something to match.
    pub(super) fn scrutinee_of_choice(&mut self, choice: &Expr, is_reference: bool) -> TokenStream {
        let mut code = self.expr(choice).in_place();
        if self.model.has_rule(choice.sort) {
            code = Code::new(quote!(*#code), Binding::Prefix);
        }
        match is_reference {
            true => code.borrowed(),
            false => code.bracketed_if(code.binding == Binding::Loosest),
        }
    }

    fn matching(&mut self, whole: &Expr, field: usize, name: &Ident) -> (TokenStream, TokenStream) {
        let is_reference = is_borrowed(self.model, whole, field);
        if matches!(self.model.kind(whole.sort), Kind::Choice(_)) {
            let alternative = self.emitter.member(whole.sort, field);
            return (
                quote!(#alternative(#name)),
                self.scrutinee_of_choice(whole, is_reference),
            );
        }
        let outer = self.expr(whole);
        let option = self.field_of(&outer, whole.sort, field);
        let scrutinee = if is_reference {
            option.borrowed()
        } else {
            option.into_token_stream()
        };
        (quote!(Some(#name)), scrutinee)
    }

    /// Offers what these parts find, and gives the position, whole and field of each.
    fn offer_found<'e>(&mut self, parts: &[Part<'e>]) -> Vec<(usize, &'e Expr, usize)> {
        let model = self.model;
        let mut offers: Vec<(usize, &Expr, usize)> = Vec::new();
        for (position, part) in parts.iter().enumerate() {
            let Some((whole, field)) = presence(model, *part) else {
                continue;
            };
            let own = whole.path_to(field).unwrap_or_default();
            let is_inside = |(_, outer, field): &(usize, &Expr, usize)| {
                outer
                    .path_to(*field)
                    .is_some_and(|outer| outer.0 == own.0 && own.1.starts_with(&outer.1))
            };
            if !offers.iter().any(is_inside) && (position == 0 || model.is_harmless(whole)) {
                self.offer(whole, field, is_borrowed(model, whole, field));
                offers.push((position, whole, field));
            }
        }
        offers
    }

    /// Writes what these parts guard. If that reads what they find, it gives them as a match.
    pub(super) fn guarded<T>(
        &mut self,
        parts: &[Part<'_>],
        write: impl FnOnce(&mut Self) -> T,
    ) -> (T, Option<Matching>) {
        let at = self.body.at;
        let offers = self.offer_found(parts);
        let written = write(self);
        let end = std::mem::replace(&mut self.body.at, at);
        let first = self.bound.len() - offers.len();
        let mut tests = Vec::new();
        let mut matched = Vec::new();
        for (slot, (position, whole, field)) in (first..).zip(offers.iter().copied()) {
            let bound = self.bound[slot].take_if(|bound| bound.name.is_none());
            if bound.is_none()
                && let Some(name) = self.bound[slot].as_ref().and_then(|own| own.name.clone())
            {
                matched.push(position);
                tests.push(self.matching(whole, field, &name));
            }
        }
        let can_fault = |(expr, _): &Part<'_>| !self.model.is_harmless(expr);
        let matching = match matched.last() {
            None => None,
            // A guard is tried after the patterns, which must not pass over what could fault.
            Some(last) if parts[..*last].iter().any(can_fault) => {
                let hidden = self.bound.split_off(first);
                let matching = self.all_at_once(tests, parts, &matched);
                self.bound.extend(hidden);
                Some(matching)
            }
            Some(_) => Some(self.combined(tests, &without(parts, &matched))),
        };
        self.body.at = end;
        offers.iter().for_each(|_| _ = self.unbind());
        (written, matching)
    }

    /// The patterns beside the condition itself, which keeps each test that something later relies on.
    fn all_at_once(
        &mut self,
        mut tests: Vec<(TokenStream, TokenStream)>,
        parts: &[Part<'_>],
        matched: &[usize],
    ) -> Matching {
        let last_reliant = parts.iter().rposition(|own| !is_apart(self.model, own));
        let needless = &matched[matched.partition_point(|own| Some(*own) <= last_reliant)..];
        let condition = self.conjunction(&without(parts, needless));
        tests.push((quote!(true), condition.into_token_stream()));
        Matching::of(tests, None)
    }

    fn combined(
        &mut self,
        mut tests: Vec<(TokenStream, TokenStream)>,
        rest: &[Part<'_>],
    ) -> Matching {
        let is_apart = |part: &Part<'_>| is_apart(self.model, part);
        let mut guard = None;
        match rest {
            [] => {}
            [(only, truth)] if is_apart(&rest[0]) && !matches!(only.op, Op::Compare(_)) => {
                tests.push((quote!(#truth), self.plain(only).into_token_stream()));
            }
            _ if rest.iter().all(is_apart) => {
                tests.push((quote!(true), self.conjunction(rest).into_token_stream()))
            }
            _ => guard = Some(self.conjunction(rest)),
        }
        Matching::of(tests, guard)
    }

    /// Whether all the parts hold. There is at least one.
    pub(super) fn conjunction(&mut self, parts: &[Part<'_>]) -> Code {
        let holds = |function: &mut Self, (expr, truth): Part<'_>| match truth {
            true => function.plain(expr),
            false => function.plain(expr).negated(),
        };
        let mut all: Option<Code> = None;
        for (position, part) in parts.iter().enumerate() {
            let rest = &parts[position + 1..];
            let found = presence(self.model, *part).filter(|_| !rest.is_empty());
            let code = match found {
                Some((whole, field)) => self
                    .present_and(whole, field, rest)
                    .unwrap_or_else(|rest| holds(self, *part).and(&rest)),
                None => holds(self, *part),
            };
            all = Some(all.map_or(code.clone(), |earlier| earlier.and(&code)));
            if found.is_some() {
                break;
            }
        }
        all.unwrap_or_else(|| Code::atom(quote!(true)))
    }

    /// Whether a field is there and the rest holds of it. If the rest does not read it, only the rest.
    fn present_and(&mut self, whole: &Expr, field: usize, rest: &[Part<'_>]) -> Result<Code, Code> {
        let is_choice = matches!(self.model.kind(whole.sort), Kind::Choice(_));
        let is_reference = is_choice || is_borrowed(self.model, whole, field);
        self.offer(whole, field, is_reference);
        let outer = std::mem::take(&mut self.needs.faults);
        let holds = self.conjunction(rest);
        let can_fault = self.needs.faults;
        self.needs.faults |= outer;
        let Some(name) = self.unbind() else {
            return Err(holds);
        };
        let outer = self.expr(whole);
        let option = match (is_choice, is_reference) {
            (true, _) => {
                let accessor = self.emitter.accessor(whole.sort, field, false);
                outer.then(&quote!(#accessor()))
            }
            (false, true) => self
                .field_of(&outer, whole.sort, field)
                .then(&quote!(as_ref())),
            (false, _) => self.field_of(&outer, whole.sort, field),
        };
        if can_fault {
            // `?` would leave only a closure.
            let matched = quote!(match #option { Some(#name) => #holds, None => false });
            return Ok(Code::new(matched, Binding::Loosest));
        }
        let fails = holds.clone().negated();
        let opposite = option.then(&quote!(is_none_or(|#name| #fails)));
        Ok(option
            .then(&quote!(is_some_and(|#name| #holds)))
            .opposed_by(opposite))
    }
}
