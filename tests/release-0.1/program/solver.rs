//! The solver, as `Plan::problem` and `Backend` reach it.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::{Read, Write};

use lithowave::{Backend, Cpu};
use lithowave_element::{Dimension, ReferenceElement};
use lithowave_mesh::{FaceId, Locator, Vector};
use lithowave_solver::{
    BackendError, Clock, Coefficients, Defect, ElementKind, Entry, FaceFlux, Failure, Field, Flux,
    Footprint, Integrator, Ladder, Load, MOST_MECHANISMS, Material, Medium, Norms, Part, PerField,
    Plain, Precision, Probe, Problem, Quality, Reflection, Relaxation, Resampler, Shot, Simulation,
    StableStep, Stage, StepLimits, Stepper, Stretch, Values,
};
use nalgebra::Matrix3;

use crate::mesh::rectangle;
use crate::{assert_near, keeps, survey};

keeps! {
    Problem: Send, Sync;
    Precision: Copy, Debug, Display, Eq, Hash;
    BackendError: Clone, PartialEq, std::error::Error, From<std::io::Error>;
    Failure: Clone, PartialEq, std::error::Error, From<BackendError>;
    Field: Copy, Debug, Eq, Hash;
    PerField<bool>: Copy, Debug, Default, Eq, Hash;
    ElementKind: Copy, Debug, Default, Eq, Hash;
    Part: Copy, Debug, Eq;
    Entry: Copy, Debug, Eq;
    Integrator: Copy, Debug, Eq;
    Ladder: Copy, Debug, Eq;
    Stage: Copy, Debug, PartialEq;
    Clock: Copy, Debug, PartialEq;
    Flux: Copy, Debug, PartialEq;
    Reflection: Copy, Debug, PartialEq;
    Material: Copy, Debug, PartialEq;
    Quality: Copy, Debug, PartialEq;
    StableStep: Copy, Debug, PartialEq;
    Defect: Copy, Debug, Default, PartialEq;
    Stretch: Copy, Debug, Default, PartialEq;
    FaceFlux: Copy, Debug, Default;
    Norms: Copy, Debug, Default;
    StepLimits: Copy, Debug;
    Footprint: Clone, Debug, Default;
    Medium: Clone, Debug;
    Relaxation: Clone, Debug;
    Shot: Clone, Debug;
}

const TWO: Dimension = Dimension::Two;

fn rock() -> Material {
    Material::from_speeds(2600.0, 1450.0, 2150.0)
}

fn problem() -> Problem {
    let media = vec![Medium::new(TWO, &[rock()]); 12];
    Problem::new(ReferenceElement::new(TWO, 2), rectangle(), media, Flux::UPWIND)
}

#[test]
fn materials() {
    let [lambda, mu] = rock().lame(TWO).unwrap();
    let Material { density, stiffness } = Material::from_lame(lambda, mu, 2150.0);
    assert_near(stiffness[(2, 2)] / density, 2600.0 * 2600.0);
    assert_near(rock().speeds(TWO)[0], 1450.0);
    assert_near(rock().christoffel(TWO, Vector::z())[(0, 0)], mu);
    assert_near(rock().impedance(TWO, Vector::z())[(2, 2)], 2600.0 * 2150.0);
    assert!(!rock().is_fluid() && rock().growth(TWO, &Matrix3::identity()) < 1e-6);

    let relaxation = Relaxation::fitted(&[(2.0, 1.0), (5.0, 2.0), (11.0, 1.5)], 2);
    assert!(relaxation.rates.len() < MOST_MECHANISMS && relaxation.error(45.0) < 1.0);
    let relaxing =
        relaxation.apply(TWO, &rock(), Quality { p: 70.0, s: 45.0, reference_frequency: 5.0 });
    let Defect { share, pressure } = relaxing.1[0];
    assert!(share > 0.0 && pressure.is_finite());
    let medium = Medium::lossy(TWO, &[relaxing]);
    assert!(!medium.is_fluid() && !medium.is_mixed());
    assert_near(medium.mean([0.4, 0.6].into_iter()).density, medium.at(0).density);
    let kind = ElementKind {
        varies: PerField { velocity: false, stress: false },
        anisotropic: false,
        curved: false,
        stretches: 0,
        mechanisms: 2,
        level: 0,
        tuned: false,
    };
    assert_eq!(medium.kind(), kind);
    let _: [usize; 2] =
        [kind.weights_per_point(Field::Stress, TWO), kind.history(Field::Stress, TWO)];
}

