//! What loading checks beyond the types: least sizes of strings, the counters of loops, and the stacks of recursion.

use crate::emit::Emitter;
use crate::emit::code::Scope;
use crate::emit::machine::positional;
use crate::emit::text::number;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use sdlgen_front::ids::{HashMap, HashSet};
use sdlgen_front::model::*;

#[derive(Default)]
pub(super) struct Sizes {
    short: Option<Short>,
    /// The function that tests a struct or a choice, if there is anything to test.
    tests: HashMap<SortId, Option<Ident>>,
    items: TokenStream,
}

/// The strings that a run can leave below their least size, by their capacities.
#[derive(Default)]
struct Short {
    /// Those that start empty.
    unset: HashSet<usize>,
    /// Those that are lengthened by writing past their end.
    grown: HashSet<usize>,
}

impl Short {
    fn of(model: &Model) -> Self {
        let mut short = Self::default();
        let mut plain = HashSet::default();
        for own in &model.variables {
            let is_given = matches!(own.owner, Owner::Process(process) if model[process].parameters.iter().any(|id| std::ptr::eq(&model[*id], own)));
            if !is_given && (own.has_value || plain.insert(own.sort)) {
                short.note(model, &own.initial, own.sort);
            }
        }
        for part in model.nodes.iter().flat_map(|node| &node.args) {
            part.visit(&mut |own| {
                _ = model
                    .constant(own)
                    .map(|value| short.note(model, value, own.sort))
            });
        }
        let assignments = model
            .nodes
            .iter()
            .filter(|node| node.action == Action::Assign);
        for whole in assignments.flat_map(|node| node.args[0].wholes()) {
            if let Some((list, filler)) = model.list(whole.sort).zip(model.filler(whole.sort)) {
                short
                    .grown
                    .extend((list.min < list.capacity).then_some(list.capacity));
                short.note(model, filler, list.element);
            }
        }
        short
    }

    fn note(&mut self, model: &Model, value: &Value, sort: SortId) {
        let items = value.items();
        let too_short = model.list(sort).filter(|list| items.len() < list.min);
        self.unset.extend(too_short.map(|list| list.capacity));
        match (value, model.element(sort)) {
            (Value::Choice(which, inner), _) => {
                self.note(model, inner, model.fields(sort)[*which].sort)
            }
            (_, Some(element)) => {
                for alike in items.chunk_by(Value::eq) {
                    self.note(model, &alike[0], element);
                }
            }
            (_, None) => {
                for (part, field) in items.iter().zip(model.fields(sort)) {
                    if *part != Value::Absent {
                        self.note(model, part, field.sort);
                    }
                }
            }
        }
    }
}

