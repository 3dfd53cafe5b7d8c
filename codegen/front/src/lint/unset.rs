//! Warns of states that are never entered, and of variables that may be read before they are written.
//!
//! It follows the model's graphs, where joins, composite states and waiting calls are plain edges.

use crate::Diagnostic;
use crate::ids::{HashMap, HashSet};
use crate::model::{
    Action, CallGraph, Expr, Model, NodeId, Op, Owner, ProcessId, Rule, VariableId,
};
use crate::source::Span;
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Point {
    Node(NodeId),
    /// An aligned block of states: those whose position, shifted right by the first number, equals the second.
    /// A rule starts at the few blocks that cover its states, however many states those are.
    States(u32, usize),
}

/// One bit for each variable that may still be unset. Most points share theirs with the point before.
type Unset = Rc<Vec<u64>>;

struct Flow<'m> {
    model: &'m Model,
    state: Option<VariableId>,
    bits: HashMap<VariableId, usize>,
    /// The variables that any procedure assigns. Every call is assumed to assign them.
    assigned_by_calls: Vec<VariableId>,
    /// For the return dispatch of each procedure with states, the nodes that call it.
    calls: HashMap<NodeId, &'m [NodeId]>,
    /// For each such call, the return dispatch and its successor for that call.
    return_dispatches: HashMap<NodeId, [NodeId; 2]>,
    reached: HashMap<Point, Unset>,
    pending: VecDeque<Point>,
    /// The first doubtful read of each variable.
    reads: BTreeMap<VariableId, Span>,
}

pub(super) fn warnings(model: &Model, graph: &CallGraph) -> Vec<Diagnostic> {
    let mut assigned_elsewhere = HashMap::<Owner, Vec<VariableId>>::default();
    for owner in graph.procedures().map(Owner::Procedure) {
        let written = graph.nodes[&owner]
            .iter()
            .flat_map(|node| model.written(&model[*node]));
        for variable in written.filter(|variable| model[*variable].owner != owner) {
            assigned_elsewhere
                .entry(model[variable].owner)
                .or_default()
                .push(variable);
        }
    }
    let mut warnings = Vec::new();
    for owner in graph.owners(model) {
        let (variables, state) = match owner {
            Owner::Process(process) => (&model[process].variables, Some(model[process].state)),
            Owner::Procedure(procedure) => (&model[procedure].locals, None),
        };
        let unset = variables
            .iter()
            .copied()
            .filter(|variable| model[*variable].is_unset);
        let frames = match owner {
            Owner::Process(process) => &model[process].frames[..],
            Owner::Procedure(_) => &[],
        };
        let return_dispatches = frames.iter().flat_map(|frame| {
            let pairs = frame.calls.iter().zip(&model[frame.return_dispatch].next);
            pairs.map(|(call, next)| (*call, [frame.return_dispatch, *next]))
        });
        let mut flow = Flow {
            calls: frames
                .iter()
                .map(|frame| (frame.return_dispatch, &frame.calls[..]))
                .collect(),
            return_dispatches: return_dispatches.collect(),
            model,
            state,
            bits: unset.zip(0..).collect(),
            assigned_by_calls: assigned_elsewhere.remove(&owner).unwrap_or_default(),
            reached: HashMap::default(),
            pending: VecDeque::new(),
            reads: BTreeMap::new(),
        };
        flow.run(owner);
        for span in flow.reads.values() {
            let name = model.sources.text(*span);
            warnings.push(Diagnostic::warning(
                *span,
                format!("`{name}` may be read before it is written"),
            ));
        }
        if let Owner::Process(process) = owner {
            warnings.extend(flow.unreached_states(process));
        }
    }
    let mut seen = HashSet::default();
    warnings.retain(|warning| seen.insert(warning.span));
    warnings
}

/// The rules that begin at each block of states, and the shift of the widest such block.
fn rules_by_block(rules: &[Rule]) -> (HashMap<Point, Vec<&Rule>>, u32) {
    let mut blocks = HashMap::<Point, Vec<&Rule>>::default();
    let mut widest = 0;
    for rule in rules {
        for mut run in rule.states.runs().iter().cloned() {
            while !run.is_empty() {
                let shift = run.start.trailing_zeros().min(run.len().ilog2());
                blocks
                    .entry(Point::States(shift, run.start >> shift))
                    .or_default()
                    .push(rule);
                run.start += 1 << shift;
                widest = widest.max(shift);
            }
        }
    }
    (blocks, widest)
}

