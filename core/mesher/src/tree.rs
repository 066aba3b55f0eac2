//! Finding the nearest of many facets.
//!
//! Meshing spends most of its time here. A binary tree searched with no heap is several times faster
//! at this than the general R-tree that locates points in a finished mesh.

use lithowave_mesh::Vector;

/// A leaf holds up to so many items.
const LEAF: usize = 4;

/// A balanced tree of bounding boxes over items that each have three points.
pub struct Tree<T> {
    pub items: Vec<T>,
    /// The low and high corners of each node. The halves of node k are 2 k + 1 and 2 k + 2.
    boxes: Vec<[Vector; 2]>,
}

impl<T: AsRef<[Vector; 3]>> Tree<T> {
    pub fn new(mut items: Vec<T>) -> Self {
        let nodes = 2 * items.len().div_ceil(LEAF).next_power_of_two();
        let mut boxes = vec![[Vector::zeros(); 2]; nodes];
        let mut pending = vec![(0, &mut items[..])];
        while let Some((node, items)) = pending.pop() {
            let empty = [f64::INFINITY, f64::NEG_INFINITY].map(Vector::repeat);
            let points = items.iter().flat_map(AsRef::as_ref);
            let [low, high] = points.fold(empty, |[low, high], p| [low.inf(p), high.sup(p)]);
            boxes[node] = [low, high];
            if items.len() > LEAF {
                let (axis, middle) = ((high - low).imax(), items.len() / 2);
                let along = |item: &T| item.as_ref().iter().map(|point| point[axis]).sum::<f64>();
                items.select_nth_unstable_by(middle, |a, b| along(a).total_cmp(&along(b)));
                let (first, second) = items.split_at_mut(middle);
                pending.extend([(2 * node + 1, first), (2 * node + 2, second)]);
            }
        }
        Self { items, boxes }
    }

    /// Whether a point lies in the box around all items.
    pub fn may_hold(&self, point: Vector) -> bool {
        self.boxes[0][0] <= point && point <= self.boxes[0][1]
    }

    /// The item within `reach` of a point whose `squared_distance` from it is least.
    pub fn nearest(
        &self,
        point: Vector,
        reach: f64,
        squared_distance: impl Fn(&T) -> f64,
    ) -> Option<&T> {
        let gap = |node: usize| {
            let [low, high] = &self.boxes[node];
            let along = |a: usize| (low[a] - point[a]).max(point[a] - high[a]).max(0.0).powi(2);
            along(0) + along(1) + along(2)
        };
        let (mut nearest, mut least) = (None, reach * reach);
        let (mut pending, mut count) = ([(gap(0), 0, &self.items[..]); 32], 1);
        while count > 0 {
            count -= 1;
            let (own_gap, node, items) = pending[count];
            if own_gap > least {
                continue;
            }
            if items.len() <= LEAF {
                for item in items {
                    let distance = squared_distance(item);
                    if distance <= least {
                        (nearest, least) = (Some(item), distance);
                    }
                }
                continue;
            }
            let (first, second) = items.split_at(items.len() / 2);
            let [a, b] =
                [(2 * node + 1, first), (2 * node + 2, second)].map(|(k, half)| (gap(k), k, half));
            pending[count..count + 2].copy_from_slice(&if a.0 < b.0 { [b, a] } else { [a, b] });
            count += 2;
        }
        nearest
    }
}