#[test]
fn problems() {
    let mut problem = problem();
    let Problem { reference, mesh, media, flux, relaxation_rates, .. } = &problem;
    assert!(reference.order == 2 && media.len() == mesh.elements() && relaxation_rates.is_empty());
    let strength = |flux| match flux {
        Flux::Impedance { penalty } | Flux::ScaledPenalty { penalty } => penalty,
        Flux::Penalty { tau } => tau.velocity,
    };
    assert_eq!([*flux, Flux::CENTRAL].map(strength), [1.0, 0.0]);
    let id: FaceId = mesh.boundary_faces(0).next().unwrap();
    assert_eq!((problem.dimension(), problem.reflection(id)), (TWO, Reflection::FREE));
    for reflection in
        [Reflection::OPEN, Reflection::RIGID, Reflection { normal: 0.3, tangential: 0.2 }]
    {
        problem.set_reflection(id, reflection);
    }
    assert_eq!(problem.usual_integrator(), Integrator::Rk4);
    assert_near(problem.impedance(id)[(0, 0)], 2600.0 * 2150.0);
    let FaceFlux { central, penalty } = problem.face_flux(id).velocity;
    assert!(central.norm() + penalty.norm() > 0.0 && problem.typical_impedance() > 0.0);

    let stretch = Stretch { damping: Matrix3::identity() * 9.0, shift: 4.0, sponge: 0.5 };
    problem.set_stretch(3, stretch);
    problem.penalise(5, 0.4);
    assert!(problem.stretch(3) == Some(&stretch) && problem.kind(3).stretches > 0);
    let StableStep { step, element } = problem.stable_step(Integrator::Leapfrog);
    assert!(problem.pace(StepLimits { single: 1.0, coarsest: 1.0, untuned: 1.0 }) >= step / 2.0);
    problem.set_levels(vec![1; 12], 1);
    assert_eq!((problem.level(element), problem.ladder()), (1, Ladder { levels: 2, reference: 1 }));
}

#[test]
fn fields_and_integrals() {
    let (problem, field) = (problem(), Field::Velocity);
    assert_eq!((Field::BOTH, field.components(TWO).len()), ([field, field.other()], 2));
    assert_eq!(field.times(TWO, &[2.0, 0.0, 3.0], &[5.0]).sum(), 25.0);
    let uniform = |_: Vector| Values::new(3.0, 0.0, 0.0, 0.0, 0.0, 0.0);
    let mut fields = PerField::new(|field| problem.project(field, uniform));
    let Norms { error, exact } = problem.norms(field, &fields[field], uniform);
    assert!(error[0] < 1e-9 * exact[0]);
    fields[Field::Stress].iter_mut().for_each(|u| u.fill(0.0));
    assert_eq!(fields.split(field).0.len(), 12);
    assert_eq!(fields.split_mut(field).1.len(), 12);
    assert!(problem.energy(&fields) > 0.0);
    let residuals = problem.residuals(fields);
    assert!(problem.rate(0, field, &residuals.velocity[0]).norm().is_finite());

    let holders = Locator::new(&problem.mesh).locate(&problem.mesh, Vector::new(130.0, 0.0, -45.0));
    let Footprint(slope) = problem.slope_footprint(&holders, Vector::x());
    assert_near(problem.point_footprint(&holders).total(), 1.0);
    assert_eq!(
        problem.gradient_weights(&[(&holders, Matrix3::identity())])[0].1.ncols(),
        slope[0].1.len()
    );
    let (support, one) =
        ((problem.mesh.bounds(), 500.0), |at: &[Vector]| Ok::<_, ()>(vec![1.0; at.len()]));
    assert_near(problem.integrate(0, support, one).unwrap()[0], 5000.0);
    let id = problem.mesh.boundary_faces(0).next().unwrap();
    let shape = problem.project_on_face(id, support, one).unwrap();
    assert!(
        problem.boundary_residual(id, field, (Field::Stress, Vector::x()), &shape).norm() > 0.0
    );
}

