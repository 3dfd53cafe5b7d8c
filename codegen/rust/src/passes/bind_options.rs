//! Lets a test of presence bind the value, for as long as nothing may have changed it.

use super::conditions::{conjuncts, is_path, presence, tests_presence};
use crate::ir::*;

/// An optional value that a test around the current statement has found.
struct Found {
    holder: Expr,
    /// `None` for an `Option`.
    variant: Option<Path>,
    root: Option<Root>,
    /// Whether a method gives the value, and so by reference whatever its size.
    is_from_method: bool,
    /// It gets a local when it is first read.
    local: Option<LocalId>,
    is_valid: bool,
}

/// A condition as a scrutinee that is matched against a pattern, and what is left of it.
struct Matching {
    pattern: Pattern,
    scrutinee: Expr,
    guard: Option<Expr>,
}

struct Binder<'f> {
    locals: &'f mut Locals,
    /// The innermost last.
    found: Vec<Found>,
}

pub fn run(function: &mut Function) {
    let mut binder = Binder {
        locals: &mut function.locals,
        found: Vec::new(),
    };
    binder.block(&mut function.body);
}

fn variant_of(optional: &Optional) -> Option<Path> {
    let alternative = optional.alternative.as_ref()?;
    Some(alternative.variant.clone())
}

impl Found {
    fn is(&self, optional: &Optional) -> bool {
        let variant = optional.alternative.as_ref().map(|held| &held.variant);
        self.variant.as_ref() == variant
            && self.root == optional.holder.root()
            && self.holder.is_same_as(&optional.holder)
    }
}

/// Whether a part can be evaluated whatever the others give.
fn is_apart(part: &Expr) -> bool {
    part.is_harmless() && !reads_payload(part)
}

fn reads_payload(part: &Expr) -> bool {
    part.contains(&|inner| matches!(inner, Expr::Place(Place::Payload(..))))
}

fn without(parts: &[Expr], positions: &[usize]) -> Vec<Expr> {
    let all = parts.iter().enumerate();
    let kept = all.filter(|(position, _)| !positions.contains(position));
    kept.map(|(_, part)| part.clone()).collect()
}

/// Whether control can come from a block to what follows it, or to a label outside it.
fn can_go_on(block: &[Stmt]) -> bool {
    let mut jumps = false;
    each_stmt(block, &mut |stmt| {
        jumps |= matches!(stmt, Stmt::Break(_) | Stmt::Continue(_));
    });
    jumps || !leaves(block)
}

