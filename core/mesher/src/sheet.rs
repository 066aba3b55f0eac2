//! An interface, as the facets that it is made of.

use lithowave_element::Dimension;
use lithowave_mesh::Vector;
use rustc_hash::FxHashMap;

use crate::complex::Corners;
use crate::creases::{self, Crease, on_segment};
use crate::tree::Tree;

/// How closely a mesh must follow a sheet. All are in metres.
#[derive(Clone, Copy, Debug)]
pub struct Fidelity {
    /// The root mean square distance by which a face may miss the sheet. Sheets that are closer
    /// together than this become one.
    pub tolerance: f64,
    /// No edge is made shorter than this for the sheet's sake.
    pub least_size: f64,
    /// Within this distance of the sheet, the ground may be that of either side.
    pub blur: f64,
}

/// An oriented surface, or in 2D a line. It may be closed or have a rim.
pub struct Sheet {
    points: Vec<Vector>,
    indices: Vec<[u32; 3]>,
    facets: Tree<Facet>,
    /// For the vertices and edges of the facets, in ascending order.
    joints: FxHashMap<Corners, Joint>,
    creases: Vec<Crease>,
    /// How closely to follow it.
    pub fidelity: Fidelity,
}

/// The point of a sheet that is nearest to another point.
#[derive(Clone, Copy, Debug)]
pub struct Foot {
    /// The direction in which the distance grows.
    pub normal: Vector,
    /// The other point's signed distance. Past a rim, that from the sheet's tangent plane.
    pub distance: f64,
    /// How far past a rim the other point lies.
    pub overshoot: f64,
}

/// A vertex or an edge where facets meet.
#[derive(Clone, Copy, Default)]
struct Joint {
    /// The facets' normals, weighted by their angles, which tells the two sides apart
    /// (Bærentzen and Aanæs 2005).
    normal: Vector,
    is_rim: bool,
}

struct Facet {
    corners: Corners,
    /// A segment repeats its second point.
    points: [Vector; 3],
    normal: Vector,
}

impl Facet {
    /// The nearest point, and a bit for each vertex of the least part of the facet that holds it.
    fn nearest(&self, point: Vector) -> (Vector, u8) {
        let (mut best, mut least) = (None, f64::INFINITY);
        let is_triangle = self.corners.len() == 3;
        for a in 0..if is_triangle { 3 } else { 1 } {
            let b = (a + 1) % 3;
            let (from, to) = (self.points[a], self.points[b]);
            if is_triangle && (to - from).cross(&(point - from)).dot(&self.normal) >= 0.0 {
                continue;
            }
            let share = on_segment(from, to, point);
            let foot = from + (to - from) * share;
            if (point - foot).norm_squared() < least {
                let part = u8::from(share < 1.0) << a | u8::from(share > 0.0) << b;
                (best, least) = (Some((foot, part)), (point - foot).norm_squared());
            }
        }
        let inside = || point - self.normal * self.normal.dot(&(point - self.points[0]));
        best.unwrap_or_else(|| (inside(), 0b111))
    }
}

impl AsRef<[Vector; 3]> for Facet {
    fn as_ref(&self) -> &[Vector; 3] {
        &self.points
    }
}

impl Sheet {
    /// A sheet of triangles, or in 2D of segments whose third index is ignored. All must be wound
    /// the same way. Facets without area are left out.
    pub fn new(
        dimension: Dimension,
        points: Vec<Vector>,
        facets: &[[u32; 3]],
        fidelity: Fidelity,
    ) -> Self {
        let mut sheet = Self::smooth(dimension, points, facets, fidelity);
        let facets = sheet.facets.items.iter().map(|facet| (facet.corners, facet.normal));
        sheet.creases = creases::find(&sheet.points, facets, fidelity.tolerance);
        sheet
    }

