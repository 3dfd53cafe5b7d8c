//! Lays a graph out as one column of nodes, with frames around its groups.
//!
//! Neighbours are joined straight. Each other edge leaves by a port on a node's side, and has a lane of its
//! own beside the column. Labels lie between the column and the lanes, so no line can meet one.

mod order;

use crate::geometry::{Drawing, Outline, Point, Stroke, Symbol};

const LABEL_ROOM: f64 = 170.0;
const LANE: f64 = 12.0;
const PADDING: f64 = 12.0;
/// How far from the column's axis each of two straight edges runs.
const APART: f64 = 10.0;

pub(crate) enum Item {
    Node(usize),
    Group(Group),
}

#[derive(Default)]
pub(crate) struct Group {
    pub title: String,
    pub items: Vec<Item>,
    /// How many of the first items keep their position.
    pub fixed: usize,
}

#[derive(Default)]
pub(crate) struct End {
    pub has_head: bool,
    pub label: String,
}

#[derive(Default)]
pub(crate) struct Edge {
    pub from: usize,
    /// `None` means the outer frame, on the left.
    pub to: Option<usize>,
    /// At `from`, and at `to`.
    pub ends: [End; 2],
    pub name: String,
    pub is_dashed: bool,
}

#[derive(Default)]
pub(crate) struct Graph {
    pub nodes: Vec<Symbol>,
    pub whole: Group,
    pub edges: Vec<Edge>,
    /// Whether upward edges are routed on the left side.
    pub returns_left: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Routing {
    /// A vertical line at this distance from the axis.
    Straight(f64),
    /// Around the column: 0 for the left side, 1 for the right.
    Round(usize),
    Outward,
}

/// Which way from the axis each side lies.
const SIGNS: [f64; 2] = [-1.0, 1.0];

fn label(text: &str) -> Symbol {
    Symbol::new(Outline::None, text, LABEL_ROOM)
}

/// A group's frame before its width is known.
struct Frame {
    title: Symbol,
    ranks: std::ops::Range<usize>,
    top: f64,
    bottom: f64,
}

struct Layout {
    nodes: Vec<Symbol>,
    edges: Vec<Edge>,
    ranks: Vec<usize>,
    routings: Vec<Routing>,
    /// For each edge, where each end meets its node.
    ports: Vec<[Point; 2]>,
    /// Inner frames come before outer ones.
    frames: Vec<Frame>,
    drawing: Drawing,
    /// Half the width of the widest node.
    half: f64,
    /// How far down the column has been filled.
    y: f64,
}

impl Graph {
    /// Edges to the frame end `margin` to the left of all else.
    pub fn draw(mut self, margin: f64) -> Drawing {
        order::improve(&mut self.whole.items, self.whole.fixed, &self.edges);
        let mut layout = Layout {
            half: self
                .nodes
                .iter()
                .map(|node| node.width / 2.0)
                .fold(0.0, f64::max),
            ranks: order::ranks(&self.whole.items),
            ports: vec![[(0.0, 0.0); 2]; self.edges.len()],
            nodes: self.nodes,
            edges: self.edges,
            routings: Vec::new(),
            frames: Vec::new(),
            drawing: Drawing::default(),
            y: 0.0,
        };
        layout.choose_routings(self.returns_left);
        layout.stack(&self.whole.items);
        layout.draw_lanes();
        layout.draw_outward(margin);
        layout.drawing
    }
}

impl Layout {
    fn choose_routings(&mut self, returns_left: bool) {
        for edge in &self.edges {
            let Some(to) = edge.to else {
                self.routings.push(Routing::Outward);
                continue;
            };
            let leads_up = self.ranks[to] < self.ranks[edge.from];
            let are_neighbours = self.ranks[to].abs_diff(self.ranks[edge.from]) == 1;
            let is_twin = |other: &Edge| other.from == to && other.to == Some(edge.from);
            let is_pair =
                |other: &&Edge| is_twin(other) || other.from == edge.from && other.to == edge.to;
            let earlier = self.edges[..self.routings.len()]
                .iter()
                .filter(is_pair)
                .count();
            self.routings
                .push(match self.edges.iter().filter(is_pair).count() {
                    2 if are_neighbours && returns_left => {
                        Routing::Straight(SIGNS[usize::from(!leads_up)] * APART)
                    }
                    _ if are_neighbours && earlier == 0 => Routing::Straight(0.0),
                    _ => Routing::Round(usize::from(!(leads_up && returns_left))),
                });
        }
    }

