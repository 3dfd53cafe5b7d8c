//! Nodes of syn's tree. Bodies are built of these, since parsing tokens costs several times as much.
//!
//! `prettyplease` adds the brackets that precedence needs.

use super::leaves::ident;
use crate::ir::Binary;
use proc_macro2::{Span, TokenStream};
use syn::{Block, Expr, Stmt};

/// A node without attributes, in which each token that is not given is the default one.
macro_rules! node {
    ($variant:ident, $node:ident { $($field:ident $(: $value:expr)?),* ; $($token:ident),* }) => {
        Expr::$variant(syn::$node {
            attrs: Vec::new(),
            $($field $(: $value)?,)*
            $($token: Default::default(),)*
        })
    };
}

pub fn path(path: syn::Path) -> Expr {
    node!(Path, ExprPath { path; qself })
}

pub fn name(name: &str) -> Expr {
    path(ident(name).into())
}

pub fn field(base: Expr, name: &str) -> Expr {
    let position = name.parse::<usize>();
    let member = position.map_or_else(|_| ident(name).into(), syn::Member::from);
    node!(Field, ExprField { base: base.into(), member; dot_token })
}

pub fn call(function: Expr, arguments: Vec<Expr>) -> Expr {
    let args = arguments.into_iter().collect();
    node!(Call, ExprCall { func: function.into(), args; paren_token })
}

pub fn method(receiver: Expr, name: &str, arguments: Vec<Expr>) -> Expr {
    let receiver = receiver.into();
    let args = arguments.into_iter().collect();
    node!(MethodCall, ExprMethodCall { receiver, method: ident(name), args; dot_token, turbofish, paren_token })
}

pub fn unary(op: syn::UnOp, operand: Expr) -> Expr {
    node!(Unary, ExprUnary { op, expr: operand.into(); })
}

pub fn dereferenced(reference: Expr) -> Expr {
    unary(syn::UnOp::Deref(Default::default()), reference)
}

pub fn reference(place: Expr, is_mutable: bool) -> Expr {
    let mutability = is_mutable.then(Default::default);
    node!(Reference, ExprReference { mutability, expr: place.into(); and_token })
}

pub fn bracketed(inner: Expr) -> Expr {
    node!(Paren, ExprParen { expr: inner.into(); paren_token })
}

pub fn range(start: Option<Expr>, end: Option<Expr>, is_inclusive: bool) -> syn::ExprRange {
    syn::ExprRange {
        attrs: Vec::new(),
        start: start.map(Box::new),
        limits: match is_inclusive {
            true => syn::RangeLimits::Closed(Default::default()),
            false => syn::RangeLimits::HalfOpen(Default::default()),
        },
        end: end.map(Box::new),
    }
}

pub fn binary(left: Expr, operator: Binary, right: Expr) -> Expr {
    use syn::BinOp;
    let op = match operator {
        Binary::Or => BinOp::Or(Default::default()),
        Binary::And => BinOp::And(Default::default()),
        Binary::Eq => BinOp::Eq(Default::default()),
        Binary::Ne => BinOp::Ne(Default::default()),
        Binary::Lt => BinOp::Lt(Default::default()),
        Binary::Le => BinOp::Le(Default::default()),
        Binary::Gt => BinOp::Gt(Default::default()),
        Binary::Ge => BinOp::Ge(Default::default()),
        Binary::BitOr => BinOp::BitOr(Default::default()),
        Binary::BitXor => BinOp::BitXor(Default::default()),
        Binary::BitAnd => BinOp::BitAnd(Default::default()),
        Binary::Add => BinOp::Add(Default::default()),
        Binary::Subtract => BinOp::Sub(Default::default()),
        Binary::Multiply => BinOp::Mul(Default::default()),
        Binary::Divide => BinOp::Div(Default::default()),
        Binary::Remainder => BinOp::Rem(Default::default()),
        Binary::SaturatingSubtract => return method(left, "saturating_sub", vec![right]),
        Binary::Range | Binary::RangeInclusive => {
            let is_inclusive = operator == Binary::RangeInclusive;
            return Expr::Range(range(Some(left), Some(right), is_inclusive));
        }
    };
    node!(Binary, ExprBinary { left: left.into(), op, right: right.into(); })
}

/// `place += value` or `place -= value`.
pub fn update(place: Expr, operator: Binary, value: Expr) -> Expr {
    let op = match operator {
        Binary::Subtract => syn::BinOp::SubAssign(Default::default()),
        _ => syn::BinOp::AddAssign(Default::default()),
    };
    node!(Binary, ExprBinary { left: place.into(), op, right: value.into(); })
}

pub fn assignment(place: Expr, value: Expr) -> Expr {
    node!(Assign, ExprAssign { left: place.into(), right: value.into(); eq_token })
}

pub fn cast(value: Expr, ty: syn::Type) -> Expr {
    node!(Cast, ExprCast { expr: value.into(), ty: ty.into(); as_token })
}

