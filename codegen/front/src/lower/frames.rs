//! The frame of one procedure with states: its variables in the process, and the code for its calls and
//! returns.

use super::builder::{Builder, add_literal};
use crate::ids::HashMap;
use crate::model::*;
use crate::source::Span;

pub(super) struct Site {
    pub node: NodeId,
    pub caller: Owner,
    /// Whether the caller will need the state that it called from.
    pub restores: bool,
}

#[derive(Clone)]
pub(super) struct RecursiveGroup {
    pub procedures: Vec<ProcedureId>,
    /// How many recursive calls are active.
    pub depth: VariableId,
}

#[derive(Default)]
pub(super) struct Plan {
    pub sites: Vec<Site>,
    /// Which site has called, if there are several.
    pub caller: Option<VariableId>,
    /// The state that it was called in.
    pub resume: Option<VariableId>,
    pub recursion_group: Option<RecursiveGroup>,
    result: Option<VariableId>,
    /// The variables that a recursive call must save, and a stack for each.
    variables: Vec<VariableId>,
    stacks: Vec<VariableId>,
}

fn reset(builder: &mut Builder, variable: VariableId, span: Span) {
    let place = builder.model.variable(variable, span);
    let initial = Expr::constant(builder.model[variable].initial.clone(), place.sort, span);
    builder.emit(Action::Assign, vec![place, initial], span);
}

fn copy(builder: &mut Builder, to: VariableId, from: VariableId, span: Span) {
    let [place, value] = [to, from].map(|variable| builder.model.variable(variable, span));
    builder.assign(place, value, span);
}

impl Plan {
    /// Hands the procedure's variables and rules to its process, and adds those of the frame.
    pub fn build(&mut self, builder: &mut Builder, id: ProcedureId, process: ProcessId) {
        let procedure = builder.model[id].clone();
        let span = procedure.name.span;
        let owner = Owner::Process(process);
        let add = |builder: &mut Builder, name: &str, sort: SortId, role: Role| {
            let variable = builder.add_variable(Named::new(name, span), sort, owner, role);
            builder.model[variable].frame = Some(id);
            variable
        };
        for variable in procedure.parameters.iter().chain(&procedure.locals) {
            let declared = &mut builder.model[*variable];
            declared.owner = owner;
            if declared.role != Role::Temporary {
                declared.frame = Some(id);
                self.variables.push(*variable);
            }
            builder.model[process].variables.push(*variable);
        }
        builder.model[process].rules.extend(procedure.rules);
        if self.sites.len() > 1 {
            let name = Named::new(format!("{}_caller", procedure.name), span);
            let sort = builder
                .model
                .add_sort(name, Kind::Enum(Vec::new()), Origin::Internal);
            let caller = add(builder, "caller", sort, Role::Hidden);
            self.name_sites(&mut builder.model, caller, span);
            builder.model.callers.insert(caller);
            self.caller = Some(caller);
        }
        if self.sites.iter().any(|site| site.restores) {
            let sort = builder.model[builder.model[process].state].sort;
            self.resume = Some(add(builder, "called_in", sort, Role::Hidden));
        }
        let result = procedure.result.map(|sort| builder.model.slotted(sort));
        self.result = result.map(|sort| add(builder, "result", sort, Role::Temporary));
        builder.model.results.extend(self.result);
        self.variables
            .extend(self.caller.into_iter().chain(self.resume));
        for variable in self
            .variables
            .iter()
            .filter(|_| self.recursion_group.is_some())
        {
            let model = &mut builder.model;
            let name = Named::new(format!("{}_stack", model.full_name(*variable)), span);
            let stack = List::plain(
                model[*variable].sort,
                model.options.recursion_depth as usize,
            );
            let sort = model.list_sort(stack, span);
            self.stacks
                .push(builder.add_variable(name, sort, owner, Role::Hidden));
        }
        if let Some(recursion_group) = &self.recursion_group {
            let recursions = &mut builder.model[process].recursions;
            let stacks = recursions.entry(recursion_group.depth).or_default();
            stacks.push(self.stacks.clone());
        }
    }

