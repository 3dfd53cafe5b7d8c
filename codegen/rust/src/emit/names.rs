//! Rust names for SDL's. Those that would clash get a suffix.

pub(super) use sdlgen_front::naming::{Case, cased};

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

pub(super) fn is_selection(model: &Model, sort: SortId) -> bool {
    model[sort].is_selection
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

pub(super) fn enum_lints() -> proc_macro2::TokenStream {
    quote::quote!(#[allow(clippy::enum_variant_names, clippy::large_enum_variant)])
}

/// What a sheet's own logic and names can set off.
pub(super) fn logic_lints() -> proc_macro2::TokenStream {
    let lints = "almost_complete_range assign_op_pattern collapsible_if collapsible_match eq_op if_same_then_else \
        infallible_destructuring_match len_without_is_empty manual_clamp manual_range_contains manual_swap manual_unwrap_or \
        manual_unwrap_or_default match_like_matches_macro match_single_binding needless_bool needless_bool_assign \
        new_ret_no_self nonminimal_bool only_used_in_recursion overly_complex_bool_expr redundant_closure \
        should_implement_trait single_match too_many_arguments wrong_self_convention";
    let lints = lints.split_whitespace().map(ident);
    quote::quote!(#[allow(unconditional_recursion, unreachable_patterns #(, clippy::#lints)*)])
}

pub(super) fn method_lints() -> proc_macro2::TokenStream {
    quote::quote!(#[allow(clippy::len_without_is_empty, clippy::new_ret_no_self, clippy::should_implement_trait, clippy::too_many_arguments, clippy::wrong_self_convention)])
}
