//! The Rust names of what a model declares, but for its sorts.

use super::namespace::Namespace;
use crate::ir::Name;
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::*;
use sdlgen_front::naming::{Case, cased};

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

pub struct Names {
    pub values: Namespace,
    /// What a function's variables must not hide.
    pub not_for_locals: Namespace,
    pub system: Name,
    pub processes: Vec<ProcessName>,
    pub signals: Vec<Name>,
    /// The fields of each signal. One that does not name its values has none.
    pub signal_fields: Vec<Vec<Name>>,
    pub synonyms: Vec<Name>,
    pub externals: Vec<Name>,
    pub functions: HashMap<ProcedureId, FunctionName>,
    /// The constant for each file.
    pub sheets: Vec<Name>,
    /// The method that tells a system's host who has sent an output.
    pub output_from: Name,
}

pub struct ProcessName {
    pub machine: Name,
    pub module: Name,
}

#[derive(Clone)]
pub struct FunctionName {
    pub plain: Name,
    /// If a public procedure has to count its steps, the function that does so.
    pub counted: Option<Name>,
}

impl FunctionName {
    pub fn new(plain: Name, procedure: &Procedure, namespace: &mut Namespace) -> Self {
        let counted = || namespace.add(&format!("{plain}_counted"), Case::Snake);
        Self {
            counted: procedure.is_public.then(counted),
            plain,
        }
    }
}

/// Whether generated code has a use of its own for this name.
pub fn is_reserved(name: &str) -> bool {
    let mut reserved = [TYPES, VALUES, LOCALS, HOST_METHODS, "System"]
        .into_iter()
        .flat_map(str::split_whitespace);
    reserved.any(|word| word == name)
}

/// The types and the values of a model that is only packages, before it has named any.
pub fn namespaces_of_package() -> [Namespace; 2] {
    [format!("{TYPES} System"), format!("{VALUES} {LOCALS}")]
        .map(|taken| Namespace::without(&taken))
}

