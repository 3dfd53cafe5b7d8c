//! Tokens to text, and users' text into comments.

use super::names::Names;
use super::process_types::Macros;
use crate::Error;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use sdlgen_front::Model;
use std::collections::HashMap;

/// Tokens cannot hold plain comments, so a call of this name stands in for each until the end.
const COMMENT: &str = "__comment(";

/// Functions' bodies are never tokens. The number of each stands in for it until the file is parsed.
pub(super) type Bodies = Vec<Option<syn::Result<syn::Block>>>;

pub(super) fn body_marker(position: usize) -> TokenStream {
    let position = Literal::usize_unsuffixed(position);
    quote!(__body!(#position))
}

fn attributes(item: &mut syn::Item) -> &mut [syn::Attribute] {
    match item {
        syn::Item::Enum(item) => &mut item.attrs,
        syn::Item::Fn(item) => &mut item.attrs,
        _ => &mut [],
    }
}

fn docs_first(attributes: &mut [syn::Attribute]) {
    attributes.sort_by_key(|attribute| !attribute.path().is_ident("doc"));
}

fn put_bodies(items: &mut [syn::Item], bodies: &mut Bodies) -> syn::Result<()> {
    for item in items {
        docs_first(attributes(item));
        match item {
            syn::Item::Fn(function) => put_body(&mut function.block, bodies)?,
            syn::Item::Mod(syn::ItemMod {
                content: Some((_, inner)),
                ..
            }) => put_bodies(inner, bodies)?,
            syn::Item::Impl(methods) => {
                methods.items.iter_mut().try_for_each(|item| match item {
                    syn::ImplItem::Fn(method) => {
                        docs_first(&mut method.attrs);
                        put_body(&mut method.block, bodies)
                    }
                    _ => Ok(()),
                })?
            }
            _ => {}
        }
    }
    Ok(())
}

fn put_body(block: &mut syn::Block, bodies: &mut Bodies) -> syn::Result<()> {
    if let [syn::Stmt::Expr(syn::Expr::Macro(marker), None)] = &block.stmts[..]
        && marker.mac.path.is_ident("__body")
        && let Some(body) = bodies[marker.mac.parse_body::<syn::Index>()?.index as usize].take()
    {
        *block = body?;
    }
    Ok(())
}

pub(super) fn number(value: i128) -> TokenStream {
    let digits = Literal::u128_unsuffixed(value.unsigned_abs());
    if value < 0 {
        quote!(-#digits)
    } else {
        quote!(#digits)
    }
}

/// Equal texts have one marker, so that code which is alike has equal tokens.
#[derive(Default)]
pub(super) struct Comments {
    texts: Vec<String>,
    positions: HashMap<String, usize>,
}

impl Comments {
    pub fn marker(&mut self, text: &str) -> TokenStream {
        let position = self.positions.entry(text.to_owned()).or_insert_with(|| {
            self.texts.push(text.to_owned());
            self.texts.len() - 1
        });
        let position = Literal::usize_unsuffixed(*position);
        quote!(__comment(#position);)
    }

    /// The comment that a line stands in for.
    fn marked_by(&self, line: &str) -> Option<&String> {
        let position = line.strip_prefix(COMMENT)?.strip_suffix(");")?;
        self.texts.get(position.parse::<usize>().ok()?)
    }
}

/// Without the characters that reorder text on screen, which rustc refuses.
fn visible(line: &str) -> String {
    line.replace(
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'),
        " ",
    )
    .trim()
    .to_owned()
}

/// A model's comment as a doc comment in which nothing is taken for Markdown.
pub(super) fn doc(text: &str) -> TokenStream {
    let escaped = |line: &str| {
        let line = visible(line);
        let marker = line.trim_start_matches(|c: char| c.is_ascii_digit());
        let opens_block = line.starts_with(['#', '-', '+', '=', '~', '|'])
            || marker.len() < line.len()
                && (marker.starts_with(". ") || marker.starts_with(") ") || marker.len() == 1);
        let mut escaped = String::from(if line.is_empty() { "" } else { " " });
        for (at, character) in line.char_indices() {
            let is_special = "\\`*[]<>&".contains(character)
                || line[at..].starts_with("://")
                || character == '_' && !line[..at].ends_with(char::is_alphanumeric);
            if is_special
                || opens_block
                    && character.is_ascii_punctuation()
                    && at == line.len() - marker.len()
            {
                escaped.push('\\');
            }
            escaped.push(character);
        }
        escaped
    };
    text.lines()
        .map(escaped)
        .map(|line| quote!(#[doc = #line]))
        .collect()
}

/// One of our own doc comments.
pub(super) fn own_doc(text: &str) -> TokenStream {
    text.lines()
        .map(|line| format!(" {line}"))
        .map(|line| quote!(#[doc = #line]))
        .collect()
}

pub(super) fn format(
    file: TokenStream,
    mut bodies: Bodies,
    comments: &Comments,
    model: &Model,
    names: &Names,
    notes: &[sdlgen_front::Diagnostic],
) -> Result<String, Error> {
    let laid_out = |mut file: syn::File| {
        put_bodies(&mut file.items, &mut bodies)?;
        let macros = Macros::take_from(&mut file, model, names)?;
        Ok(macros.put_into(prettyplease::unparse(&file)))
    };
    let code = syn::parse2(file).and_then(laid_out).map_err(|error| {
        Error::new(format_args!(
            "sdlgen made Rust that does not parse ({error}); this is a bug in sdlgen"
        ))
    })?;
    let mut names: Vec<_> = model
        .sources
        .0
        .iter()
        .map(|source| visible(source.file_name()))
        .collect();
    names.sort();
    let origin = if names.len() > 3 {
        format!("{} files", names.len())
    } else {
        names.join(", ")
    };
    let mut text =
        format!("// Generated by sdlgen from {origin}. Edit the sheets, not this file.\n");
    text.extend(
        notes
            .iter()
            .map(|note| format!("// {}.\n", visible(&note.message))),
    );
    text.push('\n');
    let mut item_ended = None;
    for line in code.lines() {
        let content = line.trim_start();
        let indent = &line[..line.len() - content.len()];
        let opens_item = [
            "///", "#[", "pub", "fn ", "impl", "struct ", "enum ", "mod ",
        ]
        .iter()
        .any(|start| content.starts_with(start));
        if item_ended == Some(indent.len()) && opens_item {
            text.push('\n');
        }
        item_ended = (content == "}"
            || content.ends_with([';', '}']) && !content.starts_with("///") && indent.len() <= 4)
            .then_some(indent.len());
        match comments.marked_by(content) {
            Some(comment) => comment.lines().for_each(|line| {
                text.extend([format!("{indent}// {}", visible(line)).trim_end(), "\n"])
            }),
            None => text.extend([line, "\n"]),
        }
    }
    Ok(text)
}
