//! Rust names for SDL's. Those that would clash get a suffix.

pub(super) use sdlgen_front::naming::{Case, cased};

use heck::ToSnakeCase;
use proc_macro2::{Ident, Span};
use sdlgen_front::model::*;
use std::collections::{BTreeMap, HashMap};

/// What generated code names at the top of a file or of a process's module.
const TYPES: &str = "Clone Copy Debug Default Eq Err From Hash Into None Ok Option Ord PartialEq PartialOrd Result Some Sized TryFrom H S I \
    Content Create Event Host Input Link Output Player Reply SharedHost State Timer Vec String";
const VALUES: &str =
    "rt core std bool char str u8 u16 u32 u64 i8 i16 i32 i64 i128 f64 usize scenarios";
/// The variables and parameters that generated code has of its own.
const LOCALS: &str = "host fuel depth input sender machine subject item kind resume own parent clock left right foo baz quux";
/// Those of them that the body of a transition or a procedure can meet.
const IN_BODIES: &str = "host fuel depth sender subject resume foo baz quux";
const HOST_METHODS: &str =
    "output output_to create has_pending ticket observe observe_signal write put";

pub(super) fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

/// Names that must differ from one another.
#[derive(Clone, Default)]
pub(super) struct Namespace {
    /// For each name that is taken, the last suffix tried for it.
    taken: HashMap<String, usize>,
}