fn all_of(tests: impl IntoIterator<Item = TokenStream>) -> Option<TokenStream> {
    tests.into_iter().reduce(|all, test| quote!(#all && #test))
}

impl Emitter<'_> {
    /// The condition that each string in a place has its least size.
    fn has_sizes(&mut self, place: &TokenStream, sort: SortId) -> Option<TokenStream> {
        let model = self.model;
        if let Some(held) = model.held(sort) {
            return self.all_have_sizes(place, held);
        } else if !model.fields(sort).is_empty() {
            let test = self.size_test(model.plain(sort))?;
            return Some(quote!(#test(&#place)));
        }
        let items = match model.kind(sort) {
            Kind::Array { .. } => quote!(#place.items()),
            _ => place.clone(),
        };
        let each = self.all_have_sizes(&items, model.element(sort)?);
        let short = self
            .storing
            .sizes
            .short
            .get_or_insert_with(|| Short::of(model));
        let list = model
            .list(sort)
            .filter(|list| list.min > 0 && !short.grown.contains(&list.capacity));
        let own = list.map(|list| {
            let min = number(list.min as i128);
            let first = number(short.unset.contains(&list.capacity).into());
            quote!(!(#first..#min).contains(&#place.len()))
        });
        let is_idle =
            list.is_some_and(|list| list.min == 1 && short.unset.contains(&list.capacity));
        all_of(own.filter(|_| !is_idle).into_iter().chain(each))
    }

    fn all_have_sizes(&mut self, items: &TokenStream, sort: SortId) -> Option<TokenStream> {
        let each = self.has_sizes(&quote!((*item)), sort)?;
        Some(quote!(#items.iter().all(|item| #each)))
    }

    fn size_test(&mut self, sort: SortId) -> Option<Ident> {
        if let Some(known) = self.storing.sizes.tests.get(&sort) {
            return known.clone();
        }
        let model = self.model;
        let mut tests = Vec::new();
        for (position, field) in model.fields(sort).iter().enumerate() {
            let member = self.members(sort)[position].clone();
            tests.extend(match model.kind(sort) {
                Kind::Choice(_) => {
                    let accessor = self.accessor(sort, position, false);
                    let test = self.has_sizes(&quote!((*item)), field.sort);
                    test.map(|test| quote!(value.#accessor().is_none_or(|item| #test)))
                }
                _ if field.is_optional => self.all_have_sizes(&quote!(value.#member), field.sort),
                _ => self.has_sizes(&quote!(value.#member), field.sort),
            });
        }
        let name = all_of(tests).map(|test| {
            let ty = self.ty(sort);
            let gate = self.serde_gate();
            let name = format_ident!("_has_sizes_{ty}", ty = ty.to_string());
            let item = quote!(#gate #[allow(non_snake_case, clippy::all)] fn #name(value: &#ty) -> bool { #test });
            self.storing.sizes.items.extend(item);
            name
        });
        self.storing.sizes.tests.entry(sort).or_insert(name).clone()
    }

    /// The functions that the machines' checks have needed.
    pub fn size_tests(&mut self) -> TokenStream {
        std::mem::take(&mut self.storing.sizes.items)
    }

    fn waiting_have_sizes(&mut self, process: &Process) -> Option<TokenStream> {
        let model = self.model;
        let mut arms = Vec::new();
        for signal in &process.inputs {
            let sorts = &model[*signal].parameters;
            let mut bindings = Vec::new();
            let mut tests = Vec::new();
            for (name, sort) in positional(sorts.len()).into_iter().zip(sorts) {
                let test = self.has_sizes(&quote!((*#name)), *sort);
                bindings.push(test.as_ref().map_or(quote!(_), |_| quote!(#name)));
                tests.extend(test);
            }
            let pattern = self.signal(&quote!(Input), *signal, &bindings);
            arms.extend(all_of(tests).map(|test| quote!(#pattern => #test)));
        }
        let others = (arms.len() < process.inputs.len()).then(|| quote!(_ => true));
        let item = match process.uses.identities.contains(&Identity::Sender) {
            true => quote!((_, input)),
            false => quote!(input),
        };
        arms.first()?;
        Some(quote!(self.queue.iter().all(|#item| match input { #(#arms,)* #others })))
    }

    /// The method that finds a field which no run can have left as it is.
    pub(super) fn soundness(&mut self, id: ProcessId, scope: &Scope) -> Option<TokenStream> {
        let model = self.model;
        let process = &model[id];
        let mut tests = Vec::new();
        for variable in &process.variables {
            if let Some(field) = scope.fields.get(variable) {
                let test = self.has_sizes(&quote!(self.#field), model[*variable].sort);
                tests.extend(test.map(|test| (field.to_string(), test)));
            }
        }
        let counters = self.for_each_stored(id, scope, &mut |_, value, variable| {
            let (min, max) = *model.stored_ranges.get(&variable)?;
            let range = (min.max(INTEGER_BOUNDS.0), max.min(INTEGER_BOUNDS.1));
            let [min, max] = [range.0, range.1].map(number);
            let is_number = model.same(model[variable].sort, SortId::INTEGER);
            (is_number && range != INTEGER_BOUNDS)
                .then(|| quote!(is_sound &= (#min..=#max).contains(&#value);))
        });
        let whole_test =
            |(field, checks)| (field, quote!({ let mut is_sound = true; #checks is_sound }));
        tests.extend(counters.into_iter().map(whole_test));
        if scope.has_queue {
            tests.extend(
                self.waiting_have_sizes(process)
                    .map(|test| ("_waiting".into(), test)),
            );
        }
        for (depth, procedures) in &process.recursions {
            let Some(field) = scope.fields.get(depth) else {
                continue;
            };
            let lengths = procedures.iter().map(|stacks| {
                let fields = stacks.iter().filter_map(|stack| scope.fields.get(stack));
                quote!(&[#(self.#fields.len()),*])
            });
            let limit = number(model.options.recursion_depth.into());
            tests.push((
                field.to_string(),
                quote!(rt::stored::is_open(self.#field, #limit, &[#(#lengths),*])),
            ));
        }
        let (fields, tests): (Vec<_>, Vec<_>) = tests.into_iter().unzip();
        fields.first()?;
        Some(quote! {
            #[allow(clippy::all, unused_variables)]
            fn unsound_field(&self) -> Option<&'static str> {
                #(if !(#tests) { return Some(#fields); })*
                None
            }
        })
    }
}
