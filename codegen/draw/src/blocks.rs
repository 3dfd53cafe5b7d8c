//! The block diagram: processes in their blocks, one line for each pair that exchanges signals, and the
//! environment as the frame.

use crate::column::{Edge, End, Graph, Group, Item};
use crate::geometry::{Drawing, Outline, Symbol};
use crate::pages::{self, MARGIN};
use crate::text;
use sdlgen_front::model::{Model, ProcessId, SignalId};
use std::collections::{BTreeMap, BTreeSet};

/// A longer list gets a name, which the legend spells out.
const MAX_SIGNALS: usize = 4;
/// With more lines than this the diagram is unreadable, so only the legend is drawn.
const MAX_EDGES: usize = 200;
const LEGEND_WIDTH: f64 = 620.0;

struct Legend<'m> {
    model: &'m Model,
    names: BTreeMap<&'m [SignalId], String>,
    lines: Vec<String>,
}

impl<'m> Legend<'m> {
    fn spelt(&self, signals: &[SignalId]) -> String {
        let names: Vec<&str> = signals
            .iter()
            .map(|signal| self.model[*signal].name.text.as_str())
            .collect();
        names.join(", ")
    }

    fn define(&mut self, signals: &'m [SignalId], ends: [Option<ProcessId>; 2]) -> String {
        let [from, to] = ends.map(|process| process.map_or("env", |id| &self.model[id].name.text));
        let mut name = format!("{from}_to_{to}");
        if self.names.values().any(|taken| *taken == name) {
            name = format!("{name}_{}", self.lines.len() + 1);
        }
        self.lines
            .push(format!("signallist {name} = {};", self.spelt(signals)));
        self.names.insert(signals, name.clone());
        name
    }

    /// The signal list to write at an arrowhead, in brackets.
    fn list(&mut self, signals: &'m [SignalId], ends: [Option<ProcessId>; 2]) -> String {
        match self.names.get(signals) {
            _ if signals.len() <= MAX_SIGNALS => format!("[{}]", self.spelt(signals)),
            Some(name) => format!("[({name})]"),
            None => format!("[({})]", self.define(signals, ends)),
        }
    }
}

fn process_symbol(model: &Model, id: ProcessId) -> Symbol {
    let process = &model[id];
    let text = match (process.initial, process.maximum) {
        (1, 1) => process.name.text.clone(),
        (initial, maximum) => format!("{} ({initial}, {maximum})", process.name),
    };
    Symbol {
        target: process.name.text.to_lowercase(),
        ..Symbol::new(Outline::Process, &text, 150.0)
    }
}

/// Adds a process to its block, creating the block if needed.
fn add_to(group: &mut Group, blocks: &[String], process: usize) {
    let Some((outermost, inner)) = blocks.split_first() else {
        return group.items.push(Item::Node(process));
    };
    let title = format!("block {outermost}");
    if !matches!(group.items.last(), Some(Item::Group(last)) if last.title == title) {
        group.items.push(Item::Group(Group {
            title,
            ..Group::default()
        }));
    }
    if let Some(Item::Group(block)) = group.items.last_mut() {
        add_to(block, inner, process);
    }
}

fn channels<'m>(model: &'m Model, legend: &mut Legend<'m>) -> Vec<Edge> {
    let mut edges = BTreeMap::<(usize, Option<usize>), (Edge, BTreeSet<&str>)>::new();
    for link in model
        .program
        .links
        .iter()
        .filter(|link| link.from != link.to)
    {
        let [sender, receiver] = [link.from, link.to].map(|process| process.map(|id| id.0));
        // An edge always starts at a process, never at the environment.
        let Some(from) = sender.max(receiver) else {
            continue;
        };
        let to = sender.min(receiver);
        let (edge, names) = edges.entry((from, to)).or_insert((
            Edge {
                from,
                to,
                ..Edge::default()
            },
            BTreeSet::new(),
        ));
        edge.ends[usize::from(receiver == to)] = End {
            has_head: true,
            label: legend.list(&link.signals, [link.from, link.to]),
        };
        names.extend(link.channels.iter().map(String::as_str));
    }
    let named = |(edge, names): (Edge, BTreeSet<&str>)| Edge {
        name: Vec::from_iter(names).join(", "),
        ..edge
    };
    edges.into_values().map(named).collect()
}

fn creations(model: &Model) -> impl Iterator<Item = Edge> {
    model.process_ids().flat_map(|id| {
        model[id].uses.creates.iter().map(move |created| Edge {
            from: id.0,
            to: Some(created.0),
            name: "create".into(),
            is_dashed: true,
            ..Edge::default()
        })
    })
}

pub(crate) fn diagram(model: &Model) -> Drawing {
    let mut legend = Legend {
        model,
        names: BTreeMap::new(),
        lines: Vec::new(),
    };
    let mut graph = Graph::default();
    let links = &model.program.links;
    if links.len() > MAX_EDGES || model.processes.len() > MAX_EDGES {
        let ends = |process: Option<ProcessId>| process.map_or("env", |id| &model[id].name.text);
        let lines = links.iter().map(|link| {
            format!(
                "from {} to {} with {};",
                ends(link.from),
                ends(link.to),
                legend.spelt(&link.signals)
            )
        });
        legend.lines = lines.collect();
    } else {
        for id in model.process_ids() {
            graph.nodes.push(process_symbol(model, id));
            add_to(&mut graph.whole, &model[id].blocks, id.0);
        }
        graph.edges = channels(model, &mut legend);
        graph.edges.extend(creations(model));
    }
    let mut drawing = graph.draw(MARGIN);
    if !legend.lines.is_empty() {
        let text = text::wrap(&legend.lines.join("\n"), LEGEND_WIDTH).join("\n");
        let symbol = Symbol::new(Outline::TextBox, &text, LEGEND_WIDTH + 1.0);
        drawing.add(symbol.at(drawing.left, drawing.height + MARGIN));
    }
    let heading = format!("system {}", model.program.system);
    pages::framed_from_left(drawing, &heading, "block diagram")
}
