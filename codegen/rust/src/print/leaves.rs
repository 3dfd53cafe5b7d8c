//! Names, literals, paths and types.

use crate::ir::{Literal, Path, Segment, Type};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

/// Stands for the `$` of a macro's parameter, since only code without one can be laid out.
pub const DOLLAR: &str = "__dollar_";

pub fn ident(name: &str) -> Ident {
    match name.strip_prefix('$') {
        Some(parameter) => Ident::new(&format!("{DOLLAR}{parameter}"), Span::call_site()),
        None => Ident::new(name, Span::call_site()),
    }
}

pub fn number(value: impl Into<i128>) -> TokenStream {
    literal(&Literal::Integer(value.into())).into_token_stream()
}

pub fn count(value: usize) -> TokenStream {
    number(value as i128)
}

/// What a configuration has spelled, which has been checked.
pub fn given(text: &str) -> TokenStream {
    text.parse().unwrap_or_default()
}

fn spelled(text: &str) -> proc_macro2::Literal {
    let fallback = |_| proc_macro2::Literal::string(text);
    text.parse().unwrap_or_else(fallback)
}

/// Clippy takes 3.14 for a slip of π, but not 314e-2; and the sheet means what it says.
fn real_digits(value: f64) -> String {
    let plain = format!("{value:?}");
    let Some((whole, fraction)) = plain.split_once('.') else {
        return plain;
    };
    let is_suspect = fraction.len() > 2 || ["3.14", "6.28"].contains(&&*plain);
    if whole.len() > 1 || !is_suspect || fraction.contains('e') {
        return plain;
    }
    let digits = format!("{whole}{fraction}");
    format!("{}e-{}", digits.trim_start_matches('0'), fraction.len())
}

fn string(text: &str) -> proc_macro2::Literal {
    let plain = proc_macro2::Literal::string(text);
    match text.contains(DOLLAR) {
        true => spelled(&plain.to_string().replace('_', "\\x5f")),
        false => plain,
    }
}

/// Without its sign.
fn unsigned(literal: &Literal) -> syn::Lit {
    syn::Lit::new(match literal {
        Literal::Bool(truth) => {
            return syn::Lit::Bool(syn::LitBool::new(*truth, Span::call_site()));
        }
        Literal::Integer(value) => proc_macro2::Literal::u128_unsuffixed(value.unsigned_abs()),
        Literal::Typed(value, suffix) => spelled(&format!("{}_{suffix}", value.unsigned_abs())),
        Literal::Bits(byte) => spelled(&format!("{byte:#010b}")),
        Literal::Real(value) => spelled(&real_digits(value.abs())),
        Literal::Char(character) => proc_macro2::Literal::character(*character),
        Literal::Text(text) => string(text),
    })
}

pub fn literal(literal: &Literal) -> syn::Expr {
    let magnitude = syn::Expr::Lit(syn::ExprLit {
        attrs: Vec::new(),
        lit: unsigned(literal),
    });
    let is_negative = match literal {
        Literal::Integer(value) | Literal::Typed(value, _) => *value < 0,
        Literal::Real(value) => value.is_sign_negative(),
        _ => false,
    };
    if !is_negative {
        return magnitude;
    }
    syn::Expr::Unary(syn::ExprUnary {
        attrs: Vec::new(),
        op: syn::UnOp::Neg(Default::default()),
        expr: magnitude.into(),
    })
}

/// With its sign in the literal, which as a generic argument needs no braces.
fn signed(value: i128) -> syn::Expr {
    syn::Expr::Lit(syn::ExprLit {
        attrs: Vec::new(),
        lit: syn::Lit::new(proc_macro2::Literal::i128_unsuffixed(value)),
    })
}

/// In an expression or a pattern, generic arguments follow `::`.
fn segment(segment: &Segment, is_turbofish: bool) -> syn::Result<syn::PathSegment> {
    let mut built = syn::PathSegment::from(ident(&segment.name));
    if segment.arguments.is_empty() {
        return Ok(built);
    }
    let argument = |argument: &Type| match argument {
        Type::Number(value) => Ok(syn::GenericArgument::Const(signed(*value))),
        other => syn::parse2(ty(other)),
    };
    let arguments = segment.arguments.iter().map(argument);
    built.arguments = syn::PathArguments::AngleBracketed(syn::AngleBracketedGenericArguments {
        colon2_token: is_turbofish.then(Default::default),
        lt_token: Default::default(),
        args: arguments.collect::<syn::Result<_>>()?,
        gt_token: Default::default(),
    });
    Ok(built)
}

pub fn value_path(path: &Path) -> syn::Result<syn::Path> {
    let segments = path.0.iter().map(|part| segment(part, true));
    Ok(syn::Path {
        leading_colon: None,
        segments: segments.collect::<syn::Result<_>>()?,
    })
}

pub fn type_path(path: &Path) -> TokenStream {
    let segments = path.0.iter().map(|segment| {
        let name = ident(&segment.name);
        let arguments = segment.arguments.iter().map(ty);
        match segment.arguments.is_empty() {
            true => quote!(#name),
            false => quote!(#name<#(#arguments),*>),
        }
    });
    quote!(#(#segments)::*)
}

pub fn ty(of: &Type) -> TokenStream {
    match of {
        Type::Path(path) => type_path(path),
        Type::Reference(inner) => {
            let inner = ty(inner);
            quote!(&#inner)
        }
        Type::Mutable(inner) => {
            let inner = ty(inner);
            quote!(&mut #inner)
        }
        Type::Tuple(parts) => {
            let parts = parts.iter().map(ty);
            quote!((#(#parts),*))
        }
        Type::Impl(bound) => {
            let bound = type_path(bound);
            quote!((impl #bound + ?Sized))
        }
        Type::Iterator(bound, item) => {
            let bound = type_path(bound);
            let item = ty(item);
            quote!(impl #bound<Item = #item>)
        }
        Type::FnOnce(parameters, result) => {
            let parameters = parameters.iter().map(ty);
            let result = ty(result);
            quote!(impl core::ops::FnOnce(#(#parameters),*) -> #result)
        }
        Type::Number(value) => number(*value),
        Type::Elided => quote!('_),
        Type::StaticStr => quote!(&'static str),
        Type::Given(text) => given(text),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_real_that_looks_like_a_known_constant_gets_an_exponent() {
        assert_eq!(real_digits(2.5), "2.5");
        assert_eq!(real_digits(6931.0 / 10_000.0), "6931e-4");
    }

    #[test]
    fn no_string_looks_like_a_parameter_of_a_macro() {
        let printed = string(DOLLAR).to_string();
        assert!(!printed.contains(DOLLAR));
        assert_eq!(
            syn::parse_str::<syn::LitStr>(&printed).unwrap().value(),
            DOLLAR
        );
    }
}
