//! The states and transitions of a process or a procedure.

use super::RouteId;
use crate::data::{
    Bounds, Expr, MarkId, Named, ProcessId, SignalId, StateSet, SynonymId, VariableId,
};
use crate::data::{ids, tables};
use crate::source::Span;
use crate::symbol::Symbol;

ids!(StateId, LabelId, ConnectId);

impl StateId {
    /// Stands for the body itself, as the composite state around all others.
    pub const BODY: Self = Self(0);
}

#[derive(Clone, Debug, Default)]
pub struct Body {
    /// Each composite state comes before what it holds.
    pub states: Vec<State>,
    pub labels: Vec<Named>,
    pub connects: Vec<Connect>,
}

tables!(Body {
    StateId => states: State,
    LabelId => labels: Named,
    ConnectId => connects: Connect,
});

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum StateKind {
    #[default]
    Basic,
    /// One of its children is active at a time.
    Composite,
    /// All of its children, the parts, are active at once.
    Aggregation,
}

/// A basic state has a name and a parent, and nothing else.
#[derive(Clone, Debug, Default)]
pub struct State {
    pub name: Named,
    pub kind: StateKind,
    pub parent: StateId,
    pub children: Vec<StateId>,
    /// What is declared in it. They all live as long as the body runs.
    pub variables: Vec<VariableId>,
    /// Those whose first value is computed when the body starts.
    pub initialisers: Vec<(VariableId, Expr)>,
    /// The calls of its procedures `entry` and `exit`.
    pub entry: Option<Expr>,
    pub exit: Option<Expr>,
    pub starts: Vec<Start>,
    /// Actions that only a `join` leads to.
    pub connections: Vec<(Span, Vec<Statement>)>,
    /// What its children do on which trigger.
    pub clauses: Vec<Clause>,
    /// The `connect` for each of its exit points.
    pub exits: Vec<(ExitPoint, ConnectId)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ExitPoint {
    Default,
    Named(Symbol),
    /// `connect *`.
    Any,
}

#[derive(Clone, Debug)]
pub struct Start {
    /// The default start has none.
    pub point: Option<Symbol>,
    pub transition: Transition,
}

/// What follows when a composite state ends.
#[derive(Clone, Debug, Default)]
pub struct Connect {
    pub transition: Transition,
}

/// One `state ...;` with its triggers.
#[derive(Clone, Debug)]
pub struct Clause {
    /// By their ids. They are siblings.
    pub states: StateSet,
    /// For `state *`, the states that it leaves out.
    pub excepted: Option<StateSet>,
    pub span: Span,
    pub triggers: Vec<Trigger>,
}

#[derive(Clone, Debug)]
pub enum Trigger {
    Input {
        stimuli: Vec<Stimulus>,
        is_priority: bool,
        provided: Option<Expr>,
        transition: Transition,
    },
    Save(Vec<Stimulus>),
    Continuous {
        provided: Expr,
        /// The lowest goes first.
        priority: u64,
        transition: Transition,
    },
    Connect(ConnectId),
}

#[derive(Clone, Debug)]
pub struct Stimulus {
    /// Several for a signal list, and none for `*`.
    pub signals: Vec<SignalId>,
    /// The places that take the signal's values.
    pub targets: Vec<Option<Expr>>,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Transition {
    pub mark: MarkId,
    /// Of its heading.
    pub span: Span,
    pub comment: String,
    pub statements: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub action: Action,
    pub span: Span,
    pub comment: String,
}

/// Each value has the sort of the place that it goes to.
#[derive(Clone, Debug)]
pub enum Action {
    /// The value is evaluated before the indexes of the place.
    Assign {
        place: Expr,
        value: Expr,
    },
    /// Of a procedure, or of the host for an informal task.
    Call(Expr),
    Output {
        signal: SignalId,
        values: Vec<Expr>,
        to: Option<Expr>,
        route: RouteId,
    },
    Create {
        process: ProcessId,
        values: Vec<Expr>,
    },
    SetTimer {
        deadline: Expr,
        timer: SignalId,
        values: Vec<Expr>,
    },
    ResetTimer {
        timer: SignalId,
        values: Vec<Expr>,
    },
    Write {
        values: Vec<Expr>,
        ends_line: bool,
    },
    Assert {
        condition: Expr,
        text: String,
    },
    Decision(Box<Decision>),
    Loop(Box<Loop>),
    Label(LabelId),
    Join(LabelId),
    NextState(Next),
    /// From a procedure.
    Return(Option<Expr>),
    /// `return` in a composite state.
    Leave(ExitPoint),
    Stop,
}

#[derive(Clone, Copy, Debug)]
pub enum Next {
    /// `-`: the state at this level in which the machine last waited, entered anew.
    Same,
    /// `-*`: that state, with all inside it as it was.
    History,
    /// A state, and its entry point.
    State(StateId, Option<Symbol>),
}

#[derive(Clone, Debug)]
pub struct Decision {
    pub question: Expr,
    /// The first that fits is taken. An `else` is the last.
    pub answers: Vec<Answer>,
}

#[derive(Clone, Debug)]
pub struct Answer {
    pub fit: Fit,
    /// Those that stand for single values in its heading.
    pub synonyms: Vec<SynonymId>,
    pub transition: Transition,
}

/// Which values an answer is for. A decision has answers of only one of the first two kinds.
#[derive(Clone, Debug)]
pub enum Fit {
    Values(Vec<Bounds>),
    /// A condition on `Op::Subject`.
    Test(Expr),
    Else,
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub variable: VariableId,
    pub rounds: Rounds,
    pub body: Vec<Statement>,
    /// Whether the body may assign the variable. That never changes the rounds.
    pub changes_variable: bool,
    /// Whether it runs so few times, with the loops around it, that its rounds are not counted.
    pub is_short: bool,
}

/// What a loop iterates over. It is evaluated before the first iteration.
#[derive(Clone, Debug)]
pub enum Rounds {
    Range {
        start: Expr,
        stop: Expr,
        step: i128,
    },
    Items {
        items: Expr,
        /// Whether nothing can change them while the loop runs.
        are_stable: bool,
    },
}

impl Body {
    pub fn state_ids(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.states.len()).map(StateId)
    }

