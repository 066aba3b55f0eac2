//! Random geologies whose material at any point is known exactly.

use std::f64::consts::TAU;

use fastrand::Rng;
use lithowave_element::Dimension;
use lithowave_mesh::Vector;
use lithowave_mesher::{Fidelity, Graph, Sheet};
use nalgebra::Rotation3;

/// The box has this side, and a corner at map coordinates.
pub const SIDE: f64 = 1000.0;

pub fn origin(dimension: Dimension) -> Vector {
    Vector::new(431_000.0, if dimension == Dimension::Three { 6_204_000.0 } else { 0.0 }, -700.0)
}

/// A folded, dipping horizon. Its coordinates count from the origin.
#[derive(Clone, Debug)]
pub struct Fold {
    pub level: f64,
    dip: Vector,
    amplitude: f64,
    wavenumber: Vector,
    phase: f64,
}

impl Fold {
    fn height(&self, p: Vector) -> f64 {
        let p = Vector::new(p.x - 0.5 * SIDE, p.y - 0.5 * SIDE, 0.0);
        self.level
            + self.dip.dot(&p)
            + self.amplitude * (self.wavenumber.dot(&p) + self.phase).sin()
    }
}

/// A turned ellipsoid or box.
#[derive(Clone, Debug)]
pub struct Body {
    centre: Vector,
    radii: Vector,
    turn: Rotation3<f64>,
    is_box: bool,
    pub material: Material,
}

impl Body {
    fn holds(&self, p: Vector) -> bool {
        let unit = (self.turn.inverse() * (p - self.centre)).component_div(&self.radii);
        (if self.is_box { unit.amax() } else { unit.norm() }) < 1.0
    }

