//! Refuses each `nextstate -` that a start leads to before any state is entered.

use crate::ids::{HashMap, HashSet};
use crate::log::Log;
use crate::program::*;

struct Walk<'b> {
    /// The list of statements that each label is in, at any depth.
    homes: HashMap<LabelId, &'b [Statement]>,
    joined: HashSet<LabelId>,
    /// Lists with a label that has been joined since they were walked.
    pending: Vec<&'b [Statement]>,
    log: &'b mut Log,
}

pub(super) fn check(body: &Body, log: &mut Log) {
    let mut homes = HashMap::default();
    for (_, statements) in body.transitions() {
        for statement in statements {
            statement.visit(&mut |inner| {
                if let Action::Label(label) = inner.action {
                    homes.insert(label, statements);
                }
            });
        }
    }
    let mut walk = Walk {
        homes,
        joined: HashSet::default(),
        pending: Vec::new(),
        log,
    };
    for start in body.states.iter().flat_map(|state| &state.starts) {
        walk.statements(&start.transition.statements, true);
    }
    while let Some(statements) = walk.pending.pop() {
        let joined = walk.joined.len();
        walk.statements(statements, false);
        if walk.joined.len() == joined {
            walk.pending
                .retain(|other| !std::ptr::eq(*other, statements));
        }
    }
}

impl Walk<'_> {
    /// Returns whether a start transition can reach the end of these statements. `is_open` is whether one
    /// reaches their beginning.
    fn statements(&mut self, statements: &[Statement], mut is_open: bool) -> bool {
        for statement in statements {
            is_open = match &statement.action {
                Action::Label(label) => is_open || self.joined.contains(label),
                Action::Decision(decision) => {
                    let branches = decision
                        .answers
                        .iter()
                        .map(|answer| &answer.transition.statements);
                    branches
                        .filter(|branch| self.statements(branch, is_open))
                        .count()
                        > 0
                }
                Action::Loop(repeated) => self.statements(&repeated.body, is_open) || is_open,
                Action::Join(label) if is_open => {
                    if self.joined.insert(*label) {
                        self.pending.extend(self.homes.get(label));
                    }
                    false
                }
                Action::NextState(Next::Same | Next::History) if is_open => {
                    let message =
                        "a `start` leads to this `nextstate -`, so it has no state to go back to";
                    self.log.error(statement.span, message);
                    false
                }
                Action::NextState(_) | Action::Return(_) | Action::Leave(_) | Action::Stop => false,
                _ => is_open,
            };
        }
        is_open
    }
}