    /// Each edge that ends at a node, with which of its ends that is.
    fn ends_at(&self, node: usize) -> Vec<(usize, usize)> {
        let ends = self
            .edges
            .iter()
            .enumerate()
            .flat_map(|(id, edge)| [(Some(edge.from), (id, 0)), (edge.to, (id, 1))]);
        ends.filter(|(at_end, _)| *at_end == Some(node))
            .map(|(_, end)| end)
            .collect()
    }

    /// How many ranks below this end the edge's other end lies. It is negative if that lies above.
    fn fall(&self, (edge, end): (usize, usize)) -> isize {
        let edge = &self.edges[edge];
        let ranks = [edge.from, edge.to.unwrap_or(edge.from)].map(|node| self.ranks[node] as isize);
        ranks[1 - end] - ranks[end]
    }

    fn stack(&mut self, items: &[Item]) {
        for item in items {
            match item {
                Item::Node(node) => self.add_node(*node),
                Item::Group(group) => self.add_group(group),
            }
        }
    }

    fn add_group(&mut self, group: &Group) {
        let nodes = order::nodes_of(&group.items);
        let first = nodes.first().map_or(0, |node| self.ranks[*node]);
        let top = self.y + PADDING;
        let title = label(&group.title);
        self.y = top + title.height + 2.0;
        self.stack(&group.items);
        self.y += PADDING;
        let ranks = first..first + nodes.len();
        self.frames.push(Frame {
            title,
            ranks,
            top,
            bottom: self.y,
        });
    }

    /// The labels of the straight edges that meet a node from above or from below.
    fn straight_labels(&self, ends: &[(usize, usize)], is_below: bool) -> Vec<Symbol> {
        let mut labels = Vec::new();
        for &(edge, end) in ends.iter().filter(|end| (self.fall(**end) > 0) == is_below) {
            let Routing::Straight(x) = self.routings[edge] else {
                continue;
            };
            let edge = &self.edges[edge];
            let list = label(&edge.ends[end].label);
            let name = Symbol::new(
                Outline::Name,
                if is_below { &edge.name } else { "" },
                LABEL_ROOM,
            );
            // The lists at the two ends of one line lie on its two sides.
            let is_left =
                x < 0.0 || x == 0.0 && is_below && edge.ends.iter().all(|end| end.has_head);
            for (text, is_left) in [(list, is_left), (name, !is_left)] {
                let left = if is_left {
                    x - 8.0 - text.width
                } else {
                    x + 8.0
                };
                labels.push(text.at(left, 0.0));
            }
        }
        labels.retain(|symbol| !symbol.lines.is_empty());
        labels
    }

    fn add_row(&mut self, labels: Vec<Symbol>) {
        let top = self.y + 6.0;
        self.y = top
            + 6.0
            + labels
                .iter()
                .map(|symbol| symbol.height)
                .fold(0.0, f64::max);
        for symbol in labels {
            let x = symbol.x;
            self.drawing.add(symbol.at(x, top));
        }
    }

