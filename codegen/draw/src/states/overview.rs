//! The state overview: one arrow for each pair of states, and inside a state the inputs that keep it there.

use super::condition;
use super::reach::{Ending, Reach};
use crate::column::{Edge, End, Graph, Group, Item};
use crate::geometry::{Drawing, Outline, Symbol};
use sdlgen_front::program::*;
use std::collections::BTreeMap;

const MAX_NODES: usize = 150;
const MAX_EDGES: usize = 300;
/// How many inputs an arrow names.
const MAX_NAMES: usize = 12;
const STATE_ROOM: f64 = 210.0;

/// A node of the overview. Most hold a body's position in `Reach::bodies`, and a state.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Node {
    /// Of a composite state, or of the process.
    Start(usize, StateId),
    State(usize, StateId),
    /// A `state *` in a composite state or body. The last number is the first clause with the same exceptions.
    Any(usize, StateId, usize),
    Exit(usize, StateId),
    Stop,
}

struct Overview<'r, 'p> {
    reach: &'r Reach<'p>,
    /// The inputs that lead from one to the other.
    edges: BTreeMap<(Node, Node), Vec<String>>,
    saved: BTreeMap<Node, Vec<String>>,
    numbers: BTreeMap<Node, usize>,
    graph: Graph,
}

fn add_new(known: &mut Vec<String>, names: &[String]) {
    for name in names {
        if !known.contains(name) {
            known.push(name.clone());
        }
    }
}

fn listed(names: &[String]) -> String {
    match names.len().checked_sub(MAX_NAMES + 1) {
        None => names.join(", "),
        Some(more) => format!("{} and {} more", names[..MAX_NAMES].join(", "), more + 1),
    }
}

fn trigger_names(program: &Program, body: &Body, trigger: &Trigger) -> Vec<String> {
    let of_stimulus = |stimulus: &Stimulus| match &stimulus.signals[..] {
        [] => vec!["*".to_owned()],
        signals => signals
            .iter()
            .map(|id| program[*id].name.text.clone())
            .collect(),
    };
    match trigger {
        Trigger::Continuous { provided, .. } => {
            vec![format!("provided {}", condition(program, provided))]
        }
        Trigger::Connect(connect) => {
            let exits = body.states.iter().flat_map(|state| &state.exits);
            let name = |(point, _): &(ExitPoint, ConnectId)| match point {
                ExitPoint::Default => "connect".to_owned(),
                ExitPoint::Named(symbol) => format!("connect {}", program.symbols.text(*symbol)),
                ExitPoint::Any => "connect *".to_owned(),
            };
            exits.filter(|(_, id)| id == connect).map(name).collect()
        }
        _ => trigger.stimuli().iter().flat_map(of_stimulus).collect(),
    }
}

impl Overview<'_, '_> {
    fn add_edges(&mut self, from: Node, transition: &Transition, names: &[String]) {
        for ending in self.reach.endings(transition) {
            let to = match ending {
                Ending::Same => from,
                Ending::State(body, state) => Node::State(body, state),
                Ending::Leave(body, state) => Node::Exit(body, state),
                Ending::Stop => Node::Stop,
            };
            add_new(self.edges.entry((from, to)).or_default(), names);
        }
    }

    fn add_level(&mut self, position: usize, level: StateId) {
        let body = self.reach.body(position);
        let clauses = &body[level].clauses;
        // A procedure's start is part of the transition that calls it.
        for start in body[level]
            .starts
            .iter()
            .filter(|_| position == 0 || level != StateId::BODY)
        {
            let point = start
                .point
                .map(|symbol| format!("via {}", self.reach.program.symbols.text(symbol)));
            self.add_edges(
                Node::Start(position, level),
                &start.transition,
                point.as_slice(),
            );
        }
        for clause in clauses {
            let sources = match clauses
                .iter()
                .position(|earlier| earlier.excepted == clause.excepted)
            {
                Some(first) if clause.excepted.is_some() => vec![Node::Any(position, level, first)],
                _ => clause
                    .states
                    .iter()
                    .map(|state| Node::State(position, StateId(state)))
                    .collect(),
            };
            for trigger in &clause.triggers {
                let names = trigger_names(self.reach.program, body, trigger);
                for source in &sources {
                    match body.transition_of(trigger) {
                        Some(transition) => self.add_edges(*source, transition, &names),
                        None => add_new(self.saved.entry(*source).or_default(), &names),
                    }
                }
            }
        }
    }

    fn title(&self, node: Node) -> String {
        match node {
            Node::State(body, state) => self.reach.body(body)[state].name.text.clone(),
            Node::Any(position, level, clause) => {
                let body = self.reach.body(position);
                let excepted = body[level].clauses[clause]
                    .excepted
                    .iter()
                    .flat_map(StateSet::iter);
                let names: Vec<String> = excepted
                    .map(|state| body[StateId(state)].name.text.clone())
                    .collect();
                if names.is_empty() {
                    "*".into()
                } else {
                    format!("* ({})", listed(&names))
                }
            }
            _ => String::new(),
        }
    }

