//! From emitters and boundary data to the solver's loads.

use lithowave_mesh::Vector;
use lithowave_sdk::{AnyProfile, AnyWavelet, Band, Drive, Emitter, Error, Result};
use lithowave_solver::{Clock, Coefficients, Entry, Field, Footprint, Load};
use rayon::prelude::*;

use crate::sampling::in_order;
use crate::survey::{Blame, BoundaryRule, ShotSpec};
use crate::{Plan, Survey};

/// A wavelet, later by a delay.
#[derive(Clone, Copy)]
pub struct Signal<'a> {
    wavelet: &'a AnyWavelet,
    delay: f64,
}

impl<'a> Signal<'a> {
    pub fn of_emitter(emitter: &'a Emitter) -> Self {
        Self { wavelet: &emitter.wavelet, delay: emitter.delay }
    }

    pub fn of_drive(drive: &'a Drive) -> Self {
        Self { wavelet: &drive.wavelet, delay: drive.delay }
    }

    /// Without any delay that would cut it short. Signals that differ by that alone are then alike.
    pub fn prompt(self) -> Self {
        Self { delay: self.delay.min(0.0), ..self }
    }

    pub fn values(self, times: &[f64]) -> Result<Vec<f64>> {
        self.wavelet.values(&times.iter().map(|time| time - self.delay).collect::<Vec<_>>())
    }

    /// dw/dt, by a fourth-order difference that is good to 1e-10 within the band.
    pub fn rates(self, times: &[f64]) -> Result<Vec<f64>> {
        let h = 1e-3 / self.wavelet.band()?.high;
        let around = |&time: &f64| [-2.0, -1.0, 1.0, 2.0].map(|k| time + k * h);
        let values = self.values(&times.iter().flat_map(around).collect::<Vec<_>>())?;
        Ok(values.chunks(4).map(|w| (w[0] - 8.0 * w[1] + 8.0 * w[2] - w[3]) / (12.0 * h)).collect())
    }

    pub fn onset(self) -> Result<f64> {
        Ok(self.wavelet.onset()? + self.delay)
    }

    pub fn band(self) -> Result<Band> {
        self.wavelet.band()
    }

    fn timing(self) -> Result<Timing> {
        Ok(Timing { start: self.onset()?.min(0.0), band: self.band()? })
    }
}

/// When modelling must start, and the frequencies that it must carry.
#[derive(Clone, Copy)]
pub struct Timing {
    pub start: f64,
    pub band: Band,
}

impl Timing {
    /// Covers everything that drives one shot.
    pub fn of_shot(survey: &Survey, shot: &ShotSpec) -> Result<Self> {
        let emitters = shot.emitters()?;
        let fired =
            emitters.iter().map(|emitter| Signal::of_emitter(emitter).timing().blame(&shot.place));
        let driven = survey.boundaries.iter().flat_map(|rule| {
            rule.drives
                .iter()
                .map(|drive| Signal::of_drive(drive).timing().blame(&rule.entry.place))
        });
        Ok(Self::covering(&fired.chain(driven).collect::<Result<Vec<_>>>()?))
    }

    /// Covers several timings.
    pub fn covering(all: &[Self]) -> Self {
        let least = |of: fn(&Self) -> f64| all.iter().map(of).fold(f64::INFINITY, f64::min);
        let greatest = |of: fn(&Self) -> f64| all.iter().map(of).fold(0.0, f64::max);
        let band = Band {
            low: least(|t| t.band.low),
            dominant: greatest(|t| t.band.dominant),
            high: greatest(|t| t.band.high),
        };
        Self { start: least(|t| t.start), band }
    }
}

/// A profile's reach and detail, as the solver's integrals take them.
fn extent(profile: Option<&AnyProfile>) -> Result<((Vector, Vector), f64)> {
    let Some(profile) = profile else {
        return Ok(((Vector::repeat(f64::MIN), Vector::repeat(f64::MAX)), f64::INFINITY));
    };
    let reach = profile.reach()?;
    Ok(((reach.low.into(), reach.high.into()), profile.detail()?))
}

fn profile_values(profile: Option<&AnyProfile>, points: &[Vector]) -> Result<Vec<f64>> {
    let Some(profile) = profile else { return Ok(vec![1.0; points.len()]) };
    profile.values(&points.iter().map(|&point| point.into()).collect::<Vec<_>>())
}