impl Binder<'_> {
    fn validity(&self) -> Vec<bool> {
        self.found.iter().map(|found| found.is_valid).collect()
    }

    fn set_validity(&mut self, validity: &[bool]) {
        for (found, is_valid) in self.found.iter_mut().zip(validity) {
            found.is_valid = *is_valid;
        }
    }

    /// Forgets what a statement itself may change.
    fn forget(&mut self, stmt: &Stmt) {
        if self.found.is_empty() {
            return;
        }
        stmt.accesses(&mut |changed, access| {
            for found in self.found.iter_mut().filter(|_| access != Access::Read) {
                let is_hit = |root: &Root| root.overlaps(&changed);
                found.is_valid &= !found.root.as_ref().is_some_and(is_hit);
            }
        });
    }

    /// The same for all in a block, but for what the function does just before it returns.
    fn forget_all(&mut self, block: &[Stmt]) {
        if self.found.is_empty() || !can_go_on(block) {
            return;
        }
        for stmt in block {
            self.forget(stmt);
            stmt.blocks(&mut |inner| self.forget_all(inner));
        }
    }

    fn open(&mut self, holder: &Expr, variant: Option<Path>, is_from_method: bool) {
        self.found.push(Found {
            holder: holder.clone(),
            variant,
            root: holder.root(),
            is_from_method,
            local: None,
            is_valid: true,
        });
    }

    /// Ends the innermost test, and returns the local if the value has been read.
    fn close(&mut self) -> Option<LocalId> {
        self.found.pop()?.local
    }

    fn local_for(&mut self, optional: &Optional) -> Option<LocalId> {
        let found = self.found.iter_mut().rfind(|found| found.is(optional));
        let found = found.filter(|_| !optional.is_boxed)?;
        if !found.is_valid || found.local.is_some() {
            return found.local.filter(|_| found.is_valid);
        }
        let mut local = Local::new(optional.name.clone(), Role::Bound);
        let whole = match &found.root {
            Some(Root::Local(whole)) => self.locals[*whole].names.first(),
            Some(Root::Field(name)) => Some(name),
            _ => None,
        };
        let qualify = |whole: &Name| format!("{}_{}", whole.trim_end_matches('_'), optional.name);
        local.names.extend(whole.map(qualify).map(Name::from));
        let is_reference = match &optional.alternative {
            Some(alternative) => alternative.is_borrowed || found.is_from_method,
            None => optional.is_large,
        };
        if is_reference {
            local.binding = Binding::Shared;
            local.lenders = self.locals.lenders(&found.holder).unwrap_or_default();
        }
        found.local = Some(self.locals.add(local));
        found.local
    }

    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Block(block) => return self.block(block),
            Expr::Unary(Unary::BorrowMut, place) => return self.changed_place(place),
            Expr::Binary(operator @ (Binary::And | Binary::Or), ..) => {
                let truth = *operator == Binary::And;
                if tests_presence(expr) {
                    let parts = conjuncts(std::mem::take(expr).negated_unless(truth));
                    return *expr = self.conjunction(parts, truth);
                }
            }
            _ => {}
        }
        expr.children_mut(&mut |child| self.expr(child));
        if let Expr::Place(Place::Payload(optional, _)) = expr
            && let Some(local) = self.local_for(optional)
        {
            *expr = local.into();
        }
    }

    /// Only the indexes in such a place are read.
    fn changed_place(&mut self, place: &mut Expr) {
        let mut is_whole = place.whole().is_some();
        place.children_mut(&mut |child| match std::mem::take(&mut is_whole) {
            true => self.changed_place(child),
            false => self.expr(child),
        });
    }

    /// Whether all parts hold, or without `truth` the opposite. There is at least one.
    fn conjunction(&mut self, parts: Vec<Expr>, truth: bool) -> Expr {
        let mut operands = Vec::new();
        self.add_operands(parts, truth, &mut operands);
        let joined = if truth {
            Expr::all(operands)
        } else {
            Expr::any(operands)
        };
        joined.unwrap_or(truth.into())
    }

    fn add_operands(&mut self, parts: Vec<Expr>, truth: bool, operands: &mut Vec<Expr>) {
        let mut parts = parts.into_iter();
        while let Some(mut part) = parts.next() {
            self.expr(&mut part);
            let Some(optional) = presence(&part).cloned() else {
                operands.push(part.negated_unless(truth));
                continue;
            };
            let last_reliant = parts.as_slice().iter().rposition(reads_payload);
            let reliant = parts.by_ref().take(last_reliant.map_or(0, |last| last + 1));
            let mut guarded = Vec::new();
            self.open(&optional.holder, variant_of(&optional), true);
            self.add_operands(reliant.collect(), truth, &mut guarded);
            match self.close() {
                Some(local) => operands.push(present_and(optional, local, guarded, truth)),
                None => operands.extend([part.negated_unless(truth)].into_iter().chain(guarded)),
            }
        }
    }

    fn block(&mut self, block: &mut Block) {
        // The tests that leave if a value is absent, and so find it for the rest of the block.
        let mut guards = Vec::new();
        for (position, stmt) in block.iter_mut().enumerate() {
            self.stmt(stmt);
            if let Stmt::If(Expr::Unary(Unary::Not, test), yes, no) = stmt
                && let Some(optional) = presence(test)
                && no.is_empty()
                && leaves(yes)
            {
                self.open(&optional.holder, variant_of(optional), false);
                guards.push((position, optional.clone()));
            }
        }
        for (position, optional) in guards.into_iter().rev() {
            if let Some(local) = self.close()
                && let Stmt::If(_, leaving, _) = &mut block[position]
            {
                let (pattern, scrutinee) = self.matching(optional, local);
                block[position] = Stmt::LetElse(pattern, scrutinee, std::mem::take(leaving));
            }
        }
    }

    fn stmt(&mut self, stmt: &mut Stmt) {
        match stmt {
            Stmt::If(condition, yes, no) => {
                if let Some(bound) = self.conditional(condition, yes, no) {
                    *stmt = bound;
                }
                return;
            }
            Stmt::Match(subject, arms) => return self.on_alternatives(subject, arms),
            Stmt::Assign(place, value) | Stmt::Update(place, _, value) => {
                self.expr(value);
                self.changed_place(place);
            }
            _ => stmt.exprs_mut(&mut |expr| self.expr(expr)),
        }
        self.forget(stmt);
        let is_loop = stmt.is_loop();
        stmt.blocks_mut(&mut |body| {
            if is_loop {
                self.forget_all(body);
            }
            let before = self.validity();
            self.block(body);
            self.set_validity(&before);
            self.forget_all(body);
        });
    }

    /// Goes through one of several branches, and notes in `after` what it leaves valid.
    fn branch(&mut self, body: &mut Block, after: &mut [bool]) {
        let before = self.validity();
        self.block(body);
        if !leaves(body) {
            let pairs = after.iter_mut().zip(&self.found);
            pairs.for_each(|(is_valid, found)| *is_valid &= found.is_valid);
        }
        self.set_validity(&before);
    }

    /// Reads a condition or a subject that is evaluated before any branch.
    fn evaluate(&mut self, expr: &mut Expr) {
        self.expr(expr);
        let evaluation = Stmt::Expr(std::mem::take(expr));
        self.forget(&evaluation);
        if let Stmt::Expr(evaluated) = evaluation {
            *expr = evaluated;
        }
    }

    /// Gives the statement that takes the place of an `if`, if its first branch reads what it finds.
    fn conditional(
        &mut self,
        condition: &mut Expr,
        yes: &mut Block,
        no: &mut Block,
    ) -> Option<Stmt> {
        let mut parts = Vec::new();
        if tests_presence(condition) && !condition.contains(&is_mutable_borrow) {
            parts = conjuncts(condition.clone());
        }
        let tests = self.open_tests(&mut parts);
        if tests.is_empty() {
            self.evaluate(condition);
        }
        let mut after = self.validity();
        self.branch(yes, &mut after);
        let matching = self.close_tests(&parts, &tests);
        if matching.is_none() && !tests.is_empty() {
            self.expr(condition);
        }
        self.branch(no, &mut after);
        self.set_validity(&after);
        let Matching {
            pattern,
            scrutinee,
            guard,
        } = matching?;
        let body = std::mem::take(yes);
        let otherwise = std::mem::take(no);
        if guard.is_none() {
            return Some(Stmt::If(scrutinee.fits(pattern), body, otherwise));
        }
        let first = Arm {
            pattern,
            guard,
            body,
        };
        Some(Stmt::Match(
            scrutinee,
            vec![first, Arm::new(Pattern::Wild, otherwise)],
        ))
    }

    /// Notes what these parts find, and returns each with its position.
    fn open_tests(&mut self, parts: &mut [Expr]) -> Vec<(usize, Optional)> {
        let mut tests: Vec<(usize, Optional)> = Vec::new();
        let first = self.found.len();
        for (position, part) in parts.iter_mut().enumerate() {
            if presence(part).is_none() {
                continue;
            }
            let opened = self.found.split_off(first);
            self.expr(part);
            self.found.extend(opened);
            let Some(optional) = presence(part) else {
                continue;
            };
            let is_found =
                |value: &Optional| self.found[first..].iter().any(|found| found.is(value));
            let is_in_found = |whole: &Expr| matches!(whole, Expr::Place(Place::Payload(value, _)) if is_found(value));
            let is_new = !is_found(optional) && !optional.holder.wholes().any(is_in_found);
            if is_new && (position == 0 || optional.holder.is_harmless()) {
                self.open(&optional.holder, variant_of(optional), false);
                tests.push((position, optional.clone()));
            }
        }
        tests
    }

    fn close_tests(&mut self, parts: &[Expr], tests: &[(usize, Optional)]) -> Option<Matching> {
        let first = self.found.len() - tests.len();
        let mut matches = Vec::new();
        let mut matched = Vec::new();
        for (slot, (position, optional)) in (first..).zip(tests) {
            let local = self.found[slot].local;
            self.found[slot].is_valid = local.is_some();
            if let Some(local) = local {
                matched.push(*position);
                matches.push(self.matching(optional.clone(), local));
            }
        }
        let mut guard = None;
        let before = &parts[..matched.last().copied().unwrap_or(0)];
        if before.iter().any(Expr::can_fault) {
            // A guard is tried after the patterns, which must not pass over what could fault. So the
            // condition stands beside them, with each test that something later relies on.
            self.found.truncate(first);
            let last_reliant = parts.iter().rposition(|part| !is_apart(part));
            matched.retain(|position| Some(*position) > last_reliant);
            let condition = self.conjunction(without(parts, &matched), true);
            matches.push((Pattern::Literal(Literal::Bool(true)), condition));
        } else if !matched.is_empty() && matched.len() < parts.len() {
            let rest = without(parts, &matched);
            let are_apart = rest.iter().all(is_apart);
            match self.conjunction(rest, true) {
                condition if !are_apart => guard = Some(condition),
                Expr::Unary(Unary::Not, opposite) if !matches!(*opposite, Expr::IsPresent(_)) => {
                    matches.push((Pattern::Literal(Literal::Bool(false)), *opposite));
                }
                condition => matches.push((Pattern::Literal(Literal::Bool(true)), condition)),
            }
        }
        self.found.truncate(first);
        let (pattern, scrutinee) = match matches.len() {
            0 | 1 => matches.pop()?,
            _ => {
                let (patterns, scrutinees) = matches.into_iter().unzip();
                (Pattern::Tuple(patterns), Expr::Tuple(scrutinees))
            }
        };
        Some(Matching {
            pattern,
            scrutinee,
            guard,
        })
    }

    /// The pattern that binds a value, and its scrutinee.
    fn matching(&self, optional: Optional, local: LocalId) -> (Pattern, Expr) {
        let is_reference = self.locals[local].binding == Binding::Shared;
        let Some(alternative) = optional.alternative else {
            return (
                Pattern::some(local),
                optional.holder.borrowed_if(is_reference),
            );
        };
        let choice = match alternative.is_checked {
            true => optional.holder.unary(Unary::Deref),
            false => optional.holder,
        };
        let pattern = Pattern::Alternative(alternative.variant, Box::new(local.into()));
        (pattern, choice.borrowed_if(is_reference))
    }

    /// In a `match` on a choice, an arm for one alternative binds its value.
    fn on_alternatives(&mut self, subject: &mut Expr, arms: &mut [Arm]) {
        self.evaluate(subject);
        let choice = match &*subject {
            Expr::Unary(Unary::Deref, checked) => checked,
            plain => plain,
        };
        let mut after = self.validity();
        let mut is_borrowed = false;
        for arm in arms {
            arm.guard.iter_mut().for_each(|guard| self.expr(guard));
            match &mut arm.pattern {
                Pattern::Alternative(variant, value)
                    if **value == Pattern::Wild && is_path(choice) =>
                {
                    self.open(choice, Some(variant.clone()), false);
                    self.branch(&mut arm.body, &mut after);
                    if let Some(local) = self.close() {
                        is_borrowed |= self.locals[local].binding == Binding::Shared;
                        **value = local.into();
                    }
                }
                _ => self.branch(&mut arm.body, &mut after),
            }
        }
        self.set_validity(&after);
        *subject = std::mem::take(subject).borrowed_if(is_borrowed);
    }
}