pub fn tried(result: Expr) -> Expr {
    node!(Try, ExprTry { expr: result.into(); question_token })
}

pub fn tuple(parts: Vec<Expr>) -> Expr {
    node!(Tuple, ExprTuple { elems: parts.into_iter().collect(); paren_token })
}

pub fn array(items: Vec<Expr>) -> Expr {
    node!(Array, ExprArray { elems: items.into_iter().collect(); bracket_token })
}

pub fn structure(path: syn::Path, fields: Vec<(&str, Expr)>) -> Expr {
    let field = |(name, expr): (&str, Expr)| {
        let is_shorthand = matches!(&expr, Expr::Path(value) if value.path.is_ident(name));
        syn::FieldValue {
            attrs: Vec::new(),
            member: ident(name).into(),
            colon_token: (!is_shorthand).then(Default::default),
            expr,
        }
    };
    let fields = fields.into_iter().map(field).collect();
    node!(Struct, ExprStruct { path, fields; qself, brace_token, dot2_token, rest })
}

pub fn closure(parameters: Vec<syn::Pat>, output: syn::ReturnType, body: Expr) -> Expr {
    let inputs = parameters.into_iter().collect();
    node!(Closure, ExprClosure {
        inputs, output, body: body.into();
        lifetimes, modifiers, constness, asyncness, capture, inputs_begin, inputs_end
    })
}

pub fn macro_call(name: &str, tokens: TokenStream) -> Expr {
    let mac = syn::Macro {
        path: ident(name).into(),
        bang_token: Default::default(),
        delimiter: syn::MacroDelimiter::Paren(Default::default()),
        tokens,
    };
    node!(Macro, ExprMacro { mac; })
}

pub fn fits(pattern: syn::Pat, value: Expr) -> Expr {
    node!(Let, ExprLet { pat: pattern.into(), expr: value.into(); let_token, eq_token })
}

pub fn block(stmts: Vec<Stmt>) -> Block {
    Block {
        brace_token: Default::default(),
        stmts,
    }
}

pub fn braced(label: Option<syn::Label>, block: Block) -> Expr {
    node!(Block, ExprBlock { label, block; })
}

pub fn conditional(condition: Expr, then_branch: Block, otherwise: Option<Expr>) -> Expr {
    let else_branch = otherwise.map(|branch| (Default::default(), branch.into()));
    node!(If, ExprIf { cond: condition.into(), then_branch, else_branch; if_token })
}

pub fn arm(pattern: syn::Pat, guard: Option<Expr>, body: Block) -> syn::Arm {
    let pat = match guard {
        None => pattern,
        Some(guard) => syn::Pat::Guard(syn::PatGuard {
            attrs: Vec::new(),
            pat: pattern.into(),
            if_token: Default::default(),
            guard: guard.into(),
        }),
    };
    syn::Arm {
        attrs: Vec::new(),
        pat,
        fat_arrow_token: Default::default(),
        body: braced(None, body).into(),
        comma: None,
    }
}

pub fn matching(subject: Expr, arms: Vec<syn::Arm>) -> Expr {
    node!(Match, ExprMatch { expr: subject.into(), arms; match_token, brace_token })
}

pub fn lifetime(label: usize) -> syn::Lifetime {
    syn::Lifetime::new(&format!("'part{label}"), Span::call_site())
}

/// `while`, or without a condition `loop`.
pub fn repeat(label: Option<syn::Label>, condition: Option<Expr>, body: Block) -> Expr {
    match condition.map(Box::new) {
        Some(cond) => node!(While, ExprWhile { label, cond, body; while_token }),
        None => node!(Loop, ExprLoop { label, body; loop_token }),
    }
}

pub fn for_each(label: Option<syn::Label>, pattern: syn::Pat, items: Expr, body: Block) -> Expr {
    node!(ForLoop, ExprForLoop { label, pat: pattern.into(), expr: items.into(), body; for_token, in_token })
}

pub fn break_to(label: Option<syn::Lifetime>) -> Expr {
    node!(Break, ExprBreak { label; break_token, expr })
}

pub fn continue_at(label: Option<syn::Lifetime>) -> Expr {
    node!(Continue, ExprContinue { label; continue_token })
}

pub fn returning(value: Option<Expr>) -> Expr {
    node!(Return, ExprReturn { expr: value.map(Box::new); return_token })
}

pub fn statement(expr: Expr) -> Stmt {
    Stmt::Expr(expr, Some(Default::default()))
}

pub fn local(pat: syn::Pat, value: Option<Expr>, otherwise: Option<Block>) -> Stmt {
    let diverge = otherwise.map(|block| (Default::default(), braced(None, block).into()));
    let init = value.map(|value| syn::LocalInit {
        eq_token: Default::default(),
        expr: value.into(),
        diverge,
    });
    Stmt::Local(syn::Local {
        attrs: Vec::new(),
        let_token: Default::default(),
        modifiers: Default::default(),
        pat,
        init,
        semi_token: Default::default(),
    })
}
