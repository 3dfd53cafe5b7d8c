//! From the program's variables and procedures to the model's.
//!
//! The model passes `in/out` and `out` values by copying them in and back. Where that would differ
//! from a reference, the procedure is lowered again for the call: with the parameter bound to the
//! caller's place, or with a guard that keeps the copy within the place's narrower sort.

use super::aliasing::Reach;
use super::assignment::{is_plain, root_of, sorts_behind, takes_initial, views};
use super::builder::Builder;
use crate::ids::HashMap;
use crate::model::*;
use crate::program::Program;
use std::collections::VecDeque;

/// Recursion could otherwise bind a fresh local at each level.
const MAX_NESTED_BINDINGS: usize = 4;
/// Copying more bytes than this at each call costs more than lowering the procedure again.
const MAX_COPIED_SIZE: u64 = 256;

enum Passing {
    Copied,
    /// Copied, and checked against these sorts whenever it changes.
    Guarded(Vec<SortId>),
    Bound(Expr),
}

/// One specialised lowering of a procedure, for particular by-reference arguments.
struct Instance {
    source: ProcedureId,
    enclosing: Option<ProcedureId>,
    /// The procedures whose bindings led to it.
    lineage: Vec<ProcedureId>,
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    source: ProcedureId,
    enclosing: Option<ProcedureId>,
    process: Option<ProcessId>,
    passing: String,
}

pub(super) struct Instances<'p> {
    pub program: &'p Program,
    pub reach: Reach,
    /// By the model's numbers.
    all: Vec<Instance>,
    known: std::collections::HashMap<Key, ProcedureId>,
    /// The first of each of the program's procedures.
    first: HashMap<ProcedureId, ProcedureId>,
    /// What each of the program's variables is in each of the model's bodies.
    places: HashMap<(Owner, VariableId), Expr>,
    pending: VecDeque<ProcedureId>,
}

