//! Numbers, character strings, and bit and hex strings.

use crate::data::*;
use crate::source::Span;

pub(super) fn number(data: &mut Data, digits: &str, hint: Option<SortId>, span: Span) -> Expr {
    if let Ok(number) = digits.parse::<u64>() {
        return Expr::integer(number.into(), span);
    }
    let wants_real = hint.is_some_and(|hint| matches!(data.kind(hint), Kind::Real));
    let is_whole = digits.bytes().all(|byte| byte.is_ascii_digit());
    match digits.parse::<f64>() {
        Ok(real) if real.is_finite() && (wants_real || !is_whole) => {
            Expr::constant(Value::Real(real), SortId::REAL, span)
        }
        _ if is_whole => data.refuse(span, "this number is past the limit of 64 bits"),
        _ => data.refuse(span, "this number is past the limit of a 64-bit real"),
    }
}

/// What a scenario writes for a value of an opaque sort.
pub(super) fn token(data: &mut Data, digits: &str, sort: SortId, span: Span) -> Expr {
    match digits.parse::<u32>() {
        Ok(number) => Expr::constant(Value::Int(number.into()), data.plain(sort), span),
        Err(_) => data.refuse(span, "a token is a whole number of at most 32 bits"),
    }
}

/// A constant string with just the room that it needs.
fn constant_list(
    data: &mut Data,
    items: Vec<i128>,
    flavour: Flavour,
    hint: Option<List>,
    span: Span,
) -> Expr {
    let element = match flavour {
        Flavour::Items | Flavour::Arcs => SortId::CHARACTER,
        Flavour::Octets => SortId::OCTET,
        Flavour::Bits => SortId::BOOLEAN,
    };
    let list = List {
        is_buffer: hint.is_some_and(|hint| hint.is_buffer),
        ..List::buffer(element, items.len(), flavour)
    };
    match data.list_sort(list, span) {
        SortId::UNKNOWN => Expr::unknown(span),
        sort => Expr::constant(items.into_iter().map(Value::Int).collect(), sort, span),
    }
}

pub(super) fn string(data: &mut Data, text: &str, hint: Option<SortId>, span: Span) -> Expr {
    let list = hint.and_then(|hint| data.list(hint));
    let characters: Vec<i128> = text.chars().map(|character| character as i128).collect();
    match (hint.map(|hint| data.kind(hint)), &characters[..]) {
        (Some(Kind::Unknown), _) => Expr::unknown(span),
        (Some(Kind::Character), [only]) => {
            Expr::constant(Value::Int(*only), SortId::CHARACTER, span)
        }
        (Some(Kind::List(wanted)), _) if wanted.flavour == Flavour::Octets => {
            let octets = text.bytes().map(i128::from).collect();
            constant_list(data, octets, Flavour::Octets, list, span)
        }
        _ => constant_list(data, characters, Flavour::Items, list, span),
    }
}

pub(super) fn bits(data: &mut Data, quoted: &str, hint: Option<SortId>, span: Span) -> Expr {
    let (width, base) = match quoted.ends_with(['h', 'H']) {
        true => (4, "hexadecimal"),
        false => (1, "binary"),
    };
    let mut bits = Vec::new();
    let inside = quoted.chars().take(quoted.chars().count() - 2).skip(1);
    for digit in inside.filter(|digit| !digit.is_whitespace()) {
        let Some(digit) = digit.to_digit(1 << width) else {
            return data.refuse(span, format!("this string may hold only {base} digits"));
        };
        bits.extend((0..width).rev().map(|bit| i128::from(digit >> bit & 1)));
    }
    let number = |bits: &[i128]| bits.iter().fold(0, |number, bit| number << 1 | bit);
    let octet = |bits: &[i128]| number(bits) << (8 - bits.len());
    let octets = bits.chunks(8).map(octet).collect();
    let significant = bits.iter().skip_while(|bit| **bit == 0).count();
    let list = hint.and_then(|hint| data.list(hint));
    match list.map(|list| data.kind(list.element)) {
        Some(Kind::Boolean) => constant_list(data, bits, Flavour::Bits, list, span),
        Some(Kind::Character) => constant_list(data, octets, Flavour::Items, list, span),
        Some(_) => constant_list(data, octets, Flavour::Octets, list, span),
        None if significant <= 64 => Expr::integer(number(&bits), span),
        None => data.refuse(span, "this number is past the limit of 64 bits"),
    }
}
