//! Graph algorithms that more than one pass needs.

use crate::ids::HashMap;
use std::hash::Hash;

/// Numbers each node that can be reached in the order that a depth-first search leaves it.
pub fn postorder<'g, N: Copy + Eq + Hash + 'g>(
    roots: &[N],
    successors: impl Fn(N) -> &'g [N],
) -> HashMap<N, usize> {
    let mut numbers = HashMap::default();
    let mut count = 0;
    let mut path = vec![(None, roots.iter())];
    while let Some((node, rest)) = path.last_mut() {
        match rest.find(|next| !numbers.contains_key(*next)) {
            Some(next) => {
                numbers.insert(*next, 0);
                path.push((Some(*next), successors(*next).iter()));
            }
            None => {
                numbers.extend(node.map(|node| (node, count)));
                count += 1;
                path.pop();
            }
        }
    }
    numbers
}

/// The strongly connected components, each after those that it leads to (Tarjan, without recursion).
pub fn components(count: usize, successors: impl Fn(usize) -> Vec<usize>) -> Vec<Vec<usize>> {
    const DONE: usize = usize::MAX;
    let mut low = vec![0; count];
    let mut open = Vec::new();
    let mut found = Vec::new();
    for root in 0..count {
        let mut path: Vec<(usize, usize, std::vec::IntoIter<usize>)> = Vec::new();
        let mut next = (low[root] == 0).then_some(root);
        loop {
            if let Some(node) = next.take() {
                open.push(node);
                low[node] = open.len();
                path.push((node, open.len(), successors(node).into_iter()));
            }
            let Some((node, height, rest)) = path.last_mut() else {
                break;
            };
            let node = *node;
            let height = *height;
            match rest.next() {
                Some(successor) if low[successor] == 0 => next = Some(successor),
                Some(successor) => low[node] = low[node].min(low[successor]),
                None => {
                    path.pop();
                    if low[node] == height {
                        let mut component = open.split_off(height - 1);
                        component.iter().for_each(|member| low[*member] = DONE);
                        component.sort_unstable();
                        found.push(component);
                    } else if let Some((caller, ..)) = path.last() {
                        low[*caller] = low[*caller].min(low[node]);
                    }
                }
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_node_is_left_after_all_that_it_leads_to_but_for_loops() {
        let graph: [&[usize]; 5] = [&[1, 2], &[3], &[3], &[0], &[0]];
        let numbers = postorder(&[0], |node| graph[node]);
        assert_eq!([3, 1, 2, 0].map(|node| numbers[&node]), [0, 1, 2, 3]);
        assert!(!numbers.contains_key(&4));
    }
}
