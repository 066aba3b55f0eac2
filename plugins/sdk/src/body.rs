//! Bodies: closed shapes, such as salt domes and tunnels, whose walls the mesh follows.

use abi_stable::StableAbi;
use abi_stable::std_types::{RArc, RVec};

use crate::{Bounds, Capability, Dimension, Error, Point, Result};

/// What a plugin offers if its materials have voids, so that an engine which would fill them with
/// rock refuses it: `plugin().offering(VOIDS, &())`.
pub const VOIDS: Capability<()> = Capability::essential("voids");

/// A closed polygon in 2D, or a closed surface of triangles in 3D. Clones share their data.
///
/// Its layout is as frozen as the rest of the ABI.
#[repr(C)]
#[derive(Clone, Debug, StableAbi)]
pub struct Body {
    points: RArc<RVec<Point>>,
    facets: RArc<RVec<[u32; 3]>>,
    dimension: Dimension,
    is_void: bool,
}

impl Body {
    /// The polygon through `corners`, each (x, z), in either direction. It must not cross itself.
    pub fn polygon(corners: &[[f64; 2]]) -> Result<Self> {
        let count = corners.len() as u32;
        let segments = (0..count).map(|k| [k, (k + 1) % count, (k + 1) % count]).collect();
        Self::new(Dimension::Two, corners.iter().map(|&[x, z]| [x, 0.0, z]).collect(), segments)
    }

    /// The surface of `triangles`, which index `points`. They must be wound alike and leave no hole.
    pub fn surface(points: Vec<Point>, triangles: Vec<[u32; 3]>) -> Result<Self> {
        Self::new(Dimension::Three, points, triangles)
    }

    /// The same shape with nothing in it. Its wall is a free surface.
    pub fn into_void(self) -> Self {
        Self { is_void: true, ..self }
    }

    /// The corners, in the survey's coordinates. In 2D, y is 0.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// Indices into [`points`](Self::points). In 3D they are triangles, wound anticlockwise as seen
    /// from outside. In 2D the first two are the ends of a segment, and the segments run
    /// anticlockwise with x to the right and z up.
    pub fn facets(&self) -> &[[u32; 3]] {
        &self.facets
    }

    /// Whether it is empty, and so is left out of the mesh.
    pub fn is_void(&self) -> bool {
        self.is_void
    }

    /// Whether it is a polygon or a surface.
    pub fn dimension(&self) -> Dimension {
        self.dimension
    }

    /// The least box that holds it.
    pub fn bounds(&self) -> Bounds {
        let along = |axis: usize| self.points.iter().map(move |point| point[axis]);
        Bounds {
            low: [0, 1, 2].map(|axis| along(axis).fold(f64::INFINITY, f64::min)),
            high: [0, 1, 2].map(|axis| along(axis).fold(f64::NEG_INFINITY, f64::max)),
        }
    }

    /// Its volume in m³, or in 2D its area in m².
    pub fn volume(&self) -> f64 {
        signed_volume(self.dimension, &self.points, &self.facets)
    }

    fn new(dimension: Dimension, points: Vec<Point>, mut facets: Vec<[u32; 3]>) -> Result<Self> {
        if let Some(flaw) = flaw(dimension, &points, &facets) {
            return Err(Error::fault(format!("a body {flaw}")));
        }
        if signed_volume(dimension, &points, &facets) < 0.0 {
            for facet @ &mut [a, b, c] in &mut facets {
                *facet = [b, a, if dimension == Dimension::Two { a } else { c }];
            }
        }
        let (points, facets) = (RArc::new(points.into()), RArc::new(facets.into()));
        Ok(Self { points, facets, dimension, is_void: false })
    }
}

