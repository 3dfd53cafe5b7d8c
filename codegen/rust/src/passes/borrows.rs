//! Lets a variable borrow a large value that stays as it is, in place of a copy.

use super::copies::replace;
use super::uses::Uses;
use crate::ir::*;
use sdlgen_front::ids::HashMap;

struct Borrowing<'f> {
    locals: &'f mut Locals,
    uses: Uses,
    /// The places that loops go over, for the copies that they went over.
    places: HashMap<LocalId, Expr>,
    at: usize,
}

pub fn run(function: &mut Function) {
    if function
        .locals
        .0
        .iter()
        .all(|local| local.size < Size::Large)
    {
        return;
    }
    let mut borrowing = Borrowing {
        uses: Uses::new(function),
        locals: &mut function.locals,
        places: HashMap::default(),
        at: 0,
    };
    borrowing.block(&mut function.body);
}

impl Borrowing<'_> {
    fn block(&mut self, block: &mut Block) {
        let mut stmts = std::mem::take(block).into_iter();
        while let Some(mut stmt) = stmts.next() {
            self.at += 1;
            replace(&mut stmt, &self.places);
            if let Stmt::Let(Pattern::Local(local), Some(value)) = &mut stmt
                && let Some(lenders) = self.lenders(*local, value)
            {
                let place = std::mem::take(value).uncloned();
                let borrower = &mut self.locals[*local];
                let is_for_loop = || matches!(first_action(stmts.as_slice()), Some(Stmt::For(..)));
                let is_fixed = !place
                    .wholes()
                    .any(|part| matches!(part, Expr::Place(Place::Element(_))));
                if borrower.role == Role::Temporary
                    && is_for_loop()
                    && is_fixed
                    && place.is_harmless()
                {
                    self.places.insert(*local, place);
                    continue;
                }
                borrower.binding = Binding::Shared;
                borrower.lenders = lenders;
                borrower.annotation = None;
                *value = place.borrowed();
            }
            stmt.blocks_mut(&mut |inner| self.block(inner));
            block.push(stmt);
        }
    }

    /// The variables that a local would borrow from, if it can.
    fn lenders(&self, local: LocalId, value: &Expr) -> Option<Vec<Root>> {
        let borrower = &self.locals[local];
        let place = match value {
            Expr::Clone(place) => place,
            place => place,
        };
        if borrower.is_mutable || borrower.size < Size::Large || !place.is_borrowable() {
            return None;
        }
        let lenders = self.locals.lenders(place)?;
        self.uses
            .outlast(&lenders, local, self.at)
            .then_some(lenders)
    }
}

#[cfg(test)]
mod tests {
    use crate::passes::Pass::{Borrows, Copies, LiveRanges};
    use crate::testing::dump;

    #[test]
    fn only_a_value_that_stays_as_it_is_is_borrowed() {
        let body = "dcl Seen, Kept Numbers; start;
            task Seen := R!All, N := length(Seen), Kept := R!All, R := Other, N := length(Kept); return;";
        let heading = "fpar in/out R Record, Other Record, in/out N Integer;";
        insta::assert_snapshot!(dump(&[LiveRanges, Copies, Borrows], heading, body), @r"
        pub fn p(r: &mut Record, other: &Record, n: &mut i64) {
            let seen = &r.all;
            *n = seen.length();
            let kept = r.all;
            *r = *other;
            *n = kept.length();
        }
        ");
    }
}
