//! The items that define a sort.

use crate::emit::Emitter;
use crate::emit::code::{Function, Scope};
use crate::emit::derives::Traits;
use crate::emit::docs;
use crate::emit::machine::Variant;
use crate::emit::names::{Case, enum_lints};
use crate::emit::text::{doc, number};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sdlgen_front::model::*;

impl Emitter<'_> {
    pub(super) fn definition(&mut self, sort: SortId) -> TokenStream {
        let own = &self.model[sort];
        let name = self.types.names[&sort].clone();
        let doc = doc(&docs::of_sort(self.model, sort));
        let (item, printing) = match &own.kind {
            Kind::Enum(answers) if own.origin == Origin::Internal => {
                return self.plain_enum(
                    sort,
                    &name,
                    &quote!(#[doc = " The answers to a question of the host."] pub),
                    |position| format!("Takes the branch {}.", answers[position].name),
                );
            }
            Kind::Enum(literals) => self.enumeration(sort, &name, literals),
            Kind::Struct(fields) => self.record(sort, &name, fields),
            Kind::Choice(fields) => self.choice(sort, &name, fields),
            Kind::Subset {
                base,
                rule,
                is_secret,
            } => return self.subset(sort, *base, rule, *is_secret),
            _ => {
                let structure = self.structure(sort, false);
                return quote!(#doc pub type #name = #structure;);
            }
        };
        let initial = own.has_initial.then(|| self.initial_value(sort, &name));
        let prints = self.types.prints && !own.holds_opaque;
        let printing = prints.then(|| quote!(impl rt::support::Print for #name { fn print(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result { #printing } }));
        let access = self.sparse_access(sort, &name);
        quote!(#doc #item #access #initial #printing)
    }

    /// The methods of a sparse array. They do what those of `Data` do to its values.
    fn sparse_access(&mut self, sort: SortId, name: &Ident) -> Option<TokenStream> {
        let sparse = self.model.sparse(sort)?;
        let [index, item, entry] =
            [sparse.index, sparse.item, sparse.entry].map(|own| self.ty(own));
        let list = match self.model[sort].is_copy {
            true => quote!(rt::List),
            false => quote!(rt::HeapList),
        };
        Some(quote! {
            impl #name {
                /// The item at an index, to look at.
                pub fn at(&self, index: #index) -> &#item {
                    let entry = self.entries.iter().find(|entry| entry.index == index);
                    entry.map_or(&self.rest, |entry| &entry.item)
                }
                /// The item at an index.
                pub fn get(&self, index: #index) -> #item { *self.at(index) }
                /// The array with this item at an index, unless that takes one entry too many.
                pub fn with(&self, index: #index, item: #item) -> Option<Self> {
                    let before = self.entries.iter().filter(|entry| entry.index < index).copied();
                    let own = PartialEq::ne(&item, &self.rest).then_some(#entry { index, item });
                    let after = self.entries.iter().filter(|entry| entry.index > index).copied();
                    let entries = #list::new(before.chain(own).chain(after))?;
                    Some(Self { rest: self.rest, entries })
                }
            }
        })
    }

    fn initial_value(&mut self, sort: SortId, name: &Ident) -> TokenStream {
        let own = &self.model[sort];
        let initial = self.spelled_out(&own.initial, sort);
        if !own.is_copy {
            return quote!(#[allow(clippy::derivable_impls)] impl Default for #name { fn default() -> Self { #initial } });
        }
        quote! {
            impl rt::Initial for #name { const INITIAL: Self = #initial; }
            impl Default for #name { fn default() -> Self { Self::INITIAL } }
        }
    }

    /// An enum of a sort's literals, with nothing else. `opening` stands before `enum`.
    pub fn plain_enum(
        &mut self,
        sort: SortId,
        name: &Ident,
        opening: &TokenStream,
        told: impl Fn(usize) -> String,
    ) -> TokenStream {
        let serde = self.serde_derive();
        let given = self.wishes.attributes_of(&self.model[sort]);
        let derives =
            Traits::new(true, None, &["Eq", "PartialOrd", "Ord", "Hash"], &given).attributes;
        let docs = (0..self.model.literals(sort).len()).map(|position| doc(&told(position)));
        let members = self.members(sort);
        let lints = enum_lints();
        quote!(#derives #serde #(#given)* #lints #opening enum #name { #(#docs #members),* })
    }

    fn enumeration(
        &mut self,
        sort: SortId,
        name: &Ident,
        literals: &[Literal],
    ) -> (TokenStream, TokenStream) {
        let item = self.plain_enum(sort, name, &quote!(pub), |position| {
            docs::of_literal(&literals[position])
        });
        let count = number(literals.len() as i128);
        let members = self.members(sort);
        let numbers = literals.iter().map(|literal| number(literal.number.into()));
        let is_counted = literals
            .iter()
            .zip(0..)
            .all(|(literal, position)| literal.number == position);
        let numbering = if is_counted {
            quote!(self as i64)
        } else {
            quote!(match self { #(Self::#members => #numbers),* })
        };
        let texts = literals.iter().map(|literal| &literal.name.text);
        let item = quote! {
            #item
            impl #name {
                /// Each literal, in the order declared.
                pub const ALL: [Self; #count] = [#(Self::#members),*];
                /// The literal's number.
                pub const fn number(self) -> i64 { #numbering }
            }
            impl TryFrom<i64> for #name {
                type Error = rt::InvalidValue;
                fn try_from(number: i64) -> Result<Self, rt::InvalidValue> {
                    Self::ALL.into_iter().find(|literal| literal.number() == number).ok_or(rt::InvalidValue::default())
                }
            }
            impl rt::Ordinal for #name {
                fn position(self) -> usize { self as usize }
                fn at(position: usize) -> Option<Self> { Self::ALL.get(position).copied() }
            }
        };
        (
            item,
            quote!(f.write_str(match self { #(Self::#members => #texts),* })),
        )
    }

    fn traits(&self, sort: SortId, debug: Option<TokenStream>) -> Traits {
        let own = &self.model[sort];
        let more = [
            self.types.has_equality[sort.0].then_some("Eq"),
            self.types.has_order[sort.0].then_some("PartialOrd"),
        ];
        let more: Vec<_> = more.into_iter().flatten().collect();
        let given = self.wishes.attributes_of(own);
        let mut traits = Traits::new(own.is_copy, debug, &more, &given);
        let serde = self.serde_derive();
        traits.attributes.extend(quote!(#serde #(#given)*));
        traits
    }

    fn field(&mut self, field: &Field, name: &Ident) -> TokenStream {
        let doc = doc(&docs::of_field(self.model, field));
        let ty = self.ty(field.sort);
        if !field.is_optional {
            return quote!(#doc pub #name: #ty);
        }
        let is_null = matches!(self.model.kind(field.sort), Kind::Null);
        let marked = [quote!(serde(default, with = "rt::stored::null"))];
        let marked = self.with_serde(&marked).filter(|_| is_null);
        quote!(#doc #marked pub #name: Option<#ty>)
    }

    fn record(
        &mut self,
        sort: SortId,
        name: &Ident,
        fields: &[Field],
    ) -> (TokenStream, TokenStream) {
        let members = self.members(sort).to_vec();
        let pairs = || members.iter().zip(fields);
        let declared: Vec<_> = pairs()
            .map(|(name, field)| self.field(field, name))
            .collect();
        let sorts: Vec<_> = pairs()
            .map(|(name, field)| (name.clone(), Some(field.sort)))
            .collect();
        let Traits { attributes, debug } = self.traits(sort, self.struct_debug(name, &sorts));
        let printed = pairs().map(|(name, field)| self.printed(&quote!(&self.#name), field.sort));
        (
            quote!(#attributes pub struct #name { #(#declared),* } #debug),
            quote!(rt::support::print_fields(f, &[#(#printed),*])),
        )
    }

    fn printed(&self, reference: &TokenStream, sort: SortId) -> TokenStream {
        match self.is_masked(sort) {
            true => quote!(&rt::support::Secret::of(#reference)),
            false => reference.clone(),
        }
    }

    fn choice(
        &mut self,
        sort: SortId,
        name: &Ident,
        fields: &[Field],
    ) -> (TokenStream, TokenStream) {
        let types: Vec<_> = fields.iter().map(|field| self.ty(field.sort)).collect();
        let [readers, writers] = [false, true].map(|is_mutable| {
            (0..fields.len())
                .map(|which| self.accessor(sort, which, is_mutable))
                .collect::<Vec<_>>()
        });
        let names = self.members(sort).iter().cloned();
        let variant = |(name, field): (Ident, &Field)| Variant {
            name,
            doc: String::new(),
            sorts: vec![field.sort],
            fields: Vec::new(),
        };
        let variants: Vec<_> = names.zip(fields).map(variant).collect();
        let Traits { attributes, debug } = self.traits(sort, self.enum_debug(name, &variants));
        let printed: Vec<_> = fields
            .iter()
            .map(|field| self.printed(&quote!(value), field.sort))
            .collect();
        let model = self.model;
        let docs = fields
            .iter()
            .map(|field| doc(&docs::of_field(model, field)));
        let members = self.members(sort);
        let lints = enum_lints();
        let texts = fields.iter().map(|field| format!("{} : ", field.name));
        let bodies: Vec<_> = members
            .iter()
            .map(|member| {
                if members.len() == 1 {
                    quote!(let Self::#member(value) = self; Some(value))
                } else {
                    quote!(if let Self::#member(value) = self { Some(value) } else { None })
                }
            })
            .collect();
        let item = quote! {
            #attributes #lints pub enum #name { #(#docs #members(#types)),* }
            #debug
            impl #name {
                #(
                    /// The value, if this is the alternative held.
                    pub fn #readers(&self) -> Option<&#types> { #bodies }
                    /// The same, to change.
                    pub fn #writers(&mut self) -> Option<&mut #types> { #bodies }
                )*
            }
        };
        (
            item,
            quote!(match self { #(Self::#members(value) => f.write_str(#texts).and_then(|()| rt::support::Print::print(#printed, f))),* }),
        )
    }

    fn subset(&mut self, sort: SortId, base: SortId, rule: &Expr, is_secret: bool) -> TokenStream {
        let name = self.types.names[&sort].clone();
        let doc = doc(&docs::of_sort(self.model, sort));
        let rule_name = self.names.types.add(&format!("{name}_rule"), Case::Camel);
        let ty = self.ty(base);
        let test = Function::new(self, &Scope::default(), None).predicate(rule);
        let subject = if rule.any(&|part| part.op == Op::Subject) {
            quote!(subject)
        } else {
            quote!(_)
        };
        let secret = |name: TokenStream| is_secret.then(|| quote!(const #name: bool = true;));
        let rule = if self.model[sort].is_copy {
            let initial = self.constant(&self.model[sort].initial, base);
            let secret = secret(quote!(SECRET));
            quote! {
                impl rt::Rule for #rule_name {
                    type Base = #ty;
                    const INITIAL: #ty = #initial;
                    #secret
                    fn holds(#subject: &#ty) -> bool { #test }
                }
            }
        } else {
            let secret = secret(quote!(IS_SECRET));
            quote! {
                impl rt::support::Constraint for #rule_name {
                    type Subject = #ty;
                    #secret
                    fn admits(#subject: &#ty) -> bool { #test }
                }
            }
        };
        quote! {
            #doc pub type #name = rt::Checked<#ty, #rule_name>;
            /// The constraint of the sort above.
            #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
            pub struct #rule_name;
            #rule
        }
    }
}
