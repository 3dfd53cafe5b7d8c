//! Rust text that a configuration gives.

use syn::parse::{Parse, Parser};
use syn::punctuated::Punctuated;

pub fn check_type(text: &str) -> Result<(), String> {
    check(text, syn::Type::parse)
}

pub fn check_path(text: &str) -> Result<(), String> {
    check(text, syn::Path::parse_mod_style)
}

fn check<T>(text: &str, parser: impl Parser<Output = T>) -> Result<(), String> {
    let parsed = parser.parse_str(text);
    parsed.map(drop).map_err(|error| error.to_string())
}

/// One attribute of a configuration.
#[derive(Clone, Debug)]
pub struct GivenAttribute {
    /// The same however the configuration lays it out.
    pub text: String,
    /// The traits that it derives, without their paths.
    pub derives: Vec<String>,
}

pub fn attributes(text: &str) -> Result<Vec<GivenAttribute>, String> {
    let parsed = syn::Attribute::parse_outer.parse_str(text);
    let parsed = parsed.map_err(|error| error.to_string())?;
    let describe = |attribute: &syn::Attribute| GivenAttribute {
        text: quote::quote!(#attribute).to_string(),
        derives: derives(attribute),
    };
    Ok(parsed.iter().map(describe).collect())
}

fn derives(attribute: &syn::Attribute) -> Vec<String> {
    if !attribute.path().is_ident("derive") {
        return Vec::new();
    }
    let list = Punctuated::<syn::Path, syn::Token![,]>::parse_terminated;
    let paths = attribute.parse_args_with(list).unwrap_or_default();
    let names = paths.iter().filter_map(|path| path.segments.last());
    names.map(|name| name.ident.to_string()).collect()
}

#[cfg(test)]
mod tests {
    use super::attributes;

    #[test]
    fn a_derive_names_its_traits_without_their_paths() {
        let given = attributes("#[repr(u8)] #[derive(core::hash::Hash, Ord)]").unwrap();
        assert!(given[0].derives.is_empty());
        assert_eq!(given[1].derives, ["Hash", "Ord"]);
    }
}