#[test]
fn clocks() {
    let (leapfrog, field) = (Integrator::Leapfrog, Field::Stress);
    let clock = Clock {
        integrator: leapfrog,
        ladder: Ladder::SINGLE,
        start: 0.0,
        step: 0.002,
        steps: 50,
        fading: 0,
    };
    assert_eq!(clock, Clock::new(leapfrog, 0.002, 50));
    assert_eq!((clock.levels(), clock.evaluations(), clock.time(5)), (1, 1, 0.01));
    assert_eq!(clock.step_of(1), 0.002 * Ladder::share(1));
    assert_eq!(clock.lag(0), 0.002 * leapfrog.penalty_lag());
    assert!(Clock::longest_step(10.0) < 0.05 && Clock::highest_frequency(0.01) < 50.0);
    assert_eq!((leapfrog.lead(field), leapfrog.evaluation_times(field).len()), (0.5, 1));
    for integrator in [leapfrog, Integrator::Rk4] {
        let is_rk4 = match integrator {
            Integrator::Leapfrog => false,
            Integrator::Rk4 => true,
        };
        assert_eq!(integrator.has_sums(), is_rk4);
        for stage in [integrator.stages(Ladder::SINGLE), Ladder::SINGLE.refresh()].concat() {
            let rate = match stage {
                Stage::Leap { field, level: _, evaluation }
                | Stage::Accumulate { field, keep: _, evaluation } => Some((field, evaluation)),
                Stage::Trace(_)
                | Stage::Jump(_)
                | Stage::Exchange { field: _, level: _, ahead: [_, _] }
                | Stage::Update { field: _, weight: _ } => None,
            };
            assert_eq!(stage.rate(), rate);
            let _: (Option<usize>, bool, Field) =
                (stage.level(), stage.keeps_to_spans(), stage.writable());
        }
    }
}

#[test]
fn simulations() {
    let problem = problem();
    let step = problem.stable_step(Integrator::Leapfrog).step;
    let clock = Clock::covering(Integrator::Leapfrog, 0.0, 0.2, step, 0.01);
    let holders = Locator::new(&problem.mesh).locate(&problem.mesh, Vector::new(130.0, 0.0, -45.0));
    let at = problem.point_footprint(&holders);
    let pulse = |times: &[f64]| {
        Ok::<_, ()>(times.iter().map(|t| (-(30.0 * t - 3.0).powi(2)).exp()).collect())
    };
    let load = |field, terms| Load {
        field,
        entry: Entry::Rate,
        terms,
        amplitudes: clock.amplitudes(field, false, pulse).unwrap(),
    };
    let force = load(Field::Velocity, problem.force_rates(&at, [0.0, 0.0, 2e6]));
    let moment = load(Field::Stress, problem.moment_rates(&at, [3e8, 3e8, 3e8, 0.0, 0.0, 0.0]));
    assert!(force.peak_amplitude() > 0.9 && !matches!(force.entry, Entry::Residual));
    let probe = Probe {
        field: Field::Velocity,
        weights: problem.weights(&at, Field::Velocity, &[0.0, 0.0, 1.0]),
    };
    let mut shot = Shot {
        clock,
        loads: vec![force, moment],
        probes: vec![probe],
        spans: Shot::silent(clock).spans,
    };
    shot.spans = problem.spans(&shot, true);
    assert!(problem.share_stepped(&shot) <= 1.0 && shot.velocity_scale(&problem).is_some());

    let [mut first, mut second] =
        [(); 2].map(|()| Wrapped.stepper(&problem, Precision::Double).unwrap());
    let (mut begun, mut saved) =
        (Simulation::start(&problem, &mut *first, &shot).unwrap(), Vec::new());
    begun.advance(10).and_then(|()| begun.wait()).and_then(|()| begun.save(&mut saved)).unwrap();
    let mut resumed = Simulation::start(&problem, &mut *second, &shot).unwrap();
    resumed.restore(&mut &saved[..]).unwrap();
    let fields = resumed.fields().unwrap();
    assert!(resumed.steps_done() == 10 && fields.velocity == begun.field(Field::Velocity).unwrap());
    begun.set_fields(&fields).unwrap();
    resumed.advance(resumed.steps_left()).unwrap();
    let resampler: Resampler = clock.resampler(Field::Velocity, 0, 0.01, 21);
    assert_eq!(resampler.apply(&resumed.recordings().unwrap()[0]).len(), 21);

    match Failure::from(BackendError::not_started()) {
        Failure::Backend(BackendError(message)) => assert!(message.contains("started")),
        Failure::Diverged { time, position, in_layer } => panic!("{time} {position} {in_layer}"),
    }
    assert!(!Plain.describe().is_empty());
}