impl<'p> Instances<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self {
            program,
            reach: Reach::new(program),
            all: Vec::new(),
            known: Default::default(),
            first: HashMap::default(),
            places: HashMap::default(),
            pending: VecDeque::new(),
        }
    }

    /// The next procedure whose body is to be lowered, and the one of the program that it is of.
    pub fn next_pending(&mut self) -> Option<(ProcedureId, ProcedureId)> {
        let id = self.pending.pop_front()?;
        Some((id, self.all[id.0].source))
    }

    /// Gives a variable of the program its counterpart in a body.
    pub fn declare(
        &mut self,
        builder: &mut Builder,
        owner: Owner,
        source: VariableId,
    ) -> VariableId {
        let variable = &self.program[source];
        let id = builder.add_variable(variable.name.clone(), variable.sort, owner, variable.role);
        builder.model[id] = Variable {
            owner,
            ..variable.clone()
        };
        self.places.insert(
            (owner, source),
            builder.model.variable(id, variable.name.span),
        );
        id
    }

    pub fn place_at(&mut self, owner: Owner, source: VariableId, place: Expr) {
        self.places.insert((owner, source), place);
    }

    /// The instance of a procedure that the current body is, or is declared in.
    fn around(&self, builder: &Builder, source: ProcedureId) -> Option<ProcedureId> {
        let Owner::Procedure(current) = builder.owner else {
            return None;
        };
        let mut outward = std::iter::successors(Some(current), |id| self.all[id.0].enclosing);
        outward.find(|id| self.all[id.0].source == source)
    }

    pub fn place(&self, builder: &Builder, variable: VariableId) -> Option<&Expr> {
        let owner = match self.program[variable].owner {
            Owner::Procedure(source) => Owner::Procedure(self.around(builder, source)?),
            process => process,
        };
        self.places.get(&(owner, variable))
    }

    /// An expression of the program, as the current body has it.
    pub fn translate(&mut self, builder: &mut Builder, expr: &Expr) -> Expr {
        let args = self.translate_all(builder, &expr.args);
        let span = expr.span;
        match expr.op {
            Op::Variable(variable) => match self.place(builder, variable) {
                Some(place) => Expr {
                    span,
                    ..place.clone()
                },
                None => builder
                    .model
                    .refuse(span, "this variable does not exist yet when it is used"),
            },
            Op::Call(_) => self.call(builder, expr, args),
            _ => Expr::new(expr.op.clone(), args, expr.sort, span),
        }
    }

    pub fn translate_all(&mut self, builder: &mut Builder, exprs: &[Expr]) -> Vec<Expr> {
        exprs
            .iter()
            .map(|expr| self.translate(builder, expr))
            .collect()
    }

    /// A call of the program, with operands that are the model's already.
    pub fn call(&mut self, builder: &mut Builder, call: &Expr, args: Vec<Expr>) -> Expr {
        let Op::Call(source) = call.op else {
            return Expr {
                args,
                ..call.clone()
            };
        };
        let passings: Vec<Passing> = (0..args.len())
            .map(|position| self.passing(builder, call, &args, position))
            .collect();
        let mut operands = Vec::new();
        for (arg, passing) in args.into_iter().zip(&passings) {
            match passing {
                Passing::Bound(_) => operands.extend(indexes(&mut builder.model, arg)),
                _ => operands.push(arg),
            }
        }
        let enclosing = self.program[source]
            .enclosing
            .and_then(|outer| self.around(builder, outer));
        let id = self.instance(builder, source, enclosing, passings);
        Expr::new(Op::Call(id), operands, call.sort, call.span)
    }

    /// Lowers a procedure that nothing needs to call.
    pub fn add_root(&mut self, builder: &mut Builder, source: ProcedureId) {
        let procedure = &self.program[source];
        let enclosing = procedure
            .enclosing
            .map(|outer| self.first.get(&outer).copied());
        let is_real = procedure
            .process
            .is_none_or(|process| process.0 < self.program.processes.len());
        if is_real && enclosing != Some(None) {
            let passings = procedure
                .parameters
                .iter()
                .map(|_| Passing::Copied)
                .collect();
            self.instance(builder, source, enclosing.flatten(), passings);
        }
    }

    fn lineage(&self, builder: &Builder) -> &[ProcedureId] {
        match builder.owner {
            Owner::Procedure(current) => &self.all[current.0].lineage,
            Owner::Process(_) => &[],
        }
    }

    fn passing(&self, builder: &Builder, call: &Expr, args: &[Expr], position: usize) -> Passing {
        let program = self.program;
        let model = &builder.model;
        let place = &args[position];
        let (Op::Call(source), Some(root)) = (&call.op, root_of(place)) else {
            return Passing::Copied;
        };
        let callee = &program[*source];
        let mode = |position: usize| program.mode(callee.parameters[position]);
        if mode(position) == Mode::In {
            return Passing::Copied;
        }
        let formal = program[callee.parameters[position]].sort;
        let is_stateful = self.reach.is_stateful[source.0];
        let shares_root = |other: usize| {
            other != position && mode(other) != Mode::In && root_of(&args[other]) == Some(root)
        };
        let is_aliased = (0..args.len()).any(shares_root) || self.reaches(builder, *source, root);
        // A procedure with states is not specialised, because its stored form must stay as released.
        let written_root = call.args.get(position).and_then(Expr::root);
        let is_namesake = written_root.is_some_and(|variable| callee.namesakes.contains(&variable));
        let was_bound = is_stateful && is_namesake && model.same(place.sort, formal);
        let refuses_initial = mode(position) == Mode::Out && !takes_initial(builder, place, formal);
        // Rust cannot borrow a field of the machine while it also borrows the whole machine.
        let is_kept =
            model[root].role == Role::Declared && matches!(model[root].owner, Owner::Process(_));
        let is_costly = is_kept
            && model[formal].bytes > MAX_COPIED_SIZE
            && (callee.process.is_some() || !is_plain(model, place));
        let needs_place = refuses_initial || is_costly || has_checked_whole(builder, place);
        let nesting = self
            .lineage(builder)
            .iter()
            .filter(|outer| *outer == source)
            .count();
        if nesting < MAX_NESTED_BINDINGS && (is_aliased || was_bound || needs_place && !is_stateful)
        {
            return Passing::Bound(place.clone());
        }
        let guards = guards_of(builder, place, formal);
        let is_one_call = self.reach.calls.get(source) == Some(&1);
        if guards.is_empty() || is_stateful && (!is_one_call || refuses_initial) {
            return Passing::Copied;
        }
        Passing::Guarded(guards)
    }

    /// Whether a variable can be read or written during a call, without being passed.
    fn reaches(&self, builder: &Builder, source: ProcedureId, root: VariableId) -> bool {
        let mut running = vec![source];
        if let Some(process) = builder
            .process()
            .filter(|_| self.reach.is_stateful[source.0])
        {
            running.extend(self.program.exported_procedures(process));
        }
        let mut mentioned = running.iter().flat_map(|id| &self.reach.free[id.0]);
        let is_root =
            |variable: &VariableId| self.place(builder, *variable).and_then(root_of) == Some(root);
        mentioned.any(is_root)
    }

    fn instance(
        &mut self,
        builder: &mut Builder,
        source: ProcedureId,
        enclosing: Option<ProcedureId>,
        passings: Vec<Passing>,
    ) -> ProcedureId {
        let procedure = &self.program[source];
        let is_bound = passings
            .iter()
            .any(|passing| matches!(passing, Passing::Bound(_)));
        let inherited = enclosing.and_then(|outer| builder.model[outer].process);
        let process = procedure
            .process
            .or(inherited)
            .or_else(|| is_bound.then(|| builder.process())?);
        let passing: String = passings.iter().enumerate().map(describe).collect();
        let is_public = procedure.is_public && passing.is_empty();
        let id = ProcedureId(self.all.len());
        let key = Key {
            source,
            enclosing,
            process,
            passing,
        };
        let known = *self.known.entry(key).or_insert(id);
        if known != id {
            return known;
        }
        let lineage = match is_bound {
            true => [self.lineage(builder), &[source]].concat(),
            false => Vec::new(),
        };
        self.all.push(Instance {
            source,
            enclosing,
            lineage,
        });
        self.first.entry(source).or_insert(id);
        self.pending.push_back(id);
        builder.model.procedures.push(Procedure {
            name: procedure.name.clone(),
            process,
            is_public,
            result: procedure.result,
            ..Procedure::default()
        });
        let owner = Owner::Procedure(id);
        for (parameter, passing) in procedure.parameters.iter().zip(passings) {
            match passing {
                Passing::Copied => _ = self.declare(builder, owner, *parameter),
                Passing::Guarded(sorts) => {
                    let copy = self.declare(builder, owner, *parameter);
                    builder.guards.insert(copy, sorts);
                }
                Passing::Bound(place) => {
                    let place = with_index_parameters(builder, &place, owner);
                    let view = view_of(&builder.model, place, self.program[*parameter].sort);
                    self.place_at(owner, *parameter, view);
                }
            }
        }
        id
    }
}

