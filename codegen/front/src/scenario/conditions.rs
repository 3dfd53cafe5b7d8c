//! The conditions and events that a search's properties are written in.

use super::lines::{choose_named, fail};
use super::processes::{self, Address};
use super::states;
use crate::program::eval::{Fault, evaluate};
use crate::program::*;
use crate::source::{Source, Span};
use crate::syntax::Tree;
use crate::syntax::ast::scenario::{self as ast, ConditionForm};
use crate::syntax::ast::{Expression, Form, Infix, Name, Relation, View};
use crate::types::Context;
use crate::types::expression::value;
use std::collections::BTreeSet;
use std::sync::Arc;

/// What a condition reads of an instance. With serial number 0 that is the oldest.
#[derive(Clone, Debug)]
pub enum Probe {
    /// Whether it waits in one of these. `Stopped` has no place.
    State(Pid, Vec<Named>),
    /// Without the instance, the variable has its initial value.
    Variable(Pid, VariableId),
}

impl Probe {
    pub fn instance(&self) -> Pid {
        let (Self::State(pid, _) | Self::Variable(pid, _)) = self;
        *pid
    }
}

#[derive(Clone, Debug)]
pub struct Condition {
    pub text: String,
    pub probes: Vec<Probe>,
    /// In the expression, the variables from this one on stand for the probes.
    first_probe: VariableId,
    expression: Expr,
    /// Typing it can have added sorts.
    data: Arc<Data>,
}

impl Condition {
    /// `read` gives the value of the probe at a position.
    pub fn holds(&self, mut read: impl FnMut(usize) -> Value) -> Result<bool, Fault> {
        let mut leaf = |leaf: &Expr| {
            let position = leaf.root().map(|probe| probe.0 - self.first_probe.0);
            Ok::<_, Fault>(position.map_or(Value::Absent, &mut read))
        };
        let value = evaluate(&self.data, &self.expression, &Value::Absent, &mut leaf)?;
        Ok(value.is_true())
    }

    /// The instances that it looks into, or has as values.
    pub fn instances(&self) -> Vec<Pid> {
        let mut found: Vec<Pid> = self.probes.iter().map(Probe::instance).collect();
        self.expression.visit(&mut |part| {
            if let Some(value) = self.data.constant(part) {
                self.data
                    .visit_pids(value, part.sort, &mut |pid| found.push(pid));
            }
        });
        found
    }
}

#[derive(Clone, Debug)]
pub enum Event {
    Holds(Condition),
    /// An instance takes a transition on one of these signals, which has this text.
    Consumed(String, Vec<SignalId>),
    /// One of these goes to the environment, or if none ever does to a process.
    Sent(String, Vec<SignalId>),
}

impl Event {
    pub fn text(&self) -> &str {
        match self {
            Self::Holds(condition) => &condition.text,
            Self::Consumed(text, _) | Self::Sent(text, _) => text,
        }
    }
}

/// Finds the probes of one condition.
struct Finder<'f, 'r, 't> {
    cx: &'f mut Context<'r, 't>,
    program: &'f Program,
    probes: Vec<Probe>,
}

