//! Statements as syn's tree. Parsing tokens costs several times as much as building the tree, so only
//! the leaves are parsed, and the commonest of those are built too.

use super::statement::diverges;
use super::syntax::Binding;
use super::{Arm, Code, Pattern, Statement};
use crate::emit::names::ident;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use std::collections::BTreeSet;
use syn::parse::Parser;
use syn::{Block, Expr, Lifetime, Pat, Result, Stmt, Token, token};

struct Renderer {
    exit: Option<TokenStream>,
    faults: bool,
    /// The loop that a `break` without a label means.
    innermost: Option<usize>,
    used_labels: BTreeSet<usize>,
}

/// A function's body. `exit` is what it gives when its statements run out.
pub(super) fn render(
    mut body: Vec<Statement>,
    exit: Option<TokenStream>,
    faults: bool,
) -> Result<Block> {
    let mut renderer = Renderer {
        exit,
        faults,
        innermost: None,
        used_labels: BTreeSet::new(),
    };
    let is_complete = diverges(&body);
    if !is_complete {
        drop_last_exits(&mut body);
    }
    let mut block = renderer.block(body, is_complete)?;
    if !is_complete {
        block.stmts.extend(statements(renderer.exit_value())?);
    }
    Ok(block)
}

/// An arm need not return where the function ends anyway.
fn drop_last_exits(body: &mut [Statement]) {
    match body.last_mut() {
        Some(Statement::If(_, yes, no)) => {
            drop_last_exits(yes);
            drop_last_exits(no);
        }
        Some(Statement::Match(_, _, arms)) => {
            for arm in arms {
                arm.body.pop_if(|last| matches!(last, Statement::Exit));
                drop_last_exits(&mut arm.body);
            }
        }
        _ => {}
    }
}

fn statements(tokens: TokenStream) -> Result<Vec<Stmt>> {
    Block::parse_within.parse2(tokens)
}

/// Adds a `let`, after a change to what follows its `=`.
fn declare(
    tokens: TokenStream,
    out: &mut Vec<Stmt>,
    change: impl FnOnce(&mut syn::LocalInit),
) -> Result<()> {
    let mut statement: Stmt = syn::parse2(tokens)?;
    if let Stmt::Local(syn::Local {
        init: Some(init), ..
    }) = &mut statement
    {
        change(init);
    }
    out.push(statement);
    Ok(())
}

pub(super) fn path(names: impl IntoIterator<Item = Ident>) -> syn::ExprPath {
    let segments = names.into_iter().map(syn::PathSegment::from).collect();
    syn::ExprPath {
        attrs: Vec::new(),
        qself: None,
        path: syn::Path {
            leading_colon: None,
            segments,
        },
    }
}

fn braced(label: Option<syn::Label>, block: Block) -> Expr {
    Expr::Block(syn::ExprBlock {
        attrs: Vec::new(),
        label,
        block,
    })
}

fn lifetime(label: usize) -> Lifetime {
    Lifetime::new(&format!("'part{label}"), Span::call_site())
}

fn assignment(place: Code, value: Code) -> Result<Expr> {
    let left = place.into_tree()?.into();
    let right = value.into_tree()?.into();
    Ok(Expr::Assign(syn::ExprAssign {
        attrs: Vec::new(),
        left,
        eq_token: Default::default(),
        right,
    }))
}

fn output(signal: Ident, values: Vec<Code>) -> Result<Expr> {
    let mut output = Expr::Path(path([ident("Output"), signal]));
    if !values.is_empty() {
        let args = values
            .into_iter()
            .map(Code::into_tree)
            .collect::<Result<_>>()?;
        output = Expr::Call(syn::ExprCall {
            attrs: Vec::new(),
            func: output.into(),
            paren_token: Default::default(),
            args,
        });
    }
    Ok(Expr::MethodCall(syn::ExprMethodCall {
        attrs: Vec::new(),
        receiver: Expr::Path(path([ident("host")])).into(),
        dot_token: Default::default(),
        method: ident("output"),
        turbofish: None,
        paren_token: Default::default(),
        args: [output].into_iter().collect(),
    }))
}

