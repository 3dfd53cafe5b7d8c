//! Makes a change in a copy of the program.

use super::{Change, Mutant, Site};
use sdlgen_front::program::*;
use sdlgen_front::source::Span;

/// Those that a change can be in. A `write` and an `assert` have none.
fn own_expressions(action: &mut Action) -> Vec<&mut Expr> {
    match action {
        Action::Assign { place, value } => vec![place, value],
        Action::Call(only) => vec![only],
        Action::Output { values, to, .. } => values.iter_mut().chain(to).collect(),
        Action::Create { values, .. }
        | Action::SetTimer { values, .. }
        | Action::ResetTimer { values, .. } => values.iter_mut().collect(),
        Action::Decision(decision) => {
            let answers = decision.answers.iter_mut();
            let tests = answers.filter_map(|answer| match &mut answer.fit {
                Fit::Test(test) => Some(test),
                _ => None,
            });
            tests.chain([&mut decision.question]).collect()
        }
        Action::Loop(repeated) => match &mut repeated.rounds {
            Rounds::Range { start, stop, .. } => vec![start, stop],
            Rounds::Items { items, .. } => vec![items],
        },
        Action::Return(value) => value.iter_mut().collect(),
        _ => Vec::new(),
    }
}

fn move_value(decision: &mut Decision, value: i128, answer: usize) {
    let others = ranges::complement(&[(value, value)]);
    for (position, candidate) in decision.answers.iter_mut().enumerate() {
        if let Fit::Values(values) = &mut candidate.fit {
            *values = ranges::intersection(&ranges::normalised(values.clone()), &others);
            values.extend((position == answer).then_some((value, value)));
            *values = ranges::normalised(std::mem::take(values));
        }
    }
}

/// A change on its way through one body.
struct Editor<'e> {
    mutant: &'e Mutant,
    data: &'e mut Data,
    /// Where a changed `nextstate` leads in this body.
    next: Option<Next>,
}

impl Editor<'_> {
    fn expression(&self, expr: &mut Expr) {
        let is_meant = expr.span == self.mutant.span;
        match (self.mutant.change, self.data.constant(expr), &expr.op) {
            (Change::Constant(step), Some(&Value::Int(number)), _) if is_meant => {
                expr.op = Op::Const(Value::Int(number + step));
            }
            (Change::RightSide(step), _, Op::Compare(_)) if is_meant => {
                expr.args[1] = expr.args[1].clone().plus(step);
            }
            (Change::Strictness, _, Op::Compare(comparison)) if is_meant => {
                expr.op = Op::Compare(match comparison {
                    Comparison::Lt => Comparison::Le,
                    Comparison::Le => Comparison::Lt,
                    Comparison::Gt => Comparison::Ge,
                    Comparison::Ge => Comparison::Gt,
                    other => *other,
                });
            }
            _ => expr.args.iter_mut().for_each(|arg| self.expression(arg)),
        }
    }

    fn statement(&mut self, action: &mut Action) {
        match (self.mutant.change, &mut *action) {
            (Change::NextState(_), Action::NextState(next)) => *next = self.next.unwrap_or(*next),
            (Change::Answer(value, answer), Action::Decision(decision)) => {
                move_value(decision, value, answer);
            }
            (Change::Deadline(micros), Action::SetTimer { deadline, .. }) => {
                let span = deadline.span;
                let more = Expr::constant(Value::Int(micros), SortId::DURATION, span);
                *deadline = Expr::new(Op::Add, vec![deadline.clone(), more], SortId::TIME, span);
            }
            (_, Action::Loop(repeated)) => self.data[repeated.variable].known_range = None,
            _ => {}
        }
        for expr in own_expressions(action) {
            self.expression(expr);
        }
    }

    fn statements(&mut self, statements: &mut Vec<Statement>, site: Span) {
        if self.mutant.change == Change::Delete {
            statements.retain(|statement| statement.span != site || !statement.action.is_simple());
        }
        for statement in statements {
            if statement.span == site {
                self.statement(&mut statement.action);
            }
            match &mut statement.action {
                Action::Decision(decision) => {
                    for answer in &mut decision.answers {
                        self.statements(&mut answer.transition.statements, site);
                    }
                }
                Action::Loop(repeated) => self.statements(&mut repeated.body, site),
                _ => {}
            }
        }
    }

    fn guards(&self, body: &mut Body, heading: Span) {
        let clauses = body.states.iter_mut().flat_map(|state| &mut state.clauses);
        for trigger in clauses.flat_map(|clause| &mut clause.triggers) {
            if let Trigger::Input {
                provided: Some(provided),
                transition,
                ..
            }
            | Trigger::Continuous {
                provided,
                transition,
                ..
            } = trigger
                && transition.span == heading
            {
                self.expression(provided);
            }
        }
    }

    fn body(&mut self, body: &mut Body) {
        self.next = match self.mutant.change {
            Change::NextState(Some(name)) => {
                let state = body.state_ids().find(|id| body[*id].name.span == name);
                state.map(|state| Next::State(state, None))
            }
            _ => Some(Next::Same),
        };
        match (self.mutant.site, self.mutant.change) {
            (Site::Statement(site), _) => {
                for statements in body.transitions_mut() {
                    self.statements(statements, site);
                }
            }
            (Site::Guard(heading), _) => self.guards(body, heading),
            (Site::Variable(name), Change::Constant(step)) => {
                for id in body.states.iter().flat_map(|state| &state.variables) {
                    let variable = &mut self.data[*id];
                    if variable.name.span == name {
                        variable.initial = Value::Int(variable.initial.int() + step);
                    }
                }
            }
            (Site::Variable(_), _) => {}
        }
    }
}

impl Mutant {
    /// Its signals, sorts and marks have the numbers that the original's have.
    pub fn program(&self, original: &Program) -> Program {
        let mut program = original.clone();
        for owner in &self.owners {
            let body = match owner {
                Owner::Process(process) => &mut program.processes[process.0].body,
                Owner::Procedure(procedure) => &mut program.procedures[procedure.0].body,
            };
            let mut editor = Editor {
                mutant: self,
                data: &mut program.data,
                next: None,
            };
            editor.body(body);
        }
        program
    }
}
