//! Where each transition of a process can end, whatever the data.

use sdlgen_front::program::*;
use sdlgen_front::source::Span;
use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Ending {
    /// In the state where it began.
    Same,
    /// By a body's position in [`Reach::bodies`].
    State(usize, StateId),
    /// It ends this composite state.
    Leave(usize, StateId),
    Stop,
}

#[derive(Clone, Copy)]
enum Step {
    Pass,
    End(Ending),
    /// The body that it calls.
    Call(usize),
    Return,
}

struct Node {
    step: Step,
    next: Vec<usize>,
    body: usize,
    /// The states of the clause that it stands in.
    states: Vec<StateId>,
}

/// Where a procedure first waits, and whether it can return before that.
#[derive(Clone, Default)]
pub(super) struct Summary {
    pub endings: BTreeSet<Ending>,
    pub returns: bool,
}

pub(super) struct Reach<'p> {
    pub program: &'p Program,
    /// The process, then each procedure in which it can wait.
    pub bodies: Vec<Owner>,
    nodes: Vec<Node>,
    /// The first node of each list of statements, by that list's address.
    entries: HashMap<*const Statement, usize>,
    labels: HashMap<(usize, LabelId), usize>,
    summaries: Vec<Summary>,
    /// For each body, the nodes that call it.
    callers: Vec<Vec<usize>>,
    /// Many cells of a table can share a transition.
    known: RefCell<HashMap<*const Transition, BTreeSet<Ending>>>,
}

/// The context of the statements that are being added.
#[derive(Clone, Copy)]
struct Site<'s> {
    body: usize,
    level: StateId,
    states: &'s [StateId],
}

/// The calls in a statement's own expressions: each procedure, and the call's place.
pub(super) fn calls_in(statement: &Statement) -> Vec<(ProcedureId, Span)> {
    let mut callees = Vec::new();
    statement.visit_own_expressions(&mut |expr| {
        expr.visit(&mut |part| {
            if let Op::Call(callee) = part.op {
                callees.push((callee, part.span));
            }
        });
    });
    callees
}

fn waiting_procedures(program: &Program, process: ProcessId) -> Vec<ProcedureId> {
    let of_process = (0..program.procedures.len())
        .map(ProcedureId)
        .filter(|id| program[*id].process == Some(process));
    let (mut waiting, mut others): (Vec<_>, Vec<_>) =
        of_process.partition(|id| program[*id].body.has_states());
    let mut next = 0;
    while let Some(callee) = waiting.get(next).copied() {
        waiting.extend(others.extract_if(.., |id| program[*id].callees.contains(&callee)));
        next += 1;
    }
    waiting
}

impl<'p> Reach<'p> {
    pub fn new(program: &'p Program, process: ProcessId) -> Self {
        let procedures = waiting_procedures(program, process)
            .into_iter()
            .map(Owner::Procedure);
        let bodies: Vec<Owner> = [Owner::Process(process)]
            .into_iter()
            .chain(procedures)
            .collect();
        let mut reach = Self {
            program,
            nodes: Vec::new(),
            entries: HashMap::new(),
            labels: HashMap::new(),
            known: RefCell::default(),
            summaries: vec![Summary::default(); bodies.len()],
            callers: vec![Vec::new(); bodies.len()],
            bodies,
        };
        (0..reach.bodies.len()).for_each(|body| reach.add_body(body));
        reach.summarise();
        reach
    }