impl Namespace {
    pub fn without(reserved: &str) -> Self {
        Self {
            taken: reserved
                .split_whitespace()
                .map(|name| (name.to_owned(), 1))
                .collect(),
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.taken.contains_key(name)
    }

    pub fn add(&mut self, text: &str, case: Case) -> Ident {
        self.add_avoiding(text, case, &Self::default())
    }

    pub fn add_avoiding(&mut self, text: &str, case: Case, outer: &Self) -> Ident {
        let base = cased(text, case);
        let joint = if matches!(case, Case::Camel) { "" } else { "_" };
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
    /// What a function's variables must not hide.
    pub not_for_locals: Namespace,
    pub system: Ident,
    /// Each process's struct and module.
    pub processes: Vec<(Ident, Ident)>,
    pub signals: Vec<Ident>,
    /// The fields of each signal. One that does not name its values has none.
    pub signal_fields: Vec<Vec<Ident>>,
    pub synonyms: Vec<Ident>,
    pub externals: Vec<Ident>,
    pub functions: HashMap<ProcedureId, Ident>,
    pub sheets: Vec<Ident>,
    /// The method that tells a system's host who has sent an output.
    pub output_from: Ident,
    /// The getters that have been written.
    pub getters: HashMap<VariableId, Ident>,
    /// The struct of start parameters, once there is one.
    pub parameters: Option<Ident>,
}

/// Whether generated code has a use of its own for this name.
pub(super) fn is_reserved(name: &str) -> bool {
    let mut reserved = [TYPES, VALUES, LOCALS, HOST_METHODS, "System"]
        .into_iter()
        .flat_map(str::split_whitespace);
    reserved.any(|word| word == name)
}

/// The types and the values of a model that is only packages, before it has named any.
pub(super) fn namespaces_of_package() -> [Namespace; 2] {
    [format!("{TYPES} System"), format!("{VALUES} {LOCALS}")].map(|own| Namespace::without(&own))
}

/// A value that is not `Copy` cannot be a constant, and becomes a function.
pub(super) fn synonym_case(model: &Model, synonym: &Synonym) -> Case {
    match model[synonym.sort].is_copy {
        true => Case::Shouty,
        false => Case::Snake,
    }
}

/// Of several whose names clash in Rust, the first keeps its name. That follows from where they are
/// declared alone, so that no use can change it, and a package agrees with each model that uses it.
/// Those know nothing else that a package was compiled with, so its own names go first.
fn precedence(model: &Model, name: &Named) -> (bool, bool, sdlgen_front::source::Span) {
    let is_compiled_here = |package: &Named| {
        let mut elsewhere = model.options.shared_packages.iter();
        package.span.holds(name.span) && !elsewhere.any(|other| package.is(other))
    };
    let is_offered = model.processes.is_empty() && model.packages.iter().any(is_compiled_here);
    (!is_offered, model.is_in_body(name.span), name.span)
}

/// The sorts that have names, in the order that they get those in Rust.
pub(super) fn named_sorts(model: &Model) -> Vec<SortId> {
    let has_name =
        |id: &SortId| model[*id].origin != Origin::Internal && !model[*id].name.text.is_empty();
    let mut sorts: Vec<SortId> = (0..model.sorts.len())
        .map(SortId)
        .filter(has_name)
        .collect();
    sorts.sort_by_key(|id| {
        (
            is_selection(model, *id),
            precedence(model, &model[*id].name),
        )
    });
    sorts
}

/// The literals of a choice's alternatives are made only where they are used, and have its name's place.
pub(super) fn is_selection(model: &Model, sort: SortId) -> bool {
    let name = &model[sort].name;
    let is_enumeration = matches!(model[sort].kind, Kind::Enum(_));
    let is_declared = || {
        model
            .sources
            .text(name.span)
            .trim_end_matches('\'')
            .ends_with("selection")
    };
    is_enumeration && name.text.ends_with("_selection") && !is_declared()
}

/// The same for synonyms.
pub(super) fn synonyms_in_order(model: &Model) -> Vec<SynonymId> {
    let mut synonyms: Vec<SynonymId> = (0..model.synonyms.len()).map(SynonymId).collect();
    synonyms.sort_by_key(|id| precedence(model, &model[*id].name));
    synonyms
}

/// The same for functions, which come after the synonyms.
pub(super) fn functions_in_order(model: &Model) -> Vec<ProcedureId> {
    let mut functions = model.functions.clone();
    functions.sort_by_key(|id| (!model[*id].is_public, precedence(model, &model[*id].name)));
    functions
}

impl Names {
    pub fn new(model: &Model) -> Self {
        let mut types = Namespace::without(TYPES);
        let mut values = Namespace::without(&format!("{VALUES} {LOCALS}"));
        let mut signals = Namespace::default();
        let mut methods = Namespace::without(HOST_METHODS);
        let mut modules = Namespace::without(&format!("{VALUES} sdlgen_runtime"));
        let processes = model
            .processes
            .iter()
            .map(|process| {
                (
                    types.add(&process.name.text, Case::Camel),
                    modules.add(&process.name.text, Case::Snake),
                )
            })
            .collect();
        let shares_name = model.is_single()
            || model
                .processes
                .iter()
                .any(|process| process.name.is(&model.program.system.text));
        let system = types.add(
            &format!(
                "{}{}",
                model.program.system,
                if shares_name { "_system" } else { "" }
            ),
            Case::Camel,
        );
        let external = |external: &External| match external.kind {
            ExternalKind::Any => "choose_any".to_owned(),
            // A setting takes `&self`, so Rust would find the prelude's method first.
            ExternalKind::Setting
                if ["into", "try_into"].contains(&&*cased(&external.name.text, Case::Snake)) =>
            {
                format!("{}_setting", external.name)
            }
            _ => external.name.text.clone(),
        };
        let synonym = |id: SynonymId| {
            (
                id,
                values.add(&model[id].name.text, synonym_case(model, &model[id])),
            )
        };
        let synonyms: BTreeMap<SynonymId, Ident> =
            synonyms_in_order(model).into_iter().map(synonym).collect();
        let synonyms = synonyms.into_values().collect();
        let functions: HashMap<ProcedureId, Ident> = functions_in_order(model)
            .into_iter()
            .map(|id| (id, values.add(&model[id].name.text, Case::Snake)))
            .collect();
        let mut not_for_locals = Namespace::without(IN_BODIES);
        not_for_locals
            .taken
            .extend(functions.values().map(|name| (name.to_string(), 1)));
        let mut files: Vec<_> = model.sources.0.iter().enumerate().collect();
        files.sort_by_key(|(_, source)| source.file_name());
        let mut sheets: Vec<_> = files
            .into_iter()
            .map(|(file, source)| (file, values.add(source.file_name(), Case::Shouty)))
            .collect();
        sheets.sort();
        let fields_of = |signal: &Signal| {
            let mut fields = Namespace::default();
            let names = signal.value_names.iter();
            names
                .map(|own| fields.add(&own.text, Case::Snake))
                .collect()
        };
        Self {
            signal_fields: model.signals.iter().map(fields_of).collect(),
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
            externals: model
                .externals
                .iter()
                .enumerate()
                .map(
                    |(position, each)| match model.given_name(ExternalId(position)) {
                        Some(given) => methods.add(given, Case::Snake),
                        None => methods.add(&external(each), Case::Snake),
                    },
                )
                .collect(),
            output_from: methods.add("output_from", Case::Snake),
            getters: HashMap::new(),
            parameters: None,
            sheets: sheets.into_iter().map(|(_, name)| name).collect(),
            types,
            values,
            not_for_locals,
            system,
            processes,
            synonyms,
            functions,
        }
    }
}

/// The `allow`s that the model's own choice of names calls for, on an enum.
pub(super) fn variant_lints(name: &Ident, variants: &[Ident]) -> Option<proc_macro2::TokenStream> {
    let words: Vec<_> = variants
        .iter()
        .map(|variant| variant.to_string().to_snake_case())
        .collect();
    let own = name.to_string();
    let share =
        |part: fn(&str) -> Option<&str>| words.iter().all(|word| part(word) == part(&words[0]));
    let repeats = variants
        .iter()
        .map(Ident::to_string)
        .any(|variant| variant.starts_with(&own) || variant.ends_with(&own));
    let stem = |word: &str| word.chars().take(3).collect::<String>();
    let is_alike = words.len() >= 3
        && (repeats
            || share(|word| word.rsplit('_').next())
            || words
                .iter()
                .all(|word| word.contains('_') && stem(word) == stem(&words[0]))
            || share(|word| word.split('_').next()));
    is_alike.then(|| quote::quote!(#[allow(clippy::enum_variant_names)]))
}

/// The same for a method.
pub(super) fn method_lints(name: &Ident, parameters: usize) -> proc_macro2::TokenStream {
    let name = name.to_string();
    let is_conventional = ["as_", "from_", "into_", "is_", "to_"]
        .iter()
        .any(|prefix| name.starts_with(prefix))
        || ["new", "len", "next", "default"].contains(&name.as_str());
    let convention = is_conventional.then(|| quote::quote!(#[allow(clippy::wrong_self_convention, clippy::new_ret_no_self, clippy::len_without_is_empty, clippy::should_implement_trait)]));
    let many = function_lints(parameters);
    quote::quote!(#convention #many)
}

/// The same for a free function, whose name clippy has no conventions for.
pub(super) fn function_lints(parameters: usize) -> proc_macro2::TokenStream {
    let many = (parameters > 7).then(|| quote::quote!(#[allow(clippy::too_many_arguments)]));
    quote::quote!(#many)
}
