//! Picks one of several procedures of a name.
//!
//! Checking a value reports errors and lowers procedures, so it cannot be tried once for each candidate.
//! The choice goes by the sort that a value's form shows.

use crate::check::Checker;
use crate::check::scope::{DeclarationId, Entity, Space};
use crate::model::{Kind, SortId};
use crate::syntax::{Rule, Tree};

impl Checker<'_> {
    /// Of those that fit, in the innermost scope that has one, the first that converts the fewest constants.
    pub(super) fn overload(&mut self, candidates: &[DeclarationId], slots: &[Tree]) -> Option<DeclarationId> {
        let fitting: Vec<_> =
            candidates.iter().filter_map(|id| Some((*id, self.conversions(*id, slots)?))).collect();
        let scope = self.declarations[fitting.first()?.0].scope;
        let nearest = fitting.into_iter().filter(|(id, _)| self.declarations[*id].scope == scope);
        nearest.min_by_key(|(_, conversions)| *conversions).map(|(id, _)| id)
    }

    /// `None` if the call does not fit the procedure.
    fn conversions(&mut self, declaration: DeclarationId, slots: &[Tree]) -> Option<usize> {
        let (parameters, _) = self.declared_signature(declaration)?;
        if parameters.len() != slots.len() {
            return None;
        }
        let conversion = |(wanted, value): (SortId, &Tree)| {
            if self.shown_sort(value, wanted).is_none_or(|shown| self.fits(shown, wanted)) {
                return Some(0);
            }
            match self.model.kind(wanted) {
                Kind::Real | Kind::Duration | Kind::Time => is_numeral(value).then_some(1),
                _ => None,
            }
        };
        let given = parameters.iter().zip(slots);
        given.filter_map(|(parameter, slot)| Some((parameter.sort, slot.value()?))).map(conversion).sum()
    }

    /// `None` if the value may be of any sort, as far as its form tells.
    fn shown_sort(&mut self, tree: &Tree, wanted: SortId) -> Option<SortId> {
        use Rule::*;
        match tree.rule {
            EQ | NE | LT | LE | GT | GE | IN | AND_THEN | OR_ELSE => Some(SortId::BOOLEAN),
            number if tree.text.contains(['.', 'e', 'E']) => Some(SortId::REAL),
            number => Some(SortId::INTEGER),
            string => match self.model.kind(wanted) {
                Kind::Character | Kind::List(_) => None,
                _ => Some(SortId::CHARACTER),
            },
            name if tree.is("true") || tree.is("false") => Some(SortId::BOOLEAN),
            name => match (self.literal_of(wanted, tree), self.find(Space::Value, &tree.text)) {
                (Some(_), _) => Some(wanted),
                (None, Some(declaration)) => match self.resolve(declaration, tree.span) {
                    Entity::Value(value) => Some(value.sort),
                    _ => None,
                },
                (None, None) => self.any_literal(tree, Some(wanted)).map(|found| found.sort),
            },
            selection => {
                let whole = self.shown_sort(&tree.kids[0], SortId::UNKNOWN)?;
                let mut fields = self.model.fields(whole).iter();
                fields.find(|own| own.name.is(&tree.kids[1].text)).map(|own| own.sort)
            }
            arguments => match self.shown_sort(&tree.kids[0], SortId::UNKNOWN) {
                Some(whole) if tree.kids.len() == 2 => self.model.element(whole),
                Some(_) => None,
                None => self.only_result(&tree.kids[0]),
            },
            NOT | negation => self.shown_sort(&tree.kids[0], wanted),
            PLUS | MINUS | STAR | SLASH | MOD | REM | AND | OR | XOR | IMPLIES => {
                let left = self.shown_sort(&tree.kids[0], wanted)?;
                let right = self.shown_sort(&tree.kids[1], wanted)?;
                let is_timed = matches!(self.model.kind(left), Kind::Time | Kind::Duration);
                (self.fits(left, right) && !is_timed).then_some(left)
            }
            _ => None,
        }
    }

    /// What a procedure returns, if no other has its name.
    fn only_result(&mut self, name: &Tree) -> Option<SortId> {
        let found: Vec<_> = self.candidates(self.scope, Space::Procedure, name.text.to_lowercase()).collect();
        let [only] = found[..] else { return None };
        self.declared_signature(only)?.1
    }
}

/// Whether a value is made of numbers alone, so that it can stand for a real or a time.
fn is_numeral(tree: &Tree) -> bool {
    use Rule::*;
    match tree.rule {
        negation | PLUS | MINUS | STAR | SLASH => tree.kids.iter().all(is_numeral),
        rule => rule == number,
    }
}
