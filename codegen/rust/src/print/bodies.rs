//! Expressions and statements.

use super::leaves::{literal, ty, value_path};
use super::patterns::{declared, pattern, patterns};
use super::{idioms, nodes};
use crate::ir::*;
use quote::{ToTokens, quote};
use std::collections::BTreeSet;
use syn::Result;

/// Tokens cannot hold a plain comment, so a call of this name stands in for each line of one.
pub const COMMENT: &str = "__comment";

/// Prints the expressions of one function.
pub struct Printer<'p> {
    function: &'p Function,
    /// The lines of comment in the file so far.
    comments: &'p mut Vec<String>,
    /// The loop that a `break` without a label means.
    innermost: Option<Label>,
    used_labels: BTreeSet<Label>,
}

/// A place, or the reference that leads to it.
enum Located {
    Direct(syn::Expr),
    Behind(syn::Expr, Binding),
}

/// An arm need not return where the function ends anyway.
fn is_needless_exit(arm: &[Stmt], is_last: bool) -> bool {
    is_last && arm.last() == Some(&Stmt::Exit)
}

/// Where a statement stands in its function.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    Inner,
    /// Only the function's exit value follows it.
    Last,
    /// It gives the function's result.
    Tail,
}

impl<'p> Printer<'p> {
    pub fn new(function: &'p Function, comments: &'p mut Vec<String>) -> Self {
        Self {
            function,
            comments,
            innermost: None,
            used_labels: BTreeSet::new(),
        }
    }

    pub fn body(&mut self) -> Result<syn::Block> {
        let body = &self.function.body;
        if diverges(body) {
            return self.block(body, Position::Tail);
        }
        let mut block = self.block(body, Position::Last)?;
        let exit = self.exit_value()?;
        block
            .stmts
            .extend(exit.map(|value| syn::Stmt::Expr(value, None)));
        Ok(block)
    }

    fn all(&mut self, exprs: &[Expr]) -> Result<Vec<syn::Expr>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// In an argument, rustc turns a `&mut` into a `&` by itself.
    fn arguments(&mut self, arguments: &[Expr]) -> Result<Vec<syn::Expr>> {
        let argument = |argument: &Expr| match argument {
            Expr::Unary(Unary::Borrow, place) => Ok(match self.locate(place, false)? {
                Located::Behind(reference, _) => reference,
                Located::Direct(place) => nodes::reference(place, false),
            }),
            other => self.expr(other),
        };
        arguments.iter().map(argument).collect()
    }

    fn locate(&mut self, expr: &Expr, is_written: bool) -> Result<Located> {
        let Expr::Place(place) = expr else {
            return self.expr(expr).map(Located::Direct);
        };
        Ok(match place {
            Place::Local(local) => {
                let local = &self.function.locals[*local];
                let name = nodes::name(&local.names[0]);
                match local.binding {
                    Binding::Value => Located::Direct(name),
                    reference => Located::Behind(name, reference),
                }
            }
            Place::Machine => Located::Behind(nodes::name("self"), Binding::Shared),
            Place::Field(whole, name) => {
                Located::Direct(nodes::field(self.receiver(whole, is_written)?, name))
            }
            Place::Deref(reference) => Located::Behind(self.expr(reference)?, Binding::Shared),
            Place::Payload(optional, absent) => {
                self.locate(&idioms::payload(optional, absent, is_written), false)?
            }
            Place::Element(element) => self.locate(&idioms::element(element, is_written), false)?,
        })
    }

    fn place(&mut self, expr: &Expr, is_written: bool) -> Result<syn::Expr> {
        Ok(match self.locate(expr, is_written)? {
            Located::Direct(place) => place,
            Located::Behind(reference, _) => nodes::dereferenced(reference),
        })
    }

    /// Before a dot, where rustc borrows and dereferences by itself.
    fn receiver(&mut self, expr: &Expr, is_written: bool) -> Result<syn::Expr> {
        if let Expr::Unary(Unary::BorrowMut, place) = expr {
            return self.receiver(place, true);
        }
        let (Located::Direct(receiver) | Located::Behind(receiver, _)) =
            self.locate(expr, is_written)?;
        Ok(match expr {
            Expr::Block(_) => nodes::bracketed(receiver),
            _ => receiver,
        })
    }

    fn borrow(&mut self, place: &Expr, is_mutable: bool) -> Result<syn::Expr> {
        Ok(match self.locate(place, is_mutable)? {
            Located::Direct(place) => nodes::reference(place, is_mutable),
            Located::Behind(reference, Binding::Exclusive) if !is_mutable => {
                nodes::reference(nodes::dereferenced(reference), false)
            }
            Located::Behind(reference, _) => reference,
        })
    }