    pub fn body(&self, position: usize) -> &'p Body {
        self.program.body(self.bodies[position])
    }

    fn add_body(&mut self, position: usize) {
        let body = self.body(position);
        let mut sources = HashMap::new();
        for clause in body.states.iter().flat_map(|state| &state.clauses) {
            let transitions = clause
                .triggers
                .iter()
                .filter_map(|trigger| body.transition_of(trigger));
            sources.extend(
                transitions.map(|transition| (transition.statements.as_ptr(), &clause.states)),
            );
        }
        for (level, statements) in body.transitions() {
            let states: Vec<StateId> = match sources.get(&statements.as_ptr()) {
                Some(states) => states.iter().map(StateId).collect(),
                None => body[level].children.clone(),
            };
            let site = Site {
                body: position,
                level,
                states: &states,
            };
            let last = self.add(
                site,
                if position == 0 {
                    Step::End(Ending::Same)
                } else {
                    Step::Return
                },
                Vec::new(),
            );
            let entry = self.add_statements(site, statements, last);
            self.entries.insert(statements.as_ptr(), entry);
        }
    }

    fn add(&mut self, site: Site<'_>, step: Step, next: Vec<usize>) -> usize {
        let needs_states = matches!(step, Step::End(Ending::Same));
        let states = if needs_states {
            site.states.to_vec()
        } else {
            Vec::new()
        };
        self.nodes.push(Node {
            step,
            next,
            body: site.body,
            states,
        });
        self.nodes.len() - 1
    }

    fn label(&mut self, site: Site<'_>, label: LabelId) -> usize {
        let known = self.labels.get(&(site.body, label)).copied();
        let node = known.unwrap_or_else(|| self.add(site, Step::Pass, Vec::new()));
        *self.labels.entry((site.body, label)).or_insert(node)
    }

    fn add_statements(&mut self, site: Site<'_>, statements: &[Statement], last: usize) -> usize {
        let mut next = last;
        for statement in statements.iter().rev() {
            next = self.add_action(site, statement, next);
            let callees = calls_in(statement).into_iter();
            let callees = Vec::from_iter(
                callees.filter_map(|(callee, _)| self.position_of(Owner::Procedure(callee))),
            );
            for callee in callees.into_iter().rev() {
                next = self.add(site, Step::Call(callee), vec![next]);
                self.callers[callee].push(next);
            }
        }
        next
    }

    fn add_action(&mut self, site: Site<'_>, statement: &Statement, next: usize) -> usize {
        let step = match &statement.action {
            Action::Decision(_) | Action::Loop(_) => {
                let branches = statement
                    .branches()
                    .map(|statements| self.add_statements(site, statements, next));
                let mut all: Vec<usize> = branches.collect();
                all.extend(matches!(statement.action, Action::Loop(_)).then_some(next));
                return self.add(site, Step::Pass, all);
            }
            Action::Label(label) => {
                let node = self.label(site, *label);
                self.nodes[node].next.push(next);
                return node;
            }
            Action::Join(label) => return self.label(site, *label),
            Action::NextState(Next::State(state, _)) => Step::End(Ending::State(site.body, *state)),
            Action::NextState(_) => Step::End(Ending::Same),
            Action::Leave(_) => Step::End(Ending::Leave(site.body, site.level)),
            Action::Stop => Step::End(Ending::Stop),
            Action::Return(_) => Step::Return,
            _ => return next,
        };
        self.add(site, step, Vec::new())
    }

    /// Computes each procedure's summary. Procedures may be recursive, so this iterates to a fixed point.
    fn summarise(&mut self) {
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for body in 1..self.bodies.len() {
                let start = self.body(body)[StateId::BODY].start(None);
                let summary = self.follow(start.and_then(|start| self.entry(start)), false);
                let old = std::mem::replace(&mut self.summaries[body], summary);
                let new = &self.summaries[body];
                has_grown |= old.endings != new.endings || old.returns != new.returns;
            }
        }
    }

    fn entry(&self, transition: &Transition) -> Option<(usize, bool)> {
        let node = self.entries.get(&transition.statements.as_ptr())?;
        Some((*node, false))
    }

    /// The node after each call of a body.
    fn return_points(&self, body: usize) -> impl Iterator<Item = (usize, bool)> {
        let calls = self.callers[body].iter();
        calls.map(|call| (self.nodes[*call].next[0], true))
    }

    /// Walks from these nodes, each with whether a return lies on the way to it. With `goes_back`, a
    /// return leads on after each call of its procedure.
    fn follow(&self, starts: impl IntoIterator<Item = (usize, bool)>, goes_back: bool) -> Summary {
        let mut found = Summary::default();
        let mut seen = BTreeSet::new();
        let mut pending = Vec::from_iter(starts);
        while let Some((id, has_returned)) = pending.pop() {
            let node = &self.nodes[id];
            let onward = node.next.iter().map(|next| (*next, has_returned));
            match node.step {
                _ if !seen.insert((id, has_returned)) => {}
                Step::Pass => pending.extend(onward),
                Step::Call(callee) => {
                    found.endings.extend(&self.summaries[callee].endings);
                    pending.extend(onward.filter(|_| self.summaries[callee].returns));
                }
                Step::End(Ending::Same) if has_returned => {
                    found.endings.extend(
                        node.states
                            .iter()
                            .map(|state| Ending::State(node.body, *state)),
                    );
                }
                Step::End(ending) => _ = found.endings.insert(ending),
                Step::Return if goes_back => pending.extend(self.return_points(node.body)),
                Step::Return => found.returns = true,
            }
        }
        found
    }

    /// Where the process can wait next, once this body has returned.
    pub fn endings_after_return(&self, body: usize) -> BTreeSet<Ending> {
        self.follow(self.return_points(body), true).endings
    }

    /// Where a call of this body first waits, and whether it can return without waiting.
    pub fn summary(&self, body: usize) -> &Summary {
        &self.summaries[body]
    }

    pub fn position_of(&self, owner: Owner) -> Option<usize> {
        self.bodies.iter().position(|body| *body == owner)
    }

    pub fn endings(&self, transition: &Transition) -> BTreeSet<Ending> {
        let mut known = self.known.borrow_mut();
        known
            .entry(transition)
            .or_insert_with(|| self.follow(self.entry(transition), true).endings)
            .clone()
    }
}
