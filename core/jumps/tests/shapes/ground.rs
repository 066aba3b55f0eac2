//! Grounds that are given as functions or rasterised, and measures of what is found in them.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use lithowave_element::Dimension;
use lithowave_jumps::{Ground, Jump, Sample, Search, find};
use nalgebra::Vector3;

pub type Point = [f64; 3];

pub const WATER: Sample = Sample { rho: 1020.0, vp: 1480.0, vs: 0.0 };
pub const SOIL: Sample = Sample { rho: 1800.0, vp: 1700.0, vs: 750.0 };
pub const SHALE: Sample = Sample { rho: 2100.0, vp: 2500.0, vs: 1300.0 };
pub const LIMESTONE: Sample = Sample { rho: 2450.0, vp: 3400.0, vs: 1800.0 };
pub const SALT: Sample = Sample { rho: 2200.0, vp: 4500.0, vs: 2600.0 };

type Material = Box<dyn Fn(Point) -> Option<Sample> + Sync>;

/// A box of 1 km, which is five wavelengths in shale.
pub struct Model {
    material: Material,
    /// The distance to the known interfaces.
    pub known: fn(Point) -> f64,
    pub search: Search,
    samples_taken: AtomicUsize,
}

impl Ground for Model {
    fn sample(&self, points: &[Point]) -> Vec<Option<Sample>> {
        self.samples_taken.fetch_add(points.len(), Ordering::Relaxed);
        points.iter().map(|&point| (self.material)(point)).collect()
    }

    fn is_known(&self, point: Point, within: f64) -> bool {
        (self.known)(point).abs() <= within
    }
}

impl Model {
    pub fn new(
        dimension: Dimension,
        material: impl Fn(Point) -> Option<Sample> + Sync + 'static,
    ) -> Self {
        let high = [1000.0, if dimension == Dimension::Two { 0.0 } else { 1000.0 }, 1000.0];
        let search = Search { dimension, low: [0.0; 3], high, frequency: 6.5, grid_spacing: None };
        Self {
            material: Box::new(material),
            known: |_| f64::INFINITY,
            search,
            samples_taken: 0.into(),
        }
    }

    /// One material where a signed distance is negative, in shale.
    pub fn body(
        dimension: Dimension,
        inside: Sample,
        distance: impl Fn(Point) -> f64 + Sync + 'static,
    ) -> Self {
        Self::new(dimension, move |point| Some(if distance(point) < 0.0 { inside } else { SHALE }))
    }

    /// The same ground on a grid with a sample at the origin.
    pub fn nearest(self, cell: Point) -> Self {
        self.gridded(cell, move |material, point| {
            material([0, 1, 2].map(|axis| (point[axis] / cell[axis]).round() * cell[axis]))
        })
    }

    /// The same, interpolated linearly among the samples of the nearest one's phase.
    pub fn linear(self, cell: Point) -> Self {
        self.gridded(cell, move |material, point| {
            let place = [0, 1, 2].map(|axis| point[axis] / cell[axis]);
            let at = |index: Point| material([0, 1, 2].map(|axis| index[axis] * cell[axis]));
            let own = at(place.map(f64::round))?;
            let (mut change, mut total) = (Vector3::zeros(), 0.0);
            for corner in 0..8 {
                let index =
                    [0, 1, 2].map(|axis| place[axis].floor() + f64::from(corner >> axis & 1));
                let weight: f64 =
                    (0..3).map(|axis| 1.0 - (place[axis] - index[axis]).abs()).product();
                if weight > 0.0
                    && let Some(other) = at(index).filter(|s| (s.vs == 0.0) == (own.vs == 0.0))
                {
                    change += weight
                        * Vector3::new(other.rho - own.rho, other.vp - own.vp, other.vs - own.vs);
                    total += weight;
                }
            }
            change /= total;
            Some(Sample { rho: own.rho + change.x, vp: own.vp + change.y, vs: own.vs + change.z })
        })
    }

    fn gridded(
        mut self,
        cell: Point,
        value: impl Fn(&Material, Point) -> Option<Sample> + Sync + 'static,
    ) -> Self {
        self.search.grid_spacing = cell.into_iter().reduce(f64::min);
        let material = self.material;
        Self { material: Box::new(move |point| value(&material, point)), ..self }
    }

    pub fn samples_taken(&self) -> usize {
        self.samples_taken.load(Ordering::Relaxed)
    }

    /// The jumps, each checked to be manifold and consistently oriented.
    pub fn jumps(&self) -> Vec<Jump> {
        let jumps = find(self, &self.search);
        for jump in &jumps {
            assert!(jump.points.as_flattened().iter().all(|c| c.is_finite()));
            for sides in self.hinges(jump).values() {
                assert!(sides.iter().all(|facets| facets.len() <= 1), "not an oriented manifold");
            }
        }
        jumps
    }

    pub fn only_jump(&self) -> Jump {
        let mut jumps = self.jumps();
        assert_eq!(jumps.len(), 1);
        jumps.remove(0)
    }

    /// The facets that run each way through each edge; in 2D, into and out of each vertex.
    fn hinges(&self, jump: &Jump) -> HashMap<[u32; 2], [Vec<[u32; 3]>; 2]> {
        let mut hinges = HashMap::<_, [Vec<_>; 2]>::new();
        for &facet @ [a, b, c] in &jump.facets {
            let sides = match self.search.dimension {
                Dimension::Two => vec![([a, a], false), ([b, b], true)],
                Dimension::Three => {
                    [(a, b), (b, c), (c, a)].map(|(p, q)| ([p.min(q), p.max(q)], p < q)).to_vec()
                }
            };
            for (hinge, way) in sides {
                hinges.entry(hinge).or_default()[usize::from(way)].push(facet);
            }
        }
        hinges
    }