impl Flow<'_> {
    fn run(&mut self, owner: Owner) {
        let model = self.model;
        let (start, rules) = model.body(owner);
        let (blocks, widest) = rules_by_block(rules);
        let all = vec![u64::MAX; self.bits.len().div_ceil(64)];
        self.reach(Point::Node(start), &Rc::new(all));
        while let Some(point) = self.pending.pop_front() {
            let unset = self.reached[&point].clone();
            match point {
                Point::States(shift, block) => {
                    if shift < widest {
                        self.reach(Point::States(shift + 1, block / 2), &unset);
                    }
                    for rule in blocks.get(&point).into_iter().flatten() {
                        self.follow_rule(rule, unset.clone());
                    }
                }
                Point::Node(node) => self.follow_node(node, unset),
            }
        }
    }

    fn follow_rule(&mut self, rule: &Rule, mut unset: Unset) {
        if let Some(condition) = rule.provided() {
            self.read(condition, &unset);
        }
        self.write(rule.targets(), &mut unset);
        if let Some(entry) = rule.entry() {
            self.reach(Point::Node(entry), &unset);
        }
    }

    fn follow_node(&mut self, id: NodeId, mut unset: Unset) {
        let node = &self.model[id];
        let is_assignment = node.action == Action::Assign;
        let mut passed = self.model.written(node);
        let assigned = passed.pop_if(|_| is_assignment);
        self.write(passed, &mut unset);
        for arg in &node.args[usize::from(is_assignment)..] {
            self.read(arg, &unset);
        }
        self.write(assigned, &mut unset);
        if node.args.iter().any(|arg| matches!(arg.op, Op::Call(_))) {
            self.write(self.assigned_by_calls.iter().copied(), &mut unset);
        }
        if let Some(Op::Const(literal)) = node.args.last().map(|value| &value.op)
            && is_assignment
            && assigned == self.state
        {
            self.reach(Point::States(0, literal.int() as usize), &unset);
        }
        if let Some(calls) = self.calls.get(&id) {
            return calls.iter().for_each(|call| self.go_back(*call));
        }
        self.go_back(id);
        for next in &node.next {
            self.reach(Point::Node(*next), &unset);
        }
    }

    /// A variable that was written before a call is still written after it, regardless of the procedure's other
    /// callers.
    fn go_back(&mut self, call: NodeId) {
        let Some(&[return_dispatch, next]) = self.return_dispatches.get(&call) else {
            return;
        };
        if let [Some(before), Some(after)] =
            [call, return_dispatch].map(|node| self.reached.get(&Point::Node(node)))
        {
            let both = before
                .iter()
                .zip(after.iter())
                .map(|(before, after)| before & after);
            self.reach(Point::Node(next), &Rc::new(both.collect()));
        }
    }

    fn unreached_states(&self, process: ProcessId) -> Vec<Diagnostic> {
        let model = self.model;
        let mut warnings = Vec::new();
        for (position, state) in model
            .literals(model[model[process].state].sort)
            .iter()
            .enumerate()
        {
            let is_written = model[process].stopped != Some(position);
            if is_written && !self.reached.contains_key(&Point::States(0, position)) {
                let name = &state.name;
                warnings.push(Diagnostic::warning(
                    name.span,
                    format!("state `{name}` is never reached"),
                ));
            }
        }
        warnings
    }

    fn reach(&mut self, point: Point, unset: &Unset) {
        let mut merged = unset.clone();
        if let Some(known) = self.reached.get(&point) {
            let words = || known.iter().zip(unset.iter());
            if words().all(|(known, new)| new & !known == 0) {
                return;
            }
            merged = Rc::new(words().map(|(known, new)| known | new).collect());
        }
        self.reached.insert(point, merged);
        self.pending.push_back(point);
    }

    /// The variable's bit, if it may be unset.
    fn bit(&self, variable: VariableId, unset: &Unset) -> Option<usize> {
        let bit = *self.bits.get(&variable)?;
        (unset[bit / 64] >> (bit % 64) & 1 == 1).then_some(bit)
    }

    fn write(&self, variables: impl IntoIterator<Item = VariableId>, unset: &mut Unset) {
        for variable in variables {
            if let Some(bit) = self.bit(variable, unset) {
                Rc::make_mut(unset)[bit / 64] &= !(1 << (bit % 64));
            }
        }
    }

    fn read(&mut self, expr: &Expr, unset: &Unset) {
        match expr.op {
            Op::Variable(variable) if self.bit(variable, unset).is_some() => {
                let first = self.reads.entry(variable).or_insert(expr.span);
                *first = expr.span.min(*first);
            }
            // Testing whether an optional field is present does not count as reading it.
            Op::Has(_) => {}
            _ => expr.args.iter().for_each(|arg| self.read(arg, unset)),
        }
    }
}
