//! What several processes of one type do, written once.
//!
//! Each process has its own enums and `Host`, which programs rely on. So no function can serve two,
//! and their private methods go into a macro. Its parameters are the names that differ among them.

use super::names::{Case, Names, Namespace};
use super::text::own_doc;
use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use sdlgen_front::model::{Model, ProcessId};
use sdlgen_front::source::Span;
use std::collections::{BTreeMap, HashMap};

/// A macro's definition is no code that can be laid out, so this stands in for it until the end.
const PLACEHOLDER: &str = "__process_type!";

/// A macro's parameters: each has one name in each process.
#[derive(Default)]
struct Parameters {
    names: Vec<Vec<Ident>>,
    /// What each is called in the macro.
    own: Vec<String>,
    positions: HashMap<Vec<Ident>, usize>,
}

impl Parameters {
    fn name_for(&mut self, names: Vec<Ident>) -> &str {
        let next = self.names.len();
        let position = *self.positions.entry(names.clone()).or_insert(next);
        if position == next {
            let mut own = names[0].to_string();
            while self.own.contains(&own) {
                own.push('_');
            }
            self.own.push(own);
            self.names.push(names);
        }
        &self.own[position]
    }
}

/// Whether two pieces of code differ in nothing but names.
fn are_alike(left: TokenStream, right: TokenStream) -> bool {
    let mut others = right.into_iter();
    let all_fit = left.into_iter().all(|own| match (own, others.next()) {
        (TokenTree::Group(own), Some(TokenTree::Group(other))) => {
            own.delimiter() == other.delimiter() && are_alike(own.stream(), other.stream())
        }
        (TokenTree::Ident(own), Some(TokenTree::Ident(other))) => {
            own == other || is_name(&own) && is_name(&other)
        }
        (own, Some(other)) => own.to_string() == other.to_string(),
        (_, None) => false,
    });
    all_fit && others.next().is_none()
}

/// What a model has named. Only types, variants and constants can differ, and no keyword does.
fn is_name(word: &Ident) -> bool {
    word != "Self" && word.to_string().starts_with(char::is_uppercase)
}

/// One version for all that are alike. Each name that differs is a parameter, after `sigil`.
fn merged(versions: Vec<TokenStream>, sigil: &str, parameters: &mut Parameters) -> TokenStream {
    let mut streams: Vec<_> = versions.into_iter().map(TokenStream::into_iter).collect();
    let mut all = TokenStream::new();
    loop {
        let trees: Vec<TokenTree> = streams.iter_mut().filter_map(Iterator::next).collect();
        let Some(mut tree) = trees.first().cloned() else {
            return all;
        };
        let mut inner = Vec::new();
        let mut names = Vec::new();
        for own in trees {
            match own {
                TokenTree::Group(group) => inner.push(group.stream()),
                TokenTree::Ident(name) => names.push(name),
                _ => {}
            }
        }
        if let TokenTree::Group(group) = &mut tree {
            *group = Group::new(group.delimiter(), merged(inner, sigil, parameters));
        } else if names.iter().any(|own| *own != names[0]) {
            tree = format_ident!("{sigil}{}", parameters.name_for(names)).into();
        }
        all.extend([tree]);
    }
}

fn private_method(item: &syn::ImplItem) -> Option<&Ident> {
    let syn::ImplItem::Fn(method) = item else {
        return None;
    };
    (!matches!(method.vis, syn::Visibility::Public(_))).then_some(&method.sig.ident)
}

/// Takes out the private methods that all these machines have alike, each in all its versions.
fn take_common(machines: &mut [&mut Vec<syn::ImplItem>]) -> Vec<Vec<TokenStream>> {
    let mut versions: HashMap<Ident, Vec<TokenStream>> = HashMap::new();
    for item in machines.iter().flat_map(|own| own.iter()) {
        if let Some(name) = private_method(item) {
            let all = versions.entry(name.clone()).or_default();
            all.push(item.to_token_stream());
        }
    }
    versions.retain(|_, all| {
        let is_like_first = |own: &TokenStream| are_alike(all[0].clone(), own.clone());
        all.len() == machines.len() && all[1..].iter().all(is_like_first)
    });
    let in_order = machines[0].iter().filter_map(private_method);
    let common = in_order.filter_map(|name| versions.get(name).cloned());
    let common = common.collect();
    for items in machines {
        items.retain(|own| private_method(own).is_none_or(|name| !versions.contains_key(name)));
    }
    common
}

