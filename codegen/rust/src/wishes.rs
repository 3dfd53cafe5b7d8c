//! What a [`Config`](crate::Config) says of a model's sorts and names, held against that model.

use crate::Error;
use proc_macro2::TokenStream;
use quote::ToTokens;
use sdlgen_front::Diagnostic;
use sdlgen_front::model::{ExternalId, ExternalKind, Kind, Model, Named, Origin, Sort};
use sdlgen_front::naming::is_same_text;
use sdlgen_front::source::Span;
use syn::parse::Parser;

/// A name in the model, and Rust text for it.
pub(crate) type Wish = (String, String);

#[derive(Clone, Debug, Default)]
pub(crate) struct Wishes {
    pub types: Vec<Wish>,
    pub packages: Vec<Wish>,
    pub attributes: Vec<Wish>,
}

fn for_name<'w>(wishes: &'w [Wish], name: &Named) -> Option<&'w str> {
    let found = wishes.iter().rfind(|(own, _)| name.is(own));
    found.map(|(_, text)| text.as_str())
}

fn is_for_all(name: &str) -> bool {
    matches!(name, "." | "*")
}

fn is_own_type(sort: &Sort) -> bool {
    matches!(sort.kind, Kind::Enum(_) | Kind::Struct(_) | Kind::Choice(_))
}

/// Refuses a name that is none of these, with the nearest of them.
fn require<'m>(
    name: &str,
    complaint: &str,
    known: impl Iterator<Item = &'m Named> + Clone,
) -> Result<(), Error> {
    if known.clone().any(|own| is_same_text(&own.text, name)) {
        return Ok(());
    }
    let mut diagnostic = Diagnostic::error(Span::default(), "");
    diagnostic.suggest(name, known.map(|own| own.text.as_str()));
    let hint = diagnostic.help.map(|help| format!("; {help}"));
    let hint = hint.unwrap_or_default();
    Err(Error::new(format_args!("`{name}` {complaint}{hint}")))
}

fn parsed<T>(text: &str, noun: &str, parser: impl Parser<Output = T>) -> Result<T, Error> {
    let failure = |error| Error::new(format_args!("`{text}` is no Rust {noun}: {error}"));
    parser.parse_str(text).map_err(failure)
}

impl Wishes {
    pub fn type_of(&self, sort: &Sort) -> Option<TokenStream> {
        for_name(&self.types, &sort.name)?.parse().ok()
    }

    /// The module that has the package which a span lies in.
    pub fn module_of(&self, model: &Model, span: Span) -> Option<&str> {
        self.packages.first()?;
        let package = model.packages.iter().find(|own| own.span.holds(span))?;
        for_name(&self.packages, package)
    }

    pub fn attributes_of(&self, sort: &Sort) -> Vec<syn::Attribute> {
        self.attributes_for(|name| {
            sort.origin != Origin::Internal && (is_for_all(name) || sort.name.is(name))
        })
    }

    /// Without those that are for all sorts.
    pub fn attributes_named_for(&self, sort: &Sort) -> Vec<syn::Attribute> {
        self.attributes_for(|name| sort.name.is(name))
    }

    fn attributes_for(&self, is_meant: impl Fn(&str) -> bool) -> Vec<syn::Attribute> {
        let meant = self.attributes.iter().filter(|(name, _)| is_meant(name));
        let lists = meant.filter_map(|(_, text)| syn::Attribute::parse_outer.parse_str(text).ok());
        lists.flatten().collect()
    }

    /// An error for each opaque sort that has no type.
    pub fn unmet(&self, model: &Model) -> Vec<Diagnostic> {
        let lacks_type = |sort: &&Sort| {
            matches!(sort.kind, Kind::Opaque)
                && for_name(&self.types, &sort.name).is_none()
                && self.module_of(model, sort.name.span).is_none()
        };
        let error = |Sort { name, .. }: &Sort| {
            let mut error = Diagnostic::error(name.span, format!("`{name}` has no values"));
            error.help(
                "name its Rust type with `Config::extern_sort` or `--extern-sort`, \
                 or give it `literals`, `struct`, `choice`, `Array`, `String` or `Powerset`",
            );
            error
        };
        let mut errors: Vec<_> = model.sorts.iter().filter(lacks_type).map(error).collect();
        errors.dedup_by_key(|error| error.span);
        errors
    }

    /// Refuses a wish about something that the model lacks, or with text that is not Rust.
    pub fn check(&self, model: &Model) -> Result<(), Error> {
        let sorts = |test: fn(&Sort) -> bool| {
            let fitting = model.sorts.iter().filter(move |own| test(own));
            fitting.map(|sort| &sort.name)
        };
        for name in &model.options.secret_sorts {
            let complaint = "is to be secret, but the model has no such sort";
            require(name, complaint, sorts(|_| true))?;
        }
        for (name, text) in &self.types {
            let complaint = "is to be a Rust type, but is no `newtype` without a body";
            require(
                name,
                complaint,
                sorts(|own| matches!(own.kind, Kind::Opaque)),
            )?;
            parsed(text, "type", <syn::Type as syn::parse::Parse>::parse)?;
        }
        for (name, text) in &self.packages {
            let complaint = "is to come from a module, but the model has no such package";
            require(name, complaint, model.packages.iter())?;
            parsed(text, "path", syn::Path::parse_mod_style)?;
        }
        for (name, text) in &self.attributes {
            let complaint =
                "is to have an attribute, but is no sort with literals or fields of its own";
            if !is_for_all(name) {
                require(name, complaint, sorts(is_own_type))?;
            }
            parsed(text, "attribute", syn::Attribute::parse_outer)?;
        }
        let texts = renamable(model);
        for (text, _) in &model.options.renames {
            let complaint = "is to be renamed, but is no informal text, answer or external name";
            require(text, complaint, texts.iter())?;
        }
        Ok(())
    }
}

fn renamable(model: &Model) -> Vec<Named> {
    let mut texts = Vec::new();
    for external in &model.externals {
        texts.push(external.name.clone());
        let answers = external
            .result
            .filter(|_| external.kind == ExternalKind::Question);
        let answers = answers.into_iter().flat_map(|sort| model.literals(sort));
        texts.extend(answers.map(|answer| answer.name.clone()));
    }
    for process in &model.processes {
        let qualified = |id: &ExternalId| {
            let own = &model[*id].name;
            Named::new(format!("{}.{own}", process.name), own.span)
        };
        texts.extend(process.uses.externals.iter().map(qualified));
    }
    texts
}

/// The traits that these attributes derive.
pub(crate) fn derived_by(attributes: &[syn::Attribute]) -> Vec<String> {
    let derives = attributes
        .iter()
        .filter(|own| own.path().is_ident("derive"));
    let text: String = derives
        .map(|own| own.meta.to_token_stream().to_string())
        .collect();
    let words = text.split(|c: char| !c.is_alphanumeric());
    words.map(String::from).collect()
}