/// Whether a value is there and all these hold of it, or without `truth` whether it is not or any does.
fn present_and(optional: Optional, value: LocalId, operands: Vec<Expr>, truth: bool) -> Expr {
    let holds = if truth {
        Expr::all(operands)
    } else {
        Expr::any(operands)
    };
    let holds = holds.unwrap_or(truth.into());
    let option = match optional.alternative {
        Some(alternative) => optional.holder.method(alternative.reader, []),
        None if optional.is_large => optional.holder.method("as_ref", []),
        None => optional.holder,
    };
    if holds.needs_result() {
        // `?` would leave only a closure.
        let absent = (Pattern::unit("None"), (!truth).into());
        return option.matching([(Pattern::some(value), holds), absent]);
    }
    let method = if truth { "is_some_and" } else { "is_none_or" };
    option.method(method, [closure([value.into()], holds)])
}

fn is_mutable_borrow(expr: &Expr) -> bool {
    matches!(expr, Expr::Unary(Unary::BorrowMut, _))
}

#[cfg(test)]
mod tests {
    use crate::passes::Pass::{BindOptions, Copies, EarlyExits, LiveRanges};
    use crate::testing::dump;

    const PASSES: &[crate::passes::Pass] = &[EarlyExits, LiveRanges, BindOptions, Copies];