    fn symbol(&self, node: Node) -> Symbol {
        let shape = match node {
            Node::Start(..) => Shape::Start,
            Node::Exit(..) => Shape::Return,
            Node::Stop => Shape::Stop,
            Node::State(..) | Node::Any(..) => {
                let title = self.title(node);
                let stays = self
                    .edges
                    .get(&(node, node))
                    .map(|edge| format!("stays: {}", edge.join(", ")));
                let saves = self
                    .saved
                    .get(&node)
                    .map(|signals| format!("saves: {}", signals.join(", ")));
                let inside: Vec<String> = stays.into_iter().chain(saves).collect();
                return Symbol {
                    target: title.to_lowercase(),
                    ..Symbol::headed(&title, &inside.join("\n"), STATE_ROOM)
                };
            }
        };
        Symbol::new(Outline::Sdl(shape), "", 0.0)
    }

    fn item(&mut self, node: Node) -> Item {
        self.numbers.insert(node, self.graph.nodes.len());
        self.graph.nodes.push(self.symbol(node));
        Item::Node(self.graph.nodes.len() - 1)
    }

    /// Makes items of those nodes that have an edge or a save.
    fn used_items(&mut self, nodes: impl IntoIterator<Item = Node>) -> Vec<Item> {
        let is_used = |node: &Node| {
            self.saved.contains_key(node)
                || self
                    .edges
                    .keys()
                    .any(|(from, to)| from == node || to == node)
        };
        let used: Vec<Node> = nodes.into_iter().filter(is_used).collect();
        used.into_iter().map(|node| self.item(node)).collect()
    }

    /// The group for a composite state or a body. Its own node and its start come first.
    fn group(&mut self, position: usize, level: StateId, title: String) -> Group {
        let body = self.reach.body(position);
        let mut items =
            self.used_items([Node::State(position, level), Node::Start(position, level)]);
        let fixed = items.len();
        for child in body[level].children.iter().copied() {
            let name = &body[child].name;
            items.push(match body[child].kind {
                StateKind::Basic => self.item(Node::State(position, child)),
                StateKind::Composite => {
                    Item::Group(self.group(position, child, format!("state {name}")))
                }
                StateKind::Aggregation => {
                    Item::Group(self.group(position, child, format!("state aggregation {name}")))
                }
            });
        }
        let asterisks = body[level]
            .clauses
            .iter()
            .enumerate()
            .filter(|(_, clause)| clause.excepted.is_some());
        let asterisks = asterisks.map(|(clause, _)| Node::Any(position, level, clause));
        items.extend(self.used_items(asterisks.chain([Node::Exit(position, level)])));
        Group {
            title,
            items,
            fixed,
        }
    }
}

pub(super) fn overview(reach: &Reach<'_>) -> Option<Drawing> {
    let bodies = 0..reach.bodies.len();
    if bodies
        .clone()
        .map(|body| reach.body(body).states.len())
        .sum::<usize>()
        > MAX_NODES
    {
        return None;
    }
    let mut overview = Overview {
        reach,
        edges: BTreeMap::new(),
        saved: BTreeMap::new(),
        numbers: BTreeMap::new(),
        graph: Graph {
            returns_left: true,
            ..Graph::default()
        },
    };
    for body in bodies.clone() {
        reach
            .body(body)
            .state_ids()
            .for_each(|level| overview.add_level(body, level));
    }
    if overview.edges.len() > MAX_EDGES {
        return None;
    }
    let mut whole = overview.group(0, StateId::BODY, String::new());
    for body in bodies.filter(|body| reach.body(*body).has_states()) {
        if let Owner::Procedure(id) = reach.bodies[body] {
            let title = format!("procedure {}", reach.program[id].name);
            whole
                .items
                .push(Item::Group(overview.group(body, StateId::BODY, title)));
        }
    }
    whole.items.extend(overview.used_items([Node::Stop]));
    let Overview {
        edges,
        numbers,
        graph,
        ..
    } = overview;
    let edge = |((from, to), names): ((Node, Node), Vec<String>)| {
        let tail = End {
            has_head: false,
            label: listed(&names),
        };
        let head = End {
            has_head: true,
            label: String::new(),
        };
        let from = *numbers.get(&from).filter(|_| from != to)?;
        Some(Edge {
            from,
            to: Some(*numbers.get(&to)?),
            ends: [tail, head],
            ..Edge::default()
        })
    };
    let edges = edges.into_iter().filter_map(edge).collect();
    Some(
        Graph {
            whole,
            edges,
            ..graph
        }
        .draw(0.0),
    )
}
