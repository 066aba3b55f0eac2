//! A backend that does nothing but call [`Problem::residual`] and [`Problem::rate`].

use nalgebra::DMatrix;

use crate::{
    Backend, BackendError, Coefficients, Field, PerField, Precision, Problem, Shot, Stage, Stepper,
};

/// The slow, plain backend against which the fast ones are tested.
#[derive(Clone, Copy, Debug)]
pub struct Plain;

impl Backend for Plain {
    fn describe(&self) -> String {
        "plain f64".into()
    }

    fn stepper<'p>(
        &self,
        problem: &'p Problem,
        _: Precision,
    ) -> Result<Box<dyn Stepper + 'p>, BackendError> {
        let (fields, sums) = (at_rest(problem), at_rest(problem));
        Ok(Box::new(PlainStepper { problem, shot: None, fields, sums, recordings: Vec::new() }))
    }
}

type Fields = PerField<Vec<Coefficients>>;

fn at_rest(problem: &Problem) -> Fields {
    PerField::new(|field| {
        let components = field.components(problem.dimension()).len();
        vec![DMatrix::zeros(components, problem.reference.modes()); problem.mesh.elements()]
    })
}

struct PlainStepper<'p> {
    problem: &'p Problem,
    shot: Option<Shot>,
    fields: Fields,
    sums: Fields,
    recordings: Vec<Vec<f64>>,
}

impl PlainStepper<'_> {
    fn accumulate(&mut self, field: Field, keep: f64, step: usize, evaluation: usize) {
        let Some(Shot { clock, loads, .. }) = &self.shot else { return };
        for (element, sum) in self.sums[field].iter_mut().enumerate() {
            let residual = self.problem.residual(&self.fields, field, element);
            *sum = &*sum * keep + self.problem.rate(element, field, &residual) * clock.step;
        }
        for load in loads.iter().filter(|load| load.field == field) {
            let amplitude = load.amplitudes[step * clock.integrator.evaluations() + evaluation];
            for (element, rate) in &load.rates {
                self.sums[field][*element] += rate * (amplitude * clock.step);
            }
        }
    }

    fn update(&mut self, field: Field, weight: f64) {
        self.fields[field]
            .iter_mut()
            .zip(&self.sums[field])
            .for_each(|(u, sum)| *u += sum * weight);
    }
}

impl Stepper for PlainStepper<'_> {
    fn start(&mut self, shot: &Shot) -> Result<(), BackendError> {
        (self.fields, self.sums) = (at_rest(self.problem), at_rest(self.problem));
        self.recordings = vec![vec![0.0; shot.clock.steps]; shot.probes.len()];
        self.shot = Some(shot.clone());
        Ok(())
    }

    fn run(&mut self, stage: Stage, step: usize) -> Result<(), BackendError> {
        match stage {
            // Nothing is stored on faces here: every jump comes fresh from the fields.
            Stage::Trace(_) | Stage::Jump(_) => {}
            Stage::Leap(field) => {
                self.accumulate(field, 0.0, step, 0);
                self.update(field, 1.0);
            }
            Stage::Accumulate { field, keep, evaluation } => {
                self.accumulate(field, keep, step, evaluation)
            }
            Stage::Update { field, weight } => self.update(field, weight),
        }
        Ok(())
    }

    fn record(&mut self, step: usize) -> Result<(), BackendError> {
        let probes = self.shot.iter().flat_map(|shot| &shot.probes);
        for (probe, recording) in probes.zip(&mut self.recordings) {
            let field = &self.fields[probe.field];
            recording[step] =
                probe.weights.iter().map(|(element, w)| w.dot(&field[*element])).sum();
        }
        Ok(())
    }

    fn peak(&mut self) -> Result<(usize, f64), BackendError> {
        let size = |v: &Coefficients| if v.sum().is_nan() { f64::INFINITY } else { v.amax() };
        let sizes = self.fields.velocity.iter().map(size).enumerate();
        Ok(sizes.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default())
    }

    fn recordings(&mut self) -> Result<Vec<Vec<f64>>, BackendError> {
        Ok(self.recordings.clone())
    }

    fn field(&mut self, field: Field) -> Result<Vec<Coefficients>, BackendError> {
        Ok(self.fields[field].clone())
    }

    fn set_field(&mut self, field: Field, values: &[Coefficients]) -> Result<(), BackendError> {
        self.fields[field] = values.to_vec();
        Ok(())
    }
}