/// An outsider's backend, which hands all work to the CPU.
struct Wrapped;

struct WrappedStepper<'p>(Box<dyn Stepper + 'p>);

impl Backend for Wrapped {
    fn describe(&self) -> String {
        "wrapped".into()
    }

    fn stepper<'p>(
        &self,
        problem: &'p Problem,
        precision: Precision,
    ) -> Result<Box<dyn Stepper + 'p>, BackendError> {
        let bytes = match precision {
            Precision::Single => 4,
            Precision::Double => 8,
        };
        assert!(
            precision.bytes() == bytes && Precision::NAMES.iter().any(|named| named.1 == precision)
        );
        Ok(Box::new(WrappedStepper(Cpu::default().stepper(problem, precision)?)))
    }
}

impl Stepper for WrappedStepper<'_> {
    fn start(&mut self, shot: &Shot) -> Result<(), BackendError> {
        self.0.start(shot)
    }

    fn run(&mut self, stage: Stage, step: usize) -> Result<(), BackendError> {
        self.0.run(stage, step)
    }

    fn record(&mut self, step: usize) -> Result<(), BackendError> {
        self.0.record(step)
    }

    fn wait(&mut self) -> Result<(), BackendError> {
        self.0.wait()
    }

    fn peak(&mut self) -> Result<(usize, f64), BackendError> {
        self.0.peak()
    }

    fn recordings(&mut self) -> Result<Vec<Vec<f64>>, BackendError> {
        self.0.recordings()
    }

    fn field(&mut self, field: Field) -> Result<Vec<Coefficients>, BackendError> {
        self.0.field(field)
    }

    fn set_field(&mut self, field: Field, values: &[Coefficients]) -> Result<(), BackendError> {
        self.0.set_field(field, values)
    }

    fn save(&mut self, part: Part, out: &mut dyn Write) -> Result<(), BackendError> {
        match part {
            Part::Field(Field::Velocity | Field::Stress)
            | Part::Memory(_)
            | Part::Seams
            | Part::Recordings => self.0.save(part, out),
        }
    }

    fn restore(&mut self, part: Part, input: &mut dyn Read) -> Result<(), BackendError> {
        self.0.restore(part, input)
    }

    fn twin<'t>(&self) -> Option<Box<dyn Stepper + 't>>
    where
        Self: 't,
    {
        Some(Box::new(WrappedStepper(self.0.twin()?)))
    }
}

#[test]
fn an_outsiders_backend_models_a_survey() {
    let survey = survey();
    let [found, expected] =
        [&Wrapped as &dyn Backend, &Cpu::default()].map(|on| survey.model(on).unwrap());
    assert!(found[0].traces() == expected[0].traces());
}