    fn add_node(&mut self, node: usize) {
        let mut ends = self.ends_at(node);
        // Short edges lie inside long ones, above and below.
        ends.sort_by_key(|end| (self.fall(*end).signum(), -self.fall(*end)));
        let above = self.straight_labels(&ends, false);
        self.add_row(above);
        let mut symbol = self.nodes[node].clone();
        let is_small = !symbol.outline.can_grow();
        if !is_small {
            symbol.width = 2.0 * self.half;
        }
        let top = self.y;
        let sides = [0, 1].map(|side| self.add_ports(&ends, side, &symbol));
        let needed = sides[0].max(sides[1]) - top;
        let y = if is_small {
            top + (needed - symbol.height).max(0.0)
        } else {
            top
        };
        symbol.height = symbol.height.max(if is_small { 0.0 } else { needed });
        for &(edge, end) in &ends {
            let level = if self.fall((edge, end)) > 0 {
                y + symbol.height
            } else {
                y
            };
            match self.routings[edge] {
                Routing::Straight(x) => self.ports[edge][end] = (x, level),
                Routing::Round(_) if is_small => {
                    self.join_small((edge, end), y + symbol.height / 2.0, &symbol)
                }
                _ => {}
            }
        }
        self.y = y + symbol.height;
        let x = -symbol.width / 2.0;
        self.drawing.add(symbol.at(x, y));
        let below = self.straight_labels(&ends, true);
        self.add_row(below);
    }

    /// A symbol of fixed size has a single connection point on each side. This draws the line from a port to
    /// it.
    fn join_small(&mut self, (edge, end): (usize, usize), middle: f64, symbol: &Symbol) {
        let (x, y) = self.ports[edge][end];
        let bend = x.signum() * (symbol.width / 2.0 + 12.0);
        let has_head = std::mem::take(&mut self.edges[edge].ends[end].has_head);
        let stroke = if has_head {
            Stroke::Arrow
        } else {
            Stroke::Plain
        };
        self.drawing
            .line(stroke, [(bend, y), (bend, middle), (x, middle)]);
        self.ports[edge][end].0 = bend;
    }

    /// Places the ports and labels on one side of a node, and returns the y below the last.
    fn add_ports(&mut self, ends: &[(usize, usize)], side: usize, symbol: &Symbol) -> f64 {
        let edge_x = SIGNS[side] * symbol.width / 2.0;
        let label_x = SIGNS[side]
            * (symbol.width / 2.0
                + if symbol.outline.can_grow() {
                    10.0
                } else {
                    20.0
                });
        let beside = |symbol: Symbol, y: f64| {
            let x = if side == 0 {
                label_x - symbol.width
            } else {
                label_x
            };
            symbol.at(x, y)
        };
        let mut y = self.y;
        for &(edge, end) in ends {
            let is_outward = self.routings[edge] == Routing::Outward;
            if self.routings[edge] != Routing::Round(side) && !(is_outward && side == 0) {
                continue;
            }
            let drawn = &self.edges[edge];
            let list = label(&drawn.ends[end].label);
            let name = Symbol::new(
                Outline::Name,
                if end == 0 { &drawn.name } else { "" },
                LABEL_ROOM,
            );
            // The list at the frame lies below the line, and further out than the name.
            let at_frame = if is_outward {
                label(&drawn.ends[1].label).height
            } else {
                0.0
            };
            let level = y + list.height.max(10.0) + 4.0;
            let top = level - 4.0 - list.height;
            y = level + 6.0 + name.height.max(at_frame);
            self.ports[edge][end] = (edge_x, level);
            for text in [beside(list, top), beside(name, level + 4.0)] {
                if !text.lines.is_empty() {
                    self.drawing.add(text);
                }
            }
        }
        if y > self.y { y + 6.0 } else { y }
    }

    fn draw_edge(&mut self, edge: usize, mut points: Vec<Point>) {
        let edge = &self.edges[edge];
        let stroke = match (edge.ends[0].has_head, edge.ends[1].has_head) {
            _ if edge.is_dashed => Stroke::DashedArrow,
            (true, true) => Stroke::BothWays,
            (false, false) => Stroke::Plain,
            (true, false) => {
                points.reverse();
                Stroke::Arrow
            }
            (false, true) => Stroke::Arrow,
        };
        self.drawing.line(stroke, points);
    }

