//! Orders a column's nodes so that connected ones are close together.

use super::{Edge, Item};

/// With more edges, the order stays as it is given.
const MAX_EDGES: usize = 120;
const MAX_SIBLINGS: usize = 24;
/// The extra cost of an edge between nodes that are not neighbours, on top of its length.
const DETOUR: usize = 3;

pub(super) fn nodes_of(items: &[Item]) -> Vec<usize> {
    let nodes = items.iter().flat_map(|item| match item {
        Item::Node(node) => vec![*node],
        Item::Group(group) => nodes_of(&group.items),
    });
    nodes.collect()
}

/// For each node, how many stand above it.
pub(super) fn ranks(items: &[Item]) -> Vec<usize> {
    let nodes = nodes_of(items);
    let mut ranks = vec![0; nodes.len()];
    for (rank, node) in nodes.into_iter().enumerate() {
        ranks[node] = rank;
    }
    ranks
}

fn cost(items: &[Item], edges: &[Edge]) -> usize {
    let ranks = ranks(items);
    let length = |edge: &Edge| match ranks[edge.from].abs_diff(ranks[edge.to?]) {
        0 | 1 => None,
        length => Some(DETOUR + length),
    };
    edges.iter().filter_map(length).sum()
}

/// The items of the group at this path, and how many of them keep their position.
fn siblings<'i>(
    items: &'i mut Vec<Item>,
    path: &[usize],
    fixed: usize,
) -> (&'i mut Vec<Item>, usize) {
    let Some((first, rest)) = path.split_first() else {
        return (items, fixed);
    };
    match &mut items[*first] {
        Item::Group(group) => siblings(&mut group.items, rest, group.fixed),
        Item::Node(_) => unreachable!("a path leads through groups"),
    }
}

/// Moves one item at a time, for as long as that makes the edges shorter. The first `fixed` stay.
pub(super) fn improve(items: &mut Vec<Item>, fixed: usize, edges: &[Edge]) {
    if edges.len() > MAX_EDGES || nodes_of(items).len() > MAX_EDGES {
        return;
    }
    let mut pending = vec![Vec::new()];
    while let Some(path) = pending.pop() {
        while make_one_move(items, fixed, &path, edges) {}
        let inner = siblings(items, &path, fixed).0.iter().enumerate();
        let groups = inner.filter(|(_, item)| matches!(item, Item::Group(_)));
        pending.extend(groups.map(|(position, _)| [&path[..], &[position]].concat()));
    }
}

fn make_one_move(items: &mut Vec<Item>, fixed: usize, path: &[usize], edges: &[Edge]) -> bool {
    let shift = |items: &mut Vec<Item>, from: usize, to: usize| {
        let (siblings, _) = siblings(items, path, fixed);
        let item = siblings.remove(from);
        siblings.insert(to, item);
    };
    let (row, first) = siblings(items, path, fixed);
    let movable = first..row.len().min(MAX_SIBLINGS);
    let mut best = (cost(items, edges), None);
    for from in movable.clone() {
        for to in movable.clone() {
            shift(items, from, to);
            best = best.min((cost(items, edges), Some((from, to))));
            shift(items, to, from);
        }
    }
    best.1
        .inspect(|(from, to)| shift(items, *from, *to))
        .is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chain_comes_out_in_its_order() {
        let mut items = (0..5).map(Item::Node).collect();
        let edge = |(from, to)| Edge {
            from,
            to: Some(to),
            ..Edge::default()
        };
        improve(&mut items, 1, &[(0, 3), (3, 1), (1, 4), (4, 2)].map(edge));
        assert_eq!(nodes_of(&items), [0, 3, 1, 4, 2]);
    }
}
