//! Simple polygons: closed lines in x and z that neither cross nor touch themselves.

use rstar::AABB;

use crate::interior::SECTION;
use crate::predicates::turn;
use crate::{Interior, Point};

/// Neighbouring corners that are closer than this share of the polygon's size are one, as where a
/// circle ends at an angle of 2π.
const ROUNDING: f64 = 1e-9;

/// Why some corners make no simple polygon.
#[derive(Clone, Debug, PartialEq)]
pub enum PolygonFault {
    /// There are only so many distinct corners, and not three.
    TooFew(usize),
    /// Two sides cross, touch or overlap.
    Crossing {
        /// The indices of the corners at which those sides start, the lower first.
        sides: [usize; 2],
        /// The (x, z) at which they meet.
        at: [f64; 2],
    },
}

/// The distinct corners of the polygon through `corners`, each (x, z). The last may repeat the first.
pub fn simple_polygon(corners: &[[f64; 2]]) -> Result<Vec<[f64; 2]>, PolygonFault> {
    let kept = distinct(corners);
    let count = kept.len();
    if count < 3 {
        return Err(PolygonFault::TooFew(count));
    }
    let points: Vec<_> = kept.iter().map(|&k| [corners[k][0], 0.0, corners[k][1]]).collect();
    let ends = |side: usize| [side, (side + 1) % count];
    let side = |index: usize| ends(index).map(|k| points[k]);
    let sides = Interior::of_polygon(&points, (0..count).map(|k| ends(k).map(|end| end as u32)));
    for first in 0..count {
        let later = sides.near(AABB::from_points(&side(first))).filter(|&(other, _)| other > first);
        let meetings = later.filter_map(|(other, _)| {
            Some((
                other,
                meeting(
                    side(first),
                    side(other),
                    [ends(first)[1] == other, ends(other)[1] == first],
                )?,
            ))
        });
        if let Some((other, [x, _, z])) = meetings.min_by_key(|&(other, _)| other) {
            return Err(PolygonFault::Crossing { sides: [kept[first], kept[other]], at: [x, z] });
        }
    }
    Ok(kept.into_iter().map(|k| corners[k]).collect())
}

/// The indices of the corners that differ from the next.
fn distinct(corners: &[[f64; 2]]) -> Vec<usize> {
    let distance = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
    let size = corners.iter().map(|&corner| distance(corner, corners[0])).fold(0.0, f64::max);
    let differs =
        |&k: &usize| distance(corners[k], corners[(k + 1) % corners.len()]) > ROUNDING * size;
    (0..corners.len()).filter(differs).collect()
}

/// A point that two sides share, other than a joint: the end of the first, or the end of the
/// second, where the other side starts there.
fn meeting([a, b]: [Point; 2], [c, d]: [Point; 2], is_joint: [bool; 2]) -> Option<Point> {
    let lies_on = |point: Point, [from, to]: [Point; 2]| {
        let is_between = |axis: usize| {
            (from[axis].min(to[axis])..=from[axis].max(to[axis])).contains(&point[axis])
        };
        turn(SECTION, [from, to, point]) == 0 && SECTION.into_iter().all(is_between)
    };
    let ends = [(b, [c, d], 0), (c, [a, b], 0), (d, [a, b], 1), (a, [c, d], 1)];
    if let Some((end, ..)) =
        ends.into_iter().find(|&(end, other, joint)| !is_joint[joint] && lies_on(end, other))
    {
        return Some(end);
    }
    let parts = |[p, q]: [Point; 2], [r, s]: [Point; 2]| {
        turn(SECTION, [p, q, r]) * turn(SECTION, [p, q, s]) < 0
    };
    (parts([a, b], [c, d]) && parts([c, d], [a, b])).then(|| {
        let offset = |p: Point| (d[0] - c[0]) * (p[2] - c[2]) - (d[2] - c[2]) * (p[0] - c[0]);
        let share = offset(a) / (offset(a) - offset(b));
        [0, 1, 2].map(|axis| a[axis] + share * (b[axis] - a[axis]))
    })
}
