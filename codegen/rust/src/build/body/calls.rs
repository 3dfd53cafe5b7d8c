//! Calls of procedures and of the host.

use super::builder::Body;
use super::places::place;
use crate::build::context::Callee;
use crate::ir::*;
use crate::plan::sizes::is_large;
use sdlgen_front::model::{Expr as Source, Mode, Model, Op, VariableId};
use sdlgen_front::naming::{Case, cased};

pub fn gives_nothing(model: &Model, call: &Source) -> bool {
    match call.op {
        Op::Call(procedure) => model[procedure].result.is_none(),
        Op::External(external) => model[external].result.is_none(),
        _ => false,
    }
}

fn parameter_name(model: &Model, call: &Source, position: usize) -> String {
    let name = match call.op {
        Op::Call(id) => &model[model[id].parameters[position]].name.text,
        Op::External(id) => &model[id].parameters[position].name.text,
        _ => "value",
    };
    cased(name, Case::Snake)
}

/// One call, and what must stand before and after it so that no borrows clash.
struct Call<'c> {
    source: &'c Source,
    /// `None` for the host.
    callee: Option<&'c Callee>,
    /// The variables of other procedures that the callee uses.
    captures: Vec<VariableId>,
    /// The variables that it borrows mutably.
    changed: Vec<VariableId>,
    /// Whether nothing goes before the call that an argument would have to precede.
    are_places_plain: bool,
    before: Block,
    after: Block,
}

fn is_in_machine(body: &Body<'_>, source: &Source) -> bool {
    source.any(&|part| matches!(part.op, Op::Variable(variable) if body.field(variable).is_some()))
}

impl<'c> Call<'c> {
    fn new<'b: 'c>(body: &Body<'b>, source: &'c Source) -> Self {
        let model = body.model;
        let (callee, captures) = match source.op {
            Op::Call(id) => (
                body.cx.procedures.get(&id),
                Vec::from_iter(model[id].captures.iter().copied()),
            ),
            _ => (None, Vec::new()),
        };
        let passed = source.args.iter().zip(model.modes(source));
        let places = Vec::from_iter(
            passed
                .filter(|(_, mode)| *mode != Mode::In)
                .map(|(place, _)| place),
        );
        let mut changed: Vec<VariableId> = places.iter().filter_map(|place| place.root()).collect();
        changed.extend(callee.iter().flat_map(|callee| &callee.assigns));
        let is_local = |place: &&Source| matches!(place.op, Op::Variable(variable) if body.field(variable).is_none());
        Self {
            are_places_plain: captures.is_empty() && places.iter().all(is_local),
            source,
            callee,
            captures,
            changed,
            before: Vec::new(),
            after: Vec::new(),
        }
    }

    fn effects(&self) -> Effects {
        self.callee.map(|callee| callee.effects).unwrap_or_default()
    }

    fn by_value(&mut self, body: &mut Body<'_>, position: usize) -> Expr {
        let model = body.model;
        let argument = &self.source.args[position];
        let is_borrowed = match self.source.op {
            Op::Call(id) => is_large(model, model[model[id].parameters[position]].sort),
            _ => false,
        };
        let borrows_machine = is_borrowed && self.effects().writes && is_in_machine(body, argument);
        // What is borrowed mutably cannot be read beside it, so all values are then taken first.
        let may_clash =
            borrows_machine || !self.changed.is_empty() && model.constant(argument).is_none();
        let clashes = |part: &Source| match part.op {
            Op::Variable(variable) => borrows_machine || self.changed.contains(&variable),
            Op::Call(_) | Op::External(_) => true,
            _ => false,
        };
        let is_simple = match &argument.op {
            Op::KnownField(_) => matches!(argument.args[0].op, Op::Variable(_)),
            op => matches!(op, Op::Variable(_)),
        };
        let is_apart = (is_simple || self.are_places_plain) && !argument.any(&clashes);
        let mut value = body.value(argument);
        if may_clash && !is_apart {
            let name = parameter_name(model, self.source, position);
            value = body.locals.pin(&name, value, &mut self.before);
        }
        value.borrowed_if(is_borrowed)
    }

    fn by_reference(&mut self, body: &mut Body<'_>, argument: &Source) -> Expr {
        let roots = self
            .changed
            .iter()
            .filter_map(|variable| body.variable(*variable).root());
        let mut borrowed: Vec<Root> = roots.collect();
        borrowed.extend(self.effects().writes.then_some(Root::Machine));
        let place = place(body, argument, &borrowed, &mut self.before);
        let is_captured = argument
            .root()
            .is_some_and(|root| self.captures.contains(&root));
        if !(is_captured || self.effects().reads && is_in_machine(body, argument)) {
            return place.borrowed_mutably();
        }
        let copy = body.locals.add(Local {
            is_mutable: true,
            ..Local::new("passed", Role::Pinned)
        });
        let value = place.clone().cloned_if(!body.model[argument.sort].is_copy);
        self.before.push(Stmt::bind(copy, value));
        self.after.push(Stmt::Assign(place, copy.into()));
        Expr::from(copy).borrowed_mutably()
    }

    fn arguments(&mut self, body: &mut Body<'_>) -> Vec<Expr> {
        let model = body.model;
        let source = self.source;
        let mut arguments = Vec::new();
        for (position, mode) in model.modes(source).into_iter().enumerate() {
            arguments.push(match mode {
                Mode::In => self.by_value(body, position),
                _ => self.by_reference(body, &source.args[position]),
            });
        }
        for variable in &self.captures {
            let place = body.variable(*variable);
            arguments.push(
                match self
                    .callee
                    .is_some_and(|callee| callee.assigns.contains(variable))
                {
                    true => place.borrowed_mutably(),
                    false => place.borrowed_if(is_large(model, model[*variable].sort)),
                },
            );
        }
        if let Op::Call(id) = source.op
            && model[id].recursion_group.is_some()
        {
            let is_deeper = body
                .procedure
                .is_some_and(|caller| model[caller].recursion_group == model[id].recursion_group);
            arguments.push(match is_deeper {
                true => path("depth").method("saturating_add", [number(1)]),
                false => number(1),
            });
        }
        arguments
    }
}

pub fn invocation(body: &mut Body<'_>, source: &Source) -> Expr {
    let mut call = Call::new(body, source);
    let arguments = call.arguments(body);
    let code = match (call.callee, &source.op) {
        (Some(callee), _) => callee.call(arguments),
        (None, Op::External(id)) => {
            let method = body.plan.names.externals[id.0].clone();
            Expr::Invoke(Expr::Host.method(method, arguments).into(), 0)
        }
        (None, _) => Expr::default(),
    };
    let Call {
        mut before, after, ..
    } = call;
    if gives_nothing(body.model, source) && !before.is_empty() {
        before.push(code.statement());
        before.extend(after);
        return Expr::Block(before);
    }
    let result = match after.is_empty() {
        true => code,
        false => body.locals.pin("result", code, &mut before),
    };
    before.extend(after);
    Expr::after(before, result)
}
