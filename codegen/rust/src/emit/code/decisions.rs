//! Decisions as `if`, `if let`, `let … else` and `match`.

use super::outline::{self, Step, Test, leaves};
use super::presence::{Matching, parts_of, presence};
use super::procedures::is_large;
use super::syntax::Binding;
use super::{Arm, Code, Function, Statement};
use crate::emit::text::number;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use sdlgen_front::model::*;
use std::collections::BTreeSet;

/// The choice whose alternative a subject is.
fn choice_of<'e>(model: &Model, subject: &'e Expr) -> Option<&'e Expr> {
    let whole = subject.args.first().filter(|_| subject.op == Op::Tag)?;
    matches!(model.kind(whole.sort), Kind::Choice(_)).then_some(whole)
}

/// The one comparison that tells a switch's first arm from its second.
fn comparison(model: &Model, node: &Node) -> Option<(Comparison, i128)> {
    let Action::Switch(arms) = &node.action else {
        return None;
    };
    let [arm] = &arms[..] else { return None };
    let [(min, max)] = arm[..] else { return None };
    let subject = &node.args[0];
    let (least, most) = model.bounds(subject.sort)?;
    match model.kind(subject.sort) {
        _ if subject.op == Op::Tag => None,
        _ if min == max => Some((Comparison::Eq, min)),
        Kind::Integer(_) if min == least && max < most => Some((Comparison::Le, max)),
        Kind::Integer(_) if max == most && min > least => Some((Comparison::Ge, min)),
        _ => None,
    }
}

pub(super) fn is_two_way(model: &Model, node: &Node) -> bool {
    node.action == Action::If || comparison(model, node).is_some()
}

impl Function<'_, '_> {
    fn condition(&mut self, test: Test) -> Code {
        let model = self.model;
        let node = &model[test.node];
        let subject = &node.args[0];
        let code = match comparison(model, node) {
            None | Some((_, 1)) if matches!(model.kind(subject.sort), Kind::Boolean) => {
                self.plain(subject)
            }
            Some((comparison, bound)) if !matches!(model.kind(subject.sort), Kind::Boolean) => {
                let bound = match model.is_integer(subject.sort) {
                    true => Expr::integer(bound, subject.span),
                    false => Expr::constant(Value::Int(bound), subject.sort, subject.span),
                };
                self.comparison(subject, comparison, &bound)
            }
            _ => self.plain(subject).negated(),
        };
        if test.truth { code } else { code.negated() }
    }

