//! Graph algorithms that more than one pass needs.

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
