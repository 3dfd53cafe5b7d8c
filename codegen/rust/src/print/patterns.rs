//! Patterns.

use super::leaves::{ident, literal, ty, value_path};
use super::nodes;
use crate::ir::{Locals, Name, Pattern};
use quote::ToTokens;
use syn::parse::Parser;
use syn::{Pat, Result};

fn binding(name: &str, is_mutable: bool) -> Pat {
    if name == "_" {
        return wild();
    }
    Pat::Ident(syn::PatIdent {
        attrs: Vec::new(),
        by_ref: None,
        mutability: is_mutable.then(Default::default),
        ident: ident(name),
        subpat: None,
    })
}

fn wild() -> Pat {
    Pat::Wild(syn::PatWild {
        attrs: Vec::new(),
        underscore_token: Default::default(),
    })
}

fn rest() -> syn::PatRest {
    syn::PatRest {
        attrs: Vec::new(),
        dot2_token: Default::default(),
    }
}

fn variant(path: syn::Path, parts: Vec<Pat>) -> Pat {
    if parts.is_empty() {
        return Pat::Path(syn::ExprPath {
            attrs: Vec::new(),
            qself: None,
            path,
        });
    }
    Pat::TupleStruct(syn::PatTupleStruct {
        attrs: Vec::new(),
        qself: None,
        path,
        paren_token: Default::default(),
        elems: parts.into_iter().collect(),
    })
}

fn field((name, part): &(Name, Pattern), locals: &Locals) -> Result<syn::FieldPat> {
    let part = pattern(part, locals)?;
    let is_shorthand = matches!(&part, Pat::Ident(bound) if bound.ident == name);
    Ok(syn::FieldPat {
        attrs: Vec::new(),
        member: ident(name).into(),
        colon_token: (!is_shorthand).then(Default::default),
        pat: part.into(),
    })
}

fn reference(inner: Pat) -> Pat {
    // `&mut name` would be another pattern.
    let is_mutable = matches!(&inner, Pat::Ident(bound) if bound.mutability.is_some());
    let pat = match is_mutable {
        true => Pat::Paren(syn::PatParen {
            attrs: Vec::new(),
            paren_token: Default::default(),
            pat: inner.into(),
        }),
        false => inner,
    };
    Pat::Reference(syn::PatReference {
        attrs: Vec::new(),
        and_token: Default::default(),
        mutability: None,
        pat: pat.into(),
    })
}

pub fn patterns(all: &[Pattern], locals: &Locals) -> Result<Vec<Pat>> {
    all.iter().map(|part| pattern(part, locals)).collect()
}

pub fn pattern(of: &Pattern, locals: &Locals) -> Result<Pat> {
    Ok(match of {
        Pattern::Wild => wild(),
        Pattern::Rest => Pat::Rest(rest()),
        Pattern::Local(local) => binding(&locals[*local].names[0], locals[*local].is_mutable),
        Pattern::Name(name) => binding(name, false),
        Pattern::Mutable(name) => binding(name, true),
        Pattern::Literal(value) => match literal(value) {
            syn::Expr::Lit(plain) => Pat::Lit(plain),
            negative => Pat::parse_single.parse2(negative.into_token_stream())?,
        },
        Pattern::Range(start, end) => {
            let start = start.as_ref().map(literal);
            Pat::Range(nodes::range(
                start,
                end.as_ref().map(literal),
                end.is_some(),
            ))
        }
        Pattern::Tuple(parts) => Pat::Tuple(syn::PatTuple {
            attrs: Vec::new(),
            paren_token: Default::default(),
            elems: patterns(parts, locals)?.into_iter().collect(),
        }),
        Pattern::Variant(path, parts) => variant(value_path(path)?, patterns(parts, locals)?),
        Pattern::Alternative(path, value) => {
            variant(value_path(path)?, vec![pattern(value, locals)?])
        }
        Pattern::Struct(path, fields, has_rest) => {
            let fields = fields.iter().map(|part| field(part, locals));
            let mut fields: syn::punctuated::Punctuated<_, _> = fields.collect::<Result<_>>()?;
            if *has_rest && !fields.is_empty() {
                fields.push_punct(Default::default());
            }
            Pat::Struct(syn::PatStruct {
                attrs: Vec::new(),
                qself: None,
                path: value_path(path)?,
                brace_token: Default::default(),
                fields,
                rest: has_rest.then(rest),
            })
        }
        Pattern::Or(cases) => Pat::Or(syn::PatOr {
            attrs: Vec::new(),
            leading_vert: None,
            cases: patterns(cases, locals)?.into_iter().collect(),
        }),
        Pattern::Reference(inner) => reference(pattern(inner, locals)?),
    })
}

/// The pattern of a `let`, with the type of a local that needs one.
pub fn declared(of: &Pattern, locals: &Locals) -> Result<Pat> {
    let pat = pattern(of, locals)?;
    let Pattern::Local(local) = of else {
        return Ok(pat);
    };
    let Some(annotation) = &locals[*local].annotation else {
        return Ok(pat);
    };
    Ok(Pat::Type(syn::PatType {
        attrs: Vec::new(),
        pat: pat.into(),
        colon_token: Default::default(),
        ty: syn::parse2(ty(annotation))?,
    }))
}
