//! How thick one side's layer is, and how strongly each slab of it damps.

use lithowave_element::Dimension;
use lithowave_mesh::{BoxSide, Vector};
use lithowave_sdk::{Face, Layer, Place, Result, Treatment};
use lithowave_solver::Material;
use nalgebra::Matrix3;

use super::{SideLayer, Slab, shift};
use crate::Survey;
use crate::acquisition::Acquisition;
use crate::resolution::{Demand, greatest};
use crate::survey::{Blame, BoundaryRule};

/// The most that a layer is designed to return, and that as a share of the accuracy.
const MOST_RETURNED: f64 = 0.001;
const SHARE_OF_ACCURACY: f64 = 0.15;

/// A sponge outweighs the fastest growth by this factor.
pub const GROWTH_MARGIN: f64 = 1.5;

const MOST_SLABS: usize = 64;

/// One side of the domain that has a layer, and what meets it.
pub struct Edge {
    pub side: BoxSide,
    pub place: Place,
    dimension: Dimension,
    settings: Layer,
    /// The speeds of the slowest and the fastest wave along it, m/s.
    pub slowest: f64,
    fastest: f64,
    /// The least sum of a source's and a receiver's distances from it.
    clearance: f64,
    /// The greatest distance along it between a source and a receiver.
    offset: f64,
    /// The sponge that its ground needs for each unit of damping.
    growth: f64,
    /// The nominal heights of the horizons.
    levels: Vec<f64>,
}

impl Edge {
    /// Those of a survey, given the materials along any side.
    pub fn all(
        survey: &Survey,
        acquisition: &Acquisition,
        levels: &[f64],
        materials_on: impl Fn(BoxSide) -> Result<Vec<Material>>,
    ) -> Result<Vec<Self>> {
        let mut edges = Vec::new();
        for rule in &survey.boundaries {
            if let (Treatment::Layer(settings), Some(side)) = (rule.treatment, rule.side) {
                let materials = materials_on(side)?;
                if !materials.is_empty() {
                    edges.push(Self::new(
                        survey,
                        acquisition,
                        (rule, side, settings),
                        levels,
                        &materials,
                    )?);
                }
            }
        }
        Ok(edges)
    }

    fn new(
        survey: &Survey,
        acquisition: &Acquisition,
        (rule, side, mut settings): (&BoundaryRule, BoxSide, Layer),
        levels: &[f64],
        materials: &[Material],
    ) -> Result<Self> {
        let (dimension, domain, axis) = (survey.dimension(), survey.setting.domain, side.axis);
        let speeds = || materials.iter().map(|material| material.speeds(dimension));
        let fastest = speeds().map(|[_, fast]| fast).fold(0.0, f64::max);
        let distance = |&(low, high): &(Vector, Vector)| match side.high {
            true => domain.high[axis] - high[axis],
            false => low[axis] - domain.low[axis],
        };
        let mut clearance: f64 = acquisition.boxes.iter().map(distance).sum();
        if axis == 2 && levels.len() > 2 {
            // A head wave grazes the last interface, wherever it started.
            let outer = if side.high { &levels[levels.len() - 2..] } else { &levels[..2] };
            clearance = clearance.min(2.0 * (outer[1] - outer[0]));
        } else if survey.model_varies()? {
            clearance *= 0.5;
        }
        let [sources, receivers] = acquisition.boxes;
        let mut apart = (receivers.1 - sources.0).sup(&(sources.1 - receivers.0));
        apart[axis] = 0.0;

        let mut along_axis = Matrix3::zeros();
        along_axis[(axis, axis)] = 1.0;
        let runs = materials.chunk_by(|a, b| a == b);
        let growth = runs.map(|run| run[0].growth(dimension, &along_axis)).fold(0.0, f64::max);
        settings.matched &= !is_waveguide(survey, axis)?;
        Ok(Self {
            side,
            place: rule.entry.place.clone(),
            dimension,
            settings,
            slowest: speeds().map(|[slow, _]| slow).fold(f64::MAX, f64::min),
            fastest,
            clearance,
            offset: apart.norm().min(fastest * survey.duration()),
            growth: GROWTH_MARGIN * growth,
            levels: levels.to_vec(),
        })
    }

    /// The thickness that the survey states, if it does.
    pub fn stated_thickness(&self) -> Option<f64> {
        Some(self.settings.thickness).filter(|&thickness| thickness > 0.0)
    }

