//! Order N + 1/2 or better against exact solutions.

use std::f64::consts::TAU;

use fastrand::Rng;
use lithowave_cpu::Cpu;
use lithowave_element::Dimension;
use lithowave_mesh::{Grid, Mesh, Vector};
use lithowave_scheme_tests::*;
use lithowave_solver::{
    Field, Flux, Integrator, Material, PerField, Precision, Reflection, Shot, Values,
};

/// A time-harmonic solution.
pub trait Solution: Sync {
    fn material(&self, x: Vector) -> Material;
    fn frequency(&self) -> f64;
    fn at(&self, x: Vector, phase: f64) -> PerField<Values>;
}

/// The wave v = p cos(θ(n·x) − ωt), in a material whose slowness along n is θ′/ω. Scaling ρ by a
/// function g of n·x and C by 1/g keeps the impedance, so the wave passes with no reflection.
pub struct PlaneWave {
    base: Material,
    wavenumber: Vector,
    variation: f64,
    polarisation: Vector,
    speed: f64,
}

impl PlaneWave {
    fn new(dimension: Dimension, wavenumber: Vector, base: Material, variation: f64) -> Self {
        let waves = base.christoffel(dimension, wavenumber.normalize()).symmetric_eigen();
        let (fastest, modulus) = waves.eigenvalues.argmax();
        let polarisation = waves.eigenvectors.column(fastest).into();
        Self { base, wavenumber, variation, polarisation, speed: (modulus / base.density).sqrt() }
    }
}

impl Solution for PlaneWave {
    fn material(&self, x: Vector) -> Material {
        let g = 1.0 + self.variation * self.wavenumber.dot(&x).cos();
        Material { density: self.base.density * g, stiffness: self.base.stiffness / g }
    }

    fn frequency(&self) -> f64 {
        self.speed * self.wavenumber.norm()
    }

    fn at(&self, x: Vector, phase: f64) -> PerField<Values> {
        let (s, n) = (self.wavenumber.dot(&x), self.wavenumber.normalize());
        let v = self.polarisation * (s + self.variation * s.sin() - phase).cos();
        let strain = Values::new(
            n.x * v.x,
            n.y * v.y,
            n.z * v.z,
            n.y * v.z + n.z * v.y,
            n.x * v.z + n.z * v.x,
            n.x * v.y + n.y * v.x,
        );
        PerField {
            velocity: Values::new(v.x, v.y, v.z, 0.0, 0.0, 0.0),
            stress: self.base.stiffness * strain / -self.speed,
        }
    }
}

/// A shear mode of a square with four free sides.
struct FreeSquare;

impl Solution for FreeSquare {
    fn material(&self, _: Vector) -> Material {
        rock()
    }

    fn frequency(&self) -> f64 {
        rock().speeds(Dimension::Two)[0] * TAU / SIDE / 2f64.sqrt()
    }

    fn at(&self, x: Vector, phase: f64) -> PerField<Values> {
        let k = TAU / SIDE / 2.0;
        let ((sx, cx), (sz, cz)) = ((k * x.x).sin_cos(), (k * x.z).sin_cos());
        let normal = 2.0 * rock().stiffness[(4, 4)] * k / self.frequency() * sx * sz * phase.sin();
        PerField {
            velocity: Values::new(cx * sz, 0.0, -sx * cz, 0.0, 0.0, 0.0) * phase.cos(),
            stress: Values::new(-normal, 0.0, normal, 0.0, 0.0, 0.0),
        }
    }
}

/// The relative error of the worse field after about two thirds of a period.
pub fn error(
    solution: &dyn Solution,
    mesh: Mesh,
    order: usize,
    flux: Flux,
    integrator: Integrator,
) -> f64 {
    let mut problem = problem(mesh, order, flux, |_, x| solution.material(x));
    problem.mesh.faces().for_each(|id| problem.set_reflection(id, Reflection::FREE));
    let duration = 4.0 / solution.frequency();
    let steps = (duration / problem.stable_step(integrator).step).ceil();
    let step = duration / steps;
    // Leapfrog follows a mode exactly, but at a slightly higher frequency.
    let phase_step = match integrator {
        Integrator::Leapfrog => 2.0 * (solution.frequency() * step / 2.0).asin(),
        Integrator::Rk4 => solution.frequency() * step,
    };
    let exact = |field, steps: f64| {
        move |x| solution.at(x, phase_step * (steps + integrator.lead(field)))[field]
    };
    let initial = PerField::new(|field| problem.project(field, exact(field, 0.0)));
    let shot = Shot::silent(clock(integrator, step, steps as usize));
    let fields = run(&Cpu::default(), Precision::Double, &problem, &shot, Some(&initial)).fields;
    let errors = Field::BOTH.map(|field| {
        let norms = problem.norms(field, &fields[field], exact(field, steps));
        (norms.error.sum() / norms.exact.sum()).sqrt()
    });
    errors[0].max(errors[1])
}

