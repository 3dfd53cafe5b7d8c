//! Model to Rust.

mod code;
mod data;
mod derives;
mod docs;
mod host;
mod machine;
mod names;
mod numbered;
mod order;
mod packages;
mod parameters;
mod process_types;
mod rust_names;
mod scenarios;
mod stored;
mod system;
mod text;

pub(crate) use scenarios::Test;

use crate::Error;
use crate::wishes::Wishes;
use code::Callee;
use names::Names;
use proc_macro2::TokenStream;
use quote::quote;
use sdlgen_front::Diagnostic;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;
use std::collections::{BTreeSet, HashMap};

/// When serde's traits are derived.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Serde {
    #[default]
    Never,
    Always,
    Feature(String),
}

impl From<bool> for Serde {
    fn from(enabled: bool) -> Self {
        if enabled { Self::Always } else { Self::Never }
    }
}

struct Emitter<'m> {
    model: &'m Model,
    serde: Serde,
    wishes: &'m Wishes,
    imports: packages::Imports,
    storing: stored::Storing,
    names: Names,
    types: data::Types,
    /// The functions emitted so far.
    procedures: HashMap<ProcedureId, Callee>,
    /// For each procedure, the number of places that call it.
    calls: Vec<usize>,
    /// The files that faults are placed in.
    sheets: BTreeSet<u32>,
    comments: text::Comments,
    bodies: text::Bodies,
    needs_libm: bool,
    /// What procedures outside any process ask of a host.
    shared: host::Asks,
}

/// The code, and why some of its names have numbers. Those notes are no fault of the model's.
pub(crate) fn emit(
    model: &Model,
    serde: Serde,
    wishes: &Wishes,
    tests: &[Test],
) -> Result<(String, Vec<Diagnostic>), Error> {
    sdlgen_front::limits::with_deep_stack(|| {
        let mut emitter = Emitter::new(model, serde, wishes);
        let file = emitter.file(tests);
        let notes = emitter.numbered_names();
        let code = text::format(
            file,
            emitter.bodies,
            &emitter.comments,
            model,
            &emitter.names,
            &notes,
        )?;
        Ok((code, notes))
    })
}

pub(crate) fn rust_names(model: &Model) -> Vec<(Span, String)> {
    let wishes = Wishes::default();
    let mut emitter = Emitter::new(model, Serde::Never, &wishes);
    emitter.file(&[]);
    emitter.rust_names()
}

impl<'m> Emitter<'m> {
    fn new(model: &'m Model, serde: Serde, wishes: &'m Wishes) -> Self {
        let names = Names::new(model);
        let imports = packages::Imports::new(model, wishes);
        let types = data::Types::new(model, &imports);
        let shared = host::Asks::of_functions(model);
        Self {
            model,
            serde,
            wishes,
            imports,
            storing: stored::Storing::default(),
            names,
            types,
            procedures: HashMap::new(),
            calls: code::count_calls(model),
            sheets: BTreeSet::new(),
            comments: text::Comments::default(),
            bodies: Vec::new(),
            needs_libm: false,
            shared,
        }
    }

    fn file(&mut self, tests: &[Test]) -> TokenStream {
        let model = self.model;
        let synonyms = self.synonyms();
        let shared_host = self.shared_host();
        let functions = self.procedures(&model.functions, None);
        let lints = names::logic_lints();
        let functions = (!functions.is_empty()).then(|| {
            quote! {
                #[allow(unused_imports)]
                pub use _procedures::*;
                #lints mod _procedures { #[allow(unused_imports)] use super::*; #functions }
            }
        });
        let machines: Vec<_> = model
            .process_ids()
            .map(|process| self.machine(process))
            .collect();
        let behaviour = match &machines[..] {
            [] => TokenStream::new(),
            [only] if model.is_single() => only.items.clone(),
            _ => self.system(&machines),
        };
        let tests = self.tests(tests);
        let size_tests = self.size_tests();
        let exports = self.unnamed_exports();
        let options = self.package_options();
        let types = self.type_definitions();
        let imports = self.imports.items();
        let is_on_heap = |sort: &Sort| sort.kind.is_on_heap();
        let alloc = model
            .sorts
            .iter()
            .any(is_on_heap)
            .then(|| quote!(rt::require!(alloc);));
        let mut sheets: Vec<_> = self
            .sheets
            .iter()
            .map(|file| {
                (
                    &self.names.sheets[*file as usize],
                    model.sources.0[*file as usize].file_name(),
                )
            })
            .collect();
        sheets.sort();
        let sheets = sheets.into_iter().map(
            |(name, file)| quote!(const #name: rt::support::Sheet = rt::support::Sheet(#file);),
        );
        let libm = self.needs_libm.then(|| quote!(rt::require!(libm);));
        let serde = (self.serde == Serde::Always).then(|| quote!(rt::require!(serde);));
        quote! {
            #[allow(unused_imports)]
            use sdlgen_runtime::{self as rt, Initial as _, support::Arithmetic as _};
            rt::require!(version 3);
            #alloc #libm #serde #imports #shared_host #behaviour #types #synonyms #functions #exports #options #size_tests #(#sheets)* #tests
        }
    }

    /// The constant for a span's file, and its line.
    fn place(&mut self, span: Span) -> (proc_macro2::Ident, TokenStream) {
        let file = self.model.sources.written(span).file;
        self.sheets.insert(file);
        (
            self.names.sheets[file as usize].clone(),
            text::number(self.model.sources.line(span).into()),
        )
    }

    /// A fault, by the name of the runtime's method that makes it.
    fn fault(&mut self, kind: &str, span: Span) -> TokenStream {
        let (sheet, line) = self.place(span);
        let kind = names::ident(kind);
        quote!(#sheet.#kind(#line))
    }

    /// The derives that everything stored has.
    fn serde_derive(&self) -> Option<TokenStream> {
        let derive = quote!(derive(rt::serde::Serialize, rt::serde::Deserialize));
        self.with_serde(&[derive, quote!(serde(crate = "rt::serde"))])
    }

    /// Attributes that apply when serde's traits are derived.
    fn with_serde(&self, attributes: &[TokenStream]) -> Option<TokenStream> {
        match &self.serde {
            Serde::Never => None,
            Serde::Always => Some(quote!(#(#[#attributes])*)),
            Serde::Feature(feature) => {
                Some(quote!(#[cfg_attr(feature = #feature, #(#attributes),*)]))
            }
        }
    }

    /// What stands before an item that is there only then. `None` if they never are.
    fn serde_gate(&self) -> Option<TokenStream> {
        match &self.serde {
            Serde::Never => None,
            Serde::Always => Some(quote!()),
            Serde::Feature(feature) => Some(quote!(#[cfg(feature = #feature)])),
        }
    }
}
