//! State overviews and block diagrams. `layout-rs` places the nodes; the edges are routed here, at right
//! angles through the gaps between its rows, since its own curves may run through a node.

use crate::geometry::{Drawing, Outline, Point, Stroke, Symbol};
use crate::pages::framed;
use layout::backends::svg::SVGWriter;
use layout::core::{base::Orientation, geometry, style::StyleAttr};
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use sdlgen_front::model::{Action, Model, NodeId, Op, ProcessId, Shape, Trigger};
use std::collections::{BTreeMap, BTreeSet};

/// A larger graph is listed instead: no one could follow its lines.
const MOST_EDGES: usize = 80;
/// How many signals an edge names.
const MOST_NAMES: usize = 8;
const LANE: f64 = 7.0;

#[derive(Default)]
struct Graph {
    nodes: Vec<Symbol>,
    edges: BTreeMap<(usize, usize), BTreeSet<String>>,
}

fn label(names: &BTreeSet<String>) -> String {
    let more = (names.len() > MOST_NAMES).then(|| format!("and {} more", names.len() - MOST_NAMES));
    names.iter().take(MOST_NAMES).cloned().chain(more).collect::<Vec<_>>().join(", ")
}

pub(crate) fn states(model: &Model, id: ProcessId) -> Drawing {
    let (process, mut graph) = (&model[id], Graph::default());
    let state = |name: &str| Symbol {
        target: name.to_lowercase(),
        ..Symbol::new(Outline::Sdl(Shape::NextState), name, 170.0)
    };
    graph.nodes.push(Symbol::new(Outline::Sdl(Shape::Start), "", 0.0));
    graph
        .nodes
        .extend(model.literals(model[process.state].sort).iter().map(|literal| state(&literal.name.text)));
    // `None` is the state that the transition began in.
    let ends = |entry: NodeId| -> BTreeSet<Option<usize>> {
        let end = |node: &NodeId| match (&model[*node].action, &model[*node].args[..]) {
            (Action::Assign, [place, value]) if place.op == Op::Variable(process.state) => {
                model.constant(value).map(|state| Some(state.int() as usize + 1))
            }
            (Action::Stop, _) => process.stopped.map(|stopped| Some(stopped + 1)),
            (action, _) => (*action == Action::End { stays: true }).then_some(None),
        };
        model.reachable([entry]).iter().filter_map(end).collect()
    };
    graph.edges.extend(ends(process.start).into_iter().flatten().map(|to| ((0, to), BTreeSet::new())));
    let mut any = None;
    for (rule, entry) in process.rules.iter().filter_map(|rule| Some((rule, rule.entry()?))) {
        let names: Vec<_> = match &rule.trigger {
            Trigger::Continuous { .. } => vec!["provided".to_owned()],
            _ if rule.signals().len() > 3 && rule.signals().len() == process.inputs.len() => {
                vec!["*".to_owned()]
            }
            _ => rule.signals().iter().map(|signal| model[*signal].name.text.clone()).collect(),
        };
        let sources: Vec<_> = if rule.states.len() > 3 {
            vec![*any.get_or_insert(graph.nodes.len())]
        } else {
            rule.states.iter().map(|state| state + 1).collect()
        };
        for (from, to) in ends(entry)
            .into_iter()
            .flat_map(|to| sources.iter().map(move |from| (*from, to.unwrap_or(*from))))
        {
            graph.edges.entry((from, to)).or_default().extend(names.iter().cloned());
        }
    }
    graph.nodes.extend(any.map(|_| state("*")));
    framed(graph.draw(), &format!("process {}", process.name), "state overview")
}

pub(crate) fn blocks(model: &Model) -> Drawing {
    let process = |id: ProcessId| {
        let (own, within) = (&model[id], model[id].blocks.join(" / "));
        let text = format!(
            "{} ({}, {}){}{within}",
            own.name,
            own.initial,
            own.maximum,
            if within.is_empty() { "" } else { "\nin block " }
        );
        Symbol { target: own.name.text.to_lowercase(), ..Symbol::new(Outline::Process, &text, 190.0) }
    };
    let environment = || Symbol::new(Outline::Sdl(Shape::Task), "env", 100.0);
    let mut graph = Graph {
        nodes: [environment()]
            .into_iter()
            .chain(model.process_ids().map(process))
            .chain([environment()])
            .collect(),
        ..Graph::default()
    };
    for link in &model.links {
        let ends = (
            link.from.map_or(0, |from| from.0 + 1),
            link.to.map_or(model.processes.len() + 1, |to| to.0 + 1),
        );
        graph
            .edges
            .entry(ends)
            .or_default()
            .extend(link.signals.iter().map(|signal| model[*signal].name.text.clone()));
    }
    for (creator, created) in
        model.process_ids().flat_map(|id| model[id].uses.creates.iter().map(move |created| (id, *created)))
    {
        graph.edges.entry((creator.0 + 1, created.0 + 1)).or_default().insert("(create)".into());
    }
    framed(graph.draw(), &format!("system {}", model.system), "block diagram")
}