    /// The ends of the edges that have one facet.
    pub fn rim(&self, jump: &Jump) -> Vec<Point> {
        let open =
            self.hinges(jump).into_iter().filter(|(_, sides)| sides.iter().any(Vec::is_empty));
        open.map(|([vertex, _], _)| jump.points[vertex as usize]).collect()
    }

    /// The middles of the hinges at which facets turn by more than 20°.
    pub fn corners(&self, jump: &Jump) -> Vec<Point> {
        let point = |vertex: u32| Vector3::from(jump.points[vertex as usize]);
        let normal = |[a, b, c]: [u32; 3]| match self.search.dimension {
            Dimension::Two => (point(b) - point(a)).cross(&Vector3::y()),
            Dimension::Three => (point(b) - point(a)).cross(&(point(c) - point(a))),
        };
        let is_sharp = |sides: &[Vec<[u32; 3]>; 2]| match (&sides[0][..], &sides[1][..]) {
            ([a], [b]) => normal(*a).angle(&normal(*b)) > 20_f64.to_radians(),
            _ => false,
        };
        let sharp = self.hinges(jump).into_iter().filter(|(_, sides)| is_sharp(sides));
        sharp.map(|([a, b], _)| ((point(a) + point(b)) / 2.0).into()).collect()
    }

    /// The signed distances of points all over the facets, within the box.
    pub fn errors(&self, jump: &Jump, distance: impl Fn(Point) -> f64) -> Errors {
        let on_facet = |facet: &[u32; 3]| {
            let [a, b, c] = facet.map(|vertex| Vector3::from(jump.points[vertex as usize]));
            let (is_flat, along) = (b == c, (b - a).norm());
            let count =
                (if is_flat { 2.0 * along } else { (b - a).cross(&(c - a)).norm() / 30.0 }).ceil();
            (0..count as usize).map(move |i| {
                let outwards = (i as f64 + 0.5) / count;
                let across = b.lerp(&c, (0.5 + 0.618 * i as f64).fract());
                a.lerp(&across, if is_flat { outwards } else { outwards.sqrt() }).into()
            })
        };
        let inside = jump.facets.iter().flat_map(on_facet).filter(|&p| self.depth_in_box(p) >= 0.0);
        let errors: Vec<f64> = inside.map(distance).collect();
        let count = errors.len() as f64;
        Errors {
            mean: errors.iter().sum::<f64>() / count,
            rms: (errors.iter().map(|error| error * error).sum::<f64>() / count).sqrt(),
            greatest: errors.iter().fold(0.0, |greatest, error| error.abs().max(greatest)),
        }
    }

    /// The distance to the nearest side, which is negative outside.
    pub fn depth_in_box(&self, point: Point) -> f64 {
        let Search { dimension, low, high, .. } = self.search;
        let depths = dimension.axes().iter().map(|&a| (point[a] - low[a]).min(high[a] - point[a]));
        depths.fold(f64::INFINITY, f64::min)
    }
}

#[derive(Debug)]
pub struct Errors {
    pub mean: f64,
    pub rms: f64,
    pub greatest: f64,
}

pub const BOTH: [Dimension; 2] = [Dimension::Two, Dimension::Three];

/// The signed distance to a sphere near the middle of the box, or in 2D to a circle.
pub fn ball(dimension: Dimension, radius: f64) -> impl Fn(Point) -> f64 + Copy {
    let centre = [513.7, if dimension == Dimension::Two { 0.0 } else { 489.2 }, 471.3];
    move |point| between(point, centre) - radius
}

/// The signed distance to the plane z = height + slope · (x + y / 2), or in 2D to its trace.
pub fn plane(dimension: Dimension, height: f64, slope: f64) -> impl Fn(Point) -> f64 + Copy {
    let steepest = slope * if dimension == Dimension::Two { 1.0 } else { 1.25_f64.sqrt() };
    move |[x, y, z]| (z - height - slope * (x + y / 2.0)) / steepest.hypot(1.0)
}

/// The signed distance to a polygon in the x-z plane.
pub fn polygon(corners: &[[f64; 2]]) -> impl Fn(Point) -> f64 + Clone + use<> {
    let corners: Vec<_> = corners.iter().map(|&[x, z]| Vector3::new(x, 0.0, z)).collect();
    move |[x, _, z]| {
        let (point, mut least, mut is_inside) = (Vector3::new(x, 0.0, z), f64::INFINITY, false);
        for (a, b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let along = ((point - a).dot(&(b - a)) / (b - a).norm_squared()).clamp(0.0, 1.0);
            least = least.min((point - a.lerp(b, along)).norm());
            is_inside ^= (a.z > z) != (b.z > z) && x < a.x + (b.x - a.x) * (z - a.z) / (b.z - a.z);
        }
        if is_inside { -least } else { least }
    }
}

pub fn between(a: Point, b: Point) -> f64 {
    (Vector3::from(a) - Vector3::from(b)).norm()
}

/// Asserts that the points are the corners in the x-z plane, to within a distance.
#[track_caller]
pub fn assert_corners(found: &[Point], corners: &[[f64; 2]], within: f64) {
    assert_eq!(found.len(), corners.len(), "{found:?}");
    for &[x, z] in corners {
        assert!(found.iter().any(|&p| between(p, [x, 0.0, z]) < within), "{x}, {z}: {found:?}");
    }
}
