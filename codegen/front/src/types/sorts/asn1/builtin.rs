//! The types that X.680 and X.681 define themselves.

use super::constraints::with_alphabet;
use super::identifiers::identifier_type;
use super::records::Members;
use super::{Typed, list, open_types};
use crate::data::encoding::{Extent, Form, Presence, Tag};
use crate::data::*;
use crate::resolve::Space;
use crate::source::Span;
use crate::syntax::ast::View;
use crate::syntax::ast::asn1::{Reference, Type};
use crate::types::context::Context;

/// Each with the number of its universal tag.
const TEXT_TYPES: [(&str, u32); 18] = [
    ("ObjectDescriptor", OBJECT_DESCRIPTOR),
    ("UTF8String", 12),
    ("NumericString", 18),
    ("PrintableString", 19),
    ("TeletexString", 20),
    ("T61String", 20),
    ("VideotexString", 21),
    ("IA5String", 22),
    ("UTCTime", 23),
    ("GeneralizedTime", 24),
    ("GraphicString", 25),
    ("VisibleString", 26),
    ("ISO646String", 26),
    ("GeneralString", 27),
    ("UniversalString", 28),
    ("BMPString", 30),
    ("OID_IRI", 35),
    ("RELATIVE_OID_IRI", 36),
];
const OBJECT_DESCRIPTOR: u32 = 7;
/// These are texts too, but we cannot encode them.
const TIME_TYPES: [&str; 4] = ["DATE_TIME", "TIME", "TIME_OF_DAY", "DURATION"];
/// Modules from before these were reserved define them themselves.
const LATER_NAMES: [&str; 5] = [
    "TIME",
    "TIME_OF_DAY",
    "DURATION",
    "OID_IRI",
    "RELATIVE_OID_IRI",
];

/// The characters of the string type with this tag, where X.680 lists them.
pub(super) fn alphabet(kind: u32) -> Option<Vec<Bounds>> {
    let ranges: &[(u8, u8)] = match kind {
        18 => &[(b' ', b' '), (b'0', b'9')],
        19 => &[
            (b' ', b' '),
            (b'\'', b')'),
            (b'+', b':'),
            (b'=', b'='),
            (b'?', b'?'),
            (b'A', b'Z'),
            (b'a', b'z'),
        ],
        22 => &[(0, 127)],
        26 => &[(b' ', b'~')],
        _ => return None,
    };
    let widened = |(min, max): &(u8, u8)| (i128::from(*min), i128::from(*max));
    Some(ranges.iter().map(widened).collect())
}

fn integer() -> Typed {
    Typed::new(SortId::INTEGER, Form::Integer(Extent::default()))
}

pub(super) fn bits(cx: &mut Context<'_, '_>, span: Span) -> Typed {
    let form = Form::Bits {
        size: Extent::default(),
        has_names: false,
    };
    Typed::new(list(cx, SortId::BOOLEAN, Flavour::Bits, span), form)
}

fn octets(cx: &mut Context<'_, '_>, span: Span) -> Typed {
    Typed::new(
        list(cx, SortId::OCTET, Flavour::Octets, span),
        Form::Octets(Extent::default()),
    )
}

pub(super) fn object_identifier(cx: &mut Context<'_, '_>, span: Span) -> Typed {
    Typed::new(identifier_type(cx, span), Form::ObjectIdentifier)
}

fn text(cx: &mut Context<'_, '_>, kind: u32, span: Span) -> Typed {
    let mut sort = list(cx, SortId::CHARACTER, Flavour::Items, span);
    if let Some(alphabet) = alphabet(kind) {
        sort = with_alphabet(cx, sort, &alphabet, span);
    }
    Typed::new(
        sort,
        Form::Text {
            kind,
            size: Extent::default(),
            alphabet: None,
        },
    )
}

/// `None` if it names no built-in type.
pub(super) fn simple_type(
    cx: &mut Context<'_, '_>,
    reference: Reference<'_>,
    name: &Named,
) -> Option<Typed> {
    let span = reference.span();
    let words = reference.words();
    let defined = reference.name().and_then(|name| cx.find(name, Space::Sort));
    let is_redefined = defined.is_some_and(|id| cx.names[id].name.text == words);
    let looks_inside = cx.options.has_object_sets || cx.options.has_encodings;
    Some(match words.as_str() {
        later if LATER_NAMES.contains(&later) && is_redefined => return None,
        "BOOLEAN" => Typed::new(SortId::BOOLEAN, Form::Boolean),
        "NULL" => Typed::new(SortId::NULL, Form::Null),
        "INTEGER" => integer(),
        "REAL" => Typed::new(
            cx.add_sort(Named::new("", span), Kind::Real, Origin::Asn1),
            Form::Real,
        ),
        "BIT STRING" => bits(cx, span),
        "OCTET STRING" => octets(cx, span),
        "OBJECT IDENTIFIER" => object_identifier(cx, span),
        "RELATIVE_OID" => Typed::new(identifier_type(cx, span), Form::RelativeOid),
        "EXTERNAL" if looks_inside => external(cx, name, span),
        "EXTERNAL" => open_types::octets(cx, span),
        "EMBEDDED PDV" => identified(cx, name, "data_value", 11, span),
        "CHARACTER STRING" => identified(cx, name, "string_value", 29, span),
        "DATE" => Typed::new(
            list(cx, SortId::CHARACTER, Flavour::Items, span),
            Form::Date,
        ),
        time if TIME_TYPES.contains(&time) && cx.options.has_encodings => Typed::refused(
            cx,
            span,
            format!("sdlgen cannot encode the type {}", reference.node().text()),
        ),
        time if TIME_TYPES.contains(&time) => Typed::new(
            list(cx, SortId::CHARACTER, Flavour::Items, span),
            Form::Unknown,
        ),
        other => {
            let (_, kind) = TEXT_TYPES.iter().find(|(name, _)| *name == other)?;
            text(cx, *kind, span)
        }
    })
}