impl Finder<'_, '_, '_> {
    /// Whether a name has a meaning in an expression.
    fn is_value(&self, name: Name<'_>) -> bool {
        let data = &self.program.data;
        let text = name.text();
        let sorts = (0..data.sorts.len()).map(SortId);
        let mut literals = sorts.flat_map(|sort| data.literals(sort));
        name.word().is_some()
            || data.synonyms.iter().any(|synonym| synonym.name.is(&text))
            || literals.any(|literal| literal.name.is(&text))
    }

    /// What is written as `P` or `P(2)`, unless it is a value.
    fn address<'t>(&self, written: Expression<'t>) -> Option<Address<'t>> {
        let (head, serial) = match written.form() {
            Form::Application(head, slots) if let [only] = slots[..] => {
                let Form::Number(digits) = only.value()?.form() else {
                    return None;
                };
                (head, Some(digits))
            }
            _ => (written, None),
        };
        let process = head.as_title()?;
        let is_named = |candidate: &Process| candidate.name.is(&process.text());
        let is_process = self.program.processes.iter().any(is_named);
        let can_be_process = is_process || !process.is_quoted() && !self.is_value(process);
        can_be_process.then_some(Address {
            process,
            serial,
            span: written.span(),
        })
    }

    fn state(&mut self, address: Address<'_>, state: Name<'_>) -> Option<Probe> {
        let pid = processes::one(self.cx, self.program, address)?;
        let states = states::named(self.cx, self.program, pid.process()?, state)?;
        Some(Probe::State(pid, states))
    }

    fn variable(&mut self, address: Address<'_>, name: Name<'_>) -> Option<Probe> {
        let program = self.program;
        let pid = processes::one(self.cx, program, address)?;
        let process = &program[pid.process()?];
        let declared = &process.body[StateId::BODY].variables;
        let all = process.parameters.iter().chain(declared);
        let named = all.map(|variable| (&program[*variable].name, *variable));
        let noun = format!("variable of {} named", process.name);
        let found = choose_named(self.cx, &noun, name, named)?;
        Some(Probe::Variable(pid, found[0]))
    }

    /// The placeholder variable for a probe in the condition.
    fn reading(&mut self, probe: Option<Probe>, span: Span) -> Expr {
        let sort = match probe {
            Some(Probe::State(..)) => SortId::BOOLEAN,
            Some(Probe::Variable(_, variable)) => self.program[variable].sort,
            None => return Expr::unknown(span),
        };
        self.probes.extend(probe);
        let owner = Owner::Process(ProcessId::default());
        let name = Named::new("probe", span);
        let variable = self.cx.add_variable(name, sort, owner, Role::Temporary);
        Expr::leaf(Op::Variable(variable), sort, span)
    }

    fn find(&mut self, written: Expression<'_>) {
        let span = written.span();
        let reading = match written.form() {
            Form::Infix(Infix::Compare(relation @ (Relation::Eq | Relation::Ne)), left, right)
                if let (Some(address), Some(state)) = (self.address(left), right.as_title()) =>
            {
                let probe = self.state(address, state);
                let is_there = self.reading(probe, span);
                match relation {
                    Relation::Eq => is_there,
                    _ => self.cx.make(Op::Not, vec![is_there], SortId::BOOLEAN, span),
                }
            }
            Form::Selection(whole, name) if let Some(address) = self.address(whole) => {
                let probe = self.variable(address, name);
                self.reading(probe, span)
            }
            form => return parts(form).into_iter().for_each(|part| self.find(part)),
        };
        self.cx.probes.insert(span, reading);
    }
}

fn parts(form: Form<'_>) -> Vec<Expression<'_>> {
    match form {
        Form::Application(head, slots) => {
            let values = slots.into_iter().filter_map(|slot| slot.value());
            [head].into_iter().chain(values).collect()
        }
        Form::Aggregate(aggregate) => {
            let items = aggregate.items().into_iter();
            items.filter_map(|item| item.value()).collect()
        }
        Form::Selection(part, _) | Form::Pick(_, part) | Form::Prefix(_, part) => vec![part],
        Form::Conditional(parts) => parts.into(),
        Form::Infix(_, left, right) => vec![left, right],
        _ => Vec::new(),
    }
}

fn condition(cx: &mut Context<'_, '_>, program: &Program, written: Expression<'_>) -> Condition {
    let first_probe = VariableId(cx.variables.len());
    let mut finder = Finder {
        cx,
        program,
        probes: Vec::new(),
    };
    finder.find(written);
    let probes = finder.probes;
    let expression = value(cx, written, SortId::BOOLEAN);
    expression.visit(&mut |part| {
        if matches!(part.op, Op::Now | Op::Identity(_) | Op::External(_)) {
            let message = "a condition can refer only to `Process = State` and `Process!Variable`";
            cx.error(part.span, message);
        }
    });
    Condition {
        text: written.node().tree().text(written.span()).to_owned(),
        probes,
        first_probe,
        expression,
        data: Arc::new(cx.program.data.clone()),
    }
}

fn signals<'p>(
    cx: &mut Context<'_, '_>,
    program: &'p Program,
    noun: &str,
    name: Name<'_>,
    candidates: impl Iterator<Item = &'p SignalId>,
) -> Option<Vec<SignalId>> {
    let candidates: BTreeSet<SignalId> = candidates.copied().collect();
    let named = candidates.into_iter().map(|id| (&program[id].name, id));
    choose_named(cx, noun, name, named)
}

