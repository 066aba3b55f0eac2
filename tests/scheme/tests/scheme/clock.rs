//! The way onto the solver's time axis and back off it.

use std::convert::Infallible;
use std::f64::consts::TAU;

use lithowave_scheme_tests::misfit;
use lithowave_solver::{Clock, Field, Integrator};

const INTERVAL: f64 = 0.004;
const COUNT: usize = 1001;

fn sampled(function: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..COUNT).map(|n| function(n as f64 * INTERVAL)).collect()
}

fn covering(integrator: Integrator, step: f64) -> Clock {
    Clock::covering(integrator, -0.31, (COUNT - 1) as f64 * INTERVAL, step, INTERVAL)
}

/// v′ = −ω s + g(t), s′ = ω v, for a Gaussian g. Leapfrog alone would be two periods out by the end.
#[test]
fn leapfrog_has_no_time_error_left() {
    let (omega, width, step) = (TAU * 17.0, 0.012, 0.0072);
    let clock = covering(Integrator::Leapfrog, step);
    let pulse =
        |t: &f64| (-0.5 * ((t + 0.1) / (3.0 * width)).powi(2)).exp() * (omega * (t + 0.1)).cos();
    let force = clock
        .amplitudes(Field::Velocity, false, |t| Ok::<_, Infallible>(t.iter().map(pulse).collect()));
    let (mut v, mut s, mut recordings) = (0.0, 0.0, [Vec::new(), Vec::new()]);
    for g in force.unwrap() {
        v += step * (g - omega * s);
        s += step * omega * v;
        recordings[0].push(v);
        recordings[1].push(s);
    }
    let amplitude = 0.5 * TAU.sqrt() * 3.0 * width;
    for ((field, recording), wave) in
        Field::BOTH.into_iter().zip(recordings).zip([f64::cos, f64::sin])
    {
        let trace = clock.resampler(field, 0, INTERVAL, COUNT).apply(&recording);
        let misfit = misfit(&trace[40..], &sampled(|t| amplitude * wave(omega * (t + 0.1)))[40..]);
        assert!(misfit < 2e-4, "{field:?}: {misfit:e}");
    }
}

#[test]
fn traces_are_differentiated_and_integrated() {
    let clock = covering(Integrator::Rk4, 0.0013);
    let (a, bell) = (|t: f64| (t - 1.3) / 0.05, |a: f64| (-a * a).exp());
    let recording: Vec<_> =
        (1..=clock.steps).map(|n| a(clock.time(n))).map(|a| a * bell(a)).collect();
    let expected = [
        (-1, sampled(|t| -0.025 * bell(a(t)))),
        (0, sampled(|t| a(t) * bell(a(t)))),
        (1, sampled(|t| (1.0 - 2.0 * a(t) * a(t)) * bell(a(t)) / 0.05)),
    ];
    for (derivative, expected) in expected {
        let trace = clock.resampler(Field::Stress, derivative, INTERVAL, COUNT).apply(&recording);
        assert!(misfit(&trace, &expected) < 1e-8, "derivative {derivative}");
    }
}

#[test]
fn resampling_does_not_alias_or_disturb_the_last_samples() {
    let clock = covering(Integrator::Rk4, 0.0005);
    let tone = |hertz: f64, t: f64| (TAU * hertz * t).sin() / (1.0 + (-(t - 0.5) / 0.03).exp());
    let recording: Vec<_> =
        (1..=clock.steps).map(|n| clock.time(n)).map(|t| tone(31.0, t) + tone(260.0, t)).collect();
    let trace = clock.resampler(Field::Velocity, 0, INTERVAL, COUNT).apply(&recording);
    let worst = trace
        .iter()
        .zip(sampled(|t| tone(31.0, t)))
        .map(|(a, b)| (a - b).abs())
        .fold(0.0, f64::max);
    assert!(worst < 1e-4, "{worst:e}");
}
