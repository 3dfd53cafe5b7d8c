//! Processes, procedures, their rules and the nodes of their graphs.

use super::*;
use crate::ids::{HashMap, HashSet};
use crate::source::Span;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// Back ends meet only procedures without states: the others become part of their process.
#[derive(Clone, Debug, Default)]
pub struct Procedure {
    pub name: Named,
    pub process: Option<ProcessId>,
    /// Declared outside any process and needing none, so that programs can call it.
    pub is_public: bool,
    /// `in/out` and `out` values are copied back; where that would show, they are bound instead.
    pub parameters: Vec<VariableId>,
    pub locals: Vec<VariableId>,
    pub result: Option<SortId>,
    pub start: NodeId,
    /// Mutually recursive procedures share this number.
    pub recursion_group: Option<usize>,
    /// The variables of other procedures that it uses.
    pub captures: BTreeSet<VariableId>,
    pub(crate) rules: Vec<Rule>,
}

#[derive(Clone, Debug, Default)]
pub struct Process {
    pub name: Named,
    /// The name in the heading of its text: that of its type, or its own.
    pub written_as: Named,
    /// The blocks around it, outermost first.
    pub blocks: Vec<String>,
    pub initial: usize,
    pub maximum: usize,
    pub is_created: bool,
    pub parameters: Vec<VariableId>,
    /// All that it owns, parameters and state included.
    pub variables: Vec<VariableId>,
    /// Its sort's literals are the states.
    pub state: VariableId,
    /// The state after `stop`.
    pub stopped: Option<usize>,
    pub start: NodeId,
    /// The first rule that fits decides.
    pub rules: Vec<Rule>,
    pub timers: Vec<SignalId>,
    /// How many timers can run at once.
    pub timer_slots: usize,
    /// All that it can be sent, timers included.
    pub inputs: BTreeSet<SignalId>,
    pub from_environment: BTreeSet<SignalId>,
    /// The signals that it sends, and where each goes without `to` or `via`: `None` is the environment.
    pub outputs: BTreeMap<SignalId, Option<ProcessId>>,
    pub uses: Uses,
    pub frames: Vec<Frame>,
    /// For each recursion counter, the variable stacks of each procedure that it counts.
    pub recursions: BTreeMap<VariableId, Vec<Vec<VariableId>>>,
    /// The hidden variables that only one body uses, so they are unchanged while it waits in a call.
    pub resting: HashSet<VariableId>,
}

/// A procedure with states that is called from several places, and never by itself.
#[derive(Clone, Debug)]
pub struct Frame {
    pub procedure: ProcedureId,
    /// Its first literal means that no call is open. One follows for each call.
    pub caller: VariableId,
    /// The node of each call that assigns `caller`.
    pub calls: Vec<NodeId>,
    /// The switch on `caller`, with a successor of its own for each call.
    pub return_dispatch: NodeId,
}

/// A place in a procedure with states, whose nodes are among those of its process.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ProcedurePart {
    Start(ProcedureId),
    /// Where it goes on when another procedure with states has returned.
    AfterCall {
        caller: ProcedureId,
        callee: ProcedureId,
    },
    Label(ProcedureId),
    /// Where all its returns meet.
    Return(ProcedureId),
}

/// What a process needs, with the procedures that it calls.
#[derive(Clone, Debug, Default)]
pub struct Uses {
    /// Callees before their callers.
    pub procedures: Vec<ProcedureId>,
    pub externals: BTreeSet<ExternalId>,
    pub identities: BTreeSet<Identity>,
    pub creates: BTreeSet<ProcessId>,
    pub clock: bool,
    pub addresses: bool,
    /// Whether one of its outputs cannot reach some receivers, for lack of a route.
    pub is_confined: bool,
    pub writes: bool,
    /// It can address a signal to itself.
    pub loops_back: bool,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub states: StateSet,
    /// Narrows the rule to states of an aggregation's part.
    pub when: Option<Expr>,
    pub trigger: Trigger,
    /// It is for all the signals and timers of its process. Such rules share one list of those.
    pub is_asterisk: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Trigger {
    /// Only a rule for one signal has targets.
    Input {
        signals: Arc<[SignalId]>,
        targets: Vec<Option<VariableId>>,
        is_priority: bool,
        provided: Option<Expr>,
        entry: NodeId,
    },
    Save(Arc<[SignalId]>),
    Continuous {
        provided: Expr,
        entry: NodeId,
    },
}

impl Rule {
    pub fn signals(&self) -> &[SignalId] {
        if let Trigger::Input { signals, .. } | Trigger::Save(signals) = &self.trigger {
            signals
        } else {
            &[]
        }
    }

    pub fn entry(&self) -> Option<NodeId> {
        if let Trigger::Input { entry, .. } | Trigger::Continuous { entry, .. } = self.trigger {
            Some(entry)
        } else {
            None
        }
    }

    pub fn provided(&self) -> Option<&Expr> {
        if let Trigger::Input {
            provided: Some(provided),
            ..
        }
        | Trigger::Continuous { provided, .. } = &self.trigger
        {
            Some(provided)
        } else {
            None
        }
    }

    /// The variables that take the signal's values.
    pub fn targets(&self) -> impl Iterator<Item = VariableId> {
        let targets = if let Trigger::Input { targets, .. } = &self.trigger {
            &targets[..]
        } else {
            &[]
        };
        targets.iter().flatten().copied()
    }

