//! Tells the main network from its islands.

use wayfold_format::Lists;

use super::turns::Move;

/// A component of this many positions is a network in its own right.
const LARGE: usize = 1_000;

/// For each position, whether it is part of a main network: a large component, the longest one, or
/// one that is over `share` of the longest.
///
/// Components are strong, so that a one-way stub at the extract's border is no part of one. In a
/// network with no large component, such stubs are much of what there is, and they are weak.
pub(super) fn main_network(
    moves: &Lists<usize, Move>,
    counts: impl Fn(usize, &Move) -> bool,
    metres: impl Fn(usize) -> f64,
    share: f64,
) -> Vec<bool> {
    let measure = |components: &[u32]| {
        let mut sizes = vec![(0, 0.0); moves.len()];
        for (position, &component) in components.iter().enumerate() {
            let size = &mut sizes[component as usize];
            *size = (size.0 + 1, size.1 + metres(position));
        }
        sizes
    };
    let mut components = strong(moves, &counts);
    let mut sizes = measure(&components);
    if sizes.iter().all(|size| size.0 < LARGE) {
        components = weak(moves, &counts);
        sizes = measure(&components);
    }
    let longest = (0..sizes.len()).max_by(|&a, &b| sizes[a].1.total_cmp(&sizes[b].1)).unwrap_or(0);
    let is_main = |component: usize| {
        component == longest
            || sizes[component].0 >= LARGE
            || sizes[component].1 > share * sizes[longest].1
    };
    components.iter().map(|&component| is_main(component as usize)).collect()
}

/// Tarjan's algorithm, without recursion. A component is named after one of its positions.
fn strong(moves: &Lists<usize, Move>, counts: impl Fn(usize, &Move) -> bool) -> Vec<u32> {
    const NONE: u32 = u32::MAX;
    let (mut components, mut order, mut visited) =
        (vec![NONE; moves.len()], vec![NONE; moves.len()], 0);
    // A frame is a position, how many of its moves are done, and the lowest order that it reaches.
    let (mut frames, mut open) = (Vec::<(u32, u32, u32)>::new(), Vec::new());
    for root in 0..moves.len() as u32 {
        let mut entering = (order[root as usize] == NONE).then_some(root);
        loop {
            if let Some(position) = entering.take() {
                order[position as usize] = visited;
                frames.push((position, 0, visited));
                open.push(position);
                visited += 1;
            }
            let Some((position, done, lowest)) = frames.last_mut() else { break };
            if let Some(next) = moves.get(*position as usize).get(*done as usize) {
                *done += 1;
                if counts(*position as usize, next) && components[next.to as usize] == NONE {
                    match order[next.to as usize] {
                        NONE => entering = Some(next.to),
                        seen => *lowest = seen.min(*lowest),
                    }
                }
                continue;
            }
            let (position, lowest) = (*position, *lowest);
            frames.pop();
            if lowest == order[position as usize] {
                while let Some(member) = open.pop_if(|member| order[*member as usize] >= lowest) {
                    components[member as usize] = position;
                }
            } else if let Some(parent) = frames.last_mut() {
                parent.2 = parent.2.min(lowest);
            }
        }
    }
    components
}

fn weak(moves: &Lists<usize, Move>, counts: impl Fn(usize, &Move) -> bool) -> Vec<u32> {
    fn root(parents: &mut [u32], mut position: usize) -> usize {
        while parents[position] as usize != position {
            parents[position] = parents[parents[position] as usize];
            position = parents[position] as usize;
        }
        position
    }
    let mut parents: Vec<_> = (0..moves.len() as u32).collect();
    for position in 0..moves.len() {
        for next in moves.get(position).iter().filter(|next| counts(position, next)) {
            let roots = [position, next.to as usize].map(|member| root(&mut parents, member));
            parents[roots[0]] = roots[1] as u32;
        }
    }
    (0..moves.len()).map(|position| root(&mut parents, position) as u32).collect()
}
