//! Jumps in functions are found exactly.

use lithowave_element::Dimension::{Three, Two};
use lithowave_jumps::{Jump, Sample};

use crate::ground::*;

#[test]
fn a_ball_is_closed_and_smooth() {
    for dimension in BOTH {
        let model = Model::body(dimension, SALT, ball(dimension, 170.0));
        let jump = model.only_jump();
        assert!(model.errors(&jump, ball(dimension, 170.0)).greatest < 0.2);
        assert!(model.rim(&jump).is_empty() && model.corners(&jump).is_empty());
        assert_eq!((jump.blur, jump.fluid_contact), (0.0, false));
        assert!((jump.contrast - 1300.0 / 3900.0).abs() < 1e-9);
    }
}

#[test]
fn a_polygon_keeps_its_corners_whatever_detail_the_material_claims() {
    let corners = [[120.0, 200.0], [880.0, 260.0], [500.0, 420.0], [610.0, 800.0], [200.0, 640.0]];
    for detail in [None, Some(3.0), Some(400.0)] {
        let mut model = Model::body(Two, SALT, polygon(&corners));
        model.search.grid_spacing = detail;
        let jump = model.only_jump();
        assert_corners(&model.corners(&jump), &corners, 0.01);
        assert!(model.errors(&jump, polygon(&corners)).greatest < 0.01);
        assert_eq!(jump.blur, 0.0);
    }
}

#[test]
fn blocks_and_thin_layers_are_not_taken_for_a_coarse_grid() {
    let corners = [[200.0, 300.0], [500.0, 300.0], [500.0, 530.0], [200.0, 530.0]];
    let layers = |[_, _, z]: Point| {
        Some([SALT, SHALE, SOIL][usize::from(z > 800.0) + usize::from(z > 820.0)])
    };
    for detail in [10.0, 100.0, 5000.0] {
        let mut models = [Model::body(Two, SALT, polygon(&corners)), Model::new(Two, layers)];
        models.iter_mut().for_each(|model| model.search.grid_spacing = Some(detail));
        assert_corners(&models[0].corners(&models[0].only_jump()), &corners, 0.01);
        assert_eq!(models[1].jumps().len(), 2);
    }
}

#[test]
fn a_tilted_block_keeps_its_edges() {
    let faces = |[x, y, z]: Point| {
        let (u, w) = (0.8 * x + 0.6 * z - 700.0, 0.8 * z - 0.6 * x - 100.0);
        let (u, v) = (0.96 * u + 0.28 * (y - 500.0), 0.96 * (y - 500.0) - 0.28 * u);
        let mut faces = [u.abs() - 150.0, v.abs() - 120.0, w.abs() - 90.0];
        faces.sort_by(f64::total_cmp);
        faces
    };
    let model = Model::body(Three, SALT, move |point| faces(point)[2]);
    let jump = model.only_jump();
    assert!(model.rim(&jump).is_empty() && jump.facets.len() < 1000, "{}", jump.facets.len());
    assert!(model.errors(&jump, |point| faces(point)[2]).rms < 0.05);
    let edge = 8.0;
    assert!(model.corners(&jump).iter().all(|&point| faces(point)[1] > -edge));
    assert_eq!(jump.points.iter().filter(|&&point| faces(point)[0] > -0.1).count().min(8), 8);
}

#[test]
fn a_thin_plate_has_two_sheets_that_cut_through_the_sides() {
    for dimension in BOTH {
        let middle = plane(dimension, 310.0, 0.27);
        let model = Model::body(dimension, WATER, move |point| middle(point).abs() - 5.0);
        let jumps = model.jumps();
        let mut offsets: Vec<f64> = jumps.iter().map(|j| model.errors(j, middle).mean).collect();
        offsets.sort_by(f64::total_cmp);
        assert!(offsets.len() == 2 && offsets[0] < 0.0 && offsets[1] > 0.0, "{offsets:?}");
        for jump in &jumps {
            assert!(jump.fluid_contact && model.corners(jump).is_empty());
            assert!(model.errors(jump, |point| middle(point).abs() - 5.0).greatest < 0.01);
            assert!(model.rim(jump).iter().all(|&point| model.depth_in_box(point) < 0.0));
        }
    }
}

