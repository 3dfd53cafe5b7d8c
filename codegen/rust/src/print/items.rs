//! Items. All but the bodies of functions is written as tokens, and parsed.

use super::bodies::{Printer, function_tokens, signature, tokens};
use super::comments::{markdown_doc, plain_doc};
use super::leaves::{given, ident, ty, type_path};
use super::templates::{cfg, template};
use crate::ir::*;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Result;

/// A macro's body is laid out as the methods of an `impl`, in a module whose name begins like this.
pub const MACRO: &str = "__macro_";

/// What tokens cannot hold, and the text gets in the end.
#[derive(Default)]
pub struct Deferred {
    pub comments: Vec<String>,
    /// The first two lines of each macro.
    pub macros: Vec<[String; 2]>,
}

fn serde(gate: &Gate, attributes: &[TokenStream]) -> TokenStream {
    match &gate.0 {
        None => quote!(#(#[#attributes])*),
        Some(feature) => quote!(#[cfg_attr(feature = #feature, #(#attributes),*)]),
    }
}

fn attribute(attribute: &Attribute) -> TokenStream {
    match attribute {
        Attribute::Doc(text) => plain_doc(text),
        Attribute::Markdown(text) => markdown_doc(text),
        Attribute::Hidden => quote!(#[doc(hidden)]),
        Attribute::Allow(lints) => {
            let lints = lints.split_whitespace().map(given);
            quote!(#[allow(#(#lints),*)])
        }
        Attribute::Derive(traits) => {
            let traits = traits.iter().map(|name| ident(name));
            quote!(#[derive(#(#traits),*)])
        }
        Attribute::DeriveSerde(gate) => {
            let derive = quote!(derive(rt::serde::Serialize, rt::serde::Deserialize));
            serde(gate, &[derive, quote!(serde(crate = "rt::serde"))])
        }
        Attribute::SerdeNull(gate) => {
            serde(gate, &[quote!(serde(default, with = "rt::stored::null"))])
        }
        Attribute::SerdeSkip(gate) => serde(gate, &[quote!(serde(skip))]),
        Attribute::Cfg(gate) => cfg(gate.0.as_deref()),
        Attribute::Inline(Inline::Hint) => quote!(#[inline]),
        Attribute::Inline(Inline::Always) => {
            quote!(#[cfg_attr(not(debug_assertions), inline(always))])
        }
        Attribute::Inline(Inline::Never) => quote!(#[inline(never)]),
        Attribute::ReprU8 => quote!(#[repr(u8)]),
        Attribute::Given(text) => given(text),
    }
}

/// Docs, then the other attributes, then the visibility.
fn opening(attributes: &[Attribute], visibility: Visibility) -> TokenStream {
    let is_doc =
        |attribute: &&Attribute| matches!(attribute, Attribute::Doc(_) | Attribute::Markdown(_));
    let docs = attributes.iter().filter(is_doc);
    let others = attributes.iter().filter(|attribute| !is_doc(attribute));
    let mut opening: TokenStream = docs.chain(others).map(attribute).collect();
    opening.extend(match visibility {
        Visibility::Private => quote!(),
        Visibility::Super => quote!(pub(super)),
        Visibility::Public => quote!(pub),
    });
    opening
}

fn field(field: &Field) -> TokenStream {
    let opening = opening(&field.attributes, field.visibility);
    let name = field.name.as_deref().map(ident).into_iter();
    let of = ty(&field.ty);
    quote!(#opening #(#name:)* #of)
}

fn variant(variant: &Variant) -> TokenStream {
    let doc = plain_doc(&variant.doc);
    let name = ident(&variant.name);
    let fields = variant.fields.iter().map(field);
    match variant.fields.first().map(|first| first.name.is_some()) {
        None => quote!(#doc #name),
        Some(false) => quote!(#doc #name(#(#fields),*)),
        Some(true) => quote!(#doc #name { #(#fields),* }),
    }
}

fn impl_heading(of: &Impl) -> TokenStream {
    let generics = of.is_for_any_host.then(|| quote!(<H: Host + ?Sized>));
    let of_trait = of.of_trait.iter().map(type_path);
    let target = ty(&of.ty);
    quote!(impl #generics #(#of_trait for)* #target)
}

/// An item, without what is in a function, an `impl` or a module.
fn shell(item: &Item) -> Result<TokenStream> {
    let opening = opening(&item.attributes, item.visibility);
    let rest = match &item.kind {
        ItemKind::Function(function) => {
            let signature = signature(function)?;
            quote!(#signature {})
        }
        ItemKind::Struct(name, fields) => {
            let name = ident(name);
            let fields = fields.iter().map(field);
            quote!(struct #name { #(#fields),* })
        }
        ItemKind::UnitStruct(name) => {
            let name = ident(name);
            quote!(struct #name;)
        }
        ItemKind::Enum(name, variants) => {
            let name = ident(name);
            let variants = variants.iter().map(variant);
            quote!(enum #name { #(#variants),* })
        }
        ItemKind::Alias(name, to) => {
            let name = ident(name);
            let to = ty(to);
            quote!(type #name = #to;)
        }
        ItemKind::Const(name, of, value) => {
            let name = ident(name);
            let of = ty(of);
            let value = tokens(value);
            quote!(const #name: #of = #value;)
        }
        ItemKind::Trait(name, bounds, methods) => whole_trait(name, bounds, methods)?,
        ItemKind::Impl(of) => {
            let heading = impl_heading(of);
            quote!(#heading {})
        }
        ItemKind::Module(name, _) | ItemKind::Macro(name, ..) => {
            let name = ident(name);
            quote!(mod #name {})
        }
        ItemKind::UseAll(module) => {
            let module = type_path(module);
            quote!(use #module::*;)
        }
        ItemKind::MacroCall(name, arguments) => {
            let name = ident(name);
            let arguments = arguments.iter().map(|argument| ident(argument));
            quote!(#name!(#(#arguments),*);)
        }
        ItemKind::Template(of) => template(of)?,
    };
    Ok(quote!(#opening #rest))
}

fn whole_trait(name: &str, bounds: &[Path], methods: &[Item]) -> Result<TokenStream> {
    let name = ident(name);
    let colon = (!bounds.is_empty()).then(|| quote!(:));
    let bounds = bounds.iter().map(type_path);
    let mut body = TokenStream::new();
    for method in methods {
        if let ItemKind::Function(function) = &method.kind {
            body.extend(opening(&method.attributes, method.visibility));
            body.extend(function_tokens(function)?);
        } else {
            body.extend(shell(method)?);
        }
    }
    Ok(quote!(trait #name #colon #(#bounds)+* { #body }))
}

fn members(items: &[Item], deferred: &mut Deferred) -> Result<Vec<syn::ImplItem>> {
    let mut printed = Vec::new();
    for item in items {
        let mut member = syn::parse2(shell(item)?)?;
        if let (syn::ImplItem::Fn(method), ItemKind::Function(function)) = (&mut member, &item.kind)
        {
            method.block = Printer::new(function, &mut deferred.comments).body()?;
        }
        printed.push(member);
    }
    Ok(printed)
}

fn fill(shell: &mut syn::Item, item: &Item, deferred: &mut Deferred) -> Result<()> {
    match (shell, &item.kind) {
        (syn::Item::Fn(printed), ItemKind::Function(function)) => {
            *printed.block = Printer::new(function, &mut deferred.comments).body()?;
        }
        (syn::Item::Impl(printed), ItemKind::Impl(of)) => {
            printed.items = members(&of.items, deferred)?;
        }
        (syn::Item::Mod(printed), ItemKind::Module(_, inner)) => {
            printed.content = Some((Default::default(), items(inner, deferred)?));
        }
        (syn::Item::Mod(printed), ItemKind::Macro(name, parameters, methods)) => {
            let mut body: syn::ItemImpl = syn::parse2(quote!(impl Body {}))?;
            body.items = members(methods, deferred)?;
            printed.ident = format_ident!("{MACRO}{}", deferred.macros.len());
            printed.content = Some((Default::default(), vec![syn::Item::Impl(body)]));
            let declared = parameters
                .iter()
                .map(|parameter| format!("${parameter}:ident"));
            let declared = Vec::from_iter(declared).join(", ");
            let first = format!("macro_rules! {name} {{");
            deferred
                .macros
                .push([first, format!("    ({declared}) => {{")]);
        }
        _ => {}
    }
    Ok(())
}

pub fn items(all: &[Item], deferred: &mut Deferred) -> Result<Vec<syn::Item>> {
    let mut printed = Vec::new();
    for item in all {
        let file: syn::File = syn::parse2(shell(item)?)?;
        for mut shell in file.items {
            fill(&mut shell, item, deferred)?;
            printed.push(shell);
        }
    }
    Ok(printed)
}