    /// The layer from the nominal coordinate `start` outwards, in slabs of about `width`, whose
    /// elements have an `order` and are crossed in the time `crossing`. `slopes` are the horizons'.
    pub fn layer(
        &self,
        start: f64,
        (width, order, crossing): (f64, usize, f64),
        mut slopes: Vec<f64>,
        demand: &Demand,
    ) -> SideLayer {
        if let [bottom, next, ..] = &mut slopes[..] {
            // The bottom is no interface, so the stretch need not run along it.
            *bottom = *next;
        }
        let steepest = slopes.iter().fold(0.0, |most, slope| slope.abs().max(most));
        let sponge = match self.settings.matched {
            true => self.growth + GROWTH_MARGIN * 0.5 * (steepest.hypot(1.0) - 1.0),
            false => 1.0,
        };
        let target = match self.settings.reflection {
            0.0 => MOST_RETURNED.min(SHARE_OF_ACCURACY * demand.accuracy),
            stated => stated,
        };
        let count =
            self.stated_thickness().map(|thickness| (thickness / width * (1.0 - 1e-6)).ceil());
        let width =
            self.stated_thickness().zip(count).map_or(width, |(thickness, n)| thickness / n);
        let count = count.map(|count| count as usize);

        // Polynomials follow a decay of about e^(−N) across an element. In time, damping far above
        // the wavelet's frequencies lets slow modes grow.
        let centre = demand.spectrum.centre();
        let resolved = (knob("A", 0.7) * order as f64 / crossing).min(knob("W", 2.5) * centre);
        let mut rates: Vec<f64> = Vec::new();
        while count.map_or(rates.len() < MOST_SLABS, |count| rates.len() < count) {
            // A sponge reflects from each step in its strength, so those grow as the waves fade.
            let (last, faded) =
                (rates.last().copied().unwrap_or(0.0), self.survival(&rates, width, demand));
            let gentle = last + knob("G", 4.0) * target * centre / (sponge * faded);
            rates.push(gentle.min(if rates.is_empty() { resolved } else { 2.0 * resolved }));
            if count.is_none() && self.returned(&rates, width, demand) <= target {
                break;
            }
        }
        if self.settings.power > 0.0 {
            let shape = |k: usize| (k as f64 + 0.5).powf(self.settings.power);
            let scale = rates.iter().sum::<f64>() / (0..rates.len()).map(shape).sum::<f64>();
            rates = (0..rates.len()).map(|k| (scale * shape(k)).min(2.0 * resolved)).collect();
        }
        let weakened = |by: f64| rates.iter().map(|rate| rate / by).collect::<Vec<_>>();
        let rates = weakened(greatest(1.0, 1e3, |by| {
            self.returned(&weakened(by), width, demand) <= target
        }));

        let slab = |&rate: &f64| Slab {
            damping: if self.settings.matched { rate } else { 0.0 },
            sponge: sponge * rate + knob("S", 0.05) * (rate - resolved).max(0.0),
        };
        SideLayer {
            side: self.side,
            start,
            width,
            slabs: rates.iter().map(slab).collect(),
            slopes: (self.levels.clone(), slopes),
            returned: self.returned(&rates, width, demand),
            is_matched: self.settings.matched,
        }
    }

    /// The cosine of the most grazing angle at which a wave returns from a depth into the layer.
    fn cosine(&self, depth: f64) -> f64 {
        let across = self.clearance + 2.0 * depth;
        across / across.hypot(self.offset).max(f64::MIN_POSITIVE)
    }

    /// The share of the fastest wave that gets through some slabs and back.
    fn survival(&self, rates: &[f64], width: f64, demand: &Demand) -> f64 {
        let cosine =
            if self.settings.matched { self.cosine(width * rates.len() as f64) } else { 1.0 };
        let exponent = 2.0 * cosine * rates.iter().sum::<f64>() * width / self.fastest;
        let shift = if self.settings.matched { shift(demand) } else { 0.0 };
        demand.spectrum.norm(|omega| (-exponent / (1.0 + (shift / omega).powi(2))).exp())
    }

    /// The same after the far side, which absorbs too.
    fn returned(&self, rates: &[f64], width: f64, demand: &Demand) -> f64 {
        let cosine = self.cosine(width * rates.len() as f64);
        let _ = self.dimension;
        self.survival(rates, width, demand) * ((1.0 - cosine) / (1.0 + cosine)).max(knob("E", 0.3))
    }
}

pub fn knob(name: &str, usual: f64) -> f64 {
    std::env::var(format!("LW_{name}")).map_or(usual, |v| v.parse().unwrap())
}

/// Whether waves that travel along an axis are held between two sides that reflect them. Some of
/// those carry their energy against their phase, and a matched layer would amplify them.
fn is_waveguide(survey: &Survey, along: usize) -> Result<bool> {
    let mut reflecting = [0; 3];
    for rule in survey.boundaries.iter().filter(|rule| rule.treatment == Treatment::Plain) {
        let Some(side) = rule.side else { continue };
        let (domain, normal) = (survey.setting.domain, Vector::ith(side.axis, 1.0).into());
        let centre = [0, 1, 2].map(|axis| domain.low[axis].midpoint(domain.high[axis]));
        let face = Face { centre, normal, normal_impedance: 6e6, tangential_impedance: 3.5e6 };
        let r = rule.boundary.reflection(&face).blame(&rule.entry.place)?;
        reflecting[side.axis] += usize::from(r.normal.abs().max(r.tangential.abs()) > 0.5);
    }
    Ok((0..3).any(|axis| axis != along && reflecting[axis] == 2))
}