    fn unary(&mut self, operator: Unary, operand: &Expr) -> Result<syn::Expr> {
        let operator = match (operator, operand) {
            (Unary::Borrow, _) => return self.borrow(operand, false),
            (Unary::BorrowMut, _) => return self.borrow(operand, true),
            (Unary::Not, Expr::IsPresent(optional)) => {
                return self.expr(&idioms::presence(optional, false));
            }
            (Unary::Not, _) => syn::UnOp::Not(Default::default()),
            (Unary::Negate, _) => syn::UnOp::Neg(Default::default()),
            (Unary::Deref, _) => syn::UnOp::Deref(Default::default()),
        };
        let mut printed = self.expr(operand)?;
        // rustc takes `--x` for a slip.
        if matches!(operand, Expr::Unary(Unary::Negate, _) | Expr::Block(_)) {
            printed = nodes::bracketed(printed);
        }
        Ok(nodes::unary(operator, printed))
    }

    /// With brackets also where only a reader or clippy needs them.
    fn operand(&mut self, operand: &Expr, operator: Binary) -> Result<syn::Expr> {
        let is_bitwise = matches!(operator, Binary::BitAnd | Binary::BitOr | Binary::BitXor);
        let is_unclear = match operand {
            Expr::Binary(inner, ..) => is_bitwise && *inner != operator,
            Expr::Block(_) | Expr::Holds(_) | Expr::Cast(..) | Expr::Struct(..) => true,
            _ => false,
        };
        let printed = self.expr(operand)?;
        Ok(match is_unclear {
            true => nodes::bracketed(printed),
            false => printed,
        })
    }

