//! The plain search: the interpreter, whole ticks, every variable and serial number, and every order.

use crate::steps::{Held, Outside, Pair, Record, Step, TICK, TICKS_A_SECOND, run};
use crate::systems::Flags;
use sdlgen_front::model::*;
use sdlgen_front::scenario::Condition;
use sdlgen_sim::{Interpreter, Message, Note, Snapshot, Stimulus};
use std::collections::{BTreeSet, HashMap};

const MAX_STATES: usize = 700;
/// In one step.
const MAX_CHOICES: usize = 8;

pub struct State {
    path: Vec<Step>,
    pub snapshot: Snapshot,
    /// The signals that can still arrive, each with its position in the snapshot.
    pub held: Vec<(usize, Held)>,
    /// A delay begins or ends at this instant, so a signal can come between its timers.
    is_split: bool,
    /// The value of each condition.
    pub truths: Vec<bool>,
    pub edges: Vec<Edge>,
}

pub struct Edge {
    pub target: usize,
    pub stimulus: Stimulus,
    /// The position in the snapshot of the signal that arrives.
    pub released: Option<usize>,
    pub record: Record,
}

#[derive(Default)]
pub struct Graph {
    pub states: Vec<State>,
    /// The states after the start, and what happens on the way there.
    pub starts: Vec<(usize, Record)>,
    pub marks: BTreeSet<MarkId>,
    /// How many stimuli the shortest way to a fault has.
    pub fault: Option<usize>,
    /// It has too many states, or a link would hold too many signals.
    pub is_partial: bool,
}

struct Search<'a> {
    model: &'a Model,
    flags: &'a Flags,
    conditions: &'a [Condition],
    graph: Graph,
    numbers: HashMap<String, usize>,
}

pub fn holds(condition: &Condition, interpreter: &Interpreter<'_>) -> bool {
    condition
        .holds(|probe| interpreter.read(&condition.probes[probe]))
        .unwrap()
}

impl Held {
    fn bound(&self, which: fn((i64, i64)) -> i64) -> Option<i64> {
        self.link
            .bounds
            .map(|bounds| which(bounds) * TICKS_A_SECOND)
    }

    pub fn is_instant(&self, flags: &Flags) -> bool {
        flags.is_concurrent && !self.link.is_delayed
    }
}

impl State {
    pub fn due_owners(&self) -> Vec<Pid> {
        let due = self.snapshot.timers.iter().filter(|(left, _)| *left == 0);
        due.map(|(_, timer)| timer.sender).collect()
    }
}

