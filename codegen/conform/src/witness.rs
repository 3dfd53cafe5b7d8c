//! Plays a dialogue on the interpreter, which knows the line of each thing that happens.

use crate::dialogue::Dialogue;
use sdlgen_explore::{Event, Machine};
use sdlgen_front::ids::HashMap;
use sdlgen_front::program::*;
use sdlgen_front::source::Span;
use sdlgen_sim::{Coverage, Environment, Halt, Interpreter, Message, Note, Stimulus};

pub enum Item {
    /// A transition or a branch begins, in the state of this name.
    Heading(MarkId, String),
    Statement(Span),
    Event,
    /// A transition has ended. What runs until the next begins belongs to conditions.
    Rest,
    Fault(Span),
}

#[derive(Default)]
pub struct Witness {
    /// For the start, and for each stimulus.
    pub turns: Vec<Vec<Item>>,
    pub coverage: Coverage,
    states: HashMap<Pid, String>,
    /// The instance that an input was last for, or else that has last moved.
    concerned: Pid,
    replies: std::vec::IntoIter<Vec<Value>>,
}

/// Each statement by its place.
pub type Statements<'p> = HashMap<Span, &'p Statement>;

pub fn statements(program: &Program) -> Statements<'_> {
    let mut all = Statements::default();
    for body in program.bodies() {
        body.visit_statements(&mut |statement| _ = all.insert(statement.span, statement));
    }
    all
}

impl Environment for Witness {
    fn output(&mut self, _: &Message) -> Result<(), Halt> {
        self.add(Item::Event);
        Ok(())
    }

    fn ask(&mut self, _: Pid, _: ExternalId, _: &[Value]) -> Result<Vec<Value>, Halt> {
        self.add(Item::Event);
        self.replies.next().ok_or(Halt::Abandoned)
    }

    fn note(&mut self, by: Pid, note: &Note) {
        match note {
            Note::Mark(mark) => {
                self.coverage.marks.insert(*mark);
                let state = self.states.get(&by).cloned().unwrap_or_default();
                self.add(Item::Heading(*mark, state));
            }
            Note::Input(pair) => _ = self.coverage.pairs.insert(*pair),
            Note::Statement(span) => self.add(Item::Statement(*span)),
            Note::Arrived(_) => self.concerned = by,
            Note::State(name) => {
                self.add(Item::Rest);
                self.concerned = by;
                self.states.insert(by, name.clone());
            }
            _ => {}
        }
    }
}

fn is_cause_of(statement: &Statement, event: &Event) -> bool {
    match (&statement.action, event) {
        (Action::Output { signal, .. }, Event::Output(message)) => *signal == message.signal,
        (_, Event::Output(_)) => false,
        (_, Event::Call { external, .. }) => {
            let mut calls = false;
            let is_call = |part: &Expr| part.op == Op::External(*external);
            statement.visit_own_expressions(&mut |expr| calls |= expr.any(&is_call));
            calls
        }
    }
}

/// Neither a branch nor the start of a procedure.
fn is_transition(program: &Program, mark: MarkId) -> bool {
    let levels = program
        .procedures
        .iter()
        .flat_map(|procedure| &procedure.body.states);
    let mut starts = levels.flat_map(|level| &level.starts);
    !program[mark].is_branch && starts.all(|start| start.transition.mark != mark)
}

impl Witness {
    pub fn of(machine: &Machine<'_>, dialogue: &Dialogue) -> Self {
        let script = dialogue.script(machine);
        let mut witness = Self {
            turns: vec![Vec::new()],
            replies: script.replies.into_iter(),
            ..Self::default()
        };
        let program = &machine.model().program;
        let (mut interpreter, started) = Interpreter::start(program, script.settings, &mut witness);
        let apply = |stimulus: &Stimulus| {
            witness.turns.push(Vec::new());
            interpreter.apply(stimulus, &mut witness)
        };
        let result = started.and_then(|()| script.stimuli.iter().try_for_each(apply));
        if let Err(Halt::Fault(fault)) = result {
            witness.add(Item::Fault(fault.span));
        }
        witness
    }

    fn add(&mut self, item: Item) {
        if let Some(turn) = self.turns.last_mut() {
            turn.push(item);
        }
    }

    fn last_turn(&self) -> &[Item] {
        self.turns.last().map_or(&[], Vec::as_slice)
    }

    /// The statement that gives an event of the last turn. `position` is that among its events.
    pub fn place_of(
        &self,
        statements: &Statements<'_>,
        position: usize,
        event: &Event,
    ) -> Option<Span> {
        let items = self.last_turn();
        let mut events = (0..items.len()).filter(|at| matches!(items[*at], Item::Event));
        let before = &items[..events.nth(position)?];
        before.iter().rev().find_map(|item| match item {
            Item::Statement(span) if is_cause_of(statements.get(span)?, event) => Some(*span),
            _ => None,
        })
    }

    /// The last transition that the last turn has taken before this many events, with the state that it left.
    pub fn transition_before(&self, program: &Program, events: usize) -> Option<(MarkId, &str)> {
        let mut seen = 0;
        let earlier = self.last_turn().iter().take_while(|item| {
            seen += usize::from(matches!(item, Item::Event));
            seen <= events
        });
        let transitions = earlier.filter_map(|item| match item {
            Item::Heading(mark, state) if is_transition(program, *mark) => {
                Some((*mark, state.as_str()))
            }
            _ => None,
        });
        transitions.last()
    }

    /// The state in which the instance waits that the last turn was about.
    pub fn state(&self) -> &str {
        self.states.get(&self.concerned).map_or("", String::as_str)
    }

    /// Where the last turn has ended: at its fault, its last branch or transition, or a state that has none for it.
    pub fn end(&self, program: &Program) -> Span {
        let mut heading = None;
        let mut is_in_transition = false;
        for item in self.last_turn() {
            match *item {
                Item::Fault(span) => return span,
                Item::Rest => is_in_transition = false,
                Item::Heading(mark, _)
                    if is_transition(program, mark)
                        || is_in_transition && program[mark].is_branch =>
                {
                    is_in_transition = true;
                    heading = Some(program[mark].span);
                }
                _ => {}
            }
        }
        let process = self.concerned.process().unwrap_or_default();
        let of_process = program
            .procedures
            .iter()
            .filter(|procedure| procedure.process == Some(process));
        let mut bodies = [&program[process].body]
            .into_iter()
            .chain(of_process.map(|procedure| &procedure.body));
        let state = bodies.find_map(|body| {
            let state = body
                .state_ids()
                .skip(1)
                .find(|id| body[*id].name.is(self.state()))?;
            let clauses = body.states.iter().flat_map(|level| &level.clauses);
            let mut clauses = clauses.filter(|clause| clause.excepted.is_none());
            let clause = clauses.find(|clause| clause.states.contains(state.0));
            Some(clause.map_or(body[state].name.span, |clause| clause.span))
        });
        heading.or(state).unwrap_or(program[process].name.span)
    }
}