    fn name_sites(&self, model: &mut Model, caller: VariableId, span: Span) {
        let mut nobody = Named::new("Nobody", span);
        nobody.doc = "No call is open.".into();
        add_literal(model, caller, nobody);
        let mut counts = HashMap::<String, usize>::default();
        for site in &self.sites {
            let body = match site.caller {
                Owner::Process(process) => &model[process].name,
                Owner::Procedure(procedure) => &model[procedure].name,
            };
            let count = counts.entry(body.text.clone()).or_default();
            *count += 1;
            let text = if *count == 1 {
                body.text.clone()
            } else {
                format!("{body}_{count}")
            };
            let name = Named::new(text, model[site.node].span);
            add_literal(model, caller, name);
        }
    }

    /// Turns the calls into jumps to the procedure, and its returns into jumps back.
    pub fn link(&self, builder: &mut Builder, id: ProcedureId, nodes: &[NodeId]) {
        let Procedure {
            name,
            process,
            start,
            ..
        } = builder.model[id].clone();
        let Some(process) = process else { return };
        builder.owner = Owner::Process(process);
        let exit = builder.begin(name.span);
        builder.model.labels.insert(exit, format!("{name}_return"));
        builder.model.labels.insert(start, name.text.clone());
        builder.model.parts.insert(exit, ProcedurePart::Return(id));
        builder.model.parts.insert(start, ProcedurePart::Start(id));
        builder.model[start].comment = name.doc;
        let return_dispatch = self.return_dispatch(builder, name.span).unwrap_or(exit);
        for node in nodes {
            if builder.model[*node].action != Action::Return {
                continue;
            }
            let Node { mut args, span, .. } = builder.reopen(*node);
            if let Some((result, value)) = self.result.zip(args.pop()) {
                builder.assign(builder.model.variable(result, span), value, span);
            }
            builder.jump(exit);
        }
        let mut calls = Vec::new();
        for (position, site) in self.sites.iter().enumerate() {
            let Node { mut args, next, .. } = builder.reopen(site.node);
            let Some(call) = args.pop() else { continue };
            calls.extend(self.enter(builder, id, position, &call));
            builder.branch(return_dispatch);
            self.leave(builder, id, site, call, args.pop());
            if let Owner::Procedure(caller) = site.caller {
                let part = ProcedurePart::AfterCall { caller, callee: id };
                let after_call = builder.skip(builder.model[site.node].span);
                builder.model.parts.insert(after_call, part);
            }
            builder.jump(next[0]);
        }
        for variable in &self.variables {
            builder.model[*variable].role = Role::Hidden;
        }
        if let (Some(caller), None) = (self.caller, &self.recursion_group) {
            let frame = Frame {
                procedure: id,
                caller,
                calls,
                return_dispatch,
            };
            builder.model[process].frames.push(frame);
        }
    }

    /// Adds the code that follows each return, and returns the node that dispatches to the call sites.
    fn return_dispatch(&self, builder: &mut Builder, span: Span) -> Option<NodeId> {
        // A frame is cleared on return, so that no password stays in it. What the caller reads is cleared after
        // it has been read.
        for variable in &self.variables {
            if self.recursion_group.is_none() && !self.is_read_by_caller(&builder.model, *variable)
            {
                reset(builder, *variable, span);
            }
        }
        if let Some(caller) = self.caller {
            let sites = 1..self.sites.len() as i128;
            let arms = sites.map(|site| vec![(site, site)]).collect();
            builder.emit(
                Action::Switch(arms),
                vec![builder.model.variable(caller, span)],
                span,
            );
        }
        builder.cursor
    }

    fn is_read_by_caller(&self, model: &Model, variable: VariableId) -> bool {
        let is_copied_back = matches!(
            model[variable].role,
            Role::Parameter(Mode::InOut | Mode::Out)
        );
        is_copied_back || [self.caller, self.resume].contains(&Some(variable))
    }

    /// The recursion counter, if this call site is inside the procedure's own recursion group.
    fn recursion(&self, site: &Site) -> Option<VariableId> {
        let recursion_group = self.recursion_group.as_ref()?;
        let is_inside = matches!(site.caller, Owner::Procedure(caller) if recursion_group.procedures.contains(&caller));
        is_inside.then_some(recursion_group.depth)
    }

    /// The process's state variable and the one that keeps it, if the site needs it back.
    fn kept_state(&self, builder: &Builder, site: &Site) -> Option<(VariableId, VariableId)> {
        let resume = self.resume.filter(|_| site.restores)?;
        Some((builder.model[builder.process()?].state, resume))
    }