    #[test]
    fn a_branch_that_leaves_without_the_value_is_a_let_else() {
        let body = "start; decision NumberPresent(R); (false): return 0; (true): enddecision;
            task N := R!Number; return R!Number;";
        let heading = "fpar R Record, in/out N Integer; returns Integer;";
        insta::assert_snapshot!(dump(PASSES, heading, body), @r"
        pub fn p(r: &Record, n: &mut i64) -> i64 {
            let Some(number) = r.number else {
                return 0;
            };
            *n = number;
            number
        }
        ");
    }

    #[test]
    fn a_value_that_has_changed_is_read_again() {
        let body = "start; decision NumberPresent(R);
            (true): task N := R!Number, R := Other, N := R!Number; (false): enddecision; return;";
        let heading = "fpar in/out R Record, Other Record, in/out N Integer;";
        insta::assert_snapshot!(dump(PASSES, heading, body), @r"
        pub fn p(r: &mut Record, other: &Record, n: &mut i64) -> Result<(), rt::Fault> {
            if let Some(number) = r.number {
                *n = number;
                *r = *other;
                *n = r.number.ok_or(M_SDL.field(1))?;
            }
            Ok(())
        }
        ");
    }

    #[test]
    fn a_chain_outside_a_decision_is_a_closure() {
        let body = "start; return not NumberPresent(R) or else R!Number > 2;";
        insta::assert_snapshot!(dump(PASSES, "fpar R Record; returns Boolean;", body), @r"
        pub fn p(r: &Record) -> bool {
            r.number.is_none_or(|number| number > 2)
        }
        ");
    }
}