fn pattern(pattern: Pattern) -> Result<Pat> {
    let (state, signal, bindings) = match pattern {
        // Only an arm's parser takes a guard.
        Pattern::Tokens(tokens) => {
            return syn::parse2(quote!(#tokens => {})).map(|arm: syn::Arm| arm.pat);
        }
        Pattern::Transition {
            state,
            signal,
            bindings,
        } => (state, path([ident("Input"), signal]), bindings),
    };
    let signal = if bindings.is_empty() {
        Pat::Path(signal)
    } else {
        let elems = bindings
            .into_iter()
            .map(|binding| Pat::parse_single.parse2(binding))
            .collect::<Result<_>>()?;
        let (attrs, paren_token) = Default::default();
        Pat::TupleStruct(syn::PatTupleStruct {
            attrs,
            qself: None,
            path: signal.path,
            paren_token,
            elems,
        })
    };
    let elems = [Pat::Path(path(state)), signal].into_iter().collect();
    Ok(Pat::Tuple(syn::PatTuple {
        attrs: Vec::new(),
        paren_token: Default::default(),
        elems,
    }))
}

impl Renderer {
    fn exit_value(&self) -> TokenStream {
        match (&self.exit, self.faults) {
            (Some(value), true) => quote!(Ok(#value)),
            (None, true) => quote!(Ok(())),
            (value, false) => quote!(#value),
        }
    }

    /// With `is_tail`, the last statement gives the function's result.
    fn block(&mut self, body: Vec<Statement>, is_tail: bool) -> Result<Block> {
        let count = body.len();
        let mut stmts = Vec::with_capacity(body.len());
        for (position, statement) in body.into_iter().enumerate() {
            self.add(statement, is_tail && position + 1 == count, &mut stmts)?;
        }
        Ok(Block {
            brace_token: token::Brace::default(),
            stmts,
        })
    }

    fn label(&mut self, label: usize) -> Option<Lifetime> {
        let is_needed = self.innermost != Some(label);
        self.used_labels.extend(is_needed.then_some(label));
        is_needed.then(|| lifetime(label))
    }

    fn add(&mut self, statement: Statement, is_tail: bool, out: &mut Vec<Stmt>) -> Result<()> {
        let leave = |value: TokenStream| {
            if is_tail {
                value
            } else {
                quote!(return #value;)
            }
        };
        let mut built =
            |expr: Result<Expr>, semicolon| expr.map(|expr| out.push(Stmt::Expr(expr, semicolon)));
        let tokens = match statement {
            Statement::Plain(tokens) => tokens,
            Statement::Assign(place, value) => {
                return built(assignment(place, value), Some(Default::default()));
            }
            Statement::Output(signal, values) => {
                return built(output(signal, values), Some(Default::default()));
            }
            Statement::Value(value) => return built(value.into_tree(), None),
            Statement::Let(pattern, value) => {
                let mut inner = Vec::new();
                self.add(*value, false, &mut inner)?;
                return declare(quote!(let #pattern = ();), out, |init| {
                    if let Some(Stmt::Expr(value, _)) = inner.pop() {
                        *init.expr = value;
                    }
                });
            }
            Statement::LetElse(binding, leaving) => {
                let leaving = braced(None, self.block(leaving, false)?);
                return declare(quote!(let #binding;), out, |init| {
                    init.diverge = Some((Default::default(), leaving.into()));
                });
            }
            Statement::For(label, pattern, items, body) => {
                return built(self.for_loop(label, pattern, items, body), None);
            }
            Statement::Exit => leave(self.exit_value()),
            Statement::Return(value) => leave(if self.faults {
                value.wrapped()
            } else {
                quote!(#value)
            }),
            Statement::Fault(fault) => leave(quote!(Err(#fault))),
            Statement::Break(label) => self
                .label(label)
                .map_or(quote!(break;), |label| quote!(break #label;)),
            Statement::Continue(label) => self
                .label(label)
                .map_or(quote!(continue;), |label| quote!(continue #label;)),
            Statement::If(condition, yes, no) => {
                return built(self.conditional(condition, yes, no, is_tail), None);
            }
            Statement::Match(attributes, subject, arms) => {
                return built(self.choice(attributes, subject, arms, is_tail), None);
            }
            Statement::Loop(label, body) => return built(self.labelled(label, body, true), None),
            Statement::Block(label, body) => return built(self.labelled(label, body, false), None),
        };
        statements(tokens).map(|parsed| out.extend(parsed))
    }

    fn conditional(
        &mut self,
        condition: Code,
        yes: Vec<Statement>,
        mut no: Vec<Statement>,
        is_tail: bool,
    ) -> Result<Expr> {
        let cond = condition.into_tree()?.into();
        let then_branch = self.block(yes, is_tail)?;
        let otherwise = match (no.pop(), no.is_empty()) {
            (None, _) => None,
            (Some(Statement::If(condition, yes, no)), true) => {
                Some(self.conditional(condition, yes, no, is_tail)?)
            }
            (last, _) => Some(braced(
                None,
                self.block(no.into_iter().chain(last).collect(), is_tail)?,
            )),
        };
        let else_branch = otherwise.map(|otherwise| (<Token![else]>::default(), otherwise.into()));
        Ok(Expr::If(syn::ExprIf {
            attrs: Vec::new(),
            if_token: Default::default(),
            cond,
            then_branch,
            else_branch,
        }))
    }

    fn choice(
        &mut self,
        attributes: TokenStream,
        subject: TokenStream,
        arms: Vec<Arm>,
        is_tail: bool,
    ) -> Result<Expr> {
        let arm = |arm: Arm| {
            let pat = pattern(arm.pattern)?;
            let body = braced(None, self.block(arm.body, is_tail)?).into();
            Ok(syn::Arm {
                attrs: Vec::new(),
                pat,
                fat_arrow_token: Default::default(),
                body,
                comma: None,
            })
        };
        Ok(Expr::Match(syn::ExprMatch {
            attrs: syn::Attribute::parse_outer.parse2(attributes)?,
            match_token: Default::default(),
            expr: syn::parse2(subject)?,
            brace_token: Default::default(),
            arms: arms.into_iter().map(arm).collect::<Result<_>>()?,
        }))
    }

    /// Each transition counts its labels anew, so this one is then forgotten.
    fn label_if_used(&mut self, label: usize) -> Option<syn::Label> {
        self.used_labels.remove(&label).then(|| syn::Label {
            name: lifetime(label),
            colon_token: Default::default(),
        })
    }

    fn for_loop(
        &mut self,
        label: usize,
        pattern: TokenStream,
        items: TokenStream,
        body: Vec<Statement>,
    ) -> Result<Expr> {
        let outer = self.innermost.replace(label);
        let body = self.block(body, false)?;
        self.innermost = outer;
        let heading: syn::ExprForLoop = syn::parse2(quote!(for #pattern in #items {}))?;
        let label = self.label_if_used(label);
        Ok(Expr::ForLoop(syn::ExprForLoop {
            label,
            body,
            ..heading
        }))
    }

    fn labelled(&mut self, label: usize, mut body: Vec<Statement>, is_loop: bool) -> Result<Expr> {
        let outer = std::mem::replace(&mut self.innermost, is_loop.then_some(label));
        let condition = match body.first() {
            Some(Statement::If(condition, leaving, no))
                if is_loop
                    && condition.binding != Binding::Pattern
                    && no.is_empty()
                    && matches!(leaving[..], [Statement::Break(target)] if target == label) =>
            {
                // rustc objects to `while true`, and a plain `loop` would make what follows unreachable.
                Some(condition.clone().negated().into_tree()?)
                    .filter(|test| !matches!(test, Expr::Lit(_)))
            }
            _ => None,
        };
        body.drain(..usize::from(condition.is_some()));
        let body = self.block(body, false)?;
        let attrs = Vec::new();
        self.innermost = outer;
        let label = self.label_if_used(label);
        Ok(match condition.map(Box::new) {
            Some(cond) => Expr::While(syn::ExprWhile {
                attrs,
                label,
                while_token: Default::default(),
                cond,
                body,
            }),
            None if is_loop => Expr::Loop(syn::ExprLoop {
                attrs,
                label,
                loop_token: Default::default(),
                body,
            }),
            None => braced(label, body),
        })
    }
}
