//! Model to Rust.

mod code;
mod data;
mod host;
mod machine;
mod names;
mod scenarios;
mod system;
mod text;

pub(crate) use scenarios::Test;

use crate::Error;
use code::Callee;
use names::Names;
use proc_macro2::TokenStream;
use quote::quote;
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
    names: Names,
    types: data::Types,
    /// The functions emitted so far.
    procedures: HashMap<ProcedureId, Callee>,
    /// The files that faults are placed in.
    sheets: BTreeSet<u32>,
    comments: Vec<String>,
    bodies: text::Bodies,
    needs_libm: bool,
    /// What procedures outside any process ask of a host.
    shared: host::Asks,
}

pub(crate) fn emit(model: &Model, serde: Serde, tests: &[Test]) -> Result<String, Error> {
    sdlgen_front::limits::with_deep_stack(|| {
        let (names, types, shared) =
            (Names::new(model), data::Types::new(model), host::Asks::of_functions(model));
        let mut emitter = Emitter {
            model,
            serde,
            names,
            types,
            procedures: HashMap::new(),
            sheets: BTreeSet::new(),
            comments: Vec::new(),
            bodies: Vec::new(),
            needs_libm: false,
            shared,
        };
        let file = emitter.file(tests);
        text::format(file, emitter.bodies, &emitter.comments, model)
    })
}

impl Emitter<'_> {
    fn file(&mut self, tests: &[Test]) -> TokenStream {
        let model = self.model;
        let (synonyms, shared_host) = (self.synonyms(), self.shared_host());
        let functions = self.procedures(&model.functions, None);
        let machines: Vec<_> = model.process_ids().map(|process| self.machine(process)).collect();
        let behaviour = match &machines[..] {
            [] => TokenStream::new(),
            [only] if model.is_single() => only.items.clone(),
            _ => self.system(&machines),
        };
        let (tests, types) = (self.tests(tests), self.type_definitions());
        let mut sheets: Vec<_> = self
            .sheets
            .iter()
            .map(|file| (&self.names.sheets[*file as usize], model.sources.0[*file as usize].file_name()))
            .collect();
        sheets.sort();
        let sheets = sheets
            .into_iter()
            .map(|(name, file)| quote!(const #name: rt::support::Sheet = rt::support::Sheet(#file);));
        let (libm, serde) = (
            self.needs_libm.then(|| quote!(rt::require!(libm);)),
            (self.serde == Serde::Always).then(|| quote!(rt::require!(serde);)),
        );
        quote! {
            #[allow(unused_imports)]
            use sdlgen_runtime::{self as rt, Initial as _, support::Arithmetic as _};
            rt::require!(version 1);
            #libm #serde #(#sheets)* #types #synonyms #shared_host #functions #behaviour #tests
        }
    }

    /// The constant for a span's file, and its line.
    fn place(&mut self, span: Span) -> (proc_macro2::Ident, TokenStream) {
        self.sheets.insert(span.file);
        (self.names.sheets[span.file as usize].clone(), text::number(self.model.sources.line(span).into()))
    }

    /// A fault, by the name of the runtime's method that makes it.
    fn fault(&mut self, kind: &str, span: Span) -> TokenStream {
        let ((sheet, line), kind) = (self.place(span), names::ident(kind));
        quote!(#sheet.#kind(#line))
    }

    /// The derives that everything stored has.
    fn serde_derive(&self) -> Option<TokenStream> {
        let (derive, path) = (
            quote!(derive(rt::serde::Serialize, rt::serde::Deserialize)),
            quote!(serde(crate = "rt::serde")),
        );
        match &self.serde {
            Serde::Never => None,
            Serde::Always => Some(quote!(#[#derive] #[#path])),
            Serde::Feature(feature) => Some(quote!(#[cfg_attr(feature = #feature, #derive, #path)])),
        }
    }

    /// Whether machines can be stored, and so must know their model.
    fn is_stored(&self) -> bool {
        self.serde != Serde::Never
    }
}