    pub fn is_part(&self, state: StateId) -> bool {
        state != StateId::BODY && self[self[state].parent].kind == StateKind::Aggregation
    }

    /// A state and those around it, without the body itself.
    pub fn outward(&self, state: StateId) -> impl Iterator<Item = StateId> {
        let all = std::iter::successors(Some(state), |inner| Some(self[*inner].parent));
        all.take_while(|state| *state != StateId::BODY)
    }

    pub fn has_states(&self) -> bool {
        self.states.len() > 1
    }

    /// A `save` has none.
    pub fn transition_of<'b>(&'b self, trigger: &'b Trigger) -> Option<&'b Transition> {
        match trigger {
            Trigger::Input { transition, .. } | Trigger::Continuous { transition, .. } => {
                Some(transition)
            }
            Trigger::Connect(connect) => Some(&self[*connect].transition),
            Trigger::Save(_) => None,
        }
    }

    /// Each top-level list of statements, with the state that contains it.
    pub fn transitions(&self) -> Vec<(StateId, &[Statement])> {
        let mut found = Vec::new();
        for (id, state) in self.state_ids().zip(&self.states) {
            let starts = state.starts.iter().map(|start| &start.transition);
            let triggered = state
                .triggers()
                .filter_map(|trigger| self.transition_of(trigger));
            found.extend(
                starts
                    .chain(triggered)
                    .map(|transition| (id, &transition.statements[..])),
            );
            found.extend(
                state
                    .connections
                    .iter()
                    .map(|(_, statements)| (id, &statements[..])),
            );
        }
        found
    }

    pub fn transitions_mut(&mut self) -> Vec<&mut Vec<Statement>> {
        let connects = self.connects.iter_mut();
        let mut found: Vec<_> = connects
            .map(|connect| &mut connect.transition.statements)
            .collect();
        for state in &mut self.states {
            found.extend(
                state
                    .starts
                    .iter_mut()
                    .map(|start| &mut start.transition.statements),
            );
            found.extend(
                state
                    .connections
                    .iter_mut()
                    .map(|(_, statements)| statements),
            );
            for trigger in state
                .clauses
                .iter_mut()
                .flat_map(|clause| &mut clause.triggers)
            {
                if let Trigger::Input { transition, .. } | Trigger::Continuous { transition, .. } =
                    trigger
                {
                    found.push(&mut transition.statements);
                }
            }
        }
        found
    }

    /// Visits each statement, at any depth.
    pub fn visit_statements<'b>(&'b self, visitor: &mut impl FnMut(&'b Statement)) {
        for (_, statements) in self.transitions() {
            statements
                .iter()
                .for_each(|statement| statement.visit(visitor));
        }
    }