/// What stands for `$` while the code is laid out. No text in it may look the same.
fn unused_sigil(common: &[Vec<TokenStream>]) -> String {
    let code: String = common.iter().map(|own| own[0].to_string()).collect();
    let mut sigil = String::from("ǂ");
    while code.contains(&sigil) {
        sigil.push('ǂ');
    }
    sigil
}

/// The definition of a macro, which is called from each of these machines in place of its methods.
fn share(name: &Ident, machines: &mut [&mut Vec<syn::ImplItem>]) -> syn::Result<Option<String>> {
    let common = take_common(machines);
    if common.is_empty() {
        return Ok(None);
    }
    let sigil = unused_sigil(&common);
    let mut parameters = Parameters::default();
    let mut methods = TokenStream::new();
    for versions in common {
        methods.extend(merged(versions, &sigil, &mut parameters));
    }
    for (position, items) in machines.iter_mut().enumerate() {
        let arguments = parameters.names.iter().map(|names| &names[position]);
        items.push(syn::parse2(quote!(#name!(#(#arguments),*);))?);
    }
    // Two levels deep, as in the macro.
    let nested = syn::parse2(quote!(mod outer { impl Inner { #methods } }))?;
    let code = prettyplease::unparse(&nested).replace(&sigil, "$");
    let body = code.splitn(3, '\n').last().unwrap_or_default();
    let pattern = parameters.own.iter().map(|own| format!("${own}:ident"));
    let pattern = pattern.collect::<Vec<_>>().join(", ");
    let definition = format!("macro_rules! {name} {{\n    ({pattern}) => {{\n{body}");
    Ok(Some(definition))
}

/// The methods of the machine in a process's module.
fn methods_in<'i>(
    module: &'i mut syn::ItemMod,
    machine: &Ident,
) -> Option<&'i mut Vec<syn::ImplItem>> {
    let (_, items) = module.content.as_mut()?;
    items.iter_mut().find_map(|item| match item {
        syn::Item::Impl(own) if own.trait_.is_none() => {
            let is_meant = *machine == own.self_ty.to_token_stream().to_string();
            is_meant.then_some(&mut own.items)
        }
        _ => None,
    })
}

/// The macros of a file.
#[derive(Default)]
pub(super) struct Macros(Vec<String>);

impl Macros {
    /// Each goes before the module of its type's first process.
    pub fn take_from(file: &mut syn::File, model: &Model, names: &Names) -> syn::Result<Self> {
        let mut by_text: BTreeMap<Span, Vec<ProcessId>> = BTreeMap::new();
        for id in model.process_ids() {
            let like = by_text.entry(model[id].written_as.span).or_default();
            like.push(id);
        }
        let mut macros = Self::default();
        let mut taken = Namespace::default();
        for processes in by_text.values().filter(|own| own.len() > 1) {
            let type_name = &model[processes[0]].written_as.text;
            let name = taken.add(&format!("{type_name}_behaviour"), Case::Snake);
            let pairs = processes.iter().map(|id| &names.processes[id.0]);
            let modules = pairs.map(|(machine, module)| (module, machine)).collect();
            macros.add(file, &name, &modules)?;
        }
        Ok(macros)
    }

    /// `modules` gives the machine in each.
    fn add(
        &mut self,
        file: &mut syn::File,
        name: &Ident,
        modules: &HashMap<&Ident, &Ident>,
    ) -> syn::Result<()> {
        let mut first = None;
        let mut machines = Vec::new();
        for (position, item) in file.items.iter_mut().enumerate() {
            if let syn::Item::Mod(module) = item
                && let Some(machine) = modules.get(&module.ident)
            {
                first.get_or_insert(position);
                machines.extend(methods_in(module, machine));
            }
        }
        let Some(first) = first else { return Ok(()) };
        if let Some(definition) = share(name, &mut machines)? {
            let doc = own_doc(
                "What all processes of one type do. Each module has its own enums and `Host`.",
            );
            let number = syn::Index::from(self.0.len());
            let placeholder = quote!(#doc __process_type!(#number););
            file.items.insert(first, syn::parse2(placeholder)?);
            self.0.push(definition);
        }
        Ok(())
    }

    /// A file's code with each definition in its place.
    pub fn put_into(&self, mut code: String) -> String {
        for (number, definition) in self.0.iter().enumerate() {
            let line = format!("\n{PLACEHOLDER}({number});\n");
            code = code.replacen(&line, &format!("\n{definition}"), 1);
        }
        code
    }
}
