//! The waves of a line explosion around a circular cylinder, as a series of Bessel functions (Pao
//! and Mow 1973, chapter 3).
//!
//! The displacement is ∇φ + ∇ × ψ, with φ = Σ f(r) cos nθ and ψ = Σ g(r) sin nθ about the
//! cylinder's axis, θ measured from the source, and a time factor of exp(−iωt).

use std::f64::consts::{PI, TAU};

use nalgebra::{Complex, DMatrix, DVector, Rotation2, Vector2, Vector4};

type C = Complex<f64>;

/// The step in frequency, Hz. A fluid cylinder has stopped ringing within its inverse.
const STEP: f64 = 1.0 / 32.0;

#[derive(Clone, Copy)]
pub struct Medium {
    pub vp: f64,
    pub vs: f64,
    pub rho: f64,
}

/// A cylinder about the origin. A void has nothing inside.
pub struct Cylinder {
    pub radius: f64,
    pub outside: Medium,
    pub inside: Option<Medium>,
}

/// Its moment follows a Ricker wavelet.
pub struct Explosion {
    pub position: [f64; 2],
    pub moment: f64,
    pub frequency: f64,
    pub delay: f64,
}

fn bessel(n: i32, x: f64) -> C {
    libm::jn(n, x).into()
}

fn hankel(n: i32, x: f64) -> C {
    C::new(libm::jn(n, x), libm::yn(n, x))
}

impl Medium {
    /// σrr, σrθ, ur and uθ of the P wave and of the S wave that go as `radial` of order `n`.
    fn waves(self, radial: fn(i32, f64) -> C, n: i32, omega: f64, r: f64) -> [Vector4<C>; 2] {
        let (m, mu) = (f64::from(n) / r, self.rho * self.vs * self.vs);
        let with_slope = |k: f64| {
            let value = radial(n, k * r);
            (value, m * value - k * radial(n + 1, k * r))
        };
        let ((f, df), (g, dg)) = (with_slope(omega / self.vp), with_slope(omega / self.vs));
        let inertia = self.rho * omega * omega;
        let stress = |f: C, df: C| 2.0 * mu * (m * m * f - df / r) - inertia * f;
        let cross = |f: C, df: C| 2.0 * mu * m * (df - f / r);
        [
            Vector4::new(stress(f, df), -cross(f, df), df, -m * f),
            Vector4::new(cross(g, dg), -stress(g, dg), m * g, -dg),
        ]
    }
}

impl Cylinder {
    /// vx and vz at a point outside, at `count` times that are `interval` apart.
    pub fn traces(
        &self,
        from: &Explosion,
        at: [f64; 2],
        interval: f64,
        count: u32,
    ) -> Vec<Vec<f64>> {
        let mut traces = vec![vec![0.0; count as usize]; 2];
        for f in (1..).map(|k| f64::from(k) * STEP).take_while(|&f| f < 4.0 * from.frequency) {
            let (omega, ratio) = (TAU * f, (f / from.frequency).powi(2));
            let moment = from.moment * 2.0 / PI.sqrt() * ratio * (-ratio).exp() / from.frequency;
            // φ = −M / (ρ vp²) · (i / 4) H₀, and the velocity is −iω times the displacement.
            let scale = -moment * omega / (4.0 * self.outside.rho * self.outside.vp.powi(2));
            let displacement = self.displacement(from.position.into(), at.into(), omega);
            for (trace, u) in traces.iter_mut().zip(&displacement) {
                for (n, sample) in trace.iter_mut().enumerate() {
                    let phase = C::cis(omega * (from.delay - n as f64 * interval));
                    *sample += 2.0 * STEP * scale * (u * phase).re;
                }
            }
        }
        traces
    }

    /// For the incident potential H₀(k R), at a distance R from the source.
    fn displacement(&self, source: Vector2<f64>, at: Vector2<f64>, omega: f64) -> Vector2<C> {
        let (k, ray) = (omega / self.outside.vp, at - source);
        let theta = Rotation2::rotation_between(&source, &at).angle();
        let (outward, around) = (at.normalize(), Vector2::new(-at.y, at.x).normalize());
        let mut sum = ray.normalize().map(|along| -k * along * hankel(1, k * ray.norm()));
        for n in 0..12 + (omega / self.outside.vs * self.radius) as i32 {
            // Graf's addition theorem.
            let incident = if n == 0 { 1.0 } else { 2.0 } * hankel(n, k * source.norm());
            let [p, s] = self.outside.waves(hankel, n, omega, at.norm());
            let amplitudes = self.scattered(n, omega) * incident;
            let (wave, angle) = (p * amplitudes[0] + s * amplitudes[1], f64::from(n) * theta);
            sum += outward
                .zip_map(&around, |r, t| wave[2] * r * angle.cos() + wave[3] * t * angle.sin());
        }
        sum
    }

    /// The amplitudes of P and S outside, then inside, for the incident potential Jₙ(kr) cos nθ.
    /// A void balances the tractions, a fluid the normal displacement too, and a solid all four.
    fn scattered(&self, n: i32, omega: f64) -> DVector<C> {
        let on_wall = |medium: Medium, radial| medium.waves(radial, n, omega, self.radius);
        let mut waves = on_wall(self.outside, hankel).to_vec();
        if let Some(inside) = self.inside {
            let count = if inside.vs > 0.0 { 2 } else { 1 };
            waves.extend(on_wall(inside, bessel).iter().take(count).map(|wave| -wave));
        }
        let (size, [incident, _]) = (waves.len(), on_wall(self.outside, bessel));
        let matrix = DMatrix::from_fn(size, size, |row, column| waves[column][row]);
        matrix.lu().solve(&DVector::from_fn(size, |row, _| -incident[row])).unwrap()
    }
}