    /// Emits a call, and returns the node that records the call site.
    fn enter(
        &self,
        builder: &mut Builder,
        id: ProcedureId,
        position: usize,
        call: &Expr,
    ) -> Option<NodeId> {
        let site = &self.sites[position];
        let span = call.span;
        let mut args = call.args.clone();
        if let Some(depth) = self.recursion(site) {
            args = args
                .into_iter()
                .map(|arg| builder.pin("argument", arg))
                .collect();
            self.push(builder, depth, builder.model[id].name.span, span);
        }
        for (parameter, arg) in builder.model[id].parameters.clone().into_iter().zip(args) {
            if builder.model[parameter].role != Role::Parameter(Mode::Out) {
                builder.assign(builder.model.variable(parameter, span), arg, span);
            }
        }
        let noted = self.caller.and_then(|caller| {
            builder.set_literal(caller, position + 1, span);
            builder.cursor
        });
        if let Some((state, resume)) = self.kept_state(builder, site) {
            copy(builder, resume, state, span);
        }
        builder.jump(builder.model[id].start);
        noted
    }

    /// Puts the variables aside for a recursive call.
    fn push(&self, builder: &mut Builder, depth: VariableId, procedure: Span, span: Span) {
        let depth = builder.model.variable(depth, span);
        let limit = Expr::integer(i128::from(builder.model.options.recursion_depth) - 1, span);
        let has_room = Expr::test(
            Op::Compare(Comparison::Lt),
            vec![depth.clone(), limit],
            span,
        );
        builder.check(has_room, FaultKind::Depth, procedure);
        builder.assign(depth.clone(), depth.plus(1), span);
        for (variable, stack) in self.variables.iter().zip(&self.stacks) {
            let [value, stack] =
                [variable, stack].map(|variable| builder.model.variable(*variable, span));
            let top = Expr::new(Op::Build, vec![value], stack.sort, span);
            let pushed = Expr::new(Op::Concat, vec![stack.clone(), top], stack.sort, span);
            builder.emit(Action::Assign, vec![stack, pushed], span);
            reset(builder, *variable, span);
        }
    }

    /// Takes them back after it.
    fn pop(&self, builder: &mut Builder, depth: VariableId, span: Span) {
        let depth = builder.model.variable(depth, span);
        builder.assign(depth.clone(), depth.plus(-1), span);
        for (variable, stack) in self.variables.iter().zip(&self.stacks) {
            let [place, stack] =
                [variable, stack].map(|variable| builder.model.variable(*variable, span));
            let last = Expr::new(Op::Length, vec![stack.clone()], SortId::INTEGER, span).plus(-1);
            let top = Expr::new(
                Op::Item,
                vec![stack.clone(), last.clone()],
                place.sort,
                span,
            );
            let rest = Expr::new(
                Op::Slice,
                vec![stack.clone(), Expr::integer(0, span), last],
                stack.sort,
                span,
            );
            builder.emit(Action::Assign, vec![place, top], span);
            builder.emit(Action::Assign, vec![stack, rest], span);
        }
    }

    /// Hands the results to the caller.
    fn leave(
        &self,
        builder: &mut Builder,
        id: ProcedureId,
        site: &Site,
        call: Expr,
        target: Option<Expr>,
    ) {
        let span = call.span;
        let model = &builder.model;
        let operands = call
            .args
            .into_iter()
            .zip(model[id].parameters.iter().copied());
        let is_copied_back =
            |(_, variable): &(Expr, VariableId)| model[*variable].role != Role::Parameter(Mode::In);
        let kept_state = self.kept_state(builder, site);
        let resumed = kept_state.map(|(state, resume)| (model.variable(state, span), resume));
        let handed = operands
            .filter(is_copied_back)
            .chain(resumed)
            .chain(target.zip(self.result));
        let mut results: Vec<(Expr, Expr)> = handed
            .map(|(place, variable)| (place, model.variable(variable, span)))
            .collect();
        let recursion = self.recursion(site);
        if let Some(depth) = recursion {
            for (_, value) in &mut results {
                *value = builder.pin("returned", value.clone());
            }
            self.pop(builder, depth, span);
        }
        for (place, value) in results {
            builder.assign(place, value, span);
        }
        for variable in self.variables.iter().filter(|_| recursion.is_none()) {
            let is_unset = Some(*variable) == self.resume && !site.restores;
            if self.recursion_group.is_some()
                || self.is_read_by_caller(&builder.model, *variable) && !is_unset
            {
                reset(builder, *variable, span);
            }
        }
    }
}
