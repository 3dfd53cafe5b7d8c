//! A call frame of a process or a procedure: its variables, and which of its states are active.

use super::places::Place;
use sdlgen_front::ids::HashMap;
use sdlgen_front::program::{Body, Owner, Program, StateId, StateKind, Value, VariableId};
use sdlgen_front::source::Span;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Progress {
    Waiting,
    Running,
    Finished,
}

pub(super) struct Frame<'p> {
    pub owner: Owner,
    pub body: &'p Body,
    /// The frame that called it.
    pub caller: Option<Rc<Self>>,
    /// The place of that call.
    pub called_at: Span,
    /// The frame of the body that it is declared in, if that is a procedure.
    pub enclosing: Option<Rc<Self>>,
    /// The recursion depth: how many consecutive frames, with this one, belong to its group of mutually
    /// recursive procedures.
    pub depth: u32,
    variables: RefCell<HashMap<VariableId, Place<'p>>>,
    /// For each composite state, the child that is active or last was.
    active: RefCell<HashMap<StateId, StateId>>,
    parts: RefCell<HashMap<StateId, Progress>>,
}

impl<'p> Frame<'p> {
    pub fn new(program: &'p Program, owner: Owner, caller: Option<&Rc<Self>>) -> Self {
        let procedure = |owner: Owner| match owner {
            Owner::Procedure(procedure) => Some(&program[procedure]),
            Owner::Process(_) => None,
        };
        let recursion_group = |owner: Owner| procedure(owner)?.recursion_group;
        let recursing = caller.filter(|frame| {
            recursion_group(owner).is_some()
                && recursion_group(frame.owner) == recursion_group(owner)
        });
        let outer = procedure(owner).and_then(|procedure| procedure.enclosing);
        let enclosing = caller
            .zip(outer)
            .and_then(|(caller, outer)| caller.around(Owner::Procedure(outer)));
        let frame = Self {
            owner,
            body: program.body(owner),
            caller: caller.cloned(),
            called_at: Span::default(),
            enclosing: enclosing.cloned(),
            depth: 1 + recursing.map_or(0, |frame| frame.depth),
            variables: RefCell::default(),
            active: RefCell::default(),
            parts: RefCell::default(),
        };
        for variable in frame.body.states.iter().flat_map(|state| &state.variables) {
            frame.declare(*variable, program[*variable].initial.clone());
        }
        // Before the frame has waited, `nextstate -` means its first state.
        let mut states = frame.body.state_ids();
        if let Some(first) = states.find(|state| frame.body[*state].kind != StateKind::Composite) {
            frame.activate(first);
        }
        frame
    }

    /// The frame of `owner`: this one, or one that lexically encloses it.
    pub fn around(self: &Rc<Self>, owner: Owner) -> Option<&Rc<Self>> {
        let mut outward = std::iter::successors(Some(self), |frame| frame.enclosing.as_ref());
        outward.find(|frame| frame.owner == owner)
    }

    pub fn declare(&self, variable: VariableId, value: Value) {
        self.bind(variable, Place::new(value));
    }

    pub fn bind(&self, variable: VariableId, place: Place<'p>) {
        self.variables.borrow_mut().insert(variable, place);
    }

    pub fn place(&self, variable: VariableId) -> Option<Place<'p>> {
        self.variables.borrow().get(&variable).cloned()
    }

    /// In the order declared.
    pub fn variables(&self) -> Vec<(VariableId, Place<'p>)> {
        let mut all: Vec<_> = self.variables.borrow().clone().into_iter().collect();
        all.sort_by_key(|(variable, _)| *variable);
        all
    }

    /// A description of where it was called, which states are active, and each part's progress.
    pub fn position(&self) -> String {
        let active = self.active.borrow();
        let parts = self.parts.borrow();
        let active = BTreeMap::from_iter(active.iter());
        let parts = BTreeMap::from_iter(parts.iter());
        format!("{:?}{active:?}{parts:?}", self.called_at)
    }

    pub fn active_child(&self, composite: StateId) -> Option<StateId> {
        self.active.borrow().get(&composite).copied()
    }

    /// The child of a level that the body last waited in, if it last waited inside that level.
    pub fn last_child(&self, level: StateId) -> Option<StateId> {
        let is_active = |state: StateId| self.active_child(self.body[state].parent) == Some(state);
        let is_inside = self.up_to_part(level).all(is_active);
        self.active_child(level).filter(|_| is_inside)
    }

    /// A state and its ancestors, up to but excluding the nearest part of an aggregation.
    fn up_to_part(&self, state: StateId) -> impl Iterator<Item = StateId> {
        self.body
            .outward(state)
            .take_while(|state| !self.body.is_part(*state))
    }

    /// Makes a basic state or an aggregation active, with the composite states around it.
    pub fn activate(&self, state: StateId) {
        for state in self.up_to_part(state) {
            self.active
                .borrow_mut()
                .insert(self.body[state].parent, state);
        }
    }

    pub fn begin_part(&self, part: StateId) {
        // As in a process, `nextstate -` means the first state until the part has waited in one.
        let is_own = |state: &StateId| {
            self.up_to_part(*state)
                .last()
                .is_some_and(|top| self.body[top].parent == part)
        };
        let mut states = self.body.state_ids().filter(is_own);
        if let Some(first) = states.find(|state| self.body[*state].kind != StateKind::Composite) {
            self.activate(first);
        }
        self.set_progress(part, Progress::Running);
    }

    pub fn set_progress(&self, part: StateId, progress: Progress) {
        self.parts.borrow_mut().insert(part, progress);
    }

    /// The parts of an aggregation that have this progress, in order.
    pub fn parts(&self, aggregation: StateId, progress: Progress) -> Vec<StateId> {
        let parts = self.parts.borrow();
        let all = self.body[aggregation].children.iter().copied();
        all.filter(|part| parts.get(part) == Some(&progress))
            .collect()
    }

    /// The children of a state that are active now.
    pub fn active_children(&self, state: StateId) -> Vec<StateId> {
        match self.body[state].kind {
            StateKind::Basic => Vec::new(),
            StateKind::Composite => Vec::from_iter(self.active_child(state)),
            StateKind::Aggregation => self.parts(state, Progress::Running),
        }
    }

    /// The name of the basic state or the aggregation that is active.
    pub fn state_name(&self) -> &'p str {
        let inward = std::iter::successors(Some(StateId::BODY), |state| self.active_child(*state));
        &self.body[inward.last().unwrap_or_default()].name.text
    }
}