impl Plan<'_> {
    /// Everything that drives one shot.
    pub(crate) fn loads(&self, shot: &ShotSpec, clock: &Clock) -> Result<Vec<Load>> {
        let of_emitter = |emitter: Emitter| self.emitter_loads(shot, &emitter, clock);
        let fired =
            in_order(shot.emitters()?.into_par_iter().map(of_emitter)).blame(&shot.place)?;
        let mut loads: Vec<_> = fired.into_iter().flatten().collect();
        for rule in &self.survey.boundaries {
            for drive in &rule.drives {
                loads.extend(self.drive_loads(rule, drive, clock).blame(&rule.entry.place)?);
            }
        }
        Ok(loads)
    }

    fn emitter_loads(
        &self,
        shot: &ShotSpec,
        emitter: &Emitter,
        clock: &Clock,
    ) -> Result<Vec<Load>> {
        let (footprint, signal) = (self.footprint(shot, emitter)?, Signal::of_emitter(emitter));
        let mut loads = Vec::new();
        if emitter.force != [0.0; 3] {
            let (field, terms) =
                (Field::Velocity, self.problem.force_rates(&footprint, emitter.force));
            loads.push(Load {
                field,
                entry: Entry::Rate,
                terms,
                amplitudes: clock.amplitudes(field, false, |t| signal.values(t))?,
            });
        }
        if emitter.moment != [0.0; 6] {
            self.refuse_shear_in_fluid(emitter, &footprint)?;
            let (field, terms) =
                (Field::Stress, self.problem.moment_rates(&footprint, emitter.moment));
            loads.push(Load {
                field,
                entry: Entry::Rate,
                terms,
                amplitudes: clock.amplitudes(field, false, |t| signal.rates(t))?,
            });
        }
        Ok(loads)
    }

    fn footprint(&self, shot: &ShotSpec, emitter: &Emitter) -> Result<Footprint> {
        let name = || format!("source {}", shot.station.number);
        let holders = self.locate(emitter.position, emitter.side, name)?;
        let warn = |message: &str| self.survey.journal.warn(shot.place.error(message));
        if emitter.profile().is_none() {
            if emitter.moment != [0.0; 6] && self.is_on_pressure_release(&holders) {
                warn("a source on the water's free surface radiates nothing; give it a depth");
            }
            return Ok(self.problem.point_footprint(&holders));
        }
        let (((low, high), detail), mesh_box) =
            (extent(emitter.profile())?, self.problem.mesh.bounds());
        let elements = self.locator.overlapping(low.sup(&mesh_box.0), high.inf(&mesh_box.1));
        if detail < 1e-6 * self.problem.mesh.simplex(holders[0].element).diameter() {
            return Ok(self.problem.point_footprint(&holders));
        }
        let footprint = Footprint(in_order(elements.into_par_iter().map(|element| {
            let density = |points: &[Vector]| profile_values(emitter.profile(), points);
            Ok((element, self.problem.integrate(element, ((low, high), detail), density)?))
        }))?);
        if !(low >= mesh_box.0 && high <= mesh_box.1) && (0.0..0.99).contains(&footprint.total()) {
            warn(&format!(
                "only {:.0}% of this smoothed source lies inside the mesh",
                100.0 * footprint.total()
            ));
        }
        Ok(footprint)
    }

    /// A fluid can hold no stress but pressure. Any other would never relax.
    fn refuse_shear_in_fluid(&self, emitter: &Emitter, footprint: &Footprint) -> Result<()> {
        let m = emitter.moment;
        let is_pressure = self
            .problem
            .dimension()
            .voigt()
            .iter()
            .all(|&c| m[c] == if c < 3 { m[0] } else { 0.0 });
        let in_fluid =
            footprint.0.iter().filter(|(element, _)| self.problem.media[*element].is_fluid());
        match is_pressure || in_fluid.map(|(_, integrals)| integrals[0].abs()).sum::<f64>() < 1e-6 {
            true => Ok(()),
            false => Err(Error::new(
                "this source reaches into a fluid, which can only take an isotropic moment",
            )),
        }
    }

    fn drive_loads(&self, rule: &BoundaryRule, drive: &Drive, clock: &Clock) -> Result<Vec<Load>> {
        let (problem, extent) = (&self.problem, extent(drive.profile())?);
        let shape_on = |id| {
            Ok((id, problem.project_on_face(id, extent, |p| profile_values(drive.profile(), p))?))
        };
        // The data end with the domain; over its layers the boundary is passive.
        let faces = problem.mesh.boundary_faces(rule.number);
        let driven: Vec<_> = faces.filter(|id| problem.stretch(id.element).is_none()).collect();
        let shapes = in_order(driven.into_par_iter().map(shape_on))?;
        let data = [
            (Field::Velocity, Vector::from(drive.velocity)),
            (Field::Stress, drive.traction.into()),
        ];
        let given = data.into_iter().filter(|(_, vector)| *vector != Vector::zeros());
        let load = |(given, field): ((Field, Vector), Field)| {
            let term = |(id, shape): &(lithowave_mesh::FaceId, _)| -> (usize, Coefficients) {
                (id.element, problem.boundary_residual(*id, field, given, shape))
            };
            let amplitudes =
                clock.amplitudes(field, given.0 == field, |t| Signal::of_drive(drive).values(t))?;
            Ok(Load {
                field,
                entry: Entry::Residual,
                terms: shapes.par_iter().map(term).collect(),
                amplitudes,
            })
        };
        given.flat_map(|given| Field::BOTH.map(|field| (given, field))).map(load).collect()
    }
}