pub fn assert_order(order: usize, cells: [usize; 2], case: &str, error: impl Fn(usize) -> f64) {
    let [coarse, fine] = cells.map(error);
    let rate = (coarse / fine).ln() / (cells[1] as f64 / cells[0] as f64).ln();
    println!("{case}, order {order}: error {fine:.2e}, rate {rate:.2}");
    assert!(
        rate >= order as f64 + 0.5,
        "{case}, order {order}: {coarse:e} to {fine:e} is rate {rate}"
    );
}

pub const UPWIND: Flux = Flux::Impedance { penalty: 1.0 };

pub fn waves(dimension: Dimension, direction: Vector) -> [(&'static str, PlaneWave); 5] {
    let crystal = random_rock(&mut Rng::with_seed(7));
    let wave = |base, variation| PlaneWave::new(dimension, direction * TAU / SIDE, base, variation);
    [
        ("constant rock", wave(rock(), 0.0)),
        ("varying rock", wave(rock(), 0.25)),
        ("varying water", wave(water(), 0.25)),
        ("constant crystal", wave(crystal, 0.0)),
        ("varying crystal", wave(crystal, 0.25)),
    ]
}

#[test]
fn plane_waves_converge_in_2d() {
    for ((name, wave), order) in waves(Dimension::Two, Vector::new(1.0, 0.0, -1.0))
        .iter()
        .flat_map(|w| (1..=8).map(move |n| (w, n)))
    {
        let integrator = if order <= 3 { Integrator::Rk4 } else { Integrator::Leapfrog };
        let cells = if order <= 4 { [12, 16] } else { [6, 9] };
        assert_order(order, cells, name, |n| {
            error(wave, torus(Dimension::Two, n), order, UPWIND, integrator)
        });
    }
}

#[test]
fn oblique_plane_waves_converge_in_3d() {
    let waves = waves(Dimension::Three, Vector::new(1.0, 1.0, -1.0));
    let of_each_material = waves.iter().step_by(2);
    for ((name, wave), order) in of_each_material.flat_map(|w| (1..=3).map(move |n| (w, n))) {
        assert_order(order, [6, 8], name, |n| {
            error(wave, torus(Dimension::Three, n), order, UPWIND, Integrator::Rk4)
        });
    }
}

/// A periodic column of cells, turned to lie along no axis, reaches fine meshes at little cost.
#[test]
fn every_order_converges_in_3d() {
    let turn = nalgebra::Rotation3::from_euler_angles(0.4, -0.7, 1.1);
    let column = |cells: usize| {
        let width = SIDE / cells as f64;
        let mesh =
            Grid::uniform(Vector::zeros(), Vector::new(SIDE, width, width), [cells, 1, 1]).mesh();
        joined(mesh.unwrap()).moved(|x| turn * x).unwrap()
    };
    // The highest orders take most of the time, so they get the plainest and the hardest ground.
    let highest_orders = [7, 5, 5, 5, 7];
    for ((name, wave), highest) in
        waves(Dimension::Three, turn * Vector::x()).iter().zip(highest_orders)
    {
        for order in 1..=highest {
            assert_order(order, [8, 14], name, |n| {
                error(wave, column(n), order, UPWIND, Integrator::Leapfrog)
            });
        }
    }
}

#[test]
fn free_sides_converge_under_each_dissipative_flux() {
    for flux in [UPWIND, Flux::Impedance { penalty: 0.1 }, Flux::ScaledPenalty { penalty: 0.5 }] {
        for (order, integrator) in
            [(2, Integrator::Rk4), (3, Integrator::Leapfrog), (5, Integrator::Leapfrog)]
        {
            let case = format!("{flux:?}");
            assert_order(order, [8, 16], &case, |n| {
                error(&FreeSquare, cube(Dimension::Two, n), order, flux, integrator)
            });
        }
    }
}
