//! The items that define a sort.

use crate::emit::Emitter;
use crate::emit::code::{Function, Scope};
use crate::emit::names::{Case, variant_lints};
use crate::emit::text::comment_of;
use crate::emit::text::{doc, number};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sdlgen_front::model::*;

impl Emitter<'_> {
    pub(super) fn definition(&mut self, sort: SortId) -> TokenStream {
        let (own, name) = (&self.model[sort], self.types.names[&sort].clone());
        let doc = doc(&comment_of(&own.name));
        let (item, printing) = match &own.kind {
            Kind::Enum(_) if own.origin == Origin::Internal => {
                return self.plain_enum(
                    sort,
                    &name,
                    &quote!(#[doc = " The answers to a question of the host."] pub),
                );
            }
            Kind::Enum(literals) => self.enumeration(sort, &name, literals),
            Kind::Struct(fields) => self.record(sort, &name, fields),
            Kind::Choice(fields) => self.choice(sort, &name, fields),
            Kind::Subset { base, rule, is_secret } => return self.subset(sort, *base, rule, *is_secret),
            _ => {
                let structure = self.structure(sort, false);
                return quote!(#doc pub type #name = #structure;);
            }
        };
        let initial = self.spelled_out(&own.initial, sort);
        let printing = self.types.prints.then(|| quote!(impl rt::support::Print for #name { fn print(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result { #printing } }));
        quote! {
            #doc #item
            impl rt::Initial for #name { const INITIAL: Self = #initial; }
            impl Default for #name { fn default() -> Self { Self::INITIAL } }
            #printing
        }
    }

    /// An enum of a sort's literals, with nothing else. `opening` stands before `enum`.
    pub fn plain_enum(&mut self, sort: SortId, name: &Ident, opening: &TokenStream) -> TokenStream {
        let (serde, docs) = (
            self.serde_derive(),
            self.model.literals(sort).iter().map(|literal| doc(&comment_of(&literal.name))),
        );
        let members = self.members(sort);
        let lints = variant_lints(name, members);
        quote!(#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)] #serde #lints #opening enum #name { #(#docs #members),* })
    }

    fn enumeration(
        &mut self,
        sort: SortId,
        name: &Ident,
        literals: &[Literal],
    ) -> (TokenStream, TokenStream) {
        let (item, count) = (self.plain_enum(sort, name, &quote!(pub)), number(literals.len() as i128));
        let (members, numbers) =
            (self.members(sort), literals.iter().map(|literal| number(literal.number.into())));
        let is_counted = literals.iter().zip(0..).all(|(literal, position)| literal.number == position);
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
        (item, quote!(f.write_str(match self { #(Self::#members => #texts),* })))
    }

    fn derives(&self, sort: SortId) -> TokenStream {
        let (eq, order, serde) = (
            (!self.types.holds_real[sort.0]).then(|| quote!(, Eq)),
            self.types.needs_order.then(|| quote!(, PartialOrd)),
            self.serde_derive(),
        );
        quote!(#[derive(Clone, Copy, Debug, PartialEq #eq #order)] #serde)
    }

    fn record(&mut self, sort: SortId, name: &Ident, fields: &[Field]) -> (TokenStream, TokenStream) {
        let types: Vec<_> = fields
            .iter()
            .map(|field| (field.is_optional, self.ty(field.sort)))
            .map(|(is_optional, ty)| if is_optional { quote!(Option<#ty>) } else { ty })
            .collect();
        let (derives, docs, members) = (
            self.derives(sort),
            fields.iter().map(|field| doc(&comment_of(&field.name))),
            self.members(sort),
        );
        (
            quote!(#derives pub struct #name { #(#docs pub #members: #types),* }),
            quote!(rt::support::print_fields(f, &[#(&self.#members),*])),
        )
    }

    fn choice(&mut self, sort: SortId, name: &Ident, fields: &[Field]) -> (TokenStream, TokenStream) {
        let types: Vec<_> = fields.iter().map(|field| self.ty(field.sort)).collect();
        let [readers, writers] = [false, true].map(|is_mutable| {
            (0..fields.len()).map(|which| self.accessor(sort, which, is_mutable)).collect::<Vec<_>>()
        });
        let large = (self.model[sort].bytes > 100).then(|| quote!(#[allow(clippy::large_enum_variant)]));
        let (derives, docs, members) = (
            self.derives(sort),
            fields.iter().map(|field| doc(&comment_of(&field.name))),
            self.members(sort),
        );
        let (lints, texts) =
            (variant_lints(name, members), fields.iter().map(|field| format!("{} : ", field.name)));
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
            #derives #large #lints pub enum #name { #(#docs #members(#types)),* }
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
            quote!(match self { #(Self::#members(value) => f.write_str(#texts).and_then(|()| rt::support::Print::print(value, f))),* }),
        )
    }

    fn subset(&mut self, sort: SortId, base: SortId, rule: &Expr, is_secret: bool) -> TokenStream {
        let (name, doc) = (self.types.names[&sort].clone(), doc(&comment_of(&self.model[sort].name)));
        let (rule_name, ty, initial) = (
            self.names.types.add(&format!("{name}_rule"), Case::Camel),
            self.ty(base),
            self.constant(&self.model[sort].initial, base),
        );
        let test = Function::new(self, &Scope::default(), None).predicate(rule);
        let subject = if rule.any(&|part| part.op == Op::Subject) { quote!(subject) } else { quote!(_) };
        let secret = is_secret.then(|| {
            quote!(
                const SECRET: bool = true;
            )
        });
        quote! {
            #doc pub type #name = rt::Checked<#ty, #rule_name>;
            /// The constraint of the sort above.
            #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
            pub struct #rule_name;
            impl rt::Rule for #rule_name {
                type Base = #ty;
                const INITIAL: #ty = #initial;
                #secret
                fn holds(#subject: &#ty) -> bool { #test }
            }
        }
    }
}
