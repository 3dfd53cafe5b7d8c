//! Structured statements, kept as a tree until it is known how the function returns.

use super::Code;
use proc_macro2::{Span, TokenStream};
use quote::quote;

pub(in crate::emit) enum Statement {
    Plain(TokenStream),
    If(Code, Vec<Statement>, Vec<Statement>),
    /// Attributes, subject and arms.
    Match(TokenStream, TokenStream, Vec<Arm>),
    Loop(usize, Vec<Statement>),
    Block(usize, Vec<Statement>),
    Break(usize),
    Continue(usize),
    /// Returns what the function gives when its statements run out.
    Exit,
    Return(Code),
    Fault(TokenStream),
}

pub(in crate::emit) struct Arm {
    pub pattern: TokenStream,
    pub body: Vec<Statement>,
}

impl Statement {
    /// Makes the function return after these statements.
    pub fn exit_after(body: &mut Vec<Self>) {
        body.extend((!diverges(body)).then_some(Self::Exit));
    }
}

fn any(body: &[Statement], test: &impl Fn(&Statement) -> bool) -> bool {
    body.iter().any(|statement| match statement {
        Statement::If(_, yes, no) => any(yes, test) || any(no, test),
        Statement::Match(_, _, arms) => arms.iter().any(|arm| any(&arm.body, test)),
        Statement::Loop(_, inner) | Statement::Block(_, inner) => any(inner, test),
        other => test(other),
    })
}

pub(super) fn breaks(body: &[Statement], label: usize) -> bool {
    any(body, &|statement| matches!(statement, Statement::Break(target) if *target == label))
}

/// Whether nothing after these statements is reached from them.
pub(super) fn diverges(body: &[Statement]) -> bool {
    match body.last() {
        None | Some(Statement::Plain(_)) => false,
        Some(Statement::If(_, yes, no)) => diverges(no) && diverges(yes),
        Some(Statement::Match(_, _, arms)) => arms.iter().all(|arm| diverges(&arm.body)),
        Some(Statement::Loop(label, inner) | Statement::Block(label, inner)) => !breaks(inner, *label),
        Some(_) => true,
    }
}

struct Renderer<'r> {
    exit: Option<&'r TokenStream>,
    faults: bool,
    /// The loop that a `break` without a label means.
    innermost: Option<usize>,
    used_labels: Vec<usize>,
}

pub(in crate::emit) fn render(body: &[Statement], exit: Option<&TokenStream>, faults: bool) -> TokenStream {
    let mut renderer = Renderer { exit, faults, innermost: None, used_labels: Vec::new() };
    let is_complete = diverges(body);
    let (statements, last) = (renderer.all(body, is_complete), (!is_complete).then(|| renderer.exit_value()));
    quote!(#statements #last)
}

impl Renderer<'_> {
    fn exit_value(&self) -> TokenStream {
        match (self.exit, self.faults) {
            (Some(value), true) => quote!(Ok(#value)),
            (None, true) => quote!(Ok(())),
            (value, false) => quote!(#value),
        }
    }

    /// With `is_tail`, the last statement gives the function's result.
    fn all(&mut self, body: &[Statement], is_tail: bool) -> TokenStream {
        body.iter()
            .enumerate()
            .map(|(position, statement)| self.one(statement, is_tail && position + 1 == body.len()))
            .collect()
    }

    fn label(&mut self, label: usize) -> Option<syn::Lifetime> {
        (self.innermost != Some(label)).then(|| {
            syn::Lifetime::new(&format!("'part{}", self.used_labels.push_mut(label)), Span::call_site())
        })
    }

    fn one(&mut self, statement: &Statement, is_tail: bool) -> TokenStream {
        let leave = |value: TokenStream| if is_tail { value } else { quote!(return #value;) };
        match statement {
            Statement::Plain(tokens) => tokens.clone(),
            Statement::Exit => leave(self.exit_value()),
            Statement::Return(value) => leave(if self.faults { value.wrapped() } else { quote!(#value) }),
            Statement::Fault(fault) => leave(quote!(Err(#fault))),
            Statement::Break(label) | Statement::Continue(label) => {
                let label = self.label(*label);
                if matches!(statement, Statement::Break(_)) {
                    quote!(break #label;)
                } else {
                    quote!(continue #label;)
                }
            }
            Statement::If(condition, yes, no) => {
                let (first, second) = (self.all(yes, is_tail), self.all(no, is_tail));
                match &no[..] {
                    [] => quote!(if #condition { #first }),
                    [Statement::If(..)] => quote!(if #condition { #first } else #second),
                    _ => quote!(if #condition { #first } else { #second }),
                }
            }
            Statement::Match(attributes, subject, arms) => {
                let arms: Vec<_> = arms
                    .iter()
                    .map(|Arm { pattern, body }| (pattern, self.all(body, is_tail)))
                    .map(|(pattern, body)| quote!(#pattern => { #body }))
                    .collect();
                quote!(#attributes match #subject { #(#arms)* })
            }
            Statement::Loop(label, body) | Statement::Block(label, body) => {
                self.labelled(*label, body, matches!(statement, Statement::Loop(..)))
            }
        }
    }

    fn labelled(&mut self, label: usize, body: &[Statement], is_loop: bool) -> TokenStream {
        let outer = std::mem::replace(&mut self.innermost, is_loop.then_some(label));
        let (keyword, inner) = match body {
            [Statement::If(condition, leaving, no), rest @ ..]
                if is_loop
                    && no.is_empty()
                    && matches!(leaving[..], [Statement::Break(target)] if target == label) =>
            {
                let condition = condition.clone().negated();
                (quote!(while #condition), self.all(rest, false))
            }
            _ => (if is_loop { quote!(loop) } else { quote!() }, self.all(body, false)),
        };
        self.innermost = outer;
        let name = self
            .used_labels
            .contains(&label)
            .then(|| syn::Lifetime::new(&format!("'part{label}"), Span::call_site()))
            .map(|name| quote!(#name:));
        quote!(#name #keyword { #inner })
    }
}