#[test]
fn a_wedge_reaches_the_interface_that_it_pinches_out_against() {
    for dimension in BOTH {
        let (top, base) = (plane(dimension, 600.0, 0.0), plane(dimension, 330.0, 0.36));
        let mut model = Model::new(dimension, move |point| {
            Some(if top(point) > 0.0 {
                SOIL
            } else if base(point) > 0.0 {
                SHALE
            } else {
                LIMESTONE
            })
        });
        let cuts_through = |model: &Model, jump: &Jump| {
            let is_beyond = |&point: &Point| top(point) > 0.0 || model.depth_in_box(point) < 0.0;
            assert!(model.errors(jump, base).greatest < 0.01);
            assert!(model.rim(jump).iter().all(is_beyond));
            assert!(jump.points.iter().all(|&point| top(point) < 20.0));
        };
        let mut jumps = model.jumps();
        jumps.sort_by(|a, b| a.contrast.total_cmp(&b.contrast));
        assert_eq!(jumps.len(), 2);
        cuts_through(&model, &jumps[0]);
        assert!(model.errors(&jumps[1], top).greatest < 0.01);

        model.known = |[_, _, z]| z - 600.0;
        cuts_through(&model, &model.only_jump());
        // The same, if that interface is known only to within 4 m.
        model.known = |[_, _, z]| ((z - 600.0).abs() - 4.0).max(0.0);
        cuts_through(&model, &model.only_jump());
    }
}

#[test]
fn an_outcrop_cuts_through_the_surface_which_is_no_jump() {
    for dimension in BOTH {
        let (surface, bed) = (plane(dimension, 800.0, -0.1), plane(dimension, 400.0, 0.5));
        let model = Model::new(dimension, move |point| {
            (surface(point) < 0.0).then(|| if bed(point) < 0.0 { LIMESTONE } else { SHALE })
        });
        let jump = model.only_jump();
        assert!(model.errors(&jump, bed).greatest < 0.01 && model.corners(&jump).is_empty());
        assert!(model.rim(&jump).iter().all(|&p| surface(p) > 0.0 || model.depth_in_box(p) < 0.0));
    }
}

#[test]
fn a_fault_ends_where_its_contrast_fades() {
    let model = Model::new(Two, |[x, _, z]| {
        let gain = if x > 300.0 + 0.4 * z { 1.0 + 0.4 * (1.0 - z / 700.0).max(0.0) } else { 1.0 };
        Some(Sample { vp: gain * SHALE.vp, vs: gain * SHALE.vs, ..SHALE })
    });
    let top = model.only_jump().points.iter().map(|point| point[2]).fold(0.0, f64::max);
    // The contrast is 0.025 at z = 610 m.
    assert!((610.0..700.0).contains(&top), "{top}");
}

#[test]
fn map_coordinates_lose_no_accuracy() {
    let corner = [612_000.0, 5_431_000.0, -3000.0];
    let distance = move |point: Point| ball(Three, 170.0)([0, 1, 2].map(|a| point[a] - corner[a]));
    let mut model = Model::body(Three, SALT, distance);
    (model.search.low, model.search.high) = (corner, corner.map(|c| c + 1000.0));
    let jump = model.only_jump();
    assert!(model.errors(&jump, distance).greatest < 0.2 && model.corners(&jump).is_empty());
}

#[test]
fn the_threads_do_not_matter() {
    let model = Model::body(Three, WATER, ball(Three, 170.0)).nearest([17.0; 3]);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| model.only_jump())
    });
    assert!(one == three);
}
