//! Values as constant expressions.

use crate::emit::Emitter;
use crate::emit::text::number;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use sdlgen_front::model::*;

impl Emitter<'_> {
    pub fn constant(&mut self, value: &Value, sort: SortId) -> TokenStream {
        let model = self.model;
        let is_copy = model[sort].is_copy;
        match &model[model.unaliased(sort)].kind {
            _ if model.held(sort).is_some() => {
                self.field_constant(&model.fields(sort)[0], &value.items()[0])
            }
            Kind::Subset { base, .. } => {
                let path = self.path(sort);
                let inner = self.constant(value, *base);
                if is_copy && *value == model[model.unaliased(sort)].initial {
                    quote!(#path::INITIAL)
                } else {
                    quote!(#path::proven(#inner))
                }
            }
            Kind::Struct(_) | Kind::Choice(_)
                if model[sort].has_initial
                    && *value == model[model.plain(sort)].initial
                    && !is_brief(model, value, sort) =>
            {
                let path = self.path(sort);
                match is_copy {
                    true => quote!(#path::INITIAL),
                    false => quote!(#path::default()),
                }
            }
            _ => self.spelled_out(value, sort),
        }
    }

    /// A constant of a sort without a rule.
    pub(super) fn spelled_out(&mut self, value: &Value, sort: SortId) -> TokenStream {
        let model = self.model;
        let path = self.path(sort);
        let whole = number(value.int());
        match (model.kind(sort), value) {
            (Kind::Boolean, _) if value.is_true() => quote!(true),
            (Kind::Boolean, _) => quote!(false),
            (Kind::Integer(_), _) if self.is_ranged(sort) => quote!(#path::of::<#whole>()),
            (Kind::Integer(_), _) => whole,
            (Kind::Real, _) => real(value.real()),
            (Kind::Character, _) => {
                let character = value.character();
                quote!(#character)
            }
            (Kind::Duration | Kind::Time, _) => {
                let units = [(1_000_000, quote!(from_secs)), (1000, quote!(from_millis))];
                let (unit, method) = units
                    .into_iter()
                    .find(|(unit, _)| value.int() % unit == 0)
                    .unwrap_or((1, quote!(from_micros)));
                let count = number(value.int() / unit);
                quote!(#path::#method(#count))
            }
            (Kind::Opaque, _) => quote!(#path::from(rt::Token(#whole))),
            (Kind::Pid, _) => pid(Pid(value.int() as u64)),
            (Kind::Enum(_), _) => self.member(sort, value.int() as usize),
            (Kind::Choice(fields), Value::Choice(which, inner)) => {
                let member = self.member(sort, *which);
                let inner = self.constant(inner, fields[*which].sort);
                quote!(#member(#inner))
            }
            (Kind::Struct(fields), _) => {
                let parts: Vec<_> = fields
                    .iter()
                    .zip(value.items())
                    .map(|(field, part)| self.field_constant(field, part))
                    .collect();
                let names = self.members(sort);
                quote!(#path { #(#names: #parts),* })
            }
            _ => model.element(sort).map_or(quote!(()), |element| {
                self.collection(value.items(), sort, element)
            }),
        }
    }

    /// Some value of a sort, with `Default` standing in for each opaque part that it must have.
    pub fn any_value(&mut self, sort: SortId) -> TokenStream {
        let model = self.model;
        if model[sort].has_initial {
            return self.constant(&model[sort].initial, sort);
        }
        let path = self.path(sort);
        match &model[model.unaliased(sort)].kind {
            Kind::Subset { base, .. } => {
                let inner = self.any_value(*base);
                quote!(#path::proven(#inner))
            }
            Kind::Struct(fields) => {
                let part = |field: &Field| match field.is_optional {
                    true => quote!(None),
                    false => self.any_value(field.sort),
                };
                let parts: Vec<_> = fields.iter().map(part).collect();
                let names = self.members(sort);
                quote!(#path { #(#names: #parts),* })
            }
            Kind::Choice(fields) => {
                let member = self.member(sort, 0);
                let inner = self.any_value(fields[0].sort);
                quote!(#member(#inner))
            }
            _ => quote!(#path::default()),
        }
    }

    fn field_constant(&mut self, field: &Field, value: &Value) -> TokenStream {
        if *value == Value::Absent {
            return quote!(None);
        }
        let value = self.constant(value, field.sort);
        if field.is_optional {
            quote!(Some(#value))
        } else {
            value
        }
    }

    fn collection(&mut self, items: &[Value], sort: SortId, element: SortId) -> TokenStream {
        let model = self.model;
        let path = self.path(sort);
        let is_uniform = items.iter().all(|item| *item == items[0]);
        let mut each = |count: usize| {
            items
                .iter()
                .take(count)
                .map(|item| self.constant(item, element))
                .collect::<Vec<_>>()
        };
        let (method, arguments) = match model.kind(sort) {
            _ if items.is_empty() && model[sort].is_copy => return quote!(#path::EMPTY),
            _ if items.is_empty() => return quote!(#path::default()),
            Kind::Array { .. } if is_uniform && !model[sort].is_copy => {
                (quote!(cloned_from), each(1))
            }
            Kind::Array { .. } if is_uniform => (quote!(filled), each(1)),
            Kind::List(_) if is_uniform && items.len() > 8 => (
                quote!(repeat),
                [each(1), vec![number(items.len() as i128)]].concat(),
            ),
            Kind::List(_) if model.same(element, SortId::CHARACTER) => {
                let text: String = items.iter().map(Value::character).collect();
                (quote!(text), vec![quote!(#text)])
            }
            Kind::Set { capacity: None, .. } => {
                let first = model.bounds(element).map_or(0, |(min, _)| min);
                let mut bytes = vec![0; model.capacity(sort).div_ceil(8)];
                items
                    .iter()
                    .map(|member| (member.int() - first) as usize)
                    .for_each(|position| bytes[position / 8] |= 1 << (position % 8));
                let bytes = bytes.into_iter().map(|byte: u8| {
                    format!("{byte:#010b}")
                        .parse()
                        .unwrap_or(Literal::u8_unsuffixed(byte))
                });
                (quote!(from_bits), vec![quote!([#(#bytes),*])])
            }
            kind => {
                let items = each(usize::MAX);
                if matches!(kind, Kind::Set { .. }) && !kind.is_on_heap() {
                    (
                        quote!(from_sorted),
                        vec![quote!(rt::List::of([#(#items),*]))],
                    )
                } else {
                    (quote!(of), vec![quote!([#(#items),*])])
                }
            }
        };
        quote!(#path::#method(#(#arguments),*))
    }
}

/// Whether a struct or a choice reads better spelled out than as its sort's initial value.
fn is_brief(model: &Model, value: &Value, sort: SortId) -> bool {
    let is_small = |part: &Value| part.items().is_empty() && !matches!(part, Value::Choice(..));
    match value {
        Value::Choice(..) => true,
        _ => {
            model[sort].bytes <= 2 || value.items().len() <= 2 && value.items().iter().all(is_small)
        }
    }
}

fn real(value: f64) -> TokenStream {
    // Clippy takes 3.14 for a slip of π, but not 314e-2; and the sheet means what it says.
    let plain = format!("{:?}", value.abs());
    let digits = match plain.split_once('.').filter(|(whole, fraction)| {
        whole.len() == 1
            && (fraction.len() > 2 || ["3.14", "6.28"].contains(&&*plain))
            && !fraction.contains('e')
    }) {
        Some((whole, fraction)) => {
            format!(
                "{}e-{}",
                format!("{whole}{fraction}").trim_start_matches('0'),
                fraction.len()
            )
        }
        None => plain,
    };
    let sign = value.is_sign_negative().then(|| quote!(-));
    let digits = digits
        .parse()
        .unwrap_or(Literal::f64_unsuffixed(value.abs()));
    quote!(#sign #digits)
}

pub(in crate::emit) fn pid(pid: Pid) -> TokenStream {
    match pid
        .process()
        .map(|process| (number(process.0 as i128), number(pid.serial().into())))
    {
        Some((process, serial)) => quote!(rt::Pid::new(#process, #serial)),
        None if pid == Pid::ENV => quote!(rt::Pid::ENV),
        None => quote!(rt::Pid::NULL),
    }
}
