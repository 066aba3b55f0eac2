//! A grid's staircases come back as the shapes that were rasterised.

use lithowave_element::Dimension::{Three, Two};
use lithowave_jumps::{Ground, Sample};

use crate::ground::*;

const INTERPOLATIONS: [fn(Model, Point) -> Model; 2] = [Model::nearest, Model::linear];

/// Asserts one smooth sheet, with an rms error under a tenth of a cell and a bias under a thirtieth.
#[track_caller]
fn assert_smooth(model: &Model, distance: impl Fn(Point) -> f64, cell: f64) {
    let jump = model.only_jump();
    let errors = model.errors(&jump, distance);
    assert!(errors.rms < 0.1 * cell && errors.mean.abs() < cell / 30.0, "{cell}: {errors:?}");
    assert_eq!(model.corners(&jump), Vec::<Point>::new());
}

#[test]
fn a_circle_neither_shrinks_nor_keeps_its_steps() {
    for (radius, cell) in [(250.0, 1.0), (120.0, 1.0), (300.0, 6.0), (190.0, 9.0), (140.0, 11.0)] {
        for (gridded, inside) in [(0, SALT), (1, SALT), (1, WATER)] {
            let model = Model::body(Two, inside, ball(Two, radius));
            assert_smooth(&INTERPOLATIONS[gridded](model, [cell; 3]), ball(Two, radius), cell);
        }
    }
}

#[test]
fn nor_does_a_sphere() {
    for gridded in INTERPOLATIONS {
        let model = gridded(Model::body(Three, SALT, ball(Three, 160.0)), [13.0; 3]);
        assert_smooth(&model, ball(Three, 160.0), 13.0);
    }
}

#[test]
fn a_coarse_grid_is_smoothed_too() {
    let model = Model::body(Two, SALT, ball(Two, 420.0)).nearest([30.0; 3]);
    assert_smooth(&model, ball(Two, 420.0), 30.0);
}

#[test]
fn cells_may_be_oblong_and_turned() {
    for gridded in INTERPOLATIONS {
        let model = gridded(Model::body(Two, SALT, ball(Two, 300.0)), [12.5, 12.5, 4.0]);
        assert_smooth(&model, ball(Two, 300.0), 12.5);
    }
    let turn = |[x, y, z]: Point, sin: f64| [0.8 * x + sin * y, 0.8 * y - sin * x, z];
    let grid = Model::body(Three, WATER, move |p| ball(Three, 250.0)(turn(p, -0.6)))
        .nearest([25.0, 18.0, 8.0]);
    let mut model = Model::new(Three, move |point| grid.sample(&[turn(point, 0.6)])[0]);
    model.search.grid_spacing = Some(8.0);
    assert_smooth(&model, ball(Three, 250.0), 25.0);
}

#[test]
fn cells_that_hold_averages_give_one_sheet() {
    let averaged = |point: Point| {
        let salt = (0.5 - ball(Two, 300.0)(point) / 8.0).clamp(0.0, 1.0);
        Some(Sample {
            rho: 2100.0 + 100.0 * salt,
            vp: 2500.0 + 2000.0 * salt,
            vs: 1300.0 + 1300.0 * salt,
        })
    };
    for gridded in INTERPOLATIONS {
        assert_smooth(&gridded(Model::new(Two, averaged), [8.0; 3]), ball(Two, 300.0), 8.0);
    }
}

#[test]
fn a_level_contact_is_level_and_midway() {
    for (dimension, cell) in [(Two, 7.0), (Three, 10.0)] {
        for (gridded, blur) in INTERPOLATIONS.into_iter().zip([0.0, cell / 2.0]) {
            let soil = Model::body(dimension, SOIL, move |[_, _, z]| 61.2 * cell - z);
            let mut model = gridded(soil, [cell; 3]);
            model.search.frequency = 4.0;
            let jump = model.only_jump();
            assert!(jump.points.iter().all(|point| (point[2] - 61.5 * cell).abs() < 1e-5));
            assert!((jump.blur - blur).abs() < 1e-5, "{}", jump.blur);
        }
    }
}

#[test]
fn a_dipping_plane_is_a_plane() {
    for (dimension, slope) in
        [0.031, 0.107, 0.43, 1.13, 5.3].map(|s| (Two, s)).into_iter().chain([(Three, 0.23)])
    {
        let distance = plane(dimension, 500.0 - 500.0 * slope, slope);
        for gridded in INTERPOLATIONS {
            let model = gridded(Model::body(dimension, SALT, distance), [6.0; 3]);
            let jump = model.only_jump();
            let errors = model.errors(&jump, distance);
            assert!(errors.greatest < 0.6, "{slope}: {errors:?}");
            assert!(model.rim(&jump).iter().all(|&point| model.depth_in_box(point) < 0.0));
        }
    }
}

#[test]
fn rectangles_and_faults_keep_their_corners() {
    let upright = [[204.0, 300.0], [700.0, 300.0], [700.0, 604.0], [204.0, 604.0]];
    let tilted = [[300.0, 200.0], [780.0, 410.0], [654.0, 698.0], [174.0, 488.0]];
    let faulted = |a, b| {
        [[-99.0, -99.0], [1099.0, -99.0], [1099.0, b], [a, b], [404.0, 500.0], [-99.0, 500.0]]
    };
    let (step, normal, thrust) =
        (faulted(404.0, 548.0), faulted(480.0, 636.0), faulted(310.0, 636.0));
    for (outline, corners, within) in [
        (&upright[..], &upright[..], 0.5),
        (&tilted, &tilted, 3.0),
        (&step, &step[3..5], 4.0),
        (&normal, &normal[3..5], 4.0),
        (&thrust, &thrust[3..5], 4.0),
    ] {
        for gridded in INTERPOLATIONS {
            let model = gridded(Model::body(Two, SALT, polygon(outline)), [8.0; 3]);
            let jump = model.only_jump();
            assert_corners(&model.corners(&jump), corners, within);
            assert!(model.errors(&jump, polygon(outline)).rms < 0.8);
        }
    }
}

#[test]
fn a_bed_of_a_few_cells_has_two_sheets() {
    let middle = plane(Two, 310.0, 0.27);
    for gridded in INTERPOLATIONS {
        let model = gridded(Model::body(Two, SALT, move |p| middle(p).abs() - 4.0), [2.0; 3]);
        let jumps = model.jumps();
        assert_eq!(jumps.len(), 2);
        assert!(jumps.iter().all(|j| model.errors(j, |p| middle(p).abs() - 4.0).greatest < 0.2));
    }
}

#[test]
fn samples_beyond_the_blur_are_pure() {
    for gridded in INTERPOLATIONS {
        let model = gridded(Model::body(Two, SALT, ball(Two, 230.0)), [8.0; 3]);
        let jump = model.only_jump();
        assert!(jump.blur < 12.0);
        let centre = [513.7, 0.0, 471.3];
        for &point in &jump.points {
            let moved = |by: f64| [0, 1, 2].map(|a| point[a] + by * (point[a] - centre[a]) / 230.0);
            let sides = model.sample(&[moved(-jump.blur), moved(jump.blur)]);
            assert!(
                sides[0].unwrap().contrast(&SALT) < 0.005
                    && sides[1].unwrap().contrast(&SHALE) < 0.005
            );
        }
    }
}
