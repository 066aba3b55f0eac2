//! Finds the interfaces of a material from its samples alone, so that one mechanism serves grids
//! and any plugin, in 2D and 3D.
//!
//! Sampling the whole box finely would cost its volume. Instead, sparse lines are sampled finely
//! (`scan`), and each jump that they meet is followed through the edges of a lattice (`trace`),
//! which costs its area. A grid's staircase is replaced by the smooth surface that it stands for
//! (`smoothing`), and the crossings become facets by dual contouring (`contour`).

mod bisection;
mod constants;
mod contour;
mod cover;
mod lattice;
mod line;
mod normals;
mod overshoot;
mod pairing;
mod patch;
mod prominence;
mod ramps;
mod roughness;
mod sample;
mod sampler;
mod scales;
mod scan;
mod sheet;
mod simplify;
mod smoothing;
mod staircase;
mod surface;
mod trace;

use lithowave_element::Dimension;
use rayon::prelude::*;

use crate::constants::OVERSHOOT;
use crate::lattice::Lattice;
pub use crate::sample::Sample;
use crate::sampler::Sampler;
use crate::scales::Scales;
use crate::sheet::Sheet;
use crate::staircase::Staircase;

/// A position or a direction. In 2D its y is zero.
type Vector = nalgebra::Vector3<f64>;

/// The material that is searched.
pub trait Ground: Sync {
    /// The material at each point, or nothing in air and voids. The points lie in the search's box.
    fn sample(&self, points: &[[f64; 3]]) -> Vec<Option<Sample>>;

    /// Whether a known interface passes within this distance of a point. The distance is small, so
    /// an answer from an approximation of the interface must allow for that approximation's error.
    fn is_known(&self, point: [f64; 3], within: f64) -> bool;
}

/// Where to look, and for which waves.
#[derive(Clone, Copy, Debug)]
pub struct Search {
    /// 2D lies in the plane y = 0.
    pub dimension: Dimension,
    /// The box's least coordinates, m.
    pub low: [f64; 3],
    /// Its greatest coordinates, m.
    pub high: [f64; 3],
    /// The highest frequency that matters, Hz.
    pub frequency: f64,
    /// The least spacing of the material's grids, m. A material that has none may give any length
    /// over which it changes: whether a jump is a grid's staircase is measured.
    pub grid_spacing: Option<f64>,
}

/// A connected, manifold and consistently oriented interface. Where it is not closed it overshoots
/// a little, and so cuts through the side, the surface or the other interface at which it ends.
#[derive(Clone, Debug, PartialEq)]
pub struct Jump {
    /// The facets' vertices.
    pub points: Vec<[f64; 3]>,
    /// Triangles; in 2D, segments in the first two indices, with the second repeated.
    pub facets: Vec<[u32; 3]>,
    /// Samples nearer than this may belong to the other side, or be mixtures, m. It is 0 if the
    /// samples jump exactly on the interface.
    pub blur: f64,
    /// Whether one side is fluid and the other solid.
    pub fluid_contact: bool,
    /// The mean of [`Sample::contrast`] across it.
    pub contrast: f64,
}

/// The interfaces that a mesh should follow, apart from the known ones. The result is the same for
/// any number of threads.
pub fn find(ground: &dyn Ground, search: &Search) -> Vec<Jump> {
    let sampler = Sampler::new(ground, search);
    let Some(scales) = Scales::measure(&sampler, search) else { return Vec::new() };
    let pockets = scan::pockets(&sampler, &scales);
    let (sampler, seeds) = scan::seeds(sampler, &scales);
    let lattice = Lattice::new(&sampler, scales.lattice_spacing(&seeds, &pockets));
    let nodes = trace::follow(&sampler, &scales, &lattice, &[seeds, pockets].concat());
    let sheets = sheet::split(&nodes, &lattice);
    sheets.into_par_iter().filter_map(|sheet| shape(sheet, &sampler, &scales, &lattice)).collect()
}

/// The jump that a sheet of crossings stands for, if it matters.
fn shape(sheet: Sheet, sampler: &Sampler, scales: &Scales, lattice: &Lattice) -> Option<Jump> {
    let fluid_contact = sheet.nodes[0].crossing.is_fluid_contact();
    let (staircase, mut tangents) = match Staircase::of_ramp(&sheet, sampler, scales.step) {
        Some(staircase) => (Some(staircase), normals::along_edges(&sheet)),
        None => {
            let tangents = normals::probe(&sheet, sampler, scales.step);
            (Staircase::of_steps(&sheet, &tangents, scales, sampler.axes().len()), tangents)
        }
    };
    if !(fluid_contact || prominence::matters(&sheet, staircase.as_ref(), sampler, scales)) {
        return None;
    }
    let edge = lattice.longest_edge();
    let (blur, grain) = staircase.map_or((0.0, edge), |steps| {
        let blur = smoothing::smooth(&sheet, &steps, lattice, &mut tangents);
        (blur, edge + blur.min(steps.longest_side()))
    });
    let mut surface = contour::contour(&sheet, &tangents, lattice);
    let is_known = |point: Vector| sampler.is_known(point, scales.step);
    overshoot::extend(&mut surface, OVERSHOOT * grain, lattice, is_known);
    simplify::simplify(&mut surface, edge);
    let contrasts = sheet.nodes.iter().map(|node| node.crossing.contrast());
    Some(Jump {
        points: surface.vertices.iter().map(|vertex| vertex.tangent.point.into()).collect(),
        facets: surface.facets.iter().map(|facet| facet.vertices).collect(),
        blur,
        fluid_contact,
        contrast: contrasts.sum::<f64>() / sheet.nodes.len() as f64,
    })
}
