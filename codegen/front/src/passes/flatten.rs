//! Makes each procedure with states a part of its process.
//!
//! Its variables become the process's, a call becomes a jump, and a return a decision on who called.
//! Recursion keeps the outer values of each variable on a stack.

use super::CallGraph;
use super::outliving::Backwards;
use crate::check::Checker;
use crate::ids::HashMap;
use crate::model::*;
use crate::source::Span;
use std::collections::BTreeMap;

struct Site {
    node: NodeId,
    caller: Owner,
    /// Whether the caller will need the state that it called from.
    restores: bool,
}

#[derive(Default)]
struct Plan {
    sites: Vec<Site>,
    /// All that a recursive call must put aside.
    variables: Vec<VariableId>,
    caller: Option<VariableId>,
    resume: Option<VariableId>,
    result: Option<VariableId>,
    stacks: Vec<VariableId>,
    /// For recursion: the procedures of its circle, and how many of their calls are open.
    circle: Option<(Vec<ProcedureId>, VariableId)>,
}

pub(super) fn flatten(checker: &mut Checker<'_>) {
    let graph = CallGraph::new(&checker.model);
    let stateful = graph.stateful(&checker.model);
    let mut frames: BTreeMap<ProcedureId, Plan> = BTreeMap::new();
    for caller in graph.owners(&checker.model) {
        let (model, nodes) = (&checker.model, &graph.nodes[&caller]);
        let calls: Vec<_> = nodes
            .iter()
            .filter_map(|node| match model[*node].args.last()?.op {
                Op::Call(callee) if stateful[callee.0] => Some((*node, callee)),
                _ => None,
            })
            .collect();
        if calls.is_empty() {
            continue;
        }
        let body = Backwards::new(model, nodes);
        let (restoring, kept) =
            (body.before_staying(), body.temporaries_across(&calls.iter().map(|(node, _)| *node).collect()));
        kept.into_iter().for_each(|variable| checker.model[variable].role = Role::Hidden);
        for (node, callee) in calls {
            let restores = restoring.contains(&node);
            frames.entry(callee).or_default().sites.push(Site { node, caller, restores });
        }
    }
    let private = private_variables(&checker.model, &graph, &frames);
    for group in graph.groups.iter().filter(|group| stateful[group[0].0]) {
        group.iter().for_each(|procedure| checker.model[*procedure].is_public = false);
        let Some(process) = checker.model[group[0]].process else { continue };
        let name = &checker.model[group[0]].name;
        let depth = Named::new(format!("{name}_depth"), name.span);
        let depth = graph
            .is_circle(group)
            .then(|| checker.add_variable(depth, SortId::INTEGER, Owner::Process(process), Role::Hidden));
        for procedure in group {
            if let Some(frame) = frames.get_mut(procedure) {
                frame.circle = depth.map(|depth| (group.clone(), depth));
                frame.build(checker, *procedure, process);
            }
        }
    }
    for (procedure, frame) in &frames {
        frame.link(checker, *procedure, &graph.nodes[&Owner::Procedure(*procedure)]);
    }
    let plain = frames.values().filter(|frame| frame.circle.is_none());
    for variable in
        private.into_iter().chain(plain.flat_map(|frame| frame.caller.into_iter().chain(frame.resume)))
    {
        if let Variable { owner: Owner::Process(process), role: Role::Hidden, .. } = checker.model[variable] {
            checker.model[process].resting.insert(variable);
        }
    }
}

/// The variables that only their own body uses, unless it is recursive.
fn private_variables(
    model: &Model,
    graph: &CallGraph,
    frames: &BTreeMap<ProcedureId, Plan>,
) -> Vec<VariableId> {
    let mut is_private = vec![false; if frames.is_empty() { 0 } else { model.variables.len() }];
    let plain = graph.groups.iter().filter(|group| frames.contains_key(&group[0]) && !graph.is_circle(group));
    for procedure in plain.map(|group| &model[group[0]]) {
        procedure.parameters.iter().chain(&procedure.locals).for_each(|own| is_private[own.0] = true);
    }
    for (owner, nodes) in graph.nodes.iter().filter(|_| !frames.is_empty()) {
        let mut note = |variable: VariableId| is_private[variable.0] &= model[variable].owner == *owner;
        let rules = model.body(*owner).1;
        rules.iter().flat_map(Rule::targets).for_each(&mut note);
        for expr in
            nodes.iter().flat_map(|node| &model[*node].args).chain(rules.iter().flat_map(Rule::conditions))
        {
            expr.visit_variables(&mut note);
        }
    }
    (0..is_private.len()).filter(|variable| is_private[*variable]).map(VariableId).collect()
}

fn reset(checker: &mut Checker<'_>, variable: VariableId, span: Span) {
    let initial = Expr::constant(checker.model[variable].initial.clone(), checker.model[variable].sort, span);
    checker.assign(checker.model.variable(variable, span), initial, span);
}

