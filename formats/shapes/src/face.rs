//! Cutting a face into triangles.

use crate::Point;
use crate::predicates::turn;

/// Clips ears off a face, which need be neither convex nor quite plane.
pub fn triangulate(points: &[Point], mut corners: Vec<u32>) -> Vec<[u32; 3]> {
    let plane = broadest_view(points, &corners);
    let turn = |[a, b, c]: [u32; 3]| turn(plane, [a, b, c].map(|k| points[k as usize]));
    let (mut triangles, mut start) = (Vec::new(), 0);
    while corners.len() >= 3 {
        let count = corners.len();
        let ear = |tip: usize| [tip + count - 1, tip, tip + 1].map(|k| corners[k % count]);
        let is_ear = |&tip: &usize| {
            let ear @ [a, b, c] = ear(tip);
            let holds =
                |&p: &u32| [[a, b, p], [b, c, p], [c, a, p]].into_iter().all(|t| turn(t) >= 0);
            turn(ear) > 0 && !corners.iter().filter(|k| !ear.contains(k)).any(holds)
        };
        // A face with no ear has no area, and any cut keeps the surface closed.
        let tip = (start..count).chain(0..start).find(is_ear).unwrap_or(0);
        triangles.push(ear(tip));
        corners.remove(tip);
        // Passing over a corner avoids a fan of slivers.
        start = (tip + 1) % corners.len();
    }
    triangles
}

/// The two axes in whose plane the face looks largest and runs anticlockwise.
fn broadest_view(points: &[Point], corners: &[u32]) -> [usize; 2] {
    let at = |k: usize, axis: usize| {
        points[corners[k % corners.len()] as usize][axis] - points[corners[0] as usize][axis]
    };
    let area = |&[u, v]: &[usize; 2]| -> f64 {
        (0..corners.len()).map(|k| at(k, u) * at(k + 1, v) - at(k, v) * at(k + 1, u)).sum()
    };
    let views = [[0, 1], [1, 0], [1, 2], [2, 1], [2, 0], [0, 2]];
    views.into_iter().max_by(|a, b| area(a).total_cmp(&area(b))).expect("there are six")
}
