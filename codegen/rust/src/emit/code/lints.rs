//! Where clippy would speak of the sheet's own logic. The Rust mirrors the sheet, so that it can be
//! reviewed beside it; a function gets an `allow` only for what its own sheet gives cause for.

use super::Statement;
use super::syntax::Binding;
use crate::emit::text::Comments;
use quote::quote;
use sdlgen_front::model::*;
use std::collections::BTreeSet;

pub(super) type Lints = BTreeSet<&'static str>;

fn is_alike(a: &Expr, b: &Expr) -> bool {
    let operands =
        |b: &mut dyn Iterator<Item = &Expr>| a.args.iter().zip(b).all(|(a, b)| is_alike(a, b));
    let are_comparisons = matches!((&a.op, &b.op), (Op::Compare(_), Op::Compare(_)));
    a.args.len() == b.args.len()
        && ((a.op == b.op || are_comparisons) && operands(&mut b.args.iter())
            || are_comparisons && operands(&mut b.args.iter().rev()))
}

/// The conditions that a condition joins, and how many negations it has.
fn leaves<'e>(model: &Model, expr: &'e Expr, found: &mut Vec<&'e Expr>) -> usize {
    let is_logic = expr
        .args
        .iter()
        .all(|arg| matches!(model.kind(arg.sort), Kind::Boolean));
    match expr.op {
        Op::Not | Op::And | Op::Or | Op::Xor | Op::If | Op::Compare(_) if is_logic => {
            let is_filler = |arg: &&Expr| {
                matches!(expr.op, Op::If | Op::Compare(_)) && matches!(arg.op, Op::Const(_))
            };
            let own = usize::from(matches!(expr.op, Op::Not | Op::Compare(_)));
            own + expr
                .args
                .iter()
                .filter(|arg| !is_filler(arg))
                .map(|arg| leaves(model, arg, found))
                .sum::<usize>()
        }
        _ => {
            found.push(expr);
            0
        }
    }
}

pub(super) fn of_expression(model: &Model, expr: &Expr, lints: &mut Lints) {
    if matches!(&expr.args[..], [.., a, b] if is_alike(a, b))
        && !matches!(expr.op, Op::Build | Op::Call(_) | Op::External(_))
    {
        lints.extend(["eq_op", "if_same_then_else"]);
    }
    if let (Op::And, [_, high]) = (&expr.op, &expr.args[..])
        && let (Op::Compare(Comparison::Lt), [subject, end]) = (&high.op, &high.args[..])
        && matches!(model.kind(subject.sort), Kind::Character)
        && model
            .constant(end)
            .is_some_and(|end| matches!(end.character(), 'z' | 'Z' | '9'))
    {
        lints.insert("almost_complete_range");
    }
    if let (Op::Or | Op::If, [low, .., high]) = (&expr.op, &expr.args[..])
        && let (Op::Compare(one), Op::Compare(other)) = (&low.op, &high.op)
        && [one, other]
            .iter()
            .all(|own| !matches!(own, Comparison::Eq | Comparison::Ne))
        && low.args.iter().any(|own| {
            model.constant(own).is_none() && high.args.iter().any(|more| is_alike(own, more))
        })
    {
        lints.insert("manual_range_contains");
    }
    let is_ordering = |own: &Expr| own.op == Op::If && matches!(own.args[0].op, Op::Compare(_));
    if is_ordering(expr)
        && is_ordering(&expr.args[2])
        && is_alike(&expr.args[0].args[0], &expr.args[2].args[2])
    {
        lints.insert("manual_clamp");
    }
    if matches!(model.kind(expr.sort), Kind::Boolean) {
        let mut found = Vec::new();
        let negations = leaves(model, expr, &mut found);
        let is_idle = |(position, leaf): (usize, &&Expr)| {
            matches!(leaf.op, Op::Const(_))
                || found[..position.min(16)]
                    .iter()
                    .any(|earlier| is_alike(earlier, leaf))
        };
        if found.len() > 1 && (negations > 1 || found.iter().enumerate().any(is_idle)) {
            lints.extend(["nonminimal_bool", "overly_complex_bool_expr"]);
        }
    }
}

pub(super) fn of_statements(body: &[Statement], lints: &mut Lints) {
    let is_same = |(a, b): (&Statement, &Statement)| {
        a.simple_text()
            .is_some_and(|text| Some(text) == b.simple_text())
    };
    for statement in body {
        match statement {
            Statement::If(_, yes, no) => {
                let next = if let [Statement::If(_, next, _)] = &no[..] {
                    next
                } else {
                    no
                };
                if yes.len() == next.len() && yes.iter().zip(next).all(is_same) {
                    lints.insert("if_same_then_else");
                }
                // Only edition 2024 can join an `if let` with another test.
                if no.is_empty() && is_lone_if(yes) {
                    lints.insert("collapsible_if");
                }
                if is_pattern(statement) && matches!(&yes[..], [Statement::Match(..)])
                    || matches!(&yes[..], [inner] if is_pattern(inner) && is_pattern(statement))
                {
                    lints.insert("collapsible_match");
                }
                let gives = |body: &[Statement]| match body {
                    [
                        Statement::Value(code)
                        | Statement::Return(code)
                        | Statement::Assign(_, code),
                    ] => Some(quote!(#code).to_string()),
                    _ => None,
                };
                match (gives(yes).as_deref(), gives(no).as_deref()) {
                    (Some("true" | "false"), Some("true" | "false")) => {
                        lints.extend(["needless_bool", "needless_bool_assign"])
                    }
                    (Some(given), Some(_)) if is_pattern(statement) && !given.contains('(') => {
                        lints.extend(["manual_unwrap_or", "manual_unwrap_or_default"])
                    }
                    _ => {}
                }
                of_statements(yes, lints);
                of_statements(no, lints);
            }
            Statement::Match(_, _, arms) => {
                for arm in arms {
                    let ends_empty = arms
                        .last()
                        .is_some_and(|last| code_in(&last.body).is_empty());
                    if is_lone_if(&arm.body) && ends_empty {
                        lints.insert("collapsible_match");
                    }
                    of_statements(&arm.body, lints);
                }
            }
            Statement::Loop(_, inner) | Statement::Block(_, inner) => of_statements(inner, lints),
            Statement::For(.., inner) | Statement::LetElse(_, inner) => of_statements(inner, lints),
            Statement::Let(_, value) => of_statements(std::slice::from_ref(value), lints),
            _ => {}
        }
    }
}

/// Clippy looks past comments.
fn code_in(body: &[Statement]) -> Vec<&Statement> {
    let is_comment = |statement: &Statement| matches!(statement, Statement::Plain(tokens) if Comments::is_mark(tokens));
    body.iter()
        .filter(|statement| !is_comment(statement))
        .collect()
}

fn is_lone_if(body: &[Statement]) -> bool {
    matches!(code_in(body)[..], [Statement::If(_, _, no)] if no.is_empty())
}

fn is_pattern(statement: &Statement) -> bool {
    matches!(statement, Statement::If(condition, ..) if condition.binding == Binding::Pattern)
}

/// Whether a node and the one after it are the end of a swap.
pub(super) fn is_swap(model: &Model, node: &Node) -> bool {
    let copies = |node: &Node| node.action == Action::Assign && node.args[1].root().is_some();
    copies(node)
        && node
            .next
            .first()
            .map(|next| &model[*next])
            .is_some_and(|next| {
                copies(next)
                    && is_alike(&node.args[1], &next.args[0])
                    && model[next.args[1].root().unwrap_or_default()].role != Role::Hidden
                    && model[next.args[0].root().unwrap_or_default()].role != Role::Hidden
            })
}