    /// The surface of a square or a cube in small facets, blown up to a ball unless it is a box.
    fn facets(&self, dimension: Dimension) -> (Vec<Vector>, Vec<[u32; 3]>) {
        let n: i32 = match (self.is_box, dimension) {
            (true, _) => 1,
            (false, Dimension::Two) => 100,
            (false, Dimension::Three) => 24,
        };
        let (mut knots, mut facets) = (std::collections::HashMap::new(), Vec::new());
        let mut index = |knot: [i32; 3]| {
            let next = knots.len() as u32;
            *knots.entry(knot).or_insert(next)
        };
        let steps = || (0..n).map(|k| 2 * k - n);
        if dimension == Dimension::Two {
            for (quarter, k) in (0..4).flat_map(|quarter| steps().map(move |k| (quarter, k))) {
                let knot = |k: i32| (0..quarter).fold([n, 0, k], |[x, _, z], _| [-z, 0, x]);
                facets.push([index(knot(k)), index(knot(k + 2)), 0]);
            }
        }
        for face in (0..6).filter(|_| dimension == Dimension::Three) {
            for (i, j) in steps().flat_map(|i| steps().map(move |j| (i, j))) {
                let [a, b, c, d] =
                    [(i, j), (i + 2, j), (i + 2, j + 2), (i, j + 2)].map(|(i, j)| {
                        let mut knot = if face < 3 { [n, i, j] } else { [-n, j, i] };
                        knot.rotate_right(face % 3);
                        index(knot)
                    });
                facets.extend([[a, b, c], [a, c, d]]);
            }
        }
        let mut points = vec![Vector::zeros(); knots.len()];
        for (knot, index) in knots {
            let on_box = Vector::from(knot.map(|k| f64::from(k) / f64::from(n)));
            let unit = if self.is_box { on_box } else { on_box.normalize() };
            points[index as usize] = self.centre + self.turn * unit.component_mul(&self.radii);
        }
        (points, facets)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Material {
    Void,
    Water,
    Rock(usize),
}

#[derive(Clone, Debug)]
pub struct Geology {
    pub dimension: Dimension,
    ground: Fold,
    sea: Option<f64>,
    beds: Vec<Fold>,
    /// A point and a normal. The beds on the normal's side are moved down by the throw.
    fault: Option<(Vector, Vector, f64)>,
    bodies: Vec<Body>,
}

impl Geology {
    pub fn random(dimension: Dimension, seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let between = |rng: &mut Rng, low: f64, high: f64| low + (high - low) * rng.f64();
        let direction = |rng: &mut Rng| {
            let angle = if dimension == Dimension::Three { TAU * rng.f64() } else { 0.0 };
            Vector::new(angle.cos(), angle.sin(), 0.0)
        };
        let fold = |rng: &mut Rng, level: f64, dip: f64| Fold {
            level,
            dip: direction(rng) * between(rng, -dip, dip),
            amplitude: between(rng, -20.0, 50.0).max(0.0),
            wavenumber: direction(rng) * TAU / between(rng, 500.0, 1500.0),
            phase: TAU * rng.f64(),
        };
        let ground = fold(rng, 780.0, 0.25);
        let mut beds: Vec<Fold> = Vec::new();
        for _ in 0..rng.usize(0..4) {
            let above = beds.last().unwrap_or(&ground).clone();
            let (level, dip) = (between(rng, 200.0, 800.0), [0.05, 0.5, 3.0][rng.usize(..3)]);
            beds.push(match rng.usize(..6) {
                // It touches the one before all along, nearly does, or bounds a thin bed.
                0 => Fold { level: above.level - [0.0, 0.01, 6.0, 20.0][rng.usize(..4)], ..above },
                _ => fold(rng, level, dip),
            });
        }
        let point = |rng: &mut Rng| {
            let y = if dimension == Dimension::Three { SIDE * rng.f64() } else { 0.0 };
            Vector::new(SIDE * rng.f64(), y, between(rng, 100.0, 800.0))
        };
        let fault = (rng.usize(..3) == 0).then(|| {
            let normal = (direction(rng) + Vector::z() * between(rng, -1.0, 1.0)).normalize();
            (point(rng), normal, between(rng, 10.0, 120.0))
        });
        let mut bodies: Vec<Body> = Vec::new();
        for k in 0..rng.usize(0..3) {
            let axis = match dimension {
                Dimension::Two => Vector::y(),
                Dimension::Three => direction(rng) + Vector::z() * rng.f64(),
            };
            let radius = between(rng, 50.0, 220.0);
            let mut body = Body {
                centre: point(rng),
                radii: Vector::from_fn(|_, _| radius * between(rng, 0.5, 1.0)),
                turn: Rotation3::new(axis * [0.0, TAU * rng.f64()][rng.usize(..2)]),
                is_box: rng.usize(..3) == 0,
                material: [Material::Void, Material::Water, Material::Rock(9 + k)][rng.usize(..3)],
            };
            if let Some(last) = bodies.last().filter(|_| rng.usize(..3) == 0) {
                // It touches the one before, or nearly does.
                let gap = last.radii.x + body.radii.x + [0.0, 0.05, 5.0][rng.usize(..3)];
                (body.centre, body.turn) = (last.centre + last.turn * Vector::x() * gap, last.turn);
            }
            bodies.push(body);
        }
        let sea = rng.bool().then(|| between(rng, 740.0, 830.0));
        Self { dimension, ground, sea, beds, fault, bodies }
    }

    pub fn material(&self, point: Vector) -> Material {
        let p = point - origin(self.dimension);
        if p.z > self.ground.height(p) {
            return if self.sea.is_some_and(|sea| p.z < sea) {
                Material::Water
            } else {
                Material::Void
            };
        }
        if let Some(body) = self.bodies.iter().rev().find(|body| body.holds(p)) {
            return body.material;
        }
        let is_thrown = |&(on, normal, _): &(Vector, Vector, f64)| normal.dot(&(p - on)) > 0.0;
        let throw = self.fault.filter(is_thrown).map_or(0.0, |fault| fault.2);
        Material::Rock(
            self.beds.iter().rposition(|bed| p.z + throw < bed.height(p)).map_or(0, |k| k + 1),
        )
    }

    pub fn sheets(&self, fidelity: Fidelity) -> Vec<Sheet> {
        let (dimension, origin) = (self.dimension, origin(self.dimension));
        let graph = |height: &(dyn Fn(Vector) -> f64 + Sync)| {
            let height = |x, y| origin.z + height(Vector::new(x, y, 0.0) - origin);
            let (low, high) = (origin.add_scalar(-100.0), origin.add_scalar(SIDE + 100.0));
            Graph { height: &height, low, high, curved: (low, high) }.sheet(dimension, fidelity)
        };
        let mut sheets = vec![graph(&|p| self.ground.height(p))];
        sheets.extend(self.sea.map(|level| graph(&|_| level)));
        for throw in [0.0].into_iter().chain(self.fault.map(|fault| fault.2)) {
            sheets.extend(self.beds.iter().map(|bed| graph(&|p| bed.height(p) - throw)));
        }
        if let Some((on, normal, _)) = self.fault {
            let strike = Vector::z().cross(&normal).normalize();
            let (dip, strike) = (strike.cross(&normal), strike * (dimension.count() - 2) as f64);
            let corners = [dip + strike, strike - dip, -dip - strike, dip - strike];
            let points = corners.map(|corner| origin + on + corner * 2.0 * SIDE).to_vec();
            let facets = &[[0, 1, 2], [0, 2, 3]][..dimension.count() - 1];
            sheets.push(Sheet::new(dimension, points, facets, fidelity));
        }
        for body in &self.bodies {
            let (points, facets) = body.facets(dimension);
            let points = points.into_iter().map(|point| point + origin).collect();
            sheets.push(Sheet::new(dimension, points, &facets, fidelity));
        }
        sheets
    }
}
