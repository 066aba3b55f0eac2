//! A backend that does nothing but step the scheme as it stands on paper.

use crate::wavefield::Wavefield;
use crate::{
    Backend, BackendError, Coefficients, Entry, Field, Precision, Problem, Shot, Stage, Stepper,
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
        let (state, sums) = (Wavefield::at_rest(problem, 0.0), Wavefield::at_rest(problem, 0.0));
        Ok(Box::new(PlainStepper { shot: None, state, sums, recordings: Vec::new() }))
    }
}

struct PlainStepper<'p> {
    shot: Option<Shot>,
    state: Wavefield<'p>,
    sums: Wavefield<'p>,
    recordings: Vec<Vec<f64>>,
}

impl PlainStepper<'_> {
    fn accumulate(&mut self, field: Field, keep: f64, step: usize, evaluation: usize) {
        let Some(Shot { clock, loads, .. }) = &self.shot else { return };
        let loading = |entry: Entry| {
            let mut total: Vec<_> = self.state.fields[field].iter().map(|u| 0.0 * u).collect();
            for load in loads.iter().filter(|load| (load.field, load.entry) == (field, entry)) {
                let amplitude = load.amplitudes[step * clock.integrator.evaluations() + evaluation];
                load.terms.iter().for_each(|(element, term)| total[*element] += term * amplitude);
            }
            total
        };
        let (on_residual, on_rate) = (loading(Entry::Residual), loading(Entry::Rate));
        for (element, sum) in self.sums.fields[field].iter_mut().enumerate() {
            let (rate, memory) = self.state.rates(field, element, &on_residual[element]);
            *sum = &*sum * keep + (rate + &on_rate[element]) * clock.step;
            self.sums.memory[field][element].combine(keep, clock.step, &memory);
        }
    }

    fn update(&mut self, field: Field, weight: f64) {
        for (element, sum) in self.sums.fields[field].iter().enumerate() {
            self.state.fields[field][element] += sum * weight;
            self.state.memory[field][element].combine(
                1.0,
                weight,
                &self.sums.memory[field][element],
            );
        }
    }
}

impl Stepper for PlainStepper<'_> {
    fn start(&mut self, shot: &Shot) -> Result<(), BackendError> {
        self.state = Wavefield::at_rest(self.state.problem, shot.clock.lag());
        self.sums = self.state.clone();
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
            let field = &self.state.fields[probe.field];
            recording[step] =
                probe.weights.iter().map(|(element, w)| w.dot(&field[*element])).sum();
        }
        Ok(())
    }

    fn peak(&mut self) -> Result<(usize, f64), BackendError> {
        let size = |v: &Coefficients| if v.sum().is_nan() { f64::INFINITY } else { v.amax() };
        let sizes = self.state.fields.velocity.iter().map(size).enumerate();
        Ok(sizes.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default())
    }

    fn recordings(&mut self) -> Result<Vec<Vec<f64>>, BackendError> {
        Ok(self.recordings.clone())
    }

    fn field(&mut self, field: Field) -> Result<Vec<Coefficients>, BackendError> {
        Ok(self.state.fields[field].clone())
    }

    fn set_field(&mut self, field: Field, values: &[Coefficients]) -> Result<(), BackendError> {
        self.state.fields[field] = values.to_vec();
        Ok(())
    }
}