fn describe((position, passing): (usize, &Passing)) -> String {
    let part = |part: &Expr| match part.op {
        Op::Convert => format!("{:?}", part.sort),
        _ => format!("{:?}", part.op),
    };
    match passing {
        Passing::Copied => String::new(),
        Passing::Guarded(sorts) => format!("{position}{sorts:?}"),
        Passing::Bound(place) => {
            let parts: String = [place]
                .into_iter()
                .chain(place.wholes())
                .map(part)
                .collect();
            format!("{position}{parts}")
        }
    }
}

/// Whether assigning the place has a further effect: an enclosing value is checked, or grows.
fn has_checked_whole(builder: &Builder, place: &Expr) -> bool {
    let model = &builder.model;
    let is_checked = |whole: &Expr| {
        let can_grow = model
            .list(whole.sort)
            .is_some_and(|list| list.is_buffer && list.min < list.capacity);
        let is_guarded =
            matches!(whole.op, Op::Variable(guarded) if builder.guards.contains_key(&guarded));
        let can_grow = can_grow || model.sparse(whole.sort).is_some();
        can_grow || is_guarded || whole.op == Op::Convert || model.has_rule(whole.sort)
    };
    views(place)
        .last()
        .is_some_and(|part| part.wholes().any(is_checked))
}