impl Graph {
    fn draw(mut self) -> Drawing {
        let mut drawing = Drawing::default();
        if self.edges.len() > MOST_EDGES || self.nodes.len() > MOST_EDGES {
            let name = |node: usize| {
                Some(self.nodes[node].lines.join(" "))
                    .filter(|name| !name.is_empty())
                    .unwrap_or("start".into())
            };
            let lines: Vec<_> = self
                .edges
                .iter()
                .map(|((from, to), names)| format!("{} to {}: {}", name(*from), name(*to), label(names)))
                .collect();
            drawing.add(Symbol::new(Outline::TextBox, &lines.join("\n"), 800.0));
            return drawing;
        }
        // Each label is a node between the ends of its edge, so that it has room of its own.
        let mut steps = Vec::new();
        for ((from, to), names) in &self.edges {
            if names.is_empty() {
                steps.push((*from, *to, Stroke::Arrow));
            } else {
                steps.extend([
                    (*from, self.nodes.len(), Stroke::Plain),
                    (self.nodes.len(), *to, Stroke::Arrow),
                ]);
                self.nodes.push(Symbol::new(Outline::None, &label(names), 130.0));
            }
        }
        let rows = self.place(&steps);
        self.route(&rows, &steps, &mut drawing);
        self.nodes.into_iter().for_each(|node| drawing.add(node));
        drawing
    }

    /// Gives each node its `x`, and gives the rows. An edge that leads back or to itself does not count.
    fn place(&mut self, steps: &[(usize, usize, Stroke)]) -> Vec<Vec<usize>> {
        let (mut order, mut next) = (vec![0], 0);
        while let Some(node) = order.get(next).copied().or_else(|| {
            (0..self.nodes.len())
                .find(|node| !order.contains(node))
                .map(|unreached| *order.push_mut(unreached))
        }) {
            next += 1;
            order.extend(
                steps
                    .iter()
                    .filter(|step| step.0 == node && !order.contains(&step.1))
                    .map(|step| step.1)
                    .collect::<Vec<_>>(),
            );
        }
        let mut graph = VisualGraph::new(Orientation::TopToBottom);
        let element = |node: &Symbol| {
            Element::create(
                ShapeKind::new_box(""),
                StyleAttr::simple(),
                Orientation::LeftToRight,
                geometry::Point::new(node.width, node.height),
            )
        };
        let handles: Vec<_> = self.nodes.iter().map(|node| graph.add_node(element(node))).collect();
        let rank = |node: usize| order.iter().position(|own| *own == node);
        steps
            .iter()
            .filter(|step| rank(step.0) < rank(step.1))
            .for_each(|step| graph.add_edge(Arrow::simple(""), handles[step.0], handles[step.1]));
        graph.do_it(false, false, false, &mut SVGWriter::new());
        let mut rows: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (node, handle) in handles.iter().enumerate() {
            self.nodes[node].x = graph.pos(*handle).center().x.round() - self.nodes[node].width / 2.0;
            rows.entry(graph.dag.level(*handle)).or_default().push(node);
        }
        rows.into_values().collect()
    }

    /// Gives each node its `y`, and draws the edges: out of a node's foot, along a lane of its own in the
    /// gap below, through the rows between where they are free, and into the other node's top.
    fn route(&mut self, rows: &[Vec<usize>], steps: &[(usize, usize, Stroke)], drawing: &mut Drawing) {
        let row_of = |node: usize| rows.iter().position(|row| row.contains(&node)).unwrap_or(0);
        let port = |nodes: &[Symbol], node: usize, step: usize, is_top: bool| {
            let sharing =
                |other: &usize| if is_top { steps[*other].1 == node } else { steps[*other].0 == node };
            let (before, count) =
                ((0..step).filter(sharing).count() as f64, (0..steps.len()).filter(sharing).count() as f64);
            nodes[node].x
                + nodes[node].width / 2.0
                + (before - (count - 1.0) / 2.0) * ((nodes[node].width - 24.0).max(0.0) / count).min(14.0)
        };
        let (mut lanes, mut risers, mut courses) = (vec![0_u32; rows.len() + 1], Vec::new(), Vec::new());
        for (step, (from, to, _)) in steps.iter().enumerate() {
            let (start, end, below, above) = (
                port(&self.nodes, *from, step, false),
                port(&self.nodes, *to, step, true),
                row_of(*from) + 1,
                row_of(*to),
            );
            let passed =
                || rows[below.min(above)..below.max(above)].iter().flatten().map(|node| &self.nodes[*node]);
            let is_free = |x: &f64| {
                passed().all(|node| *x < node.x - 10.0 || *x > node.right() + 10.0)
                    && risers.iter().all(|taken: &f64| (taken - x).abs() >= LANE)
            };
            let riser = (below != above)
                .then(|| {
                    (0..)
                        .flat_map(|reach| [1.0, -1.0].map(|side| start + side * f64::from(reach) * LANE))
                        .find(is_free)
                })
                .flatten();
            risers.extend(riser);
            let mut lane = |gap: usize| {
                lanes[gap] += 1;
                (gap, lanes[gap])
            };
            courses.push((start, end, lane(below), riser.map(|x| (x, lane(above)))));
        }
        let mut tops = vec![0.0];
        for (row, nodes) in rows.iter().enumerate() {
            let y = tops[row] + f64::from(lanes[row]) * LANE + 20.0;
            nodes.iter().for_each(|node| self.nodes[*node].y = y);
            tops.push(y + nodes.iter().map(|node| self.nodes[*node].height).fold(0.0, f64::max));
        }
        let level = |(gap, lane): (usize, u32)| tops[gap] + f64::from(lane) * LANE + 2.0;
        for ((from, to, stroke), (start, end, first, riser)) in steps.iter().zip(courses) {
            let between: Vec<Point> = riser.map_or(vec![(end, level(first))], |(x, second)| {
                vec![(x, level(first)), (x, level(second)), (end, level(second))]
            });
            drawing.line(
                *stroke,
                [
                    &[(start, self.nodes[*from].bottom()), (start, level(first))][..],
                    &between,
                    &[(end, self.nodes[*to].y)],
                ]
                .concat(),
            );
        }
    }
}