    pub fn expr(&mut self, expr: &Expr) -> Result<syn::Expr> {
        let locals = &self.function.locals;
        Ok(match expr {
            Expr::Literal(value) => literal(value),
            Expr::Path(path) => nodes::path(value_path(path)?),
            Expr::Place(_) => self.place(expr, false)?,
            Expr::Host => nodes::name("host"),
            Expr::Fuel => nodes::name("fuel"),
            Expr::Clone(place) => nodes::method(self.receiver(place, false)?, "clone", Vec::new()),
            Expr::Unary(operator, operand) => self.unary(*operator, operand)?,
            Expr::Binary(operator, left, right) => {
                let left = self.operand(left, *operator)?;
                nodes::binary(left, *operator, self.operand(right, *operator)?)
            }
            Expr::Cast(value, to) => nodes::cast(self.expr(value)?, syn::parse2(ty(to))?),
            Expr::Call(function, arguments) => {
                let function = nodes::path(value_path(function)?);
                nodes::call(function, self.arguments(arguments)?)
            }
            Expr::Method(receiver, name, arguments) => {
                let receiver = self.receiver(receiver, false)?;
                nodes::method(receiver, name, self.arguments(arguments)?)
            }
            Expr::Invoke(call, _) => self.expr(call)?,
            Expr::Struct(path, fields) => {
                let mut values = Vec::new();
                for (name, value) in fields {
                    values.push((&**name, self.expr(value)?));
                }
                nodes::structure(value_path(path)?, values)
            }
            Expr::Tuple(parts) => nodes::tuple(self.all(parts)?),
            Expr::Array(items) => nodes::array(self.all(items)?),
            Expr::Closure(parameters, body) => {
                let parameters = patterns(parameters, locals)?;
                nodes::closure(parameters, syn::ReturnType::Default, self.expr(body)?)
            }
            Expr::Macro(name, arguments) => {
                let arguments = self.all(arguments)?;
                nodes::macro_call(name, quote!(#(#arguments),*))
            }
            Expr::Matches(value, wanted) => {
                let value = self.expr(value)?;
                let wanted = pattern(wanted, locals)?;
                nodes::macro_call("matches", quote!(#value, #wanted))
            }
            Expr::Let(wanted, value) => nodes::fits(pattern(wanted, locals)?, self.expr(value)?),
            Expr::Block(block) => self.block_value(block)?,
            Expr::Try(result) => nodes::tried(self.expr(result)?),
            Expr::Holds(condition) => self.holds(condition)?,
            Expr::Fault(fault) => self.expr(&idioms::fault(fault))?,
            Expr::Some(value) => nodes::call(nodes::name("Some"), vec![self.expr(value)?]),
            Expr::Ok(value) => self.wrapped(value)?,
            Expr::IsPresent(optional) => self.expr(&idioms::presence(optional, true))?,
            Expr::Length(items) => {
                nodes::method(self.receiver(items, false)?, "length", Vec::new())
            }
            Expr::String(operation) => self.expr(&idioms::string(operation))?,
        })
    }

    fn holds(&mut self, condition: &Expr) -> Result<syn::Expr> {
        if !condition.needs_result() {
            return self.expr(condition);
        }
        let result = self.expr(&ok(condition.clone()))?;
        syn::parse2(quote!({
            let test = || -> Result<bool, rt::Fault> { #result };
            test().unwrap_or(false)
        }))
    }

    fn block_value(&mut self, block: &[Stmt]) -> Result<syn::Expr> {
        match block {
            [Stmt::If(condition, yes, no)] => self.conditional(condition, yes, no, Position::Inner),
            [Stmt::Match(subject, arms)] => self.matching(subject, arms, Position::Inner),
            [Stmt::Assign(place, value)] => self.assignment(place, value),
            _ => Ok(nodes::braced(None, self.block(block, Position::Inner)?)),
        }
    }

    /// `position` is that of the last statement.
    fn block(&mut self, block: &[Stmt], position: Position) -> Result<syn::Block> {
        let mut stmts = Vec::with_capacity(block.len());
        if let Some((last, earlier)) = block.split_last() {
            for stmt in earlier {
                self.stmt(stmt, Position::Inner, &mut stmts)?;
            }
            self.stmt(last, position, &mut stmts)?;
        }
        Ok(nodes::block(stmts))
    }

    fn stmt(&mut self, stmt: &Stmt, position: Position, out: &mut Vec<syn::Stmt>) -> Result<()> {
        let locals = &self.function.locals;
        let bare = |expr: syn::Expr| syn::Stmt::Expr(expr, None);
        let printed = match stmt {
            Stmt::Comment(text) => {
                out.extend(text.lines().map(|line| self.comment(line)));
                return Ok(());
            }
            Stmt::Let(wanted, value) => {
                let value = value.as_ref().map(|value| self.expr(value)).transpose()?;
                nodes::local(declared(wanted, locals)?, value, None)
            }
            Stmt::LetElse(wanted, value, leaving) => {
                let value = self.expr(value)?;
                let leaving = self.block(leaving, Position::Inner)?;
                nodes::local(pattern(wanted, locals)?, Some(value), Some(leaving))
            }
            Stmt::Assign(place, value) => nodes::statement(self.assignment(place, value)?),
            Stmt::Update(place, operator, value) => {
                let place = self.place(place, true)?;
                nodes::statement(nodes::update(place, *operator, self.expr(value)?))
            }
            Stmt::Expr(expr) => nodes::statement(self.expr(expr)?),
            Stmt::Value(value) => bare(self.expr(value)?),
            Stmt::If(condition, yes, no) => bare(self.conditional(condition, yes, no, position)?),
            Stmt::Match(subject, arms) => bare(self.matching(subject, arms, position)?),
            Stmt::Loop(label, body) => bare(self.repeat(*label, body)?),
            Stmt::For(label, item, items, body) => {
                let items = self.expr(items)?;
                let (label, body) = self.labelled(*label, body, true)?;
                bare(nodes::for_each(label, pattern(item, locals)?, items, body))
            }
            Stmt::Labelled(label, body) => {
                let (label, body) = self.labelled(*label, body, false)?;
                bare(nodes::braced(label, body))
            }
            Stmt::Break(label) => nodes::statement(nodes::break_to(self.label(*label))),
            Stmt::Continue(label) => nodes::statement(nodes::continue_at(self.label(*label))),
            Stmt::Exit | Stmt::Return(_) | Stmt::Fail(_) => {
                let value = self.returned(stmt)?;
                if position == Position::Tail {
                    out.extend(value.map(bare));
                    return Ok(());
                }
                nodes::statement(nodes::returning(value))
            }
        };
        out.push(printed);
        Ok(())
    }

    fn assignment(&mut self, place: &Expr, value: &Expr) -> Result<syn::Expr> {
        let place = self.place(place, true)?;
        Ok(nodes::assignment(place, self.expr(value)?))
    }

    fn comment(&mut self, line: &str) -> syn::Stmt {
        let position = literal(&Literal::Integer(self.comments.len() as i128));
        self.comments.push(line.to_owned());
        nodes::statement(nodes::call(nodes::name(COMMENT), vec![position]))
    }

    fn exit_value(&mut self) -> Result<Option<syn::Expr>> {
        let function = self.function;
        let value = match function.can_fault {
            true => Some(ok(function.exit.clone().unwrap_or_default())),
            false => function.exit.clone(),
        };
        value.map(|value| self.expr(&value)).transpose()
    }

    /// A value as a `Result`. One that ends in `?` is that already.
    fn wrapped(&mut self, value: &Expr) -> Result<syn::Expr> {
        Ok(match self.expr(value)? {
            syn::Expr::Try(tried) => *tried.expr,
            plain => nodes::call(nodes::name("Ok"), vec![plain]),
        })
    }

    fn returned(&mut self, stmt: &Stmt) -> Result<Option<syn::Expr>> {
        Ok(Some(match stmt {
            Stmt::Return(value) if self.function.can_fault => self.wrapped(value)?,
            Stmt::Return(value) => self.expr(value)?,
            Stmt::Fail(fault) => nodes::call(nodes::name("Err"), vec![self.expr(fault)?]),
            _ => return self.exit_value(),
        }))
    }

    fn conditional(
        &mut self,
        condition: &Expr,
        yes: &[Stmt],
        no: &[Stmt],
        position: Position,
    ) -> Result<syn::Expr> {
        let condition = self.expr(condition)?;
        let yes = self.block(yes, position)?;
        let otherwise = match no {
            [] => None,
            [Stmt::If(condition, yes, no)] => Some(self.conditional(condition, yes, no, position)?),
            _ => Some(nodes::braced(None, self.block(no, position)?)),
        };
        Ok(nodes::conditional(condition, yes, otherwise))
    }

    fn matching(&mut self, subject: &Expr, arms: &[Arm], position: Position) -> Result<syn::Expr> {
        let subject = self.expr(subject)?;
        let mut printed = Vec::with_capacity(arms.len());
        for arm in arms {
            let wanted = pattern(&arm.pattern, &self.function.locals)?;
            let guard = arm.guard.as_ref().map(|guard| self.expr(guard));
            let dropped = is_needless_exit(&arm.body, position == Position::Last);
            let body = &arm.body[..arm.body.len() - usize::from(dropped)];
            let body = self.block(body, position)?;
            printed.push(nodes::arm(wanted, guard.transpose()?, body));
        }
        Ok(nodes::matching(subject, printed))
    }

    fn label(&mut self, label: Label) -> Option<syn::Lifetime> {
        let is_needed = self.innermost != Some(label);
        self.used_labels.extend(is_needed.then_some(label));
        is_needed.then(|| nodes::lifetime(label))
    }

    /// A body, and its label if a jump has named that.
    fn labelled(
        &mut self,
        label: Label,
        body: &[Stmt],
        is_loop: bool,
    ) -> Result<(Option<syn::Label>, syn::Block)> {
        let outer = std::mem::replace(&mut self.innermost, is_loop.then_some(label));
        let body = self.block(body, Position::Inner)?;
        self.innermost = outer;
        let named = self.used_labels.remove(&label).then(|| syn::Label {
            name: nodes::lifetime(label),
            colon_token: Default::default(),
        });
        Ok((named, body))
    }

    fn repeat(&mut self, label: Label, body: &[Stmt]) -> Result<syn::Expr> {
        let leaving = [Stmt::Break(label)];
        let (condition, rounds) = match body {
            [Stmt::If(condition @ Expr::Let(..), yes, no)] if *no == leaving => {
                (Some(self.expr(condition)?), &yes[..])
            }
            // rustc objects to `while true`, and a plain `loop` would make what follows unreachable.
            [Stmt::If(Expr::Let(..) | Expr::Literal(_), ..), ..] => (None, body),
            [Stmt::If(condition, yes, no), rest @ ..] if *yes == leaving && no.is_empty() => {
                (Some(self.expr(&condition.clone().negated())?), rest)
            }
            _ => (None, body),
        };
        let (label, rounds) = self.labelled(label, rounds, true)?;
        Ok(nodes::repeat(label, condition, rounds))
    }
}

/// An expression outside any function. What does not parse becomes tokens that do not.
pub fn tokens(expr: &Expr) -> proc_macro2::TokenStream {
    let printed = Printer::new(&Function::default(), &mut Vec::new()).expr(expr);
    printed.map_or(quote!(@), ToTokens::into_token_stream)
}

/// From `fn` to the result.
pub fn signature(function: &Function) -> Result<proc_macro2::TokenStream> {
    let name = super::leaves::ident(&function.name);
    let mut parameters = Vec::from_iter(function.receiver.map(|receiver| match receiver {
        Receiver::Value => quote!(self),
        Receiver::Shared => quote!(&self),
        Receiver::Mutable => quote!(&mut self),
    }));
    for (parameter, of) in &function.parameters {
        let parameter = pattern(parameter, &function.locals)?;
        let of = ty(of);
        parameters.push(quote!(#parameter: #of));
    }
    let result = match (function.result.as_ref().map(ty), function.can_fault) {
        (Some(result), true) => quote!(-> Result<#result, rt::Fault>),
        (None, true) => quote!(-> Result<(), rt::Fault>),
        (Some(result), false) => quote!(-> #result),
        (None, false) => quote!(),
    };
    Ok(quote!(fn #name(#(#parameters),*) #result))
}

/// A whole function that has none of a sheet's comments.
pub fn function_tokens(function: &Function) -> Result<proc_macro2::TokenStream> {
    let signature = signature(function)?;
    if function.is_required {
        return Ok(quote!(#signature;));
    }
    let body = Printer::new(function, &mut Vec::new()).body()?;
    Ok(quote!(#signature #body))
}
