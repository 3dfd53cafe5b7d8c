//! Entering and leaving states, composite ones above all.
//!
//! The basic states inside a composite state are states of the process. Each part of an aggregation
//! has a state variable of its own, whose first two values mean finished and not yet started.

use super::states::heading;
use crate::check::Checker;
use crate::check::data::constraint::{Constraint, normalised};
use crate::check::scope::Space;
use crate::ids::HashSet;
use crate::model::*;
use crate::source::Span;
use crate::syntax::{Rule, Tree};

const FINISHED: usize = 0;
const STARTING: usize = 1;

fn ranges(literals: &[usize]) -> Vec<Bounds> {
    normalised(literals.iter().map(|literal| (*literal as i128, *literal as i128)).collect())
}

impl<'a> Checker<'a> {
    pub(super) fn declare_composite(
        &mut self,
        level: usize,
        tree: &'a Tree,
        levels: &mut Vec<(usize, &'a Tree)>,
    ) {
        let (Some(process), name) = (self.body.process, self.named(tree.name(), tree)) else { return };
        if self.body.states.by_name.contains_key(&(level, tree.key())) {
            self.error(name.span, format!("`{name}` is declared twice"));
        }
        let (id, scope) = (self.add_state(level, name.clone()), self.new_scope(Some(self.scope)));
        self.body.states.all[id].scope = scope;
        self.body.states.all[level].composites.push(id);
        if self.body.states.all[level].is_aggregation {
            let variable = self.state_variable(name.clone(), Owner::Process(process));
            for literal in ["Finished", "Starting"] {
                self.add_literal(variable, Named::new(literal, name.span));
            }
            (self.body.states.all[id].variable, self.body.states.all[id].is_part) = (variable, true);
        }
        if tree.has(Rule::AGGREGATION) {
            let (literal, onward) = (
                self.add_literal(self.body.states.all[id].variable, name.clone()),
                self.add_node(Action::Skip, Vec::new(), name.span),
            );
            let state = &mut self.body.states.all[id];
            (state.is_aggregation, state.literal, state.onward) = (true, Some(literal), onward);
        }
        self.within(scope, |checker| {
            let first = checker.declarations.len();
            checker.declare_members(tree, "a composite state");
            checker.resolve_from(first);
            let [entry, exit] = ["entry", "exit"].map(|own| {
                let procedure = tree.all(Rule::procedure).find(|procedure| procedure.name().is(own))?;
                checker.find(Space::Procedure, own)?;
                checker.call(procedure.name(), &[], procedure.name().span).map(|(call, _)| call)
            });
            (checker.body.states.all[id].entry, checker.body.states.all[id].exit) = (entry, exit);
            checker.declare_states(id, tree, levels);
        });
    }

    fn exit_points(connect: &Tree) -> Vec<String> {
        match connect.all(Rule::name).map(Tree::key).collect::<Vec<_>>() {
            none if none.is_empty() => vec![if connect.has(Rule::STAR) { "*" } else { "" }.into()],
            names => names,
        }
    }

    pub(super) fn declare_connect(&mut self, level: usize, state: &Tree, connect: &Tree) {
        let (node, span) = (self.add_node(Action::Skip, Vec::new(), connect.span), heading(connect).span);
        for name in state.all(Rule::name) {
            let Some(id) = self.body.states.by_name.get(&(level, name.key())).copied() else { continue };
            if self.body.states.all[id].starts.is_empty() && !self.body.states.all[id].is_aggregation {
                self.error(span, format!("`connect` needs a composite state, and `{}` is none", name.text));
            }
            for point in Self::exit_points(connect) {
                if self.body.states.all[id].connects.insert(point, node).is_some() {
                    self.error(span, format!("`{}` already has a `connect` for this exit", name.text));
                }
            }
        }
    }

    pub(super) fn lower_connect(&mut self, state: Option<usize>, connect: &'a Tree, is_asterisk: bool) {
        let opening = heading(connect);
        if is_asterisk {
            self.error(opening.span, "`connect` needs the name of its state, not `*`");
        }
        let node =
            state.and_then(|state| self.body.states.all[state].connects.get(&Self::exit_points(connect)[0]));
        self.body.cursor = node.copied().or(self.body.cursor);
        self.mark(opening.span, false, self.comment(&opening));
        self.body.states.in_connect = true;
        self.whole_transition(connect, opening.span);
        self.body.states.in_connect = false;
    }

    /// The values that its variable has while a state is active.
    fn literals_of(&self, state: usize) -> Vec<usize> {
        let own = &self.body.states.all[state];
        own.literal.map_or_else(
            || own.children.iter().flat_map(|child| self.literals_of(*child)).collect(),
            |literal| vec![literal],
        )
    }

    /// The process's states in which one of these is active, and what else must hold.
    pub(super) fn coverage(
        &mut self,
        level: usize,
        states: &[usize],
        span: Span,
    ) -> (Vec<usize>, Option<Expr>) {
        let all = &self.body.states.all;
        if all[level].is_aggregation {
            return self.coverage(all[level].parent, &[level], span);
        }
        let literals: Vec<_> = states.iter().flat_map(|state| self.literals_of(*state)).collect();
        let Some(part) = self.part_around(level) else { return (literals, None) };
        let here = self
            .test_of(&Constraint::Values(ranges(&literals)), &self.model.variable(all[part].variable, span));
        let (outer, when) = self.coverage(all[part].parent, &[], span);
        (outer, Some(when.map_or(here.clone(), |when| when.and(here))))
    }

    fn part_around(&self, level: usize) -> Option<usize> {
        let all = &self.body.states.all;
        std::iter::successors(Some(level), |state| (*state != 0).then(|| all[*state].parent))
            .find(|state| all[*state].is_part)
    }

    fn has_exits(&self, state: usize) -> bool {
        self.body.states.all[state].exit.is_some()
            || self.body.states.all[state].children.iter().any(|child| self.has_exits(*child))
    }

    /// Does `each` for whichever of these siblings is active, if any.
    fn for_active(&mut self, states: &[usize], span: Span, each: fn(&mut Self, usize, Span)) {
        let Some(first) = states.first() else { return };
        let arms = states.iter().map(|state| ranges(&self.literals_of(*state))).collect();
        let switch = self.emit(
            Action::Switch(arms),
            vec![self.model.variable(self.body.states.all[*first].variable, span)],
            span,
        );
        let mut ends = Vec::new();
        for state in states.iter().map(Some).chain([None]) {
            self.branch(switch);
            state.inspect(|state| each(self, **state, span));
            ends.extend(self.body.cursor);
        }
        self.merge(ends, span);
    }

    /// Runs the exit procedures of whichever of these states is active, the innermost first.
    pub(super) fn exit_any(&mut self, states: &[usize], span: Span) {
        let exiting: Vec<_> = states.iter().copied().filter(|state| self.has_exits(*state)).collect();
        match states {
            [only] if !self.body.states.all[*only].is_part => self.exit(*only, span),
            _ if exiting.iter().any(|state| self.body.states.all[*state].is_part) => {
                exiting.iter().for_each(|part| self.for_active(&[*part], span, Self::exit))
            }
            _ => self.for_active(&exiting, span, Self::exit),
        }
    }

    fn exit(&mut self, state: usize, span: Span) {
        self.exit_any(&self.body.states.all[state].children.clone(), span);
        self.run_hook(self.body.states.all[state].exit.clone());
    }

    fn run_hook(&mut self, call: Option<Expr>) {
        if let Some(call) = call {
            self.emit(Action::Evaluate, vec![call.clone()], call.span);
        }
    }

    pub(super) fn nextstate(&mut self, tree: &Tree) {
        let (level, span) = (self.body.states.level, tree.span);
        if tree.has(Rule::MINUS) {
            self.body.states.dashes.extend(self.body.cursor.map(|node| (node, span)));
            let all = &self.body.states.all;
            let is_history = tree.has(Rule::STAR) || self.body.states.in_connect;
            let composite = if is_history { Vec::new() } else { all[level].composites.clone() };
            self.for_active(&composite, span, |checker, state, span| checker.enter(state, None, span));
            return self.end(level, true, span);
        }
        // A state further out can be named too; that leaves the composite states between.
        let all = &self.body.states.all;
        let outward = std::iter::successors(Some(level), |state| {
            (*state != 0 && !all[*state].is_part).then(|| all[*state].parent)
        });
        let levels: Vec<_> = outward.collect();
        let depth = levels
            .iter()
            .position(|level| self.body.states.by_name.contains_key(&(*level, tree.key())))
            .unwrap_or(0);
        levels[..depth].iter().for_each(|left| self.run_hook(self.body.states.all[*left].exit.clone()));
        match self.find_state(levels[depth], tree.name()) {
            Some(state) => self.enter(state, tree.all(Rule::name).nth(1), span),
            None => self.body.cursor = None,
        }
    }

    /// Refuses each `nextstate -` that a start leads to before any state is entered.
    pub(super) fn check_dashes(&mut self) {
        let states = &self.body.states;
        if states.dashes.is_empty() {
            return;
        }
        let entered = states.all.iter().flat_map(|state| {
            state.connects.values().copied().chain(state.is_aggregation.then_some(state.onward))
        });
        let mut seen: HashSet<_> = entered.collect();
        let mut pending: Vec<_> =
            states.all.iter().flat_map(|state| state.starts.values().copied()).collect();
        let mut stateless = HashSet::default();
        while let Some(node) = pending.pop() {
            if seen.insert(node) {
                stateless.insert(node);
                pending.extend(&self.model[node].next);
            }
        }
        for (node, span) in std::mem::take(&mut self.body.states.dashes) {
            if stateless.contains(&node) {
                self.error(span, "a `start` leads to this `nextstate -`, so it has no state to go back to");
            }
        }
    }

    fn enter(&mut self, id: usize, via: Option<&Tree>, span: Span) {
        self.run_hook(self.body.states.all[id].entry.clone());
        let state = &self.body.states.all[id];
        let (variable, parent, onward, start) = (
            state.variable,
            state.parent,
            state.onward,
            state.starts.get(&via.map(Tree::key).unwrap_or_default()).copied(),
        );
        let parts: Vec<_> = state
            .children
            .iter()
            .map(|part| &self.body.states.all[*part])
            .filter(|part| part.is_part)
            .map(|part| part.variable)
            .collect();
        match (state.literal, start, via) {
            (Some(literal), _, None) => {
                let is_aggregation = state.is_aggregation;
                self.set_literal(variable, literal, span);
                parts.into_iter().for_each(|part| self.set_literal(part, STARTING, span));
                if is_aggregation { self.jump(onward) } else { self.end(parent, false, span) }
            }
            (None, Some(start), _) => self.jump(start),
            (_, _, Some(via)) => {
                self.report_unknown("entry point", via, &[], state.starts.keys().cloned().collect())
            }
            _ => {
                _ = self
                    .error(span, format!("composite state `{}` has no `start` without a name", state.name))
            }
        }
        self.body.cursor = None;
    }

    fn end(&mut self, level: usize, stays: bool, span: Span) {
        match self.part_around(level) {
            Some(part) => self.jump(self.body.states.all[self.body.states.all[part].parent].onward),
            None => _ = self.emit(Action::End { stays }, Vec::new(), span),
        }
    }

    /// `return` in a composite state.
    pub(super) fn leave_composite(&mut self, tree: &Tree) {
        let point = tree.value().filter(|point| point.rule == Rule::name).map(Tree::key);
        if self.body.states.level == 0 || point.is_none() && tree.value().is_some() {
            self.error(
                tree.span,
                "`return` stands in a procedure, or with the name of an exit point in a composite state",
            );
            return self.body.cursor = None;
        }
        self.finish(self.body.states.level, &point.unwrap_or_default(), tree.span, true);
    }

    fn finish(&mut self, id: usize, point: &str, span: Span, is_written: bool) {
        self.run_hook(self.body.states.all[id].exit.clone());
        let state = &self.body.states.all[id];
        let (variable, parent) = (state.variable, state.parent);
        match state.connects.get(point).or(state.connects.get("*")) {
            _ if state.is_part => {
                self.set_literal(variable, FINISHED, span);
                self.jump(self.body.states.all[parent].onward);
            }
            Some(connect) => self.jump(*connect),
            None => {
                if is_written {
                    self.warn(
                        span,
                        format!(
                            "state `{}` has no `connect` for this exit, so the machine stays where it is",
                            state.name
                        ),
                    );
                }
                self.end(parent, true, span);
            }
        }
    }

    /// Starts the next part that has not started; when all have finished, so has the aggregation.
    pub(super) fn lower_onward(&mut self, id: usize) {
        let state = &self.body.states.all[id];
        let (span, parent, parts) = (state.name.span, state.parent, state.children.clone());
        self.body.cursor = Some(state.onward);
        let mut all_finished = Expr::truth(true, span);
        for part in parts {
            let state = &self.body.states.all[part];
            if !state.is_part {
                self.error(
                    state.name.span,
                    format!("`{}` is a part of an aggregation, so it needs a `substructure`", state.name),
                );
                continue;
            }
            let variable = self.model.variable(state.variable, span);
            all_finished =
                all_finished.and(self.test_of(&Constraint::Values(ranges(&[FINISHED])), &variable));
            let switch = self.emit(Action::Switch(vec![ranges(&[STARTING])]), vec![variable], span);
            self.branch(switch);
            self.enter(part, None, span);
            self.branch(switch);
        }
        if !self.body.states.all[id].connects.is_empty() || self.body.states.all[id].is_part {
            let test = self.emit(Action::If, vec![all_finished], span);
            self.branch(test);
            self.finish(id, "", span, false);
            self.branch(test);
        }
        self.end(parent, true, span);
    }
}