    /// What is evaluated to choose it.
    pub fn conditions(&self) -> impl Iterator<Item = &Expr> {
        self.when.iter().chain(self.provided())
    }

    pub fn is_priority(&self) -> bool {
        matches!(
            self.trigger,
            Trigger::Input {
                is_priority: true,
                ..
            }
        )
    }

    /// Whether it can leave a signal in the queue.
    pub fn can_keep(&self) -> bool {
        matches!(
            self.trigger,
            Trigger::Save(_)
                | Trigger::Input {
                    provided: Some(_),
                    ..
                }
        )
    }
}

impl Process {
    /// Whether any state can save this signal.
    pub fn can_keep(&self, signal: SignalId) -> bool {
        let keeps_it = |rule: &Rule| rule.can_keep() && rule.signals().contains(&signal);
        self.rules.iter().any(keeps_it)
    }

    pub fn entries(&self) -> impl Iterator<Item = NodeId> {
        [self.start]
            .into_iter()
            .chain(self.rules.iter().filter_map(Rule::entry))
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    pub action: Action,
    pub args: Vec<Expr>,
    pub next: Vec<NodeId>,
    pub span: Span,
    pub comment: String,
}

impl Node {
    /// The variable that it assigns as a whole.
    pub fn assigned(&self) -> Option<VariableId> {
        match (&self.action, self.args.first().map(|place| &place.op)) {
            (Action::Assign, Some(Op::Variable(variable))) => Some(*variable),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Skip,
    /// For coverage.
    Mark(MarkId),
    /// Place, value. The value is evaluated first.
    Assign,
    Evaluate,
    /// The values, then with `is_addressed` the receiver.
    Output {
        signal: SignalId,
        is_addressed: bool,
        /// In a system, a signal to one of these is lost. `None` is the environment.
        barred: Vec<Option<ProcessId>>,
    },
    Create(ProcessId),
    /// The deadline, then the timer's values.
    SetTimer(SignalId),
    ResetTimer(SignalId),
    Write {
        ends_line: bool,
    },
    /// Counts steps toward the `loop` fault.
    Tick(u32),
    /// Goes to the first successor if the condition holds.
    If,
    /// One successor for each set of ranges, and a last one for all other values.
    Switch(Vec<Vec<Bounds>>),
    Fault(FaultKind),
    Return,
    /// The transition ends. The state has been assigned, unless `stays`.
    End {
        stays: bool,
    },
    Stop,
}

impl Model {
    /// The nodes that these lead to, each once, in depth-first order.
    pub fn reachable(&self, entries: impl IntoIterator<Item = NodeId>) -> Vec<NodeId> {
        let mut pending: Vec<_> = entries.into_iter().collect();
        pending.reverse();
        let mut seen = HashSet::default();
        // Reserving up front avoids rehashing. Few transitions are shorter than this.
        seen.reserve(3 * pending.len());
        let mut found = Vec::new();
        while let Some(node) = pending.pop() {
            if seen.insert(node) {
                found.push(node);
                pending.extend(self[node].next.iter().rev());
            }
        }
        found
    }

    /// For each node that one of these leads to directly, those that do.
    pub fn predecessors(&self, nodes: &[NodeId]) -> HashMap<NodeId, Vec<NodeId>> {
        let mut predecessors = HashMap::<_, Vec<_>>::default();
        for node in nodes {
            self[*node]
                .next
                .iter()
                .for_each(|next| predecessors.entry(*next).or_default().push(*node));
        }
        predecessors
    }

    /// Where a body starts, and its rules.
    pub fn body(&self, owner: Owner) -> (NodeId, &[Rule]) {
        match owner {
            Owner::Process(process) => (self[process].start, &self[process].rules),
            Owner::Procedure(procedure) => (self[procedure].start, &self[procedure].rules),
        }
    }

    pub(crate) fn rules_mut(&mut self, owner: Owner) -> &mut Vec<Rule> {
        match owner {
            Owner::Process(process) => &mut self[process].rules,
            Owner::Procedure(procedure) => &mut self[procedure].rules,
        }
    }

    /// The variables that a node assigns, wholly or in part, or passes by reference.
    pub fn written(&self, node: &Node) -> Vec<VariableId> {
        let passed = node
            .args
            .last()
            .into_iter()
            .flat_map(|call| call.args.iter().zip(self.modes(call)))
            .filter(|(_, mode)| *mode != Mode::In)
            .map(|(place, _)| place);
        passed
            .chain(node.args.first().filter(|_| node.action == Action::Assign))
            .filter_map(Expr::root)
            .collect()
    }

    /// A variable's name among all those of its process.
    pub fn full_name(&self, variable: VariableId) -> String {
        let variable = &self[variable];
        variable.frame.map_or_else(
            || variable.name.text.clone(),
            |frame| format!("{}_{}", self[frame].name, variable.name),
        )
    }

    pub fn state_name(&self, process: ProcessId, state: usize) -> &str {
        &self.literals(self[self[process].state].sort)[state]
            .name
            .text
    }

    /// How a call passes each of its operands.
    pub fn modes(&self, call: &Expr) -> Vec<Mode> {
        let mode = |variable: &VariableId| {
            if let Role::Parameter(mode) = self[*variable].role {
                mode
            } else {
                Mode::In
            }
        };
        match call.op {
            Op::Call(procedure) => self[procedure].parameters.iter().map(mode).collect(),
            Op::External(external) => self[external]
                .parameters
                .iter()
                .map(|parameter| parameter.mode)
                .collect(),
            _ => Vec::new(),
        }
    }
}