    /// Visits each top-level expression.
    pub fn visit_expressions<'b>(&'b self, visitor: &mut impl FnMut(&'b Expr)) {
        for state in &self.states {
            let initial = state.initialisers.iter().map(|(_, value)| value);
            initial
                .chain(&state.entry)
                .chain(&state.exit)
                .for_each(&mut *visitor);
            for trigger in state.triggers() {
                let targets = trigger
                    .stimuli()
                    .iter()
                    .flat_map(|stimulus| &stimulus.targets);
                targets
                    .flatten()
                    .chain(trigger.provided())
                    .for_each(&mut *visitor);
            }
        }
        self.visit_statements(&mut |statement| statement.visit_own_expressions(visitor));
    }
}

impl State {
    pub fn triggers(&self) -> impl Iterator<Item = &Trigger> {
        self.clauses.iter().flat_map(|clause| &clause.triggers)
    }

    pub fn start(&self, point: Option<Symbol>) -> Option<&Transition> {
        let found = self.starts.iter().find(|start| start.point == point);
        found.map(|start| &start.transition)
    }

    pub fn connect(&self, point: ExitPoint) -> Option<ConnectId> {
        let find = |point: ExitPoint| {
            self.exits
                .iter()
                .find(|(exit_point, _)| *exit_point == point)
        };
        find(point)
            .or(find(ExitPoint::Any))
            .map(|(_, connect)| *connect)
    }
}

impl Trigger {
    pub fn stimuli(&self) -> &[Stimulus] {
        match self {
            Self::Input { stimuli, .. } | Self::Save(stimuli) => stimuli,
            _ => &[],
        }
    }

    pub fn provided(&self) -> Option<&Expr> {
        match self {
            Self::Input { provided, .. } => provided.as_ref(),
            Self::Continuous { provided, .. } => Some(provided),
            _ => None,
        }
    }
}

impl Action {
    /// Whether it does one thing, and goes on to the next statement.
    pub fn is_simple(&self) -> bool {
        matches!(
            self,
            Self::Assign { .. }
                | Self::Call(_)
                | Self::Output { .. }
                | Self::Create { .. }
                | Self::SetTimer { .. }
                | Self::ResetTimer { .. }
                | Self::Write { .. }
                | Self::Assert { .. }
        )
    }
}

impl Statement {
    /// The lists of statements directly inside it.
    pub fn branches(&self) -> impl Iterator<Item = &[Self]> {
        let (answers, body) = match &self.action {
            Action::Decision(decision) => (&decision.answers[..], None),
            Action::Loop(repeated) => (&[][..], Some(&repeated.body[..])),
            _ => (&[][..], None),
        };
        let answers = answers
            .iter()
            .map(|answer| &answer.transition.statements[..]);
        answers.chain(body)
    }

    /// Visits this statement and all in it.
    pub fn visit<'s>(&'s self, visitor: &mut impl FnMut(&'s Self)) {
        visitor(self);
        self.branches()
            .flatten()
            .for_each(|inner| inner.visit(visitor));
    }

    /// Visits its expressions, but not those of the statements in it.
    pub fn visit_own_expressions<'s>(&'s self, visitor: &mut impl FnMut(&'s Expr)) {
        match &self.action {
            Action::Assign { place, value } => [value, place].into_iter().for_each(visitor),
            Action::Call(only)
            | Action::Assert {
                condition: only, ..
            } => visitor(only),
            Action::Output { values, to, .. } => values.iter().chain(to).for_each(visitor),
            Action::SetTimer {
                deadline, values, ..
            } => [deadline].into_iter().chain(values).for_each(visitor),
            Action::Create { values, .. }
            | Action::ResetTimer { values, .. }
            | Action::Write { values, .. } => {
                values.iter().for_each(visitor);
            }
            Action::Decision(decision) => {
                visitor(&decision.question);
                for answer in &decision.answers {
                    if let Fit::Test(test) = &answer.fit {
                        visitor(test);
                    }
                }
            }
            Action::Loop(repeated) => match &repeated.rounds {
                Rounds::Range { start, stop, .. } => [start, stop].into_iter().for_each(visitor),
                Rounds::Items { items, .. } => visitor(items),
            },
            Action::Return(value) => value.iter().for_each(visitor),
            Action::Label(_) | Action::Join(_) | Action::NextState(_) => {}
            Action::Leave(_) | Action::Stop => {}
        }
    }
}
