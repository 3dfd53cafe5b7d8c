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
    /// How many of them stay at its top.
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
    /// `None` is the frame around it all, at the left.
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
    /// Whether an edge that leads up goes round on the left.
    pub returns_left: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Course {
    /// So far from the axis.
    Straight(f64),
    /// On the left, or on the right.
    Round(usize),
    Outward,
}

/// Which way from the axis each side lies.
const SIGNS: [f64; 2] = [-1.0, 1.0];

fn label(text: &str) -> Symbol {
    Symbol::new(Outline::None, text, LABEL_ROOM)
}

/// A group's frame, while only its height is known.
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
    courses: Vec<Course>,
    /// For each edge, where each end meets its node.
    ports: Vec<[Point; 2]>,
    /// Each after those inside it.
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
            courses: Vec::new(),
            frames: Vec::new(),
            drawing: Drawing::default(),
            y: 0.0,
        };
        layout.choose_courses(self.returns_left);
        layout.stack(&self.whole.items);
        layout.draw_lanes();
        layout.draw_outward(margin);
        layout.drawing
    }
}

impl Layout {
    fn choose_courses(&mut self, returns_left: bool) {
        for edge in &self.edges {
            let Some(to) = edge.to else {
                self.courses.push(Course::Outward);
                continue;
            };
            let leads_up = self.ranks[to] < self.ranks[edge.from];
            let are_neighbours = self.ranks[to].abs_diff(self.ranks[edge.from]) == 1;
            let is_twin = |other: &Edge| other.from == to && other.to == Some(edge.from);
            let is_pair =
                |other: &&Edge| is_twin(other) || other.from == edge.from && other.to == edge.to;
            let earlier = self.edges[..self.courses.len()]
                .iter()
                .filter(is_pair)
                .count();
            self.courses
                .push(match self.edges.iter().filter(is_pair).count() {
                    2 if are_neighbours && returns_left => {
                        Course::Straight(SIGNS[usize::from(!leads_up)] * APART)
                    }
                    _ if are_neighbours && earlier == 0 => Course::Straight(0.0),
                    _ => Course::Round(usize::from(!(leads_up && returns_left))),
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
        ends.filter(|(own, _)| *own == Some(node))
            .map(|(_, end)| end)
            .collect()
    }

    /// How far below a node the other end of its edge lies.
    fn fall(&self, (edge, end): (usize, usize)) -> isize {
        let own = &self.edges[edge];
        let ranks = [own.from, own.to.unwrap_or(own.from)].map(|node| self.ranks[node] as isize);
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
        for &(edge, end) in ends.iter().filter(|own| (self.fall(**own) > 0) == is_below) {
            let Course::Straight(x) = self.courses[edge] else {
                continue;
            };
            let own = &self.edges[edge];
            let list = label(&own.ends[end].label);
            let name = Symbol::new(
                Outline::Name,
                if is_below { &own.name } else { "" },
                LABEL_ROOM,
            );
            // The lists at the two ends of one line lie on its two sides.
            let is_left = x < 0.0 || x == 0.0 && is_below && own.ends.iter().all(|it| it.has_head);
            for (text, is_left) in [(list, is_left), (name, !is_left)] {
                let left = if is_left {
                    x - 8.0 - text.width
                } else {
                    x + 8.0
                };
                labels.push(text.at(left, 0.0));
            }
        }
        labels.retain(|own| !own.lines.is_empty());
        labels
    }

    fn add_row(&mut self, labels: Vec<Symbol>) {
        let top = self.y + 6.0;
        self.y = top + 6.0 + labels.iter().map(|own| own.height).fold(0.0, f64::max);
        for own in labels {
            let x = own.x;
            self.drawing.add(own.at(x, top));
        }
    }

    fn add_node(&mut self, node: usize) {
        let mut ends = self.ends_at(node);
        // Short edges lie inside long ones, above and below.
        ends.sort_by_key(|own| (self.fall(*own).signum(), -self.fall(*own)));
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
            match self.courses[edge] {
                Course::Straight(x) => self.ports[edge][end] = (x, level),
                Course::Round(_) if is_small => {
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

    /// A symbol of a fixed size has one place on each side, to which its ports are led.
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

    /// Gives the ports on one side their heights and labels, and tells how far down they reach.
    fn add_ports(&mut self, ends: &[(usize, usize)], side: usize, symbol: &Symbol) -> f64 {
        let edge_x = SIGNS[side] * symbol.width / 2.0;
        let label_x = SIGNS[side]
            * (symbol.width / 2.0
                + if symbol.outline.can_grow() {
                    10.0
                } else {
                    20.0
                });
        let beside = |own: Symbol, y: f64| {
            let x = if side == 0 {
                label_x - own.width
            } else {
                label_x
            };
            own.at(x, y)
        };
        let mut y = self.y;
        for &(edge, end) in ends {
            let is_outward = self.courses[edge] == Course::Outward;
            if self.courses[edge] != Course::Round(side) && !(is_outward && side == 0) {
                continue;
            }
            let own = &self.edges[edge];
            let list = label(&own.ends[end].label);
            let name = Symbol::new(
                Outline::Name,
                if end == 0 { &own.name } else { "" },
                LABEL_ROOM,
            );
            // The list at the frame lies below the line, and further out than the name.
            let at_frame = if is_outward {
                label(&own.ends[1].label).height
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
        let own = &self.edges[edge];
        let stroke = match (own.ends[0].has_head, own.ends[1].has_head) {
            _ if own.is_dashed => Stroke::DashedArrow,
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
            .map(|own| own.title.width + 2.0 * APART)
            .fold(0.0, f64::max);
        let clear = [(-self.drawing.left).max(widest_title), self.drawing.right]
            .map(|own| own.max(self.half + 12.0));
        let mut pending: Vec<usize> = (0..self.edges.len()).collect();
        pending.sort_by_key(|edge| self.fall((*edge, 0)).abs());
        // On each side: from where to where something runs, and how far out.
        let mut taken: [Vec<(f64, f64, f64)>; 2] = Default::default();
        let beyond = |taken: &[(f64, f64, f64)], side: usize, top: f64, bottom: f64| {
            let beside = taken.iter().filter(|own| own.0 <= bottom && top <= own.1);
            beside.map(|own| own.2).fold(clear[side], f64::max) + LANE
        };
        for frame in std::mem::take(&mut self.frames)
            .into_iter()
            .map(Some)
            .chain([None])
        {
            let is_inside = |edge: &mut usize| {
                let own = &self.edges[*edge];
                let holds = |node: usize| {
                    frame
                        .as_ref()
                        .is_none_or(|it| it.ranks.contains(&self.ranks[node]))
                };
                holds(own.from) && own.to.is_some_and(holds)
            };
            for edge in pending.extract_if(.., is_inside).collect::<Vec<_>>() {
                let [from, to] = self.ports[edge];
                let mut points = vec![from, to];
                if let Course::Round(side) = self.courses[edge] {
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
            .filter(|own| self.courses[*own] == Course::Outward)
            .collect();
        let lists: Vec<Symbol> = outward
            .iter()
            .map(|own| label(&self.edges[*own].ends[1].label))
            .collect();
        let left = self.drawing.left - 10.0 - lists.iter().map(|own| own.width).fold(0.0, f64::max);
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
