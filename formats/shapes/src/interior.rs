//! Which points lie inside a closed shape.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::Point;
use crate::predicates::{depth_behind, sign, turn};

const MAP: [usize; 2] = [0, 1];
pub(crate) const SECTION: [usize; 2] = [0, 2];

/// The inside of a polygon or a surface, with its boundary.
///
/// A point is inside if the ray straight up from it leaves the shape more often than it enters. The
/// tests are exact, and a ray through an edge or a vertex counts as moved by (ε, ε²) in x and y, so
/// it meets just one of the facets there. An R-tree finds the facets along the ray.
pub struct Interior {
    facets: Vec<Facet>,
    tree: RTree<GeomWithData<Rectangle<Point>, usize>>,
}

enum Facet {
    Segment([Point; 2]),
    Triangle([Point; 3]),
}

impl Interior {
    /// From segments in x and z that run anticlockwise. The y of points is 0.
    pub fn of_polygon(points: &[Point], segments: impl IntoIterator<Item = [u32; 2]>) -> Self {
        let segment = |ends: [u32; 2]| Facet::Segment(ends.map(|k| points[k as usize]));
        Self::new(segments.into_iter().map(segment).collect())
    }

    /// From triangles that face outwards.
    pub fn of_surface(points: &[Point], triangles: &[[u32; 3]]) -> Self {
        let triangle = |corners: &[u32; 3]| Facet::Triangle(corners.map(|k| points[k as usize]));
        Self::new(triangles.iter().map(triangle).collect())
    }

    /// Whether a point is inside the shape or on its boundary.
    pub fn contains(&self, point: Point) -> bool {
        let mut exits = 0;
        for (facet, bounds) in self.along_ray(point) {
            if bounds.lower()[2] <= point[2] && self.facets[facet].touches(point) {
                return true;
            }
            exits += self.facets[facet].crossing(point);
        }
        exits > 0
    }

    /// The facets that the ray from a point crosses, with 1 where it leaves and −1 where it enters.
    pub(crate) fn crossings(&self, point: Point) -> impl Iterator<Item = (usize, i32)> {
        let crossing = move |(facet, _)| (facet, Facet::crossing(&self.facets[facet], point));
        self.along_ray(point).map(crossing).filter(|&(_, crossing)| crossing != 0)
    }

    /// The facets whose boxes meet `region`, with those boxes.
    pub(crate) fn near(
        &self,
        region: AABB<Point>,
    ) -> impl Iterator<Item = (usize, &Rectangle<Point>)> {
        self.tree.locate_in_envelope_intersecting(&region).map(|leaf| (leaf.data, leaf.geom()))
    }

    fn along_ray(
        &self,
        point @ [x, y, _]: Point,
    ) -> impl Iterator<Item = (usize, &Rectangle<Point>)> {
        self.near(AABB::from_corners(point, [x, y, f64::MAX]))
    }

    fn new(facets: Vec<Facet>) -> Self {
        let leaf = |(index, facet): (usize, &Facet)| {
            let bounds = match facet {
                Facet::Segment(ends) => AABB::from_points(ends),
                Facet::Triangle(corners) => AABB::from_points(corners),
            };
            GeomWithData::new(bounds.into(), index)
        };
        Self { tree: RTree::bulk_load(facets.iter().enumerate().map(leaf).collect()), facets }
    }
}

impl Facet {
    /// Whether it holds a point that lies in its box.
    fn touches(&self, point: Point) -> bool {
        match *self {
            Self::Segment([a, b]) => turn(SECTION, [a, b, point]) == 0,
            Self::Triangle(corners @ [a, b, c]) => {
                let is_within = |plane: [usize; 2]| {
                    let turns = [[a, b], [b, c], [c, a]].map(|[p, q]| turn(plane, [p, q, point]));
                    !(turns.contains(&1) && turns.contains(&-1))
                };
                [MAP, SECTION, [1, 2]].into_iter().all(is_within)
                    && depth_behind(corners, point) == 0.0
            }
        }
    }

    /// 1 if the ray from a point leaves through it, −1 if the ray enters, and 0 if it misses.
    fn crossing(&self, point: Point) -> i32 {
        // The z of the outward normal if the ray's line meets the facet, and the point's side.
        let (facing, behind) = match *self {
            Self::Segment([a, b]) => {
                let facing = i32::from(a[0] > point[0]) - i32::from(b[0] > point[0]);
                (facing, turn(SECTION, [a, b, point]))
            }
            Self::Triangle(corners @ [a, b, c]) => {
                let facing = side(a, b, point);
                if side(b, c, point) != facing || side(c, a, point) != facing {
                    return 0;
                }
                (facing, sign(depth_behind(corners, point)))
            }
        };
        if facing == behind { facing } else { 0 }
    }
}

/// 1 if on the map the moved point lies to the left of the edge from `a` to `b`, and −1 if to its
/// right. Only a vertical edge gives 0.
fn side(a: Point, b: Point, point: Point) -> i32 {
    match (turn(MAP, [a, b, point]), sign(a[1] - b[1])) {
        (0, 0) => sign(b[0] - a[0]),
        (0, side) | (side, _) => side,
    }
}