pub(super) fn events(
    cx: &mut Context<'_, '_>,
    program: &Program,
    tree: &Tree,
    _: &Source,
) -> Vec<Event> {
    let event = |written: ast::Condition<'_>| {
        let text = tree.text(written.span()).to_owned();
        let processes = program.processes.iter();
        Some(match written.form() {
            ConditionForm::Holds(expression) => Event::Holds(condition(cx, program, expression)),
            ConditionForm::Consumed(name) => {
                let inputs = processes.flat_map(|process| &process.inputs);
                Event::Consumed(text, signals(cx, program, "input", name, inputs)?)
            }
            ConditionForm::Sent(name) => {
                let outputs = processes.flat_map(|process| process.outputs.keys());
                Event::Sent(text, signals(cx, program, "output", name, outputs)?)
            }
        })
    };
    ast::conditions(tree).filter_map(event).collect()
}

pub(super) fn conditions(
    cx: &mut Context<'_, '_>,
    program: &Program,
    tree: &Tree,
    _: &Source,
) -> Vec<Condition> {
    let read = |written: ast::Condition<'_>| match written.form() {
        ConditionForm::Holds(expression) => Some(condition(cx, program, expression)),
        _ => fail(cx, written.span(), "expected a condition, not a signal"),
    };
    ast::conditions(tree).filter_map(read).collect()
}

pub(super) fn states(
    cx: &mut Context<'_, '_>,
    program: &Program,
    tree: &Tree,
    source: &Source,
) -> Vec<Probe> {
    let conditions = conditions(cx, program, tree, source);
    let state = |mut condition: Condition| match (&condition.expression.op, condition.probes.pop())
    {
        (Op::Variable(_), Some(state @ Probe::State(..))) => Some(state),
        _ if condition.expression.is_unknown() => None,
        _ => fail(cx, condition.expression.span, "expected `Process = State`"),
    };
    conditions.into_iter().filter_map(state).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::Reader;

    const MODEL: &str = "newtype Colour literals Red, Green endnewtype; signal Go, Done;
        process Lamp(2); dcl Count Integer, Shown Colour; start; nextstate Dark;
          state Dark; input Go; output Done; nextstate Lit;
          state Lit; input Go; nextstate Dark;
        endprocess;";

    fn read(text: &str) -> Result<Event, String> {
        let model = crate::load_texts(&[("a.sdl", MODEL)], &Default::default()).unwrap();
        let event = Reader::new(&model.program).event(&Source::new("--always", text));
        event.map_err(|report| report.diagnostics[0].message.clone())
    }

    #[test]
    fn a_condition_reads_states_and_variables() {
        let text = "Lamp(2) /= Lit or Lamp!Count > 2 and Red = Lamp!Shown";
        let Ok(Event::Holds(condition)) = read(text) else {
            panic!("{:?}", read(text).err());
        };
        let holds = |values: [i128; 3]| condition.holds(|at| Value::Int(values[at]));
        assert_eq!(holds([0, 0, 0]), Ok(true));
        assert_eq!(holds([1, 3, 0]), Ok(true));
        assert_eq!(holds([1, 3, 1]), Ok(false));
        assert_eq!(condition.probes[0].instance().serial(), 2);
    }

    #[test]
    fn a_mistake_is_named() {
        let mistakes = [
            ("Lump = Lit", "no process `Lump`"),
            ("Lamp = Lid", "no state of Lamp named `Lid`"),
            ("Lamp!Cont > 1", "no variable of Lamp named `Cont`"),
            ("Lamp(3) = Lit", "never has an instance 3"),
            ("Lamp!Count", "Boolean"),
            ("Lamp = Lit and", "expected"),
            ("now > 3", "now"),
            ("> Done", "no input `Done`"),
            ("", "expected one condition"),
        ];
        for (text, message) in mistakes {
            let error = read(text).err().unwrap();
            assert!(error.contains(message), "{text}: {error}");
        }
    }
}
