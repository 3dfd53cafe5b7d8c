//! The statements of a transition.

use super::execution::{Execution, Interrupt, Outcome};
use super::frame::Frame;
use super::world::STEP;
use crate::Note;
use sdlgen_front::program::eval::Fault;
use sdlgen_front::program::*;
use sdlgen_front::source::Span;
use std::rc::Rc;

/// How a list of statements is left, other than by reaching its end.
pub(super) enum Exit {
    Join(LabelId),
    NextState(Next),
    Return(Value),
    Leave(ExitPoint),
}

/// The path to a label in nested statements: a statement's position, then an answer's, and so on.
type Path = [usize];

/// Finds a label among these statements. Loops are not searched, since no `join` may lead into one.
fn path_to(statements: &[Statement], label: LabelId) -> Option<Vec<usize>> {
    statements
        .iter()
        .enumerate()
        .find_map(|(position, statement)| match &statement.action {
            Action::Label(id) if *id == label => Some(vec![position]),
            Action::Decision(decision) => {
                decision
                    .answers
                    .iter()
                    .enumerate()
                    .find_map(|(answer, candidate)| {
                        let inner = path_to(&candidate.transition.statements, label)?;
                        Some([&[position, answer], &inner[..]].concat())
                    })
            }
            _ => None,
        })
}

fn fault(kind: FaultKind, span: Span) -> Interrupt {
    Fault { kind, span }.into()
}

impl<'p> Execution<'p> {
    /// Runs a transition, following any `join` into another.
    pub async fn run_transition(
        &self,
        frame: &Rc<Frame<'p>>,
        statements: &'p [Statement],
    ) -> Outcome<Option<Exit>> {
        let mut exit = self.run_within(frame, statements, Vec::new()).await?;
        while let Some(Exit::Join(label)) = exit {
            let mut all = frame.body.transitions().into_iter();
            let found =
                all.find_map(|(_, statements)| Some((statements, path_to(statements, label)?)));
            let Some((statements, path)) = found else {
                return Ok(None);
            };
            exit = self.run_within(frame, statements, path).await?;
        }
        Ok(exit)
    }

    /// Runs statements from a position, following each `join` whose label is among them.
    async fn run_within(
        &self,
        frame: &Rc<Frame<'p>>,
        statements: &'p [Statement],
        mut path: Vec<usize>,
    ) -> Outcome<Option<Exit>> {
        loop {
            let exit = self.run_from(frame, statements, &path).await?;
            let Some(Exit::Join(label)) = exit else {
                return Ok(exit);
            };
            match path_to(statements, label) {
                Some(found) => path = found,
                None => return Ok(exit),
            }
        }
    }

    async fn run_from(
        &self,
        frame: &Rc<Frame<'p>>,
        statements: &'p [Statement],
        path: &Path,
    ) -> Outcome<Option<Exit>> {
        let (first, mut inside) = path.split_first().unwrap_or((&0, &[]));
        for statement in &statements[*first..] {
            let exit = match (&statement.action, std::mem::take(&mut inside)) {
                (Action::Decision(decision), [answer, path @ ..]) => {
                    let branch = &decision.answers[*answer].transition;
                    Box::pin(self.run_from(frame, &branch.statements, path)).await?
                }
                _ => self.run(frame, statement).await?,
            };
            if exit.is_some() {
                return Ok(exit);
            }
        }
        Ok(None)
    }

    async fn run(&self, frame: &Rc<Frame<'p>>, statement: &'p Statement) -> Outcome<Option<Exit>> {
        let span = statement.span;
        self.note(Note::Statement(span)).await;
        Ok(Some(match &statement.action {
            Action::Decision(decision) => {
                return Box::pin(self.decide(frame, decision, span)).await;
            }
            Action::Loop(repeated) => return Box::pin(self.repeat(frame, repeated, span)).await,
            Action::Join(label) => {
                // Every cycle of joins has a backward jump, so counting only those detects endless loops.
                if frame.body[*label].span < span {
                    self.consume_fuel(STEP, span)?;
                }
                Exit::Join(*label)
            }
            Action::NextState(next) => Exit::NextState(*next),
            Action::Return(Some(result)) => Exit::Return(self.value(frame, result).await?),
            Action::Return(None) => Exit::Return(Value::Absent),
            Action::Leave(point) => Exit::Leave(*point),
            Action::Stop => return Err(Interrupt::Stop),
            action => return self.act(frame, action, span).await.map(|()| None),
        }))
    }