fn flaw(dimension: Dimension, points: &[Point], facets: &[[u32; 3]]) -> Option<String> {
    if let Some(point) = points.iter().find(|point| !point.iter().all(|c| c.is_finite())) {
        return Some(format!("has the point {point:?}"));
    }
    if let Some(index) = facets.as_flattened().iter().find(|&&k| k as usize >= points.len()) {
        return Some(format!("has {} points, and a facet with the point {index}", points.len()));
    }
    if dimension == Dimension::Three
        && let Some(edge) = unpaired_edge(facets)
    {
        let [from, to] = edge.map(|k| dimension.describe(points[k as usize]));
        return Some(format!("has a hole or a reversed facet at the edge from {from} to {to}"));
    }
    (signed_volume(dimension, points, facets) == 0.0).then(|| "encloses nothing".into())
}

/// In a closed surface, each edge is run along as often in one direction as in the other.
fn unpaired_edge(triangles: &[[u32; 3]]) -> Option<[u32; 2]> {
    let mut edges: Vec<_> =
        triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
    let mut reversed: Vec<_> = edges.iter().map(|&[from, to]| [to, from]).collect();
    edges.sort_unstable();
    reversed.sort_unstable();
    edges.into_iter().zip(reversed).find(|(a, b)| a != b).map(|(a, b)| a.min(b))
}

/// The sum of the cones from the first point, which keeps the digits of map coordinates.
fn signed_volume(dimension: Dimension, points: &[Point], facets: &[[u32; 3]]) -> f64 {
    let cone = |facet: &[u32; 3]| {
        let [a, b, c] = facet.map(|k| [0, 1, 2].map(|d| points[k as usize][d] - points[0][d]));
        let term =
            |d: usize| a[d] * (b[(d + 1) % 3] * c[(d + 2) % 3] - b[(d + 2) % 3] * c[(d + 1) % 3]);
        match dimension {
            Dimension::Two => (a[0] * b[2] - a[2] * b[0]) / 2.0,
            Dimension::Three => (term(0) + term(1) + term(2)) / 6.0,
        }
    };
    facets.iter().map(cone).sum()
}

#[cfg(test)]
mod tests {
    use abi_stable::abi_stability::check_layout_compatibility;

    use super::*;

    const CORNERS: [Point; 4] = [[5., 1., 2.], [8., 1., 2.], [5., 5., 2.], [5., 1., 9.]];
    const INWARDS: [[u32; 3]; 4] = [[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]];

    #[test]
    fn either_winding_gives_outward_facets() {
        let tetrahedron = Body::surface(CORNERS.into(), INWARDS.into()).unwrap();
        assert_eq!((tetrahedron.volume(), tetrahedron.facets()[0]), (14.0, [1, 0, 2]));
        let triangle = Body::polygon(&[[5.0, 2.0], [5.0, 9.0], [8.0, 2.0]]).unwrap();
        assert_eq!((triangle.volume(), &triangle.facets()[0][..2]), (10.5, &[1, 0][..]));
    }

    #[test]
    fn what_is_not_closed_is_refused() {
        for (body, cause) in [
            (Body::surface(CORNERS.into(), INWARDS[..3].into()), "a hole or a reversed facet"),
            (Body::surface(CORNERS[..3].into(), INWARDS.into()), "a facet with the point 3"),
            (Body::polygon(&[[0.0, 0.0], [2.0, f64::NAN], [0.0, 3.0]]), "NaN"),
            (Body::polygon(&[]), "encloses nothing"),
        ] {
            assert!(body.unwrap_err().message().contains(cause), "{cause}");
        }
    }

    /// No check at loading sees this layout, so a frozen copy holds it.
    #[test]
    fn the_layout_is_that_of_sdk_1_1() {
        #[repr(C)]
        #[derive(StableAbi)]
        struct Body {
            points: RArc<RVec<[f64; 3]>>,
            facets: RArc<RVec<[u32; 3]>>,
            dimension: Dimension,
            is_void: bool,
        }
        assert!(check_layout_compatibility(super::Body::LAYOUT, Body::LAYOUT).is_ok());
    }
}