/// The sorts of a place, and of those that it is a view of, that exclude some value of the parameter's sort.
fn guards_of(builder: &Builder, place: &Expr, formal: SortId) -> Vec<SortId> {
    let model = &builder.model;
    let mut guards = Vec::new();
    for sort in sorts_behind(builder, place) {
        if !holds_all(model, sort, formal) && !guards.contains(&sort) {
            guards.push(sort);
        }
    }
    guards
}

/// Whether each value of the inner sort is one of the outer.
fn holds_all(data: &Data, outer: SortId, inner: SortId) -> bool {
    match (&data[data.unaliased(outer)].kind, data.kind(inner)) {
        (Kind::Integer(outer), Kind::Integer(inner)) => outer.0 <= inner.0 && inner.1 <= outer.1,
        _ => data.needs_no_check(inner, outer) || data.needs_no_check(data.plain(inner), outer),
    }
}

fn can_fail_to_read(data: &Data, place: &Expr) -> bool {
    match (&place.op, place.args.first()) {
        (Op::Convert, Some(seen)) => {
            !holds_all(data, place.sort, seen.sort) || can_fail_to_read(data, seen)
        }
        // Only a number can lie outside an array.
        (Op::Index, Some(whole)) if !data.is_integer(place.args[1].sort) => {
            can_fail_to_read(data, whole)
        }
        _ => !is_plain(data, place),
    }
}

/// The place as a parameter of this sort sees it.
fn view_of(data: &Data, place: Expr, formal: SortId) -> Expr {
    let habits = |sort: SortId| {
        data.list(sort)
            .map(|list| (list.min, list.is_buffer, list.flavour))
    };
    if data.same(place.sort, formal) && habits(place.sort) == habits(formal) {
        return place;
    }
    let span = place.span;
    Expr::new(Op::Convert, vec![place], formal, span)
}

fn index_sort(data: &Data, index: &Expr) -> SortId {
    if data.is_integer(index.sort) {
        SortId::INTEGER
    } else {
        data.plain(index.sort)
    }
}

/// A bound place's indexes are fixed at the call, so they are passed by value.
fn indexes(data: &mut Data, place: Expr) -> Vec<Expr> {
    let mut args = place.args.into_iter();
    let mut found = args
        .next()
        .map(|whole| indexes(data, whole))
        .unwrap_or_default();
    for index in args {
        let sort = index_sort(data, &index);
        found.push(data.coerce(index, sort));
    }
    found
}

fn with_index_parameters(builder: &mut Builder, place: &Expr, owner: Owner) -> Expr {
    let whole = place.args.first();
    let mut args = Vec::from_iter(whole.map(|whole| with_index_parameters(builder, whole, owner)));
    if let Some(index) = place.args.get(1) {
        let sort = index_sort(&builder.model, index);
        let name = Named::new("index", index.span);
        let variable = builder.add_variable(name, sort, owner, Role::Parameter(Mode::In));
        args.push(builder.model.variable(variable, index.span));
    }
    Expr::new(place.op.clone(), args, place.sort, place.span)
}

/// Emits what a call does to a by-reference parameter before the body runs: it reads an `in/out` one, which may
/// fault, and resets an `out` one.
pub(super) fn open_parameter(builder: &mut Builder, place: Expr, parameter: &Variable) {
    let span = parameter.name.span;
    match parameter.role {
        Role::Parameter(Mode::Out) if takes_initial(builder, &place, parameter.sort) => {
            let initial = builder.model.initial(parameter.sort, span);
            builder.assign(place, initial, span);
        }
        Role::Parameter(Mode::InOut) if can_fail_to_read(&builder.model, &place) => {
            builder.emit(Action::Evaluate, vec![place], span);
        }
        _ => {}
    }
}
