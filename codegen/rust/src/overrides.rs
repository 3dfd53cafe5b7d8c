//! What a `Config` says of a model's sorts and names, held against that model.

use crate::error::Error;
use crate::print::given::{self, GivenAttribute};
use sdlgen_front::Diagnostic;
use sdlgen_front::model::{ExternalId, ExternalKind, Kind, Model, Named, Origin, Sort};
use sdlgen_front::naming::is_same_text;
use sdlgen_front::source::Span;

/// A name in the model, and Rust text for it.
pub type Override = (String, String);

#[derive(Clone, Debug, Default)]
pub struct Overrides {
    pub types: Vec<Override>,
    pub packages: Vec<Override>,
    pub attributes: Vec<Override>,
}

fn for_name<'w>(overrides: &'w [Override], name: &Named) -> Option<&'w str> {
    let found = overrides.iter().rfind(|(meant, _)| name.is(meant));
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
    if known.clone().any(|other| is_same_text(&other.text, name)) {
        return Ok(());
    }
    let mut diagnostic = Diagnostic::error(Span::default(), "");
    diagnostic.suggest(name, known.map(|other| other.text.as_str()));
    let hint = diagnostic.help.map(|help| format!("; {help}"));
    let hint = hint.unwrap_or_default();
    Err(Error::new(format_args!("`{name}` {complaint}{hint}")))
}

fn parsed<T>(text: &str, noun: &str, parse: fn(&str) -> Result<T, String>) -> Result<T, Error> {
    let failure = |error| Error::new(format_args!("`{text}` is no Rust {noun}: {error}"));
    parse(text).map_err(failure)
}

impl Overrides {
    pub fn type_of(&self, sort: &Sort) -> Option<&str> {
        for_name(&self.types, &sort.name)
    }

    /// The module that has the package which a span lies in.
    pub fn module_of(&self, model: &Model, span: Span) -> Option<&str> {
        self.packages.first()?;
        let package = model
            .packages
            .iter()
            .find(|package| package.span.holds(span))?;
        for_name(&self.packages, package)
    }

    pub fn attributes_of(&self, sort: &Sort) -> Vec<GivenAttribute> {
        self.attributes_for(|name| {
            sort.origin != Origin::Internal && (is_for_all(name) || sort.name.is(name))
        })
    }

    /// Without those that are for all sorts.
    pub fn attributes_named_for(&self, sort: &Sort) -> Vec<GivenAttribute> {
        self.attributes_for(|name| sort.name.is(name))
    }

    fn attributes_for(&self, is_meant: impl Fn(&str) -> bool) -> Vec<GivenAttribute> {
        let meant = self.attributes.iter().filter(|(name, _)| is_meant(name));
        let lists = meant.filter_map(|(_, text)| given::attributes(text).ok());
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

    /// Refuses an override about something that the model lacks, or with text that is not Rust.
    pub fn check(&self, model: &Model) -> Result<(), Error> {
        let sorts = |test: fn(&Sort) -> bool| {
            let fitting = model.sorts.iter().filter(move |sort| test(sort));
            fitting.map(|sort| &sort.name)
        };
        for name in &model.options.secret_sorts {
            let complaint = "is marked as secret, but the model has no such sort";
            require(name, complaint, sorts(|_| true))?;
        }
        for (name, text) in &self.types {
            let complaint = "is given a Rust type, but is not a `newtype` without a body";
            require(
                name,
                complaint,
                sorts(|sort| matches!(sort.kind, Kind::Opaque)),
            )?;
            parsed(text, "type", given::check_type)?;
        }
        for (name, text) in &self.packages {
            let complaint = "is given a Rust module, but the model has no such package";
            require(name, complaint, model.packages.iter())?;
            parsed(text, "path", given::check_path)?;
        }
        for (name, text) in &self.attributes {
            let complaint =
                "is given an attribute, but is no sort with literals or fields of its own";
            if !is_for_all(name) {
                require(name, complaint, sorts(is_own_type))?;
            }
            parsed(text, "attribute", given::attributes)?;
        }
        let texts = renamable(model);
        for (text, _) in &model.options.renames {
            let complaint = "is given a new name, but the model has no informal text, answer or external with that name";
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
            let name = &model[*id].name;
            Named::new(format!("{}.{name}", process.name), name.span)
        };
        texts.extend(process.uses.externals.iter().map(qualified));
    }
    texts
}
