//! Structured statements, kept as a tree until it is known how the function returns.

use super::Code;
use super::syntax::Binding;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

pub(in crate::emit) enum Statement {
    Plain(TokenStream),
    /// Place and value.
    Assign(Code, Code),
    /// Gives the host a signal with its values.
    Output(Ident, Vec<Code>),
    If(Code, Vec<Statement>, Vec<Statement>),
    /// Attributes, subject and arms.
    Match(TokenStream, TokenStream, Vec<Arm>),
    Loop(usize, Vec<Statement>),
    /// Label, pattern, iterator and body.
    For(usize, TokenStream, TokenStream, Vec<Statement>),
    Block(usize, Vec<Statement>),
    /// A pattern, and an `if` or a `match` whose branches end in its value.
    Let(TokenStream, Box<Statement>),
    Value(Code),
    /// `pattern = value`, and what leaves if that does not fit.
    LetElse(TokenStream, Vec<Statement>),
    Break(usize),
    Continue(usize),
    /// Returns what the function gives when its statements run out.
    Exit,
    Return(Code),
    Fault(TokenStream),
}

pub(in crate::emit) struct Arm {
    pub pattern: Pattern,
    pub body: Vec<Statement>,
}

pub(in crate::emit) enum Pattern {
    /// With its guard, if it has one.
    Tokens(TokenStream),
    /// `(State::Name, Input::Name(bindings))`.
    Transition {
        state: [Ident; 2],
        signal: Ident,
        bindings: Vec<TokenStream>,
    },
}

impl Arm {
    pub fn new(pattern: TokenStream, body: Vec<Statement>) -> Self {
        Self {
            pattern: Pattern::Tokens(pattern),
            body,
        }
    }

    pub fn tokens(&self) -> Option<TokenStream> {
        match &self.pattern {
            Pattern::Tokens(tokens) => Some(tokens.clone()),
            Pattern::Transition { .. } => None,
        }
    }
}

impl Statement {
    /// An `if` without an empty first branch, and with one condition for two that nest.
    pub fn conditional(condition: Code, mut yes: Vec<Self>, no: Vec<Self>) -> Self {
        match (&mut yes[..], &no[..]) {
            _ if condition.binding == Binding::Pattern => Self::If(condition, yes, no),
            ([], []) => Self::Plain(quote!(let _ = #condition;)),
            ([], _) => Self::conditional(condition.negated(), no, yes),
            ([Self::If(inner, body, none)], [])
                if none.is_empty() && inner.binding != Binding::Pattern =>
            {
                Self::If(condition.and(inner), std::mem::take(body), no)
            }
            _ => Self::If(condition, yes, no),
        }
    }

    /// The value of a `Let`, returned instead.
    pub fn returning(mut self) -> Self {
        let mut change = |body: &mut Vec<Self>| {
            let last = body.pop();
            body.extend(last.map(Self::returning));
        };
        match &mut self {
            Self::Value(code) => return Self::Return(code.clone()),
            Self::If(_, yes, no) => [yes, no].into_iter().for_each(&mut change),
            Self::Match(_, _, arms) => arms.iter_mut().for_each(|arm| change(&mut arm.body)),
            _ => {}
        }
        self
    }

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
        Statement::For(.., inner) | Statement::LetElse(_, inner) => any(inner, test),
        Statement::Let(_, value) => any(std::slice::from_ref(value), test),
        other => test(other),
    })
}

fn breaks(body: &[Statement], label: usize) -> bool {
    any(
        body,
        &|statement| matches!(statement, Statement::Break(target) if *target == label),
    )
}

/// Whether nothing after these statements is reached from them.
pub(super) fn diverges(body: &[Statement]) -> bool {
    match body.last() {
        None | Some(Statement::Plain(_) | Statement::Assign(..) | Statement::Output(..)) => false,
        Some(
            Statement::For(..) | Statement::Let(..) | Statement::Value(_) | Statement::LetElse(..),
        ) => false,
        Some(Statement::If(_, yes, no)) => diverges(no) && diverges(yes),
        Some(Statement::Match(_, _, arms)) => arms.iter().all(|arm| diverges(&arm.body)),
        Some(Statement::Loop(label, inner) | Statement::Block(label, inner)) => {
            !breaks(inner, *label)
        }
        Some(_) => true,
    }
}
