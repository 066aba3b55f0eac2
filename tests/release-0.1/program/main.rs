//! A program that was written against release 0.1, and uses all that the `lithowave` crate reached.
//!
//! Users have such programs, so this one is frozen: if it stops building, mend the library. It
//! builds each struct whose fields were all public, and matches each enum with no wildcard, since
//! a new field or variant would break that too. It asserts nothing that a planner may change.

#![allow(deprecated)]

mod engine;
mod mesh;
mod sdk;
mod solver;

use std::path::Path;

use lithowave::{Survey, standard_plugins};

const SURVEY: &str = "
domain: {x: [0, 900], z: [-400, 0]}
model: {type: isotropic, vp: 2600, vs: 1450, rho: 2150}
time: {duration: 0.6, sample_interval: 0.01}
sources: [{type: explosion, moment: 1e9, position: {x: 200, z: -200}, wavelet: {type: ricker, frequency: 4}}]
receivers: [{name: pair, type: geophone, points: [{x: 600, z: -150}, {x: 750, z: -150}]}]
snapshots: {fields: [vz], times: [0.3]}
solver: {accuracy: 0.1}
";

fn survey() -> Survey {
    Survey::parse(SURVEY, Path::new("."), standard_plugins().unwrap()).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-6 * expected.abs(), "{found} is not {expected}");
}

/// Each type must keep the traits that are listed after it.
macro_rules! keeps {
    ($($type:ty: $($bound:path),+;)+) => {$(
        const _: fn() = || {
            fn check<T: $($bound +)+>() {}
            check::<$type>();
        };
    )+};
}
use keeps;