impl Search<'_> {
    fn inputs(&self, state: &State) -> Vec<Stimulus> {
        let mut inputs = Vec::new();
        let mut served = BTreeSet::new();
        for (pid, _) in &state.snapshot.instances {
            let process = pid.process().unwrap();
            if !served.insert(process) && !self.flags.is_concurrent {
                continue;
            }
            for &signal in &self.model[process].from_environment {
                let senders = [Pid::ENV, Pid::outside(2)];
                let rows = match self.model[signal].parameters.len() {
                    0 => vec![vec![]],
                    _ => vec![vec![Value::Int(0)], vec![Value::Int(1)]],
                };
                for &sender in &senders[..self.flags.clients as usize] {
                    let send = |values: &Vec<Value>| {
                        let values = values.clone();
                        Stimulus::Send(
                            *pid,
                            Message {
                                signal,
                                values,
                                sender,
                            },
                        )
                    };
                    inputs.extend(rows.iter().map(send));
                }
            }
        }
        inputs
    }

    fn stimuli(&self, state: &State) -> Vec<(Stimulus, Option<usize>)> {
        let flags = self.flags;
        let due = state.due_owners();
        if !due.is_empty() && !flags.is_concurrent && !state.is_split {
            return vec![(Stimulus::Wait(0), None)];
        }
        let mut stimuli = match due.is_empty() || flags.is_concurrent {
            true => self.inputs(state),
            false => Vec::new(),
        };
        let firing = due
            .iter()
            .take(if flags.is_concurrent { due.len() } else { 1 });
        stimuli.extend(firing.map(|owner| Stimulus::Timeout(*owner)));
        let is_urgent = |(_, held): &(usize, Held)| {
            held.is_instant(flags) || held.bound(|bounds| bounds.1) == Some(held.age)
        };
        if due.is_empty() && !state.held.iter().any(is_urgent) {
            stimuli.push(Stimulus::Advance(TICK));
        }
        let mut stimuli: Vec<_> = stimuli
            .into_iter()
            .map(|stimulus| (stimulus, None))
            .collect();
        let mut pairs = BTreeSet::<Pair>::new();
        for (position, held) in &state.held {
            let may_go_first = pairs.insert(held.pair) || held.link.can_reorder;
            if may_go_first
                && held
                    .bound(|bounds| bounds.0)
                    .is_none_or(|min| held.age >= min)
            {
                stimuli.push((
                    Outside::release(&state.snapshot.held, *position),
                    Some(*position),
                ));
            }
        }
        stimuli
    }

    /// Whether `offer` would have given the input of the last step back.
    fn is_refused(&self, from: Option<usize>, step: &Step, record: &Record) -> bool {
        let (Some(from), Some(Stimulus::Send(to, _))) = (from, &step.stimulus) else {
            return false;
        };
        let mut instances = self.graph.states[from].snapshot.instances.iter();
        let (_, words) = instances.find(|(pid, _)| pid == to).unwrap();
        let waiting =
            words.matches("Message").count() + self.model.spare_places(to.process().unwrap());
        let must_wait = matches!(record.notes.get(1), Some((_, Note::Saved(_))));
        self.flags.is_offered && must_wait && waiting >= self.model.options.queue_capacity
    }

    fn add_state(
        &mut self,
        from: Option<usize>,
        path: &[Step],
        interpreter: &Interpreter<'_>,
        outside: &Outside<'_>,
    ) -> usize {
        let snapshot = interpreter.snapshot();
        let can_arrive = |(position, _): &(usize, Held)| {
            let (to, _) = snapshot.held[*position];
            snapshot.instances.iter().any(|(pid, _)| to.covers(*pid))
        };
        let held: Vec<_> = outside
            .held
            .iter()
            .cloned()
            .enumerate()
            .filter(can_arrive)
            .collect();
        let is_at_bound = |(_, held): &(usize, Held)| {
            [held.bound(|bounds| bounds.0), held.bound(|bounds| bounds.1)].contains(&Some(held.age))
        };
        let is_due = snapshot.timers.first().is_some_and(|(left, _)| *left == 0);
        let is_split = is_due
            && match path.last().unwrap().stimulus {
                Some(Stimulus::Advance(_)) => held.iter().any(is_at_bound),
                _ => from.is_some_and(|from| self.graph.states[from].is_split),
            };
        let mut in_flight: Vec<_> = held
            .iter()
            .map(|(position, held)| (held.pair, held.age, &snapshot.held[*position]))
            .collect();
        in_flight.sort_by_key(|(pair, ..)| *pair);
        let key = format!(
            "{:?}",
            (
                &snapshot.instances,
                &snapshot.timers,
                &snapshot.created,
                in_flight,
                outside.losses,
                is_split
            )
        );
        *self.numbers.entry(key).or_insert_with(|| {
            self.graph.states.push(State {
                path: path.to_vec(),
                snapshot,
                held,
                is_split,
                truths: self
                    .conditions
                    .iter()
                    .map(|condition| holds(condition, interpreter))
                    .collect(),
                edges: Vec::new(),
            });
            self.graph.states.len() - 1
        })
    }

    /// Each state that a stimulus or the start leads to.
    fn each_way(
        &mut self,
        from: Option<usize>,
        stimulus: Option<Stimulus>,
    ) -> Vec<(usize, Record)> {
        let mut path = from.map_or(Vec::new(), |from| self.graph.states[from].path.clone());
        let last = path.len();
        path.push(Step {
            stimulus,
            choices: Vec::new(),
        });
        let mut targets = Vec::new();
        loop {
            let (interpreter, outside, result) = run(self.model, self.flags, &path);
            path[last].choices.clone_from(&outside.choices);
            if self.is_refused(from, &path[last], &outside.record) {
                // The system stays as it was.
            } else if outside.record.has_overflowed || outside.choices.len() > MAX_CHOICES {
                self.graph.is_partial = true;
            } else if result.is_err() {
                self.graph.fault.get_or_insert(last);
            } else {
                for (_, note) in &outside.record.notes {
                    if let Note::Mark(mark) = note {
                        self.graph.marks.insert(*mark);
                    }
                }
                targets.push((
                    self.add_state(from, &path, &interpreter, &outside),
                    outside.record,
                ));
            }
            let choices = &mut path[last].choices;
            choices.truncate(MAX_CHOICES);
            while choices
                .pop_if(|(made, count)| *made + 1 == *count)
                .is_some()
            {}
            match choices.last_mut() {
                Some((made, _)) => *made += 1,
                None => return targets,
            }
        }
    }
}

pub fn search(model: &Model, flags: &Flags, conditions: &[Condition]) -> Graph {
    let mut search = Search {
        model,
        flags,
        conditions,
        graph: Graph::default(),
        numbers: HashMap::new(),
    };
    search.graph.starts = search.each_way(None, None);
    let mut next = 0;
    while next < search.graph.states.len() && search.graph.fault.is_none() {
        if search.graph.states.len() > MAX_STATES {
            search.graph.is_partial = true;
            break;
        }
        for (stimulus, released) in search.stimuli(&search.graph.states[next]) {
            for (target, record) in search.each_way(Some(next), Some(stimulus.clone())) {
                let stimulus = stimulus.clone();
                search.graph.states[next].edges.push(Edge {
                    target,
                    stimulus,
                    released,
                    record,
                });
            }
        }
        next += 1;
    }
    search.graph
}
