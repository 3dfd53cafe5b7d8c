//! Rust names for SDL's. Those that would clash get a suffix.

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Span};
use sdlgen_front::model::*;
use std::collections::HashMap;

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false final fn for gen if impl in \
    let loop macro match mod move mut override priv pub ref return self Self static struct super trait true try type typeof unsafe unsized use \
    virtual where while yield";
/// What generated code names at the top of a file or of a process's module.
const TYPES: &str = "Clone Copy Debug Default Eq Err From Hash Into None Ok Option Ord PartialEq PartialOrd Result Some Sized TryFrom H S I \
    Content Create Event Host Input Link Output Player Reply SharedHost State Timer Vec String";
const VALUES: &str = "rt core std bool char str u8 u16 u32 u64 i8 i16 i32 i64 i128 f64 usize scenarios";
/// The variables and parameters that generated code has of its own.
const LOCALS: &str =
    "host fuel depth input sender machine subject item kind resume own parent clock left right foo baz quux";
const HOST_METHODS: &str = "output output_to create has_pending ticket observe observe_signal write put";

pub(super) fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

#[derive(Clone, Copy)]
pub(super) enum Case {
    Snake,
    Camel,
    Shouty,
}

/// Names that must differ from one another.
#[derive(Clone, Default)]
pub(super) struct Namespace {
    /// For each name that is taken, the last suffix tried for it.
    taken: HashMap<String, usize>,
}

impl Namespace {
    pub fn without(reserved: &str) -> Self {
        Self { taken: reserved.split_whitespace().map(|name| (name.to_owned(), 1)).collect() }
    }

    pub fn add(&mut self, text: &str, case: Case) -> Ident {
        self.add_avoiding(text, case, &Self::default())
    }

    pub fn add_avoiding(&mut self, text: &str, case: Case, outer: &Self) -> Ident {
        let is_letter = |c: char| c.is_ascii_alphanumeric() || matches!(c, 'À'..='þ') && c.is_alphabetic();
        let words: Vec<_> = text.split(|c| !is_letter(c)).filter(|word| !word.is_empty()).take(12).collect();
        let mut words = if words.is_empty() { "unnamed".to_owned() } else { words.join("_") };
        if words.starts_with(|c: char| c.is_ascii_digit()) {
            words.insert_str(0, "number_");
        }
        let (mut base, joint) = match case {
            Case::Snake => (words.to_snake_case(), "_"),
            Case::Camel => (words.to_upper_camel_case(), ""),
            Case::Shouty => (words.to_shouty_snake_case(), "_"),
        };
        if base.len() <= 8 && KEYWORDS.split_ascii_whitespace().any(|keyword| keyword == base) {
            base.push('_');
        }
        let mut name = base.clone();
        while self.taken.contains_key(&name) || outer.taken.contains_key(&name) {
            let suffix = self.taken.entry(base.clone()).or_insert(1);
            *suffix += 1;
            name = format!("{}{joint}{suffix}", base.trim_end_matches('_'));
        }
        self.taken.insert(name.clone(), 1);
        ident(&name)
    }
}

/// The names at the top of the file.
pub(super) struct Names {
    pub types: Namespace,
    pub values: Namespace,
    pub system: Ident,
    /// Each process's struct and module.
    pub processes: Vec<(Ident, Ident)>,
    pub signals: Vec<Ident>,
    pub synonyms: Vec<Ident>,
    pub externals: Vec<Ident>,
    pub functions: HashMap<ProcedureId, Ident>,
    pub sheets: Vec<Ident>,
}

impl Names {
    pub fn new(model: &Model) -> Self {
        let (mut types, mut values) =
            (Namespace::without(TYPES), Namespace::without(&format!("{VALUES} {LOCALS}")));
        let (mut signals, mut methods, mut modules) =
            (Namespace::default(), Namespace::without(HOST_METHODS), Namespace::without(VALUES));
        let processes = model
            .processes
            .iter()
            .map(|process| {
                (types.add(&process.name.text, Case::Camel), modules.add(&process.name.text, Case::Snake))
            })
            .collect();
        let shares_name =
            model.is_single() || model.processes.iter().any(|process| process.name.is(&model.system.text));
        let system =
            types.add(&format!("{}{}", model.system, if shares_name { "_system" } else { "" }), Case::Camel);
        let external = |external: &External| match external.kind {
            ExternalKind::Any => "choose_any".to_owned(),
            _ => external.name.text.clone(),
        };
        let synonyms =
            model.synonyms.iter().map(|synonym| values.add(&synonym.name.text, Case::Shouty)).collect();
        let mut functions = model.functions.clone();
        functions.sort_by_key(|id| !model[*id].is_public);
        let functions =
            functions.into_iter().map(|id| (id, values.add(&model[id].name.text, Case::Snake))).collect();
        let mut files: Vec<_> = model.sources.0.iter().enumerate().collect();
        files.sort_by_key(|(_, source)| source.file_name());
        let mut sheets: Vec<_> = files
            .into_iter()
            .map(|(file, source)| (file, values.add(source.file_name(), Case::Shouty)))
            .collect();
        sheets.sort();
        Self {
            signals: model
                .signals
                .iter()
                .map(|signal| {
                    signals.add(
                        if signal.kind == SignalKind::Spontaneous {
                            "Spontaneous"
                        } else {
                            &signal.name.text
                        },
                        Case::Camel,
                    )
                })
                .collect(),
            externals: model.externals.iter().map(|each| methods.add(&external(each), Case::Snake)).collect(),
            sheets: sheets.into_iter().map(|(_, name)| name).collect(),
            types,
            values,
            system,
            processes,
            synonyms,
            functions,
        }
    }
}

/// The `allow`s that the model's own choice of names calls for, on an enum.
pub(super) fn variant_lints(name: &Ident, variants: &[Ident]) -> Option<proc_macro2::TokenStream> {
    let words: Vec<_> = variants.iter().map(|variant| variant.to_string().to_snake_case()).collect();
    let own = name.to_string();
    let share = |part: fn(&str) -> Option<&str>| words.iter().all(|word| part(word) == part(&words[0]));
    let repeats = variants
        .iter()
        .map(Ident::to_string)
        .any(|variant| variant.starts_with(&own) || variant.ends_with(&own));
    let stem = |word: &str| word.chars().take(3).collect::<String>();
    let is_alike = words.len() >= 3
        && (repeats
            || share(|word| word.rsplit('_').next())
            || words.iter().all(|word| word.contains('_') && stem(word) == stem(&words[0]))
            || share(|word| word.split('_').next()));
    is_alike.then(|| quote::quote!(#[allow(clippy::enum_variant_names)]))
}

/// The same for a method.
pub(super) fn method_lints(name: &Ident, parameters: usize) -> proc_macro2::TokenStream {
    let name = name.to_string();
    let is_conventional =
        ["as_", "from_", "into_", "is_", "to_"].iter().any(|prefix| name.starts_with(prefix))
            || ["new", "len", "next", "default"].contains(&name.as_str());
    let convention = is_conventional.then(|| quote::quote!(#[allow(clippy::wrong_self_convention, clippy::new_ret_no_self, clippy::len_without_is_empty, clippy::should_implement_trait)]));
    let many = (parameters > 7).then(|| quote::quote!(#[allow(clippy::too_many_arguments)]));
    quote::quote!(#convention #many)
}