    /// From the innermost frame outward: the lanes of the edges that stay inside it, and then the frame.
    fn draw_lanes(&mut self) {
        let widest_title = self
            .frames
            .iter()
            .map(|frame| frame.title.width + 2.0 * APART)
            .fold(0.0, f64::max);
        let clear = [(-self.drawing.left).max(widest_title), self.drawing.right]
            .map(|extent| extent.max(self.half + 12.0));
        let mut pending: Vec<usize> = (0..self.edges.len()).collect();
        pending.sort_by_key(|edge| self.fall((*edge, 0)).abs());
        // For each side, the lanes in use: top, bottom and distance from the axis.
        let mut taken: [Vec<(f64, f64, f64)>; 2] = Default::default();
        let beyond = |taken: &[(f64, f64, f64)], side: usize, top: f64, bottom: f64| {
            let beside = taken
                .iter()
                .filter(|lane| lane.0 <= bottom && top <= lane.1);
            beside.map(|lane| lane.2).fold(clear[side], f64::max) + LANE
        };
        for frame in std::mem::take(&mut self.frames)
            .into_iter()
            .map(Some)
            .chain([None])
        {
            let is_inside = |edge: &mut usize| {
                let edge = &self.edges[*edge];
                let holds = |node: usize| {
                    frame
                        .as_ref()
                        .is_none_or(|frame| frame.ranks.contains(&self.ranks[node]))
                };
                holds(edge.from) && edge.to.is_some_and(holds)
            };
            for edge in pending.extract_if(.., is_inside).collect::<Vec<_>>() {
                let [from, to] = self.ports[edge];
                let mut points = vec![from, to];
                if let Routing::Round(side) = self.routings[edge] {
                    let top = from.1.min(to.1);
                    let bottom = from.1.max(to.1);
                    let out = beyond(&taken[side], side, top, bottom);
                    taken[side].push((top, bottom, out));
                    points.splice(1..1, [from.1, to.1].map(|y| (SIGNS[side] * out, y)));
                }
                self.draw_edge(edge, points);
            }
            let Some(Frame {
                title, top, bottom, ..
            }) = frame
            else {
                continue;
            };
            let reach = [0, 1].map(|side| beyond(&taken[side], side, top, bottom));
            for (side, out) in taken.iter_mut().zip(reach) {
                side.push((top, bottom, out));
            }
            let left = -reach[0];
            let right = reach[1];
            self.drawing.line(
                Stroke::Frame,
                [
                    (left, top),
                    (right, top),
                    (right, bottom),
                    (left, bottom),
                    (left, top),
                ],
            );
            // Further left, a lane could cross it.
            self.drawing.add(title.at(-clear[0] - 4.0, top + 4.0));
        }
    }

    fn draw_outward(&mut self, margin: f64) {
        let outward: Vec<usize> = (0..self.edges.len())
            .filter(|edge| self.routings[*edge] == Routing::Outward)
            .collect();
        let lists: Vec<Symbol> = outward
            .iter()
            .map(|edge| label(&self.edges[*edge].ends[1].label))
            .collect();
        let left =
            self.drawing.left - 10.0 - lists.iter().map(|symbol| symbol.width).fold(0.0, f64::max);
        for (edge, list) in outward.iter().zip(lists) {
            let port = self.ports[*edge][0];
            self.draw_edge(*edge, vec![port, (left - margin, port.1)]);
            if !list.lines.is_empty() {
                self.drawing
                    .add(list.at(left - margin + 10.0, port.1 + 4.0));
            }
        }
        if !outward.is_empty() {
            // The page's own margin makes up the rest, so that these edges end on its frame.
            self.drawing.left = left;
        }
    }
}