impl Plan {
    fn build(&mut self, checker: &mut Checker<'_>, id: ProcedureId, process: ProcessId) {
        let (procedure, owner) = (checker.model[id].clone(), Owner::Process(process));
        let add = |checker: &mut Checker<'_>, name: &str, sort: SortId, role: Role| {
            let variable = checker.add_variable(Named::new(name, procedure.name.span), sort, owner, role);
            checker.model[variable].frame = Some(id);
            variable
        };
        for variable in procedure.parameters.iter().chain(&procedure.locals) {
            let own = &mut checker.model[*variable];
            own.owner = owner;
            if own.role != Role::Temporary {
                own.frame = Some(id);
                self.variables.push(*variable);
            }
            checker.model[process].variables.push(*variable);
        }
        checker.model[process].rules.extend(procedure.rules);
        if self.sites.len() > 1 {
            let name = Named::new(format!("{}_caller", procedure.name), procedure.name.span);
            let sort = checker.add_sort(name, Kind::Enum(Vec::new()), Origin::Internal);
            let caller = add(checker, "caller", sort, Role::Hidden);
            checker.add_literal(
                caller,
                Named { doc: "No call is open.".into(), ..Named::new("Nobody", procedure.name.span) },
            );
            let mut counts = HashMap::default();
            for site in &self.sites {
                let name = match site.caller {
                    Owner::Process(process) => checker.model[process].name.text.clone(),
                    Owner::Procedure(procedure) => checker.model[procedure].name.text.clone(),
                };
                let count = *counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
                checker.add_literal(
                    caller,
                    Named::new(
                        if count == 1 { name } else { format!("{name}_{count}") },
                        checker.model[site.node].span,
                    ),
                );
            }
            self.caller = Some(caller);
        }
        let state_sort = checker.model[checker.model[process].state].sort;
        self.resume = self
            .sites
            .iter()
            .any(|site| site.restores)
            .then(|| add(checker, "called_in", state_sort, Role::Hidden));
        self.result = procedure.result.map(|sort| add(checker, "result", sort, Role::Temporary));
        self.variables.extend(self.caller.into_iter().chain(self.resume));
        for variable in self.variables.iter().filter(|_| self.circle.is_some()) {
            let (name, capacity) = (
                Named::new(format!("{}_stack", checker.model.full_name(*variable)), procedure.name.span),
                checker.model.options.recursion_depth as usize,
            );
            let sort = checker.list_sort(
                List {
                    element: checker.model[*variable].sort,
                    min: 0,
                    capacity,
                    is_buffer: false,
                    flavour: Flavour::Items,
                },
                name.span,
            );
            self.stacks.push(checker.add_variable(name, sort, owner, Role::Hidden));
        }
    }

    fn link(&self, checker: &mut Checker<'_>, id: ProcedureId, nodes: &[NodeId]) {
        let Some(process) = checker.model[id].process else { return };
        let span = checker.model[id].name.span;
        checker.work_in(Owner::Process(process));
        let exit = checker.begin(span);
        checker.model.labels.insert(exit, format!("{}_return", checker.model[id].name));
        checker.model.labels.insert(checker.model[id].start, checker.model[id].name.text.clone());
        let start = checker.model[id].start;
        checker.model[start].comment = checker.model[id].name.doc.clone();
        // Nothing stays in a frame, least of all a password. What the caller reads goes once it has.
        for variable in self
            .variables
            .iter()
            .filter(|variable| self.circle.is_none() && !self.is_read_by_caller(&checker.model, **variable))
            .collect::<Vec<_>>()
        {
            reset(checker, *variable, span);
        }
        let arms = (1..self.sites.len() as i128).map(|site| vec![(site, site)]).collect();
        let dispatch = self.caller.map_or(checker.body.cursor.unwrap_or(exit), |caller| {
            checker.emit(Action::Switch(arms), vec![checker.model.variable(caller, span)], span)
        });
        for node in
            nodes.iter().filter(|node| checker.model[**node].action == Action::Return).collect::<Vec<_>>()
        {
            let mut node = checker.reopen(*node);
            if let Some((result, value)) = self.result.zip(node.args.pop()) {
                checker.assign(checker.model.variable(result, node.span), value, node.span);
            }
            checker.jump(exit);
        }
        let mut calls = Vec::new();
        for (position, site) in self.sites.iter().enumerate() {
            let mut node = checker.reopen(site.node);
            let Some(call) = node.args.pop() else { continue };
            calls.extend(self.enter(checker, id, position, &call));
            checker.branch(dispatch);
            self.leave(checker, id, site, call, node.args.pop());
            checker.jump(node.next[0]);
        }
        for variable in &self.variables {
            checker.model[*variable].role = Role::Hidden;
        }
        if let (Some(caller), None) = (self.caller, &self.circle) {
            checker.model[process].frames.push(Frame { procedure: id, caller, calls, way_back: dispatch });
        }
    }

    /// The count of open calls, if the site calls from inside the procedure's own circle.
    fn recursion(&self, site: &Site) -> Option<VariableId> {
        self.circle
            .as_ref()
            .filter(|(circle, _)| matches!(site.caller, Owner::Procedure(caller) if circle.contains(&caller)))
            .map(|(_, depth)| *depth)
    }

    /// Writes a call, and gives the node that notes who calls.
    fn enter(
        &self,
        checker: &mut Checker<'_>,
        id: ProcedureId,
        position: usize,
        call: &Expr,
    ) -> Option<NodeId> {
        let (site, span, mut args) = (&self.sites[position], call.span, call.args.clone());
        if let Some(depth) = self.recursion(site) {
            args = args.into_iter().map(|arg| checker.pin("argument", arg)).collect();
            let (depth, limit) = (
                checker.model.variable(depth, span),
                Expr::integer(i128::from(checker.model.options.recursion_depth) - 1, span),
            );
            checker.check(
                Expr::test(Op::Compare(Comparison::Lt), vec![depth.clone(), limit], span),
                FaultKind::Depth,
                checker.model[id].name.span,
            );
            checker.assign(
                depth.clone(),
                Expr::new(Op::Step, vec![depth, Expr::integer(1, span)], SortId::INTEGER, span),
                span,
            );
            for (variable, stack) in self.variables.iter().zip(&self.stacks) {
                let (value, stack) =
                    (checker.model.variable(*variable, span), checker.model.variable(*stack, span));
                let pushed = Expr::new(
                    Op::Concat,
                    vec![stack.clone(), Expr::new(Op::Build, vec![value], stack.sort, span)],
                    stack.sort,
                    span,
                );
                checker.assign(stack, pushed, span);
                reset(checker, *variable, span);
            }
        }
        for (parameter, arg) in checker.model[id].parameters.clone().into_iter().zip(args) {
            if checker.model[parameter].role != Role::Parameter(Mode::Out) {
                checker.assign(checker.model.variable(parameter, span), arg, span);
            }
        }
        let noted = self.caller.and_then(|caller| {
            checker.set_literal(caller, position + 1, span);
            checker.body.cursor
        });
        if let Some((resume, process)) = self.resume.filter(|_| site.restores).zip(checker.body.process) {
            checker.assign(
                checker.model.variable(resume, span),
                checker.model.variable(checker.model[process].state, span),
                span,
            );
        }
        checker.jump(checker.model[id].start);
        noted
    }

    fn is_read_by_caller(&self, model: &Model, variable: VariableId) -> bool {
        [self.caller, self.resume].contains(&Some(variable))
            || matches!(model[variable].role, Role::Parameter(Mode::InOut | Mode::Out))
    }

    /// Hands the results to the caller.
    fn leave(
        &self,
        checker: &mut Checker<'_>,
        id: ProcedureId,
        site: &Site,
        call: Expr,
        target: Option<Expr>,
    ) {
        let (span, modes) = (call.span, checker.model.modes(&call));
        let passed = call
            .args
            .into_iter()
            .zip(checker.model[id].parameters.clone())
            .zip(modes)
            .filter(|(_, mode)| *mode != Mode::In)
            .map(|(pair, _)| pair);
        let resumed =
            self.resume.filter(|_| site.restores).zip(checker.body.process).map(|(resume, process)| {
                (checker.model.variable(checker.model[process].state, span), resume)
            });
        let mut results: Vec<_> = passed
            .chain(resumed)
            .chain(target.zip(self.result))
            .map(|(place, variable)| (place, checker.model.variable(variable, span)))
            .collect();
        match self.recursion(site) {
            Some(depth) => {
                results = results
                    .into_iter()
                    .map(|(place, value)| (place, checker.pin("returned", value)))
                    .collect();
                let depth = checker.model.variable(depth, span);
                checker.assign(
                    depth.clone(),
                    Expr::new(Op::Step, vec![depth, Expr::integer(-1, span)], SortId::INTEGER, span),
                    span,
                );
                for (variable, stack) in self.variables.iter().zip(&self.stacks) {
                    let (variable, stack) =
                        (checker.model.variable(*variable, span), checker.model.variable(*stack, span));
                    let length = Expr::new(Op::Length, vec![stack.clone()], SortId::INTEGER, span);
                    let last =
                        Expr::new(Op::Step, vec![length, Expr::integer(-1, span)], SortId::INTEGER, span);
                    checker.assign(
                        variable.clone(),
                        Expr::new(Op::Item, vec![stack.clone(), last.clone()], variable.sort, span),
                        span,
                    );
                    checker.assign(
                        stack.clone(),
                        Expr::new(
                            Op::Slice,
                            vec![stack.clone(), Expr::integer(0, span), last],
                            stack.sort,
                            span,
                        ),
                        span,
                    );
                }
                results.into_iter().for_each(|(place, value)| checker.assign(place, value, span));
            }
            None => {
                results.into_iter().for_each(|(place, value)| checker.assign(place, value, span));
                for variable in &self.variables {
                    let is_unset = Some(*variable) == self.resume && !site.restores;
                    if self.circle.is_some() || self.is_read_by_caller(&checker.model, *variable) && !is_unset
                    {
                        reset(checker, *variable, span);
                    }
                }
            }
        }
    }
}
