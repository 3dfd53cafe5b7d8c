//! The text that describes a sort from ASN.1.

use super::bodies::tokens;
use super::leaves::{count, ident, number, ty};
use crate::ir::encoding::{
    Component, Field, Held, IfAbsent, Item, Record, Relation, Role, SENT_DEFAULTS, Step,
};
use crate::ir::{Name, Type};
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::BTreeMap;

pub fn encoding(item: &Item) -> TokenStream {
    match item {
        Item::Import => quote!(
            use super::*;
            use rt::asn1;
        ),
        Item::Traits(name, asn1) => {
            let name = ident(name);
            let asn1 = ty(asn1);
            quote!(rt::rasn_traits!([] #name, #asn1);)
        }
        Item::Named(marker, asn1) => {
            let marker = ident(marker);
            let asn1 = ty(asn1);
            quote!(impl asn1::Named for #marker { type Type = #asn1; })
        }
        Item::Alphabet(name, ranges) => alphabet(name, ranges),
        Item::Literals {
            name,
            order,
            additions,
        } => literals(name, order.as_deref(), *additions),
        Item::Alternatives(name, all) => alternatives(name, all),
        Item::ChoiceTags {
            name,
            root,
            additions,
        } => {
            let text: &str = name;
            let name = ident(name);
            let root = root.iter().map(tokens);
            let additions = additions.iter().map(|additions| {
                let additions = additions.iter().map(tokens);
                quote!(const ADDITIONS: Option<&[asn1::TagTree]> = Some(&[#(#additions),*]);)
            });
            quote! {
                impl asn1::ChoiceTags for #name {
                    const NAME: &str = #text;
                    const ROOT: &[asn1::TagTree] = &[#(#root),*];
                    #(#additions)*
                }
            }
        }
        Item::ObjectSet(name, unknown) => {
            let name = ident(name);
            let unknown = ident(unknown);
            quote! {
                impl asn1::ObjectSet for #name {
                    fn unknown(octets: asn1::Unknown) -> Self { Self::#unknown(octets) }
                    fn octets(&self) -> Option<&asn1::Unknown> {
                        if let Self::#unknown(octets) = self { Some(octets) } else { None }
                    }
                }
            }
        }
        Item::Record(whole) => record(whole),
    }
}

fn alphabet(name: &str, ranges: &[(u32, u32)]) -> TokenStream {
    let name = ident(name);
    let size = number(
        ranges
            .iter()
            .map(|(first, last)| last - first + 1)
            .sum::<u32>(),
    );
    let firsts = ranges.iter().map(|(first, _)| number(*first));
    let lasts = ranges.iter().map(|(_, last)| number(*last));
    quote! {
        pub struct #name;
        impl asn1::Alphabet for #name {
            const CHARACTERS: Option<&[u32]> = Some(&asn1::characters::<#size>(&[#((#firsts, #lasts)),*]));
        }
    }
}

fn literals(name: &str, order: Option<&[Name]>, additions: Option<usize>) -> TokenStream {
    let name = ident(name);
    let order = order.map_or(quote!(Self::ALL), |order| {
        let literals = order.iter().map(|literal| ident(literal));
        quote!([#(Self::#literals),*])
    });
    let additions = additions.map(count).into_iter();
    quote! {
        impl asn1::Literals for #name {
            const ORDER: &[Self] = &#order;
            #(const ADDITIONS: Option<usize> = Some(#additions);)*
            fn number(self) -> i64 { Self::number(self) }
        }
    }
}

/// The positions, with `_` for the last.
fn patterns(length: usize) -> impl Iterator<Item = TokenStream> {
    (0..length).map(move |position| {
        if position + 1 < length {
            count(position)
        } else {
            quote!(_)
        }
    })
}

fn alternatives(name: &str, all: &[(Name, Type)]) -> TokenStream {
    let name = ident(name);
    let variants: Vec<_> = all.iter().map(|(variant, _)| ident(variant)).collect();
    let types: Vec<_> = all.iter().map(|(_, asn1)| ty(asn1)).collect();
    let patterns = patterns(all.len());
    let positions = (0..all.len()).map(count);
    quote! {
        impl asn1::Alternatives for #name {
            fn decode(position: usize, source: impl asn1::Source<Self>) -> asn1::Decoded<Self> {
                match position { #(#patterns => source.read::<#types, _>(Self::#variants),)* }
            }
            fn position(&self) -> usize {
                match self { #(Self::#variants(_) => #positions,)* }
            }
            fn visit<_T>(&self, visitor: impl asn1::Visitor<_T>) -> _T {
                match self { #(Self::#variants(value) => visitor.visit::<#types, _>(value),)* }
            }
        }
    }
}

/// Each field, with the position of its component.
fn fields(record: &Record) -> impl Iterator<Item = (usize, &Field)> {
    let components = record.components.iter().enumerate();
    components.filter_map(|(position, component)| match &component.held {
        Held::Field(field) => Some((position, field)),
        Held::Group(_) => None,
    })
}

// The names of parameters begin with `_`, as that of no field does.
fn record(record: &Record) -> TokenStream {
    let name = ident(&record.name);
    let group = (record.group > 0).then(|| count(record.group)).into_iter();
    let entries = record
        .components
        .iter()
        .map(|component| tokens(&component.entry));
    let insertion_point = record.insertion_point.map(count).into_iter();
    let is_set = record.is_set.then(|| {
        quote!(
            const IS_SET: bool = true;
        )
    });
    let slots: Vec<_> = fields(record)
        .map(|(_, field)| ident(&field.name))
        .collect();
    let (decoded, result) = match record.group {
        0 => (quote!(Self), whole_value(record)),
        _ => {
            let types = fields(record).map(|(_, field)| ty(&field.ty));
            (quote!((#(Option<#types>,)*)), quote!(Ok((#(#slots,)*))))
        }
    };
    let reads = passes(record, quote!(_reader), read);
    let writes = passes(record, quote!(_writer), write);
    let checks = record
        .relations
        .iter()
        .map(|relation| along(relation, false));
    quote! {
        impl asn1::Record #(<#group>)* for #name {
            type Decoded = #decoded;
            const COMPONENTS: &[asn1::Component] = &[#(#entries),*];
            #(const INSERTION_POINT: Option<usize> = Some(#insertion_point);)*
            #is_set
            #[inline]
            fn decode(_reader: &mut impl asn1::Reader) -> asn1::Decoded<#decoded> {
                #(let mut #slots = None;)*
                #reads
                #result
            }
            #[inline]
            fn encode(&self, _writer: &mut impl asn1::Writer) -> asn1::Encoded {
                #(#checks)*
                #writes
                Ok(())
            }
        }
    }
}

/// The root and then the additions, as PER has them. Other rules may need to go over them again.
fn passes(
    record: &Record,
    driver: TokenStream,
    action: fn(usize, &Component) -> TokenStream,
) -> TokenStream {
    let mut components = Vec::from_iter(record.components.iter().enumerate());
    components
        .sort_by_key(|(_, component)| !matches!(component.role, Role::Mandatory | Role::Optional));
    let actions = components
        .into_iter()
        .map(|(position, component)| action(position, component));
    quote! {
        loop {
            #(#actions)*
            if #driver.is_done()? { break; }
        }
    }
}

fn read(position: usize, component: &Component) -> TokenStream {
    let position = count(position);
    let method = ident(component.role.name());
    let asn1 = ty(&component.asn1);
    let nested = component.nested.iter().map(ty);
    let reading = quote!(_reader.#method::<#asn1, #(#nested,)* _>);
    match &component.held {
        Held::Field(field) => {
            let slot = ident(&field.name);
            quote!(#reading(#position, &mut #slot)?;)
        }
        Held::Group(members) => {
            let slots = members.iter().map(|member| ident(&member.name));
            quote! {
                let mut _group = None;
                #reading(#position, &mut _group)?;
                if let Some(_members) = _group { (#(#slots,)*) = _members; }
            }
        }
    }
}

/// A field as an `Option` of a reference, which is `None` if it is not to be encoded.
fn encoded(field: &Field) -> TokenStream {
    let name = ident(&field.name);
    match &field.if_absent {
        IfAbsent::Error => quote!(Some(&self.#name)),
        IfAbsent::None => quote!(self.#name.as_ref()),
        IfAbsent::Default(default, number) => {
            let default = tokens(default);
            let sent = ident(SENT_DEFAULTS);
            let number = count(*number);
            quote!((self.#name != (#default) || _writer.repeats(self.#sent, #number)).then_some(&self.#name))
        }
    }
}

fn write(position: usize, component: &Component) -> TokenStream {
    let position = count(position);
    let asn1 = ty(&component.asn1);
    let method = ident(component.role.name());
    let value = match &component.held {
        Held::Field(field) => encoded(field),
        Held::Group(members) => {
            let members = members.iter().map(encoded);
            quote!((#(#members.is_some())||*).then_some(self))
        }
    };
    quote!(_writer.#method::<#asn1, _>(#position, #value)?;)
}

fn whole_value(record: &Record) -> TokenStream {
    let parts = fields(record).map(|(position, field)| {
        let name = ident(&field.name);
        let position = count(position);
        match &field.if_absent {
            IfAbsent::Error => quote!(#name: _reader.required(#position, #name)?),
            IfAbsent::None => quote!(#name),
            IfAbsent::Default(default, _) => {
                let default = tokens(default);
                quote!(#name: #name.unwrap_or_else(|| #default))
            }
        }
    });
    let numbered = |(_, field): (usize, &Field)| match field.if_absent {
        IfAbsent::Default(_, number) => Some((number, ident(&field.name))),
        _ => None,
    };
    let defaults: BTreeMap<_, _> = fields(record).filter_map(numbered).collect();
    let sent = (!defaults.is_empty()).then(|| {
        let name = ident(SENT_DEFAULTS);
        let slots = defaults.values();
        quote!(#name: asn1::SentDefaults::of([#(#slots.is_some()),*]),)
    });
    let value = quote!(Self { #sent #(#parts),* });
    if record.relations.is_empty() {
        return quote!(Ok(#value));
    }
    let openings = record
        .relations
        .iter()
        .map(|relation| along(relation, true));
    quote!(let mut _value = #value; #(#openings)* Ok(_value))
}

/// Opens each open type of a relation, or checks that it is the one selected.
fn along(relation: &Relation, is_opening: bool) -> TokenStream {
    let whole = if is_opening {
        quote!(_value)
    } else {
        quote!(self)
    };
    let keys = relation.keys.iter().enumerate().map(|(position, path)| {
        let name = ident(&format!("key_{position}"));
        let key = key_at(path, whole.clone());
        quote!(let #name = #key;)
    });
    let conditions = relation.rows.iter().map(|(condition, _)| tokens(condition));
    let alternatives = relation
        .rows
        .iter()
        .map(|(_, alternative)| count(*alternative));
    let walk = walk(&relation.path, whole.clone(), is_opening);
    quote! {
        let _select = || { #(#keys)* #(if #conditions { return Some(#alternatives); })* None };
        let _selected = _select();
        #walk
    }
}

/// A reference to the key.
fn key_at(path: &[Step], whole: TokenStream) -> TokenStream {
    let reached = path.iter().fold(whole, |place, step| match step {
        Step::Field(name) => {
            let name = ident(name);
            quote!(#place.#name)
        }
        Step::IfPresent(reader, _) => {
            let reader = ident(reader);
            quote!(#place.#reader()?)
        }
        Step::EachItem | Step::InsideRule => quote!(#place.inner()),
    });
    match path.last() {
        Some(Step::Field(_)) => quote!(&#reached),
        _ => reached,
    }
}

fn walk(path: &[Step], place: TokenStream, is_opening: bool) -> TokenStream {
    let either = |reader: &str, writer: &str| ident(if is_opening { writer } else { reader });
    let Some((step, rest)) = path.split_first() else {
        return match is_opening {
            true => quote!(_reader.open(#place, _selected)?;),
            false => quote!(_writer.check(#place, _selected)?;),
        };
    };
    let inside = |place: TokenStream| walk(rest, place, is_opening);
    match step {
        Step::Field(name) => {
            let name = ident(name);
            match (rest, is_opening) {
                ([], true) => inside(quote!(&mut #place.#name)),
                ([], false) => inside(quote!(&#place.#name)),
                _ => inside(quote!(#place.#name)),
            }
        }
        Step::IfPresent(reader, writer) => {
            let method = either(reader, writer);
            let inside = inside(quote!(part));
            quote!(if let Some(part) = #place.#method() { #inside })
        }
        Step::EachItem => {
            let method = either("iter", "items_mut");
            let inside = inside(quote!(part));
            quote!(for part in #place.#method() { #inside })
        }
        Step::InsideRule => {
            let method = either("inner", "inner_mut");
            inside(quote!(#place.#method()))
        }
    }
}
