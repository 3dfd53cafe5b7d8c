//! ASN.1's constraints, as sets of values.

use super::constraint::{Constraint, EVERYTHING, about, complement, normalised, subject};
use crate::check::{Checker, unknown};
use crate::model::*;
use crate::source::Span;
use crate::syntax::{Rule, Tree, unquote};

impl Checker<'_> {
    /// With `is_alphabet` the constraint is on one character, and a string stands for any of its own.
    pub(super) fn asn1_constraint(&mut self, tree: &Tree, sort: SortId, is_alphabet: bool) -> Constraint {
        let (span, whole) = (tree.span, subject(self.model.plain(sort), tree.span));
        let parts = |checker: &mut Self, sort: SortId, is_alphabet: bool| -> Vec<Constraint> {
            let parts = tree.kids.iter().filter(|kid| {
                !matches!(kid.rule, Rule::ELLIPSIS | Rule::asn_all | Rule::asn_from | Rule::expression)
            });
            parts.map(|part| checker.asn1_constraint(part, sort, is_alphabet)).collect()
        };
        match tree.rule {
            _ if sort == SortId::UNKNOWN => Constraint::Test(unknown(span)),
            Rule::asn_constraint | Rule::asn_union | Rule::asn_intersection => {
                match parts(self, sort, is_alphabet) {
                    all if tree.rule == Rule::asn_intersection || all.is_empty() => self.both(all),
                    any => self.either(any, sort, span),
                }
            }
            Rule::asn_except => match parts(self, sort, is_alphabet).remove(0) {
                Constraint::Values(values) => Constraint::Values(complement(&values)),
                other => Constraint::Test(self.test_of(&other, &whole).negated()),
            },
            Rule::asn_size => {
                let sizes = parts(self, SortId::INTEGER, false).remove(0);
                self.as_sizes(sizes, sort, span)
            }
            Rule::asn_alphabet | Rule::asn_component => match self.model.list(sort) {
                Some(list) => {
                    let each = parts(self, list.element, tree.rule == Rule::asn_alphabet).remove(0);
                    Constraint::Test(Expr::test(
                        Op::All,
                        vec![whole, self.test_of(&each, &subject(list.element, span))],
                        span,
                    ))
                }
                None => {
                    Constraint::Test(self.refuse(span, "this constraint needs a string or a SEQUENCE OF"))
                }
            },
            Rule::asn_components => {
                Constraint::All(self.components(tree, &whole).into_iter().map(Constraint::Test).collect())
            }
            Rule::asn_range => self.asn1_range(tree, sort, is_alphabet),
            Rule::asn_type => {
                let included = self.asn1_type(tree, &Named::new("included", span));
                self.values_of(included, sort, span)
            }
            _ => Constraint::Test(self.refuse(span, "CONTAINING must be the whole of its constraint")),
        }
    }

    fn values_of(&mut self, included: SortId, sort: SortId, span: Span) -> Constraint {
        if !self.fits(included, sort) {
            return Constraint::Test(self.refuse(
                span,
                format!("{} is no subtype of {}", self.model.describe(included), self.model.describe(sort)),
            ));
        }
        let mut parts = match self.model.kind(included) {
            Kind::Integer(bounds) => vec![Constraint::Values(vec![*bounds])],
            Kind::List(list) => vec![Constraint::Sizes(vec![(list.min as i128, list.capacity as i128)])],
            _ => Vec::new(),
        };
        if let Kind::Subset { rule, .. } = &self.model[self.model.unaliased(included)].kind {
            parts.push(Constraint::Test(rule.clone()));
        }
        self.both(parts)
    }

    fn asn1_range(&mut self, tree: &Tree, sort: SortId, is_alphabet: bool) -> Constraint {
        let Some(dots) = tree.kids.iter().position(|kid| kid.rule == Rule::DOTS) else {
            return match tree.value() {
                Some(text) if is_alphabet && text.rule == Rule::string => Constraint::Values(normalised(
                    unquote(&text.text).chars().map(|c| (c as i128, c as i128)).collect(),
                )),
                Some(value) => self.compared(Rule::EQ, value, sort),
                None => Constraint::Test(self.refuse(tree.span, "MIN and MAX can only end a range")),
            };
        };
        let mut ends: Vec<_> =
            self.model.bounds(sort).map(|_| Constraint::Values(vec![EVERYTHING])).into_iter().collect();
        for (side, closed, open) in
            [(&tree.kids[..dots], Rule::GE, Rule::GT), (&tree.kids[dots..], Rule::LE, Rule::LT)]
        {
            let relation = if side.iter().any(|kid| kid.rule == Rule::LT) { open } else { closed };
            ends.extend(
                side.iter()
                    .filter(|kid| kid.rule == Rule::expression)
                    .map(|bound| self.compared(relation, &bound.kids[0], sort)),
            );
        }
        self.both(ends)
    }

    fn components(&mut self, tree: &Tree, whole: &Expr) -> Vec<Expr> {
        let (fields, span) = (self.model.fields(whole.sort).to_vec(), tree.span);
        let is_choice = matches!(self.model.kind(whole.sort), Kind::Choice(_));
        let has = |field: usize| {
            if is_choice || fields[field].is_optional {
                Expr::test(Op::Has(field), vec![whole.clone()], span)
            } else {
                Expr::truth(true, span)
            }
        };
        let mut tests = Vec::new();
        for presence in tree.all(Rule::asn_presence) {
            let Some(field) = self.field(whole.sort, presence.name()) else { return vec![unknown(span)] };
            if let Some(constraint) = presence.get(Rule::asn_constraint) {
                let (sort, constraint) =
                    (fields[field].sort, self.asn1_constraint(constraint, fields[field].sort, false));
                let test = about(
                    &self.test_of(&constraint, &subject(sort, span)),
                    &Expr::new(Op::Field(field), vec![whole.clone()], sort, span),
                );
                tests.push(if has(field).args.is_empty() { test } else { has(field).negated().or(test) });
            }
            tests.extend(
                presence
                    .get(Rule::asn_present)
                    .map(|_| has(field))
                    .or(presence.get(Rule::asn_absent).map(|_| has(field).negated())),
            );
        }
        // Without `...`, what is not listed is absent.
        let is_left_out = |field: &usize| {
            !tree.has(Rule::ELLIPSIS)
                && !tree.all(Rule::asn_presence).any(|presence| fields[*field].name.is(&presence.name().text))
        };
        tests.extend(
            (0..fields.len())
                .filter(is_left_out)
                .map(has)
                .filter(|has| !has.args.is_empty())
                .map(Expr::negated),
        );
        tests
    }

    /// A string type with the characters that X.680 allows it.
    pub(super) fn with_alphabet(&mut self, text: SortId, name: &str, span: Span) -> SortId {
        let ranges: &[(u8, u8)] = match name {
            "NumericString" => &[(b' ', b' '), (b'0', b'9')],
            "PrintableString" => &[
                (b' ', b' '),
                (b'\'', b')'),
                (b'+', b':'),
                (b'=', b'='),
                (b'?', b'?'),
                (b'A', b'Z'),
                (b'a', b'z'),
            ],
            "IA5String" => &[(0, 127)],
            _ => &[(b' ', b'~')],
        };
        let allowed = Constraint::Values(
            ranges.iter().map(|(min, max)| (i128::from(*min), i128::from(*max))).collect(),
        );
        let each = self.test_of(&allowed, &subject(SortId::CHARACTER, span));
        self.restrict(
            text,
            Constraint::Test(Expr::test(Op::All, vec![subject(text, span), each], span)),
            span,
            Origin::Asn1,
        )
    }
}
