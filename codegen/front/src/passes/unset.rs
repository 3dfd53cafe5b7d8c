//! Warns of states that are never entered, and of variables that may be read before they are written.

use super::CallGraph;
use crate::check::Checker;
use crate::ids::{HashMap, HashSet};
use crate::model::*;
use crate::source::Span;
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Point {
    Node(NodeId),
    /// The states whose positions, shifted right by the first number, give the second. A rule begins
    /// at the few such blocks that make up its states, however many those are.
    States(u32, usize),
}

/// One bit for each variable that may still be unset. Most points share theirs with the point before.
type Unset = Rc<Vec<u64>>;

struct Flow<'m> {
    model: &'m Model,
    bits: HashMap<VariableId, usize>,
    /// Variables that some procedure assigns, which any call is taken to do.
    assigned_by_calls: Vec<VariableId>,
    reached: HashMap<Point, Unset>,
    pending: VecDeque<Point>,
    reads: BTreeMap<VariableId, Span>,
}

pub(super) fn warn(checker: &mut Checker<'_>, graph: &CallGraph) {
    let model = &checker.model;
    let mut assigned_elsewhere: HashMap<Owner, Vec<VariableId>> = HashMap::default();
    for owner in graph.groups.iter().flatten().map(|procedure| Owner::Procedure(*procedure)) {
        for variable in graph.nodes[&owner]
            .iter()
            .flat_map(|node| model.written(&model[*node]))
            .filter(|variable| model[*variable].owner != owner)
        {
            assigned_elsewhere.entry(model[variable].owner).or_default().push(variable);
        }
    }
    let mut warnings = Vec::new();
    for owner in graph.owners(model) {
        let variables = match owner {
            Owner::Process(process) => &model[process].variables,
            Owner::Procedure(procedure) => &model[procedure].locals,
        };
        let bits =
            variables.iter().copied().filter(|variable| checker.unset.contains(variable)).zip(0..).collect();
        let assigned_by_calls = assigned_elsewhere.remove(&owner).unwrap_or_default();
        let mut flow = Flow {
            model,
            bits,
            assigned_by_calls,
            reached: HashMap::default(),
            pending: VecDeque::new(),
            reads: BTreeMap::new(),
        };
        flow.run(owner);
        warnings.extend(
            flow.reads.into_values().map(|span| {
                (span, format!("`{}` may be read before it is written", model.sources.text(span)))
            }),
        );
        if let Owner::Process(process) = owner {
            let states = model.literals(model[model[process].state].sort).iter().enumerate();
            let unreached = states.filter(|(state, _)| !flow.reached.contains_key(&Point::States(0, *state)));
            warnings.extend(
                unreached
                    .map(|(_, state)| (state.name.span, format!("state `{}` is never reached", state.name))),
            );
        }
    }
    let mut seen = HashSet::default();
    warnings
        .into_iter()
        .filter(|(span, _)| seen.insert(*span))
        .for_each(|(span, message)| _ = checker.warn(span, message));
}

impl Flow<'_> {
    fn run(&mut self, owner: Owner) {
        let (model, (start, rules)) = (self.model, self.model.body(owner));
        let state = if let Owner::Process(process) = owner { Some(model[process].state) } else { None };
        let (mut rules_at, mut widest) = (HashMap::<Point, Vec<&Rule>>::default(), 0);
        for (rule, mut run) in
            rules.iter().flat_map(|rule| rule.states.runs().iter().map(move |run| (rule, run.clone())))
        {
            while !run.is_empty() {
                let shift = run.start.trailing_zeros().min(run.len().ilog2());
                rules_at.entry(Point::States(shift, run.start >> shift)).or_default().push(rule);
                (run.start, widest) = (run.start + (1 << shift), widest.max(shift));
            }
        }
        self.reach(Point::Node(start), &Rc::new(vec![u64::MAX; self.bits.len().div_ceil(64)]));
        while let Some(point) = self.pending.pop_front() {
            let mut unset = self.reached[&point].clone();
            match point {
                Point::States(shift, block) => {
                    if shift < widest {
                        self.reach(Point::States(shift + 1, block / 2), &unset);
                    }
                    for rule in rules_at.get(&point).into_iter().flatten() {
                        let mut unset = unset.clone();
                        rule.provided().inspect(|condition| self.read(condition, &unset));
                        if let Trigger::Input { targets, .. } = &rule.trigger {
                            self.write(targets.iter().flatten(), &mut unset);
                        }
                        rule.entry().inspect(|entry| self.reach(Point::Node(*entry), &unset));
                    }
                }
                Point::Node(node) => {
                    let node = &model[node];
                    let (written, is_assignment) = (model.written(node), node.action == Action::Assign);
                    self.write(&written[..written.len() - usize::from(is_assignment)], &mut unset);
                    node.args[usize::from(is_assignment)..].iter().for_each(|arg| self.read(arg, &unset));
                    self.write(&written, &mut unset);
                    if node.args.iter().any(|arg| matches!(arg.op, Op::Call(_))) {
                        self.write(&self.assigned_by_calls, &mut unset);
                    }
                    if let (true, Some(Op::Const(literal))) = (
                        is_assignment && written.last() == state.as_ref(),
                        node.args.last().map(|value| &value.op),
                    ) {
                        self.reach(Point::States(0, literal.int() as usize), &unset);
                    }
                    node.next.iter().for_each(|next| self.reach(Point::Node(*next), &unset));
                }
            }
        }
    }

    fn reach(&mut self, point: Point, unset: &Unset) {
        let merged = match self.reached.get(&point) {
            Some(known) if known.iter().zip(unset.iter()).all(|(known, new)| new & !known == 0) => return,
            Some(known) => Rc::new(known.iter().zip(unset.iter()).map(|(known, new)| known | new).collect()),
            None => unset.clone(),
        };
        self.reached.insert(point, merged);
        self.pending.push_back(point);
    }

    fn is_unset(&self, variable: VariableId, unset: &Unset) -> bool {
        self.bits.get(&variable).is_some_and(|bit| unset[bit / 64] >> (bit % 64) & 1 == 1)
    }

    fn write<'v>(&self, variables: impl IntoIterator<Item = &'v VariableId>, unset: &mut Unset) {
        for variable in variables {
            if self.is_unset(*variable, unset) {
                Rc::make_mut(unset)[self.bits[variable] / 64] &= !(1 << (self.bits[variable] % 64));
            }
        }
    }

    fn read(&mut self, expr: &Expr, unset: &Unset) {
        match expr.op {
            Op::Variable(variable) if self.is_unset(variable, unset) => {
                _ = self
                    .reads
                    .entry(variable)
                    .and_modify(|first| *first = expr.span.min(*first))
                    .or_insert(expr.span)
            }
            // That an optional field is absent is a fair thing to ask.
            Op::Has(_) => {}
            _ => expr.args.iter().for_each(|arg| self.read(arg, unset)),
        }
    }
}
