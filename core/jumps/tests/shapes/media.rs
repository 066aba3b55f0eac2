//! What stays inside elements, and what is found in spite of it.

use std::hash::{DefaultHasher, Hash, Hasher};

use lithowave_element::Dimension::Two;
use lithowave_jumps::Sample;

use crate::ground::*;

fn scaled(sample: Sample, by: f64) -> Sample {
    Sample { vp: by * sample.vp, vs: by * sample.vs, ..sample }
}

/// A number from −1 to 1 for each key.
fn random(key: impl Hash) -> f64 {
    let mut hasher = DefaultHasher::new();
    key.hash(&mut hasher);
    hasher.finish() as f64 / u64::MAX as f64 * 2.0 - 1.0
}

/// Folded beds of 11 m, whose speeds scatter by 12% about a gradient.
fn sediments([x, y, z]: Point) -> Sample {
    let bed = (z + 0.2 * x + 0.1 * y + 40.0 * (x / 130.0).sin()) / 11.0;
    scaled(SHALE, (1.0 - 2e-4 * z) * (1.0 + 0.12 * random(bed as i64)))
}

#[test]
fn smooth_ground_has_none_and_costs_little() {
    let lens =
        |p: Point| Some(scaled(SHALE, 1.0 - 0.4 * (-(ball(Two, 0.0)(p) / 90.0).powi(2)).exp()));
    for dimension in BOTH {
        let model = || Model::new(dimension, lens);
        for model in [
            model(),
            model().linear([5.0; 3]),
            model().nearest([5.0; 3]),
            model().nearest([25.0; 3]),
        ] {
            assert_eq!(model.jumps().len(), 0, "{:?}", model.search);
            assert!(model.samples_taken() < 1_000_000, "{}", model.samples_taken());
        }
    }
}

#[test]
fn the_steps_of_a_steep_gradient_are_none() {
    let soil = |[_, _, z]: Point| Some(scaled(SHALE, (0.3 + (1000.0 - z) / 80.0).min(1.0)));
    for cell in [3.0, 8.0] {
        assert_eq!(Model::new(Two, soil).nearest([cell; 3]).jumps().len(), 0);
    }
}

#[test]
fn a_ramp_is_none_unless_the_grid_is_far_finer_than_the_waves() {
    assert_eq!(Model::body(Two, SALT, ball(Two, 300.0)).linear([40.0; 3]).jumps().len(), 0);
}

#[test]
fn weak_jumps_and_specks_are_none_unless_they_are_fluid() {
    let count = |inside, radius| Model::body(Two, inside, ball(Two, radius)).jumps().len();
    assert_eq!([count(scaled(SHALE, 1.04), 300.0), count(scaled(SHALE, 1.07), 300.0)], [0, 1]);
    assert_eq!([count(SALT, 10.0), count(WATER, 10.0), count(SALT, 30.0)], [0, 1, 1]);
}

#[test]
fn fine_media_have_none() {
    let noise = |point: Point| Some(scaled(SHALE, 1.0 + 0.3 * random(point.map(f64::to_bits))));
    let blend =
        |point: Point| Some(if random(point.map(f64::to_bits)) > 0.0 { SALT } else { SHALE });
    for dimension in BOTH {
        for medium in [noise, blend, |point| Some(sediments(point))] {
            let model = || Model::new(dimension, medium);
            for model in [
                model(),
                model().nearest([20.0; 3]),
                model().nearest([4.0; 3]),
                model().linear([9.0; 3]),
            ] {
                assert_eq!(model.jumps().len(), 0, "{:?}", model.search);
            }
        }
    }
}

#[test]
fn salt_and_the_sea_floor_stand_out_in_fine_beds() {
    for dimension in BOTH {
        let (salt, floor) = (ball(dimension, 220.0), plane(dimension, 800.0, 0.09));
        let ground = move |point| match (floor(point) > 0.0, salt(point) < 0.0) {
            (true, _) => Some(WATER),
            (_, true) => Some(SALT),
            _ => Some(sediments(point)),
        };
        let model = Model::new(dimension, ground).nearest([12.0; 3]);
        let mut jumps = model.jumps();
        jumps.sort_by_key(|jump| jump.fluid_contact);
        assert_eq!(jumps.len(), 2);
        assert!(model.errors(&jumps[0], salt).rms < 1.2 && model.rim(&jumps[0]).is_empty());
        assert!(model.errors(&jumps[1], floor).rms < 1.2 && jumps[1].fluid_contact);
    }
}

#[test]
fn every_bed_of_a_blocky_model_is_found() {
    let depth = plane(Two, 0.0, 0.05);
    let beds = move |point| {
        Some([SHALE, LIMESTONE, SALT][((depth(point) / 100.0).clamp(0.0, 9.5) as usize) % 3])
    };
    let model = || Model::new(Two, beds);
    for model in [model(), model().nearest([10.0; 3]), model().linear([5.0; 3])] {
        assert_eq!(model.jumps().len(), 9, "{:?}", model.search);
    }
}

#[test]
fn every_single_cell_of_fluid_is_found() {
    for dimension in BOTH {
        let y = if dimension == Two { 0.0 } else { 40.0 };
        let pocket = move |i: u8| {
            [
                20.0 + 60.0 * f64::from(i),
                y * f64::from(i + 2),
                20.0 * (25.0 + 23.0 * random(i)).round(),
            ]
        };
        let nearest =
            move |point| (0..16).map(|i| between(point, pocket(i))).fold(f64::INFINITY, f64::min);
        let mut model =
            Model::body(dimension, WATER, move |point| nearest(point) - 1.0).nearest([20.0; 3]);
        model.search.frequency = 10.0;
        let jumps = model.jumps();
        assert_eq!(jumps.len(), 16);
        assert!(jumps.iter().all(|jump| jump.fluid_contact && model.rim(jump).is_empty()));
    }
}

#[test]
fn tangled_fluid_contacts_are_manifold_and_end_only_beyond_the_box() {
    for dimension in BOTH {
        let speckle = |point: Point| random(point.map(f64::to_bits)) + 0.4;
        let gyroid = |point: Point| {
            let [x, y, z] = point.map(|c| c / 60.0);
            (x.sin() * y.cos() + y.sin() * z.cos() + z.sin() * x.cos() - 0.1).abs() - 0.25
        };
        for model in [
            Model::body(dimension, WATER, speckle).nearest([90.0; 3]),
            Model::body(dimension, WATER, gyroid),
        ] {
            let rims: Vec<Point> = model.jumps().iter().flat_map(|jump| model.rim(jump)).collect();
            let inside = rims.iter().filter(|&&point| model.depth_in_box(point) > 0.0).count();
            assert!(
                !rims.is_empty() && inside == 0,
                "{inside} of {}: {:?}",
                rims.len(),
                model.search
            );
        }
    }
}

#[test]
fn a_box_without_ground_or_size_has_none() {
    assert_eq!(Model::new(Two, |_| None).jumps().len(), 0);
    let mut model = Model::body(Two, SALT, ball(Two, 300.0));
    model.search.high[0] = 0.0;
    assert_eq!(model.jumps().len(), 0);
}