fn members(
    cx: &mut Context<'_, '_>,
    span: Span,
    parts: impl IntoIterator<Item = (&'static str, Typed, Presence)>,
) -> Members {
    let mut members = Members::default();
    for (name, typed, presence) in parts {
        members.add_named(cx, Named::new(name, span), typed, presence);
    }
    members
}

/// Mandatory fields or alternatives, with automatic tags.
fn tagged<const N: usize>(
    cx: &mut Context<'_, '_>,
    span: Span,
    parts: [(&'static str, Typed); N],
) -> Members {
    let mut members = members(
        cx,
        span,
        parts.map(|(name, typed)| (name, typed, Presence::Mandatory)),
    );
    members.tag_automatically();
    members
}

fn part_name(outer: &Named, part: &str, span: Span) -> Named {
    Named::new(format!("{outer}_{part}"), span)
}

fn sequence(cx: &mut Context<'_, '_>, members: Members, name: &Named, tag: u32) -> Typed {
    let mut typed = members.into_type(cx, Named::new(&name.text, name.span), Form::Sequence);
    typed.add_tag(Tag::universal(tag), false);
    typed
}

/// As it is encoded (X.690, 8.18).
fn external(cx: &mut Context<'_, '_>, name: &Named, span: Span) -> Typed {
    let alternatives = [
        ("single_ASN1_type", open_types::octets(cx, span)),
        ("octet_aligned", octets(cx, span)),
        ("arbitrary", bits(cx, span)),
    ];
    let encoding = tagged(cx, span, alternatives).into_type(
        cx,
        part_name(name, "encoding", span),
        Form::Choice,
    );
    let fields = [
        (
            "direct_reference",
            object_identifier(cx, span),
            Presence::Optional,
        ),
        ("indirect_reference", integer(), Presence::Optional),
        (
            "data_value_descriptor",
            text(cx, OBJECT_DESCRIPTOR, span),
            Presence::Optional,
        ),
        ("encoding", encoding, Presence::Mandatory),
    ];
    let members = members(cx, span, fields);
    sequence(cx, members, name, 8)
}

/// `EMBEDDED PDV` and `CHARACTER STRING` (X.680, 36.5 and 44.5).
fn identified(
    cx: &mut Context<'_, '_>,
    name: &Named,
    value_name: &'static str,
    tag: u32,
    span: Span,
) -> Typed {
    let syntax = object_identifier(cx, span);
    let syntaxes = [("abstract", syntax.clone()), ("transfer", syntax.clone())];
    let syntaxes =
        tagged(cx, span, syntaxes).into_type(cx, part_name(name, "syntaxes", span), Form::Sequence);
    let negotiation = [
        ("presentation_context_id", integer()),
        ("transfer_syntax", syntax.clone()),
    ];
    let negotiation = tagged(cx, span, negotiation).into_type(
        cx,
        part_name(name, "negotiation", span),
        Form::Sequence,
    );
    let alternatives = [
        ("syntaxes", syntaxes),
        ("syntax", syntax.clone()),
        ("presentation_context_id", integer()),
        ("context_negotiation", negotiation),
        ("transfer_syntax", syntax),
        ("fixed", Typed::new(SortId::NULL, Form::Null)),
    ];
    let identification_name = part_name(name, "identification", span);
    let mut identification =
        tagged(cx, span, alternatives).into_type(cx, identification_name, Form::Choice);
    identification.add_tag(Tag::context(0), true);
    // The descriptor between the two is always absent.
    let mut value = octets(cx, span);
    value.add_tag(Tag::context(2), false);
    let fields = [
        ("identification", identification, Presence::Mandatory),
        (value_name, value, Presence::Mandatory),
    ];
    let members = members(cx, span, fields);
    sequence(cx, members, name, tag)
}

/// X.681, annex C.
pub(super) fn instance_of(cx: &mut Context<'_, '_>, ty: Type<'_>, name: &Named) -> Typed {
    let span = ty.bare_span();
    let mut id = object_identifier(cx, span);
    id.class_field = Some("id".into());
    let mut value = open_types::of_instance(cx, ty, &part_name(name, "value", span));
    value.add_tag(Tag::context(0), true);
    let fields = [
        ("type_id", id, Presence::Mandatory),
        ("value", value, Presence::Mandatory),
    ];
    let mut members = members(cx, span, fields);
    members.bind_relations(cx, ty.node().key());
    sequence(cx, members, name, 8)
}
