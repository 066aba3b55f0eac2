//! The built-in mesh: graded by the local wavelength, along the horizons, with the PML outside.
//!
//! Sizes come in steps, so how well a mesh suits a model depends on where the steps fall. Several
//! candidates are therefore refined, for several orders, and the cheapest to step is kept.

mod candidate;
mod cost;
mod search;

use lithowave_element::Dimension;
use lithowave_mesh::{BoxSide, Grid, Mesh, Piece, Vector};
use lithowave_sdk::{Place, Result};
use rayon::prelude::*;

use candidate::Candidate;
use search::{Attempt, Search};

use crate::base::limits;
use crate::geometry::Horizons;
use crate::meshing::{MeshedHorizons, drape};
use crate::pml::{OpenSide, PmlDesign};
use crate::sizing::{Demand, Positions, Requirements, Scan, SourcePoint};
use crate::survey::{Grading, Survey};

/// The sizes that are tried, in eighths of an octave below the largest.
const SHRINKS: [f64; 8] = [0.0, 4.0, 2.0, 6.0, 1.0, 3.0, 5.0, 7.0];

/// A mesh with the design of its PML, before the elements are stretched.
pub struct Designed {
    pub mesh: Mesh,
    pub order: usize,
    pub design: PmlDesign,
    pub horizons: Option<MeshedHorizons>,
}

/// All that every candidate starts from.
struct Mesher<'s> {
    survey: &'s Survey,
    dimension: Dimension,
    demand: &'s Demand,
    positions: &'s Positions,
    horizons: Horizons,
    scan: Scan,
    open_sides: Vec<OpenSide>,
    varies: bool,
}

/// Meshes a survey at one of `orders`, the likeliest first. The mesh is refused if its elements,
/// at `bytes_each` for their order, would not fit in memory.
pub fn build(
    survey: &Survey,
    requirements: &Requirements,
    orders: &[usize],
    bytes_each: &dyn Fn(usize) -> f64,
) -> Result<Designed> {
    let horizons = Horizons::new(survey)?;
    let scan = Scan::new(survey, &horizons)?;
    let open_sides = OpenSide::all(survey, requirements, &horizons.stops[2], |side| {
        scan.materials_on(survey, &horizons, side)
    })?;
    let Requirements { demand, positions, .. } = requirements;
    let (dimension, varies) = (survey.dimension(), survey.model_varies()?);
    let mesher =
        Mesher { survey, dimension, demand, positions, horizons, scan, open_sides, varies };

    let (candidate, pieces) = mesher.cheapest(orders, bytes_each(orders[0]))?;
    let (horizons, order) = (&mesher.horizons, candidate.order);
    let stratum = |piece: &Piece| {
        let (low, high) = piece.span(2);
        horizons.stratum_at(candidate.nominal([0, 0, (low + high) / 2]).z) as u32
    };
    let built = candidate.lattice().mesh(
        &pieces,
        |knot| horizons.position(candidate.nominal(knot)),
        stratum,
    );
    let (mut mesh, knots) = built.map_err(|error| survey.mesh_error(mesher.place(), &error))?;
    let nominal: Vec<Vector> = knots.into_iter().map(|knot| candidate.nominal(knot)).collect();
    let design = PmlDesign::new(candidate.layers, nominal, demand);
    if !horizons.is_level {
        let pinned = design.pinned(&mesh);
        mesh = drape(mesh, horizons, order, design.nominal(), pinned);
    }
    let horizons = (!horizons.is_level).then(|| MeshedHorizons::new(mesher.horizons, &mesh));
    Ok(Designed { mesh, order, design, horizons })
}

impl Mesher<'_> {
    /// The sizes that the survey gives.
    fn grading(&self) -> Option<&Grading> {
        self.survey.options.grading.as_ref().map(|grading| &grading.value)
    }

    /// How far a nominal height lies below the surface.
    fn depth(&self, height: f64) -> f64 {
        self.horizons.stops[2].last().map_or(0.0, |top| top - height)
    }

    fn place(&self) -> &Place {
        let given = self.survey.options.grading.as_ref();
        given.map_or(self.survey.place_of("domain"), |grading| &grading.place)
    }

    fn cheapest(&self, orders: &[usize], bytes_each: f64) -> Result<(Candidate<'_>, Vec<Piece>)> {
        let burial = self.burial();
        let choices: Vec<_> =
            orders.iter().map(|&n| (n, self.demand.crossing_time(n, burial))).collect();
        limits::require_mesh(self.fewest_elements(choices[0].1), bytes_each, self.place())?;

        let mut search = Search::new(choices.len(), limits::most_elements(bytes_each));
        for (round, eighths) in SHRINKS.into_iter().enumerate() {
            // After two sizes, only the orders that came close go on.
            let goes_on = |&choice: &usize| round < 2 || search.came_close(choice);
            let mut left: Vec<_> = (0..choices.len()).filter(goes_on).collect();
            while !left.is_empty() {
                let batch: Vec<_> = left.drain(..search.batch().min(left.len())).collect();
                let attempt = |&choice: &usize| {
                    let (order, crossing) = choices[choice];
                    let candidate = Candidate::new(self, order, crossing, (-eighths / 8.0).exp2());
                    let pieces = candidate
                        .lattice()
                        .refine(&|piece| candidate.is_coarse(piece), search.most)?;
                    Some(Attempt { choice, cost: candidate.cost(&pieces), candidate, pieces })
                };
                let attempts: Vec<_> = batch.par_iter().filter_map(attempt).collect();
                attempts.into_iter().for_each(|attempt| search.add(attempt));
                if search.is_over() || self.grading().is_some() {
                    return search.finish(self.place());
                }
            }
        }
        search.finish(self.place())
    }

    /// The least time from a source to where surface waves run: a side that has no layer, or what may
    /// be a sea floor. Between two solids, no wave is slower than their shear waves by over 1%.
    fn burial(&self) -> f64 {
        let is_open = |axis: usize, high| {
            self.open_sides.iter().any(|open| open.side == BoxSide { axis, high })
        };
        let distance = |source: &SourcePoint| {
            let point = source.position;
            let along = |&axis: &usize| {
                let stops = match axis {
                    2 => self.horizons.heights(point.x, point.y),
                    _ => self.horizons.stops[axis].clone(),
                };
                let is_surface = |&k: &usize| match k == 0 || k + 1 == stops.len() {
                    true => !is_open(axis, k > 0),
                    false => self.scan.has_fluid,
                };
                let surfaces = (0..stops.len()).filter(is_surface);
                surfaces.map(|k| (stops[k] - point[axis]).abs()).fold(f64::INFINITY, f64::min)
            };
            self.dimension.axes().iter().map(along).fold(f64::INFINITY, f64::min)
        };
        let is_driven = self.survey.boundaries.iter().any(|rule| !rule.drives.is_empty());
        let nearest = self.positions.sources.iter().map(distance).fold(f64::INFINITY, f64::min);
        if is_driven { 0.0 } else { nearest / self.scan.range[1] }
    }

    /// A low estimate, which finds a mistake in units before any work is done.
    fn fewest_elements(&self, crossing: f64) -> f64 {
        let (axes, d) = (self.dimension.axes(), self.dimension.count());
        let length = |stops: &[f64]| stops[stops.len() - 1] - stops[0];
        let cells = match self.grading().map(Grading::coarsest) {
            Some(size) => {
                axes.iter().map(|&a| (length(&self.horizons.stops[a]) / size).ceil()).product()
            }
            None => self.scan.cubes(d) / crossing.powi(d as i32),
        };
        cells * Grid::simplices_in_cell(self.dimension) as f64
    }
}