    pub(super) fn two_way(
        &mut self,
        test: Test,
        yes: &[Step],
        no: &[Step],
        out: &mut Vec<Statement>,
    ) {
        let at = self.body.at;
        let parts = parts_of(self.model, test);
        let (yes, matching) = self.guarded(&parts, |function| function.block(yes));
        let end = std::mem::replace(&mut self.body.at, at);
        let condition = matching.ok_or_else(|| self.condition(test));
        self.body.at = end;
        let no = self.block(no);
        out.push(match condition {
            Err(condition) => Statement::conditional(condition, yes, no),
            Ok(Matching {
                pattern,
                scrutinee,
                guard: None,
            }) => Statement::If(
                Code::new(quote!(let #pattern = #scrutinee), Binding::Pattern),
                yes,
                no,
            ),
            Ok(Matching {
                pattern,
                scrutinee,
                guard,
            }) => {
                let arms = vec![
                    Arm::new(quote!(#pattern if #guard), yes),
                    Arm::new(quote!(_), no),
                ];
                Statement::Match(quote!(), scrutinee, arms)
            }
        });
    }

    /// If a step leaves where a field is absent, writes it and the rest of its block, and says so.
    pub(super) fn let_else(
        &mut self,
        step: &Step,
        rest: &[Step],
        out: &mut Vec<Statement>,
    ) -> bool {
        let outline::Kind::If(test, yes, no) = &step.kind else {
            return false;
        };
        if !no.is_empty() || !leaves(yes) {
            return false;
        }
        let parts = parts_of(self.model, test.negated());
        if !matches!(parts[..], [only] if presence(self.model, only).is_some()) {
            return false;
        }
        let leaving = self.block(yes);
        self.body.at = step.at;
        let (rest, matching) = self.guarded(&parts, |function| function.block(rest));
        let end = std::mem::replace(&mut self.body.at, step.at);
        out.push(match matching {
            Some(Matching {
                pattern, scrutinee, ..
            }) => Statement::LetElse(quote!(#pattern = #scrutinee), leaving),
            None => Statement::If(self.condition(*test), leaving, Vec::new()),
        });
        self.body.at = end;
        out.extend(rest);
        true
    }

    pub(super) fn many_ways(
        &mut self,
        node: &Node,
        bodies: &[Vec<Step>],
        out: &mut Vec<Statement>,
    ) {
        let model = self.model;
        let subject = &node.args[0];
        let Action::Switch(arms) = &node.action else {
            return;
        };
        if self.scope.storage.carries(node) {
            return out.push(self.way_back(node, bodies));
        } else if let Some(choice) = choice_of(model, subject) {
            return out.push(self.on_alternatives(choice, arms, bodies));
        }
        let value = self.typed(subject);
        if arms.is_empty() {
            out.push(Statement::Plain(quote!(let _ = #value;)));
            return out.extend(self.block(&bodies[0]));
        }
        let mut patterns: Vec<TokenStream> = arms
            .iter()
            .map(|arm| self.pattern(arm, subject.sort))
            .collect();
        patterns.push(quote!(_));
        let written = patterns
            .into_iter()
            .zip(bodies)
            .map(|(pattern, body)| Arm::new(pattern, self.block(body)));
        let lint = quote!();
        out.push(Statement::Match(
            lint,
            value.into_token_stream(),
            written.collect(),
        ));
    }

    /// A `match` on a choice. An arm for one alternative binds its value.
    fn on_alternatives(
        &mut self,
        choice: &Expr,
        arms: &[Vec<Bounds>],
        bodies: &[Vec<Step>],
    ) -> Statement {
        let at = self.body.at;
        let count = self.model.fields(choice.sort).len();
        let is_large = is_large(self.model, choice.sort);
        let listed = |arm: &Vec<Bounds>| {
            arm.iter()
                .flat_map(|(min, max)| *min as usize..=*max as usize)
                .collect()
        };
        let mut taken: Vec<Vec<usize>> = arms.iter().map(listed).collect();
        let mut is_left = vec![true; count];
        taken
            .iter()
            .flatten()
            .for_each(|which| is_left[*which] = false);
        taken.push((0..count).filter(|which| is_left[*which]).collect());
        let mut written = Vec::new();
        let mut has_bound = false;
        for (position, (alternatives, body)) in taken.iter().zip(bodies).enumerate() {
            self.body.at = at;
            let is_one = alternatives.len() == 1;
            if is_one {
                self.offer(choice, alternatives[0], is_large);
            }
            let body = self.block(body);
            let name = is_one.then(|| self.unbind()).flatten();
            has_bound |= name.is_some();
            let is_else = position == arms.len() && name.is_none();
            let value = name.map_or(quote!(_), ToTokens::into_token_stream);
            let members = alternatives
                .iter()
                .map(|which| self.emitter.member(choice.sort, *which));
            let pattern = match alternatives[..] {
                _ if is_else => quote!(_),
                [] => quote!(_ if false),
                _ => quote!(#(#members(#value))|*),
            };
            written.push(Arm::new(pattern, body));
        }
        let end = std::mem::replace(&mut self.body.at, at);
        let scrutinee = self.scrutinee_of_choice(choice, is_large && has_bound);
        self.body.at = end;
        let is_refutable = taken.iter().all(|alternatives| !alternatives.is_empty());
        if let [first, second] = &mut written[..]
            && let (Some(pattern), Some(otherwise)) = (first.tokens(), second.tokens())
            && is_refutable
            && otherwise.to_string() == "_"
        {
            let test = match has_bound {
                true => Code::new(quote!(let #pattern = #scrutinee), Binding::Pattern),
                false => Code::atom(quote!(matches!(#scrutinee, #pattern))),
            };
            return Statement::conditional(
                test,
                std::mem::take(&mut first.body),
                std::mem::take(&mut second.body),
            );
        }
        let lint = quote!();
        Statement::Match(lint, scrutinee, written)
    }

    /// Whether a number or a literal is one of those that a collection spells out.
    pub(super) fn among_constants(&mut self, item: &Expr, collection: &Expr) -> Option<Code> {
        let model = self.model;
        let Op::Const(Value::Items(listed)) = &collection.op else {
            return None;
        };
        let element = model.element(collection.sort)?;
        let are_numbers = model.is_integer(item.sort) && model.is_integer(element);
        // With every literal listed, the macro's last arm could not be reached.
        let are_literals =
            model.same(item.sort, element) && model.literals(item.sort).len() > listed.len();
        if !(are_numbers || are_literals) {
            return None;
        }
        let (least, most) = model.bounds(item.sort)?;
        let values: BTreeSet<i128> = listed.iter().map(Value::int).collect();
        let possible = values
            .into_iter()
            .filter(|own| (least..=most).contains(own));
        let runs = runs(possible);
        if runs.is_empty() {
            return None;
        }
        let value = self.typed(item);
        let pattern = self.pattern(&runs, item.sort);
        Some(Code::atom(quote!(matches!(#value, #pattern))))
    }

    fn bound_literal(&mut self, bound: i128, sort: SortId) -> TokenStream {
        if self.model.is_integer(sort) {
            number(bound)
        } else {
            self.emitter
                .constant(&Value::Int(bound), self.model.plain(sort))
        }
    }

    /// A `match` pattern for these values of a countable sort.
    fn pattern(&mut self, ranges: &[Bounds], sort: SortId) -> TokenStream {
        let kind = self.model.kind(sort);
        let is_listed = matches!(kind, Kind::Enum(_) | Kind::Boolean);
        let (least, most) = self.model.bounds(sort).unwrap_or(INTEGER_BOUNDS);
        // A bound next to a surrogate is no character.
        let is_gap =
            |bound: i128| matches!(kind, Kind::Character) && (0xd800..0xe000).contains(&bound);
        let mut parts = Vec::new();
        for (min, max) in ranges.iter().copied() {
            let min = if is_gap(min) { 0xe000 } else { min };
            let max = if is_gap(max) { 0xd7ff } else { max };
            if is_listed || min >= max {
                parts.extend((min..=max).map(|value| self.bound_literal(value, sort)));
                continue;
            }
            let low = self.bound_literal(min, sort);
            let high = self.bound_literal(max, sort);
            parts.push(if min == least && least < i32::MIN.into() {
                quote!(..=#high)
            } else if max == most && most > i32::MAX.into() {
                quote!(#low..)
            } else {
                quote!(#low..=#high)
            });
        }
        if parts.is_empty() {
            quote!(_ if false)
        } else {
            quote!(#(#parts)|*)
        }
    }
}

/// The least and the greatest of each run among some rising numbers.
fn runs(numbers: impl Iterator<Item = i128>) -> Vec<Bounds> {
    let mut runs: Vec<Bounds> = Vec::new();
    for number in numbers {
        match runs.last_mut() {
            Some((_, last)) if *last + 1 == number => *last = number,
            _ => runs.push((number, number)),
        }
    }
    runs
}