    /// A sheet whose sharp edges are taken for roughness, and not for creases.
    pub fn smooth(
        dimension: Dimension,
        points: Vec<Vector>,
        facets: &[[u32; 3]],
        fidelity: Fidelity,
    ) -> Self {
        let facet = |indices: &[u32; 3]| {
            let corners = Corners::of(&indices[..dimension.count()]);
            let at = [0, 1, corners.len() - 1].map(|k| points[corners[k] as usize]);
            let across = if dimension == Dimension::Two { -Vector::y() } else { at[2] - at[0] };
            let normal = (at[1] - at[0]).cross(&across).try_normalize(0.0)?;
            Some(Facet { corners, points: at, normal })
        };
        let (indices, facets): (_, Vec<_>) =
            (facets.to_vec(), facets.iter().filter_map(facet).collect());
        let joints = joints(&facets);
        let facets = Tree::new(facets);
        Self { points, indices, facets, joints, creases: Vec::new(), fidelity }
    }

    /// The points that it was made from.
    pub fn points(&self) -> &[Vector] {
        &self.points
    }

    /// The facets that it was made from.
    pub fn facets(&self) -> &[[u32; 3]] {
        &self.indices
    }

    /// Its corners in 2D, and its sharp edges in 3D.
    pub fn creases(&self) -> &[Crease] {
        &self.creases
    }

    /// Whether a point lies inside a closed sheet that is wound anticlockwise, seen from outside.
    pub fn encloses(&self, point: Vector) -> bool {
        self.facets.may_hold(point) && self.nearest(point).is_some_and(|foot| foot.distance < 0.0)
    }

    /// [`Sheet::foot`] at any distance. A sheet without facets has none.
    pub fn nearest(&self, point: Vector) -> Option<Foot> {
        self.foot(point, f64::MAX.sqrt())
    }

    /// Where a point lies in relation to the sheet, unless the sheet is further away than `reach`.
    pub fn foot(&self, point: Vector, reach: f64) -> Option<Foot> {
        let squared_distance = |facet: &Facet| (facet.nearest(point).0 - point).norm_squared();
        let facet = self.facets.nearest(point, reach, squared_distance)?;
        let (foot, bits) = facet.nearest(point);
        let part: Corners =
            (0..3).filter(|k| bits >> k & 1 == 1).map(|k| facet.corners[k]).collect();
        let away = point - foot;
        let Some(joint) = self.joints.get(&part.sorted()) else {
            let distance = facet.normal.dot(&away);
            return Some(Foot { normal: facet.normal, distance, overshoot: 0.0 });
        };
        let normal = joint.normal.try_normalize(0.0).unwrap_or(facet.normal);
        let height = normal.dot(&away);
        Some(match joint.is_rim || away.norm() < 1e-6 * self.fidelity.tolerance {
            true => Foot { normal, distance: height, overshoot: (away - normal * height).norm() },
            false => {
                let distance = away.norm().copysign(height);
                Foot { normal: away / distance, distance, overshoot: 0.0 }
            }
        })
    }
}

fn joints(facets: &[Facet]) -> FxHashMap<Corners, Joint> {
    let mut joints = FxHashMap::<Corners, Joint>::default();
    for facet in facets {
        for face in facet.corners.faces() {
            let joint = joints.entry(face).or_default();
            *joint = Joint { normal: joint.normal + facet.normal, is_rim: !joint.is_rim };
        }
    }
    for facet in facets.iter().filter(|facet| facet.corners.len() == 3) {
        for k in 0..3 {
            let [next, last] = [1, 2].map(|step| (k + step) % 3);
            let edge = |to: usize| Corners::of(&[facet.corners[k], facet.corners[to]]).sorted();
            let is_rim = joints[&edge(next)].is_rim || joints[&edge(last)].is_rim;
            let side = |to: usize| facet.points[to] - facet.points[k];
            let joint = joints.entry(Corners::of(&[facet.corners[k]])).or_default();
            joint.normal += facet.normal * side(next).angle(&side(last));
            joint.is_rim |= is_rim;
        }
    }
    joints
}