/// A value that is not `Copy` cannot be a constant, and becomes a function.
pub fn synonym_case(model: &Model, synonym: &Synonym) -> Case {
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
pub fn named_sorts(model: &Model) -> Vec<SortId> {
    let has_name =
        |id: &SortId| model[*id].origin != Origin::Internal && !model[*id].name.text.is_empty();
    let mut sorts: Vec<SortId> = (0..model.sorts.len())
        .map(SortId)
        .filter(has_name)
        .collect();
    sorts.sort_by_key(|id| (model[*id].is_selection, precedence(model, &model[*id].name)));
    sorts
}

/// The same for synonyms.
pub fn synonyms_in_order(model: &Model) -> Vec<SynonymId> {
    let mut synonyms: Vec<SynonymId> = (0..model.synonyms.len()).map(SynonymId).collect();
    synonyms.sort_by_key(|id| precedence(model, &model[*id].name));
    synonyms
}

/// The same for functions, which come after the synonyms.
pub fn functions_in_order(model: &Model) -> Vec<ProcedureId> {
    let mut functions = model.functions.clone();
    functions.sort_by_key(|id| (!model[*id].is_public, precedence(model, &model[*id].name)));
    functions
}

impl Names {
    /// With the names of types that are taken so far.
    pub fn new(model: &Model) -> (Self, Namespace) {
        let mut types = Namespace::without(TYPES);
        let mut values = Namespace::without(&format!("{VALUES} {LOCALS}"));
        let mut methods = Namespace::without(HOST_METHODS);
        let processes = process_names(model, &mut types);
        let system = system_name(model, &mut types);
        let synonyms = synonym_names(model, &mut values);
        let mut plain_names = Vec::new();
        for id in functions_in_order(model) {
            plain_names.push((id, values.add(&model[id].name.text, Case::Snake)));
        }
        let sheets = sheet_names(model, &mut values);
        let mut private_values = values.clone();
        let mut not_for_locals = Namespace::without(IN_BODIES);
        let mut functions = HashMap::default();
        for (id, plain) in plain_names {
            let name = FunctionName::new(plain, &model[id], &mut private_values);
            not_for_locals.reserve(&name.plain);
            name.counted
                .iter()
                .for_each(|counted| not_for_locals.reserve(counted));
            functions.insert(id, name);
        }
        let names = Self {
            signals: signal_names(model),
            signal_fields: model.signals.iter().map(signal_fields).collect(),
            externals: external_names(model, &mut methods),
            output_from: methods.add("output_from", Case::Snake),
            sheets,
            values,
            not_for_locals,
            system,
            processes,
            synonyms,
            functions,
        };
        (names, types)
    }

    /// The parameters of a public function.
    pub fn of_parameters(&self, model: &Model, parameters: &[VariableId]) -> Vec<Name> {
        let mut namespace = Namespace::default();
        let texts = parameters
            .iter()
            .map(|parameter| &model[*parameter].name.text);
        let name = |text: &String| namespace.add_avoiding(text, Case::Snake, &self.values);
        texts.map(name).collect()
    }
}

fn process_names(model: &Model, types: &mut Namespace) -> Vec<ProcessName> {
    let mut modules = Namespace::without(&format!("{VALUES} sdlgen_runtime"));
    let name = |process: &Process| ProcessName {
        machine: types.add(&process.name.text, Case::Camel),
        module: modules.add(&process.name.text, Case::Snake),
    };
    model.processes.iter().map(name).collect()
}

fn system_name(model: &Model, types: &mut Namespace) -> Name {
    let system = &model.program.system;
    let is_namesake = |process: &Process| process.name.is(&system.text);
    let shares_name = model.is_single() || model.processes.iter().any(is_namesake);
    let suffix = if shares_name { "_system" } else { "" };
    types.add(&format!("{system}{suffix}"), Case::Camel)
}

fn synonym_names(model: &Model, values: &mut Namespace) -> Vec<Name> {
    let mut names = vec![Name::default(); model.synonyms.len()];
    for id in synonyms_in_order(model) {
        names[id.0] = values.add(&model[id].name.text, synonym_case(model, &model[id]));
    }
    names
}

fn sheet_names(model: &Model, values: &mut Namespace) -> Vec<Name> {
    let mut files: Vec<_> = model.sources.0.iter().enumerate().collect();
    files.sort_by_key(|(_, source)| source.file_name());
    let mut names = vec![Name::default(); files.len()];
    for (file, source) in files {
        names[file] = values.add(source.file_name(), Case::Shouty);
    }
    names
}

fn signal_names(model: &Model) -> Vec<Name> {
    let mut variants = Namespace::default();
    let name = |signal: &Signal| match signal.kind {
        SignalKind::Spontaneous => variants.add("Spontaneous", Case::Camel),
        _ => variants.add(&signal.name.text, Case::Camel),
    };
    model.signals.iter().map(name).collect()
}

fn signal_fields(signal: &Signal) -> Vec<Name> {
    let mut fields = Namespace::default();
    let names = signal.value_names.iter();
    names
        .map(|name| fields.add(&name.text, Case::Snake))
        .collect()
}

fn external_names(model: &Model, methods: &mut Namespace) -> Vec<Name> {
    let usual = |external: &External| {
        // A setting takes `&self`, so Rust would find the prelude's method first.
        let is_in_prelude =
            || ["into", "try_into"].contains(&&*cased(&external.name.text, Case::Snake));
        match external.kind {
            ExternalKind::Any => "choose_any".to_owned(),
            ExternalKind::Setting if is_in_prelude() => format!("{}_setting", external.name),
            _ => external.name.text.clone(),
        }
    };
    let name = |id: ExternalId| match model.given_name(id) {
        Some(given) => methods.add(given, Case::Snake),
        None => methods.add(&usual(&model[id]), Case::Snake),
    };
    (0..model.externals.len())
        .map(ExternalId)
        .map(name)
        .collect()
}
