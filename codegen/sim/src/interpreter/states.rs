//! Runs a process or procedure body from start to return: entering, leaving and waiting in states.

use super::actions::Exit;
use super::execution::{Execution, Outcome};
use super::frame::{Frame, Progress};
use super::world::STEP;
use crate::Note;
use sdlgen_front::program::*;
use sdlgen_front::symbol::Symbol;
use std::rc::Rc;

/// What a body does next.
enum Move<'p> {
    /// Runs a transition that belongs to this composite state.
    Run(StateId, &'p Transition),
    /// Enters a state, at an entry point if one is given.
    Enter(StateId, Option<Symbol>),
    /// A composite state has ended, at an exit point.
    Finish(StateId, ExitPoint),
    /// A transition in this composite state has ended.
    Rest(StateId),
    /// Starts the next part of an aggregation.
    Proceed(StateId),
    Wait,
    Return(Value),
}

impl<'p> Execution<'p> {
    pub async fn run_body(&self, frame: &Rc<Frame<'p>>) -> Outcome<Value> {
        let body = frame.body;
        for (variable, first) in body.states.iter().flat_map(|state| &state.initialisers) {
            let value = self.value(frame, first).await?;
            self.variable(frame, *variable).write(self.program, value)?;
        }
        let mut next = start(body, StateId::BODY, None);
        loop {
            next = match next {
                Move::Run(level, transition) => self.transition(frame, level, transition).await?,
                Move::Enter(state, point) => Box::pin(self.enter(frame, state, point)).await?,
                Move::Finish(state, point) => Box::pin(self.finish(frame, state, point)).await?,
                Move::Rest(level) => rest(body, level),
                Move::Proceed(aggregation) => proceed(frame, aggregation),
                Move::Wait => Box::pin(self.react(frame)).await?,
                Move::Return(result) => return Ok(result),
            };
        }
    }

    async fn transition(
        &self,
        frame: &Rc<Frame<'p>>,
        level: StateId,
        transition: &'p Transition,
    ) -> Outcome<Move<'p>> {
        let body = frame.body;
        self.note(Note::Mark(transition.mark)).await;
        let came_from = frame.last_child(level);
        Ok(
            match (
                self.run_transition(frame, &transition.statements).await?,
                came_from,
            ) {
                (Some(Exit::NextState(Next::State(target, point))), _) => {
                    for left in body
                        .outward(level)
                        .take_while(|state| *state != body[target].parent)
                    {
                        self.hook(frame, &body[left].exit).await?;
                    }
                    Move::Enter(target, point)
                }
                (Some(Exit::NextState(Next::Same)), Some(state)) => Move::Enter(state, None),
                (Some(Exit::Return(result)), _) => Move::Return(result),
                (Some(Exit::Leave(point)), _) => Move::Finish(level, point),
                _ => Move::Rest(level),
            },
        )
    }

    /// Waits for a trigger, and leaves the state that has it.
    async fn react(&self, frame: &Rc<Frame<'p>>) -> Outcome<Move<'p>> {
        let reaction = self.wait(frame).await?;
        for state in frame.active_children(reaction.level) {
            if reaction.clause.states.contains(state.0) {
                self.exit(frame, state).await?;
            }
        }
        Ok(match reaction.trigger {
            Trigger::Input { transition, .. } | Trigger::Continuous { transition, .. } => {
                Move::Run(reaction.level, transition)
            }
            Trigger::Save(_) | Trigger::Connect(_) => Move::Wait,
        })
    }

    /// Runs the exit procedures of a state, the innermost first.
    async fn exit(&self, frame: &Rc<Frame<'p>>, state: StateId) -> Outcome<()> {
        for child in frame.active_children(state) {
            Box::pin(self.exit(frame, child)).await?;
        }
        self.hook(frame, &frame.body[state].exit).await
    }

    async fn hook(&self, frame: &Rc<Frame<'p>>, call: &'p Option<Expr>) -> Outcome<()> {
        match call {
            Some(call) => self.value(frame, call).await.map(drop),
            None => Ok(()),
        }
    }

    async fn enter(
        &self,
        frame: &Rc<Frame<'p>>,
        id: StateId,
        point: Option<Symbol>,
    ) -> Outcome<Move<'p>> {
        let state = &frame.body[id];
        if frame.body.is_part(id) {
            frame.begin_part(id);
        } else if state.kind != StateKind::Composite {
            frame.activate(id);
        }
        if state.kind == StateKind::Basic {
            return Ok(Move::Rest(state.parent));
        }
        // A composite state can end and be re-entered without ever waiting, which must count toward the `loop`
        // fault.
        self.consume_fuel(STEP, state.name.span)?;
        self.hook(frame, &state.entry).await?;
        if state.kind == StateKind::Composite {
            return Ok(start(frame.body, id, point));
        }
        for part in &state.children {
            frame.set_progress(*part, Progress::Waiting);
        }
        Ok(Move::Proceed(id))
    }

    async fn finish(
        &self,
        frame: &Rc<Frame<'p>>,
        id: StateId,
        point: ExitPoint,
    ) -> Outcome<Move<'p>> {
        let body = frame.body;
        self.hook(frame, &body[id].exit).await?;
        if body.is_part(id) {
            frame.set_progress(id, Progress::Finished);
            return Ok(Move::Rest(id));
        }
        Ok(match body[id].connect(point) {
            Some(connect) => Move::Run(body[id].parent, &body[connect].transition),
            None => Move::Rest(id),
        })
    }
}

/// Only a procedure with an empty body lacks a start transition.
fn start(body: &Body, state: StateId, point: Option<Symbol>) -> Move<'_> {
    match body[state].start(point) {
        Some(transition) => Move::Run(state, transition),
        None => Move::Return(Value::Absent),
    }
}

/// After a transition in a part, its aggregation goes on.
fn rest<'p>(body: &Body, level: StateId) -> Move<'p> {
    match body.outward(level).find(|state| body.is_part(*state)) {
        Some(part) => Move::Proceed(body[part].parent),
        None => Move::Wait,
    }
}

/// Starts the next part that has not started. When all parts have finished, the aggregation ends, provided that
/// it has a `connect`.
fn proceed<'p>(frame: &Frame<'p>, aggregation: StateId) -> Move<'p> {
    let body = frame.body;
    let can_end = !body[aggregation].exits.is_empty() || body.is_part(aggregation);
    match frame.parts(aggregation, Progress::Waiting).first() {
        Some(part) => Move::Enter(*part, None),
        None if can_end && frame.parts(aggregation, Progress::Running).is_empty() => {
            Move::Finish(aggregation, ExitPoint::Default)
        }
        None => Move::Rest(aggregation),
    }
}
