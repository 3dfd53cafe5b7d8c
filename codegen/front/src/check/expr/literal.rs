//! Numbers, character strings, and bit and hex strings.

use crate::check::{Checker, unknown};
use crate::model::*;
use crate::source::Span;
use crate::syntax::{Tree, unquote};

impl Checker<'_> {
    pub(super) fn number(&mut self, tree: &Tree, hint: Option<SortId>) -> Expr {
        let wants_real = hint.is_some_and(|hint| matches!(self.model.kind(hint), Kind::Real));
        let is_whole = tree.text.bytes().all(|byte| byte.is_ascii_digit());
        match (tree.text.parse::<u64>(), tree.text.parse::<f64>()) {
            (Ok(number), _) => Expr::integer(number.into(), tree.span),
            (_, Ok(real)) if real.is_finite() && (wants_real || !is_whole) => {
                Expr::constant(Value::Real(real), SortId::REAL, tree.span)
            }
            _ => self.refuse(
                tree.span,
                format!(
                    "this number is past the limit of {}",
                    if is_whole { "64 bits" } else { "a 64-bit real" }
                ),
            ),
        }
    }

    /// A constant string with just the room that it needs.
    fn constant_list(
        &mut self,
        items: Vec<i128>,
        element: SortId,
        flavour: Flavour,
        hint: Option<List>,
        span: Span,
    ) -> Expr {
        let list = List {
            element,
            min: 0,
            capacity: items.len(),
            is_buffer: hint.is_some_and(|hint| hint.is_buffer),
            flavour,
        };
        match self.list_sort(list, span) {
            SortId::UNKNOWN => unknown(span),
            sort => Expr::constant(items.into_iter().map(Value::Int).collect(), sort, span),
        }
    }

    pub(super) fn string(&mut self, tree: &Tree, hint: Option<SortId>) -> Expr {
        let (text, list) = (unquote(&tree.text), hint.and_then(|hint| self.model.list(hint)));
        let characters: Vec<_> = text.chars().map(|character| character as i128).collect();
        match (hint.map(|hint| self.model.kind(hint)), &characters[..]) {
            (Some(Kind::Unknown), _) => unknown(tree.span),
            (Some(Kind::Character), [only]) => {
                Expr::constant(Value::Int(*only), SortId::CHARACTER, tree.span)
            }
            (Some(Kind::List(List { flavour: Flavour::Octets, .. })), _) => self.constant_list(
                text.bytes().map(i128::from).collect(),
                SortId::OCTET,
                Flavour::Octets,
                list,
                tree.span,
            ),
            _ => self.constant_list(characters, SortId::CHARACTER, Flavour::Items, list, tree.span),
        }
    }

    pub(super) fn bits(&mut self, tree: &Tree, hint: Option<SortId>) -> Expr {
        let width = if tree.text.ends_with(['h', 'H']) { 4 } else { 1 };
        let digits = tree.text[1..tree.text.len() - 2].chars().filter(|digit| !digit.is_whitespace());
        let Some(digits) = digits.map(|digit| digit.to_digit(1 << width)).collect::<Option<Vec<_>>>() else {
            return self.refuse(
                tree.span,
                format!(
                    "this string may hold only {} digits",
                    if width == 1 { "binary" } else { "hexadecimal" }
                ),
            );
        };
        let bits: Vec<i128> = digits
            .iter()
            .flat_map(|digit| (0..width).rev().map(move |bit| i128::from(digit >> bit & 1)))
            .collect();
        let number = |bits: &[i128]| bits.iter().fold(0, |number, bit| number << 1 | bit);
        let octets = || bits.chunks(8).map(|octet| number(octet) << (8 - octet.len())).collect();
        let list = hint.and_then(|hint| self.model.list(hint));
        match list.map(|list| self.model.kind(list.element)) {
            Some(Kind::Boolean) => self.constant_list(bits, SortId::BOOLEAN, Flavour::Bits, list, tree.span),
            Some(Kind::Character) => {
                self.constant_list(octets(), SortId::CHARACTER, Flavour::Items, list, tree.span)
            }
            Some(_) => self.constant_list(octets(), SortId::OCTET, Flavour::Octets, list, tree.span),
            None if bits.iter().skip_while(|bit| **bit == 0).count() <= 64 => {
                Expr::integer(number(&bits), tree.span)
            }
            None => self.refuse(tree.span, "this number is past the limit of 64 bits"),
        }
    }
}