    /// Runs a simple action, after which control passes to the next statement.
    async fn act(&self, frame: &Rc<Frame<'p>>, action: &'p Action, span: Span) -> Outcome<()> {
        match action {
            Action::Assign { place, value } => {
                let value = self.value(frame, value).await?;
                self.assign(frame, place, value, place.sort).await?;
            }
            Action::Call(call) => _ = self.value(frame, call).await?,
            Action::Output {
                signal,
                values,
                to,
                route,
            } => {
                let values = self.values(frame, values).await?;
                let route = &self.program[*route];
                let to = match to {
                    Some(to) => Pid(self.value(frame, to).await?.int() as u64),
                    None => route
                        .receiver
                        .map_or(Pid::ENV, |process| Pid::new(process, 0)),
                };
                self.send(self.message(*signal, values), to, route, span)
                    .await?;
            }
            Action::Create { process, values } => {
                let values = self.values(frame, values).await?;
                let offspring = self.world.borrow_mut().create(
                    self.program,
                    *process,
                    self.instance.pid,
                    values,
                );
                self.instance.offspring.set(offspring);
                if offspring != Pid::NULL {
                    self.note(Note::Created(offspring)).await;
                }
            }
            Action::SetTimer {
                deadline,
                timer,
                values,
            } => {
                let deadline = self.value(frame, deadline).await?.int() as i64;
                let timer = self.message(*timer, self.values(frame, values).await?);
                self.set_timer(timer, deadline, span).await?;
            }
            Action::ResetTimer { timer, values } => {
                let timer = self.message(*timer, self.values(frame, values).await?);
                if self.cancel(&timer) {
                    self.note(Note::TimerReset(timer)).await;
                }
            }
            Action::Write { values, ends_line } => {
                let shown = self.values(frame, values).await?.into_iter().zip(values);
                let mut text: String = shown
                    .map(|(value, expr)| self.program.print(&value, expr.sort))
                    .collect();
                text.extend(ends_line.then_some('\n'));
                self.note(Note::Printed(text)).await;
            }
            Action::Assert { condition, .. } if !self.value(frame, condition).await?.is_true() => {
                return Err(fault(FaultKind::Assert, span));
            }
            _ => {}
        }
        Ok(())
    }

    async fn decide(
        &self,
        frame: &Rc<Frame<'p>>,
        decision: &'p Decision,
        span: Span,
    ) -> Outcome<Option<Exit>> {
        let question = self.value(frame, &decision.question).await?;
        for Answer {
            fit, transition, ..
        } in &decision.answers
        {
            let fits = match fit {
                Fit::Values(ranges) => ranges
                    .iter()
                    .any(|(min, max)| (*min..=*max).contains(&question.int())),
                Fit::Test(test) => self.value_about(frame, test, &question).await?.is_true(),
                Fit::Else => true,
            };
            if fits {
                self.note(Note::Mark(transition.mark)).await;
                return self.run_from(frame, &transition.statements, &[]).await;
            }
        }
        Err(fault(FaultKind::Decision, span))
    }

    async fn repeat(
        &self,
        frame: &Rc<Frame<'p>>,
        repeated: &'p Loop,
        span: Span,
    ) -> Outcome<Option<Exit>> {
        let rounds: Box<dyn Iterator<Item = Value>> = match repeated.rounds {
            Rounds::Range {
                ref start,
                ref stop,
                step,
            } => {
                let start = self.value(frame, start).await?.int();
                let stop = self.value(frame, stop).await?.int();
                let numbers = std::iter::successors(Some(start), move |number| Some(number + step));
                Box::new(
                    numbers
                        .take_while(move |number| (stop - number) * step.signum() > 0)
                        .map(Value::Int),
                )
            }
            Rounds::Items { ref items, .. } => {
                let items = self.value(frame, items).await?;
                Box::new((0..).map_while(move |position| items.items().get(position).cloned()))
            }
        };
        for value in rounds {
            frame.declare(repeated.variable, value);
            if let Some(exit) = self.run_within(frame, &repeated.body, Vec::new()).await? {
                return Ok(Some(exit));
            }
            self.consume_fuel(if repeated.is_short { 1 } else { STEP }, span)?;
        }
        Ok(None)
    }
}
