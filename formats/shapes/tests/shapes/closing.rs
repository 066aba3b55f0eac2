//! Welding, winding, and the faults that no surface may have.

use super::*;

#[test]
fn facets_of_any_winding_and_order_end_up_facing_outwards() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..20 {
        let mut triangles = brick(UTM, [30.0, 50.0, 70.0]);
        random.shuffle(&mut triangles);
        triangles.iter_mut().for_each(|corners| random.shuffle(corners));
        let surface = close(&triangles).unwrap();
        assert_eq!((surface.points.len(), volume(&surface)), (8, 105_000.0));
    }
}

#[test]
fn seams_that_differ_by_rounding_are_welded() {
    let surface = close(&torus([0.0; 3], 64)).unwrap();
    assert_eq!(surface.points.len(), 64 * 64);
    let exact = 2.0 * std::f64::consts::PI.powi(2) * 300.0 * 100.0 * 100.0;
    assert!((volume(&surface) / exact - 1.0).abs() < 0.005);
}

#[test]
fn a_shell_inside_another_is_a_cavity_and_overlapping_shells_add_up() {
    let cube = |low: f64, size: f64| brick([low; 3], [size; 3]);
    let nested = [cube(2.0, 6.0), cube(0.0, 10.0), cube(4.0, 2.0), cube(20.0, 3.0)];
    let surface = close(&nested.concat()).unwrap();
    assert_eq!(volume(&surface), 1000.0 - 216.0 + 8.0 + 27.0);
    let inside = [1.0, 3.0, 5.0, 15.0, 21.0].map(|c| interior(&surface).contains([c; 3]));
    assert_eq!(inside, [true, false, true, false, true]);

    let pair = interior(&close(&[cube(0.0, 10.0), cube(6.0, 10.0)].concat()).unwrap());
    assert_eq!([3.0, 8.0, 13.0, 17.0].map(|c| pair.contains([c; 3])), [true, true, true, false]);
}

#[test]
fn holes_and_fins_are_refused_where_they_are() {
    let whole = brick([10.0, 20.0, -90.0], [30.0, 50.0, 70.0]);
    let hole = "a hole, and must be closed: only one triangle meets at the edge from (10, 20, -90) \
                to (40, 70, -90); 3 edges";
    assert_refused(close(&whole[1..]), Some(4), hole);
    let fin = [whole[0][0], whole[0][1], [0.0; 3]];
    let finned = [&whole[..], &[fin]].concat();
    assert_refused(close(&finned), Some(52), "3 triangles meet at the edge from (10, 20, -90)");
    let [a, b, c] = whole[0];
    assert_refused(close(&[[a, b, c], [c, b, a]]), Some(4), "is flat");
    assert_refused(close(&[[a, a, a]]), None, "none of the triangles has an area");
    assert_refused(close(&brick([3.4e38; 3], [-1e38; 3])), None, "not on the earth");
}

#[test]
fn a_surface_with_one_side_is_refused() {
    // The least triangulation of the projective plane.
    let vertices: String = (1..=6).map(|k| format!("v {k} {} {}\n", k * k, k * k * k)).collect();
    let faces = [123, 134, 145, 156, 162, 235, 346, 452, 563, 624];
    let faces = faces.map(|n| format!("f {} {} {}\n", n / 100, n / 10 % 10, n % 10));
    let error = obj::parse(&(vertices + &faces.concat())).unwrap().close().unwrap_err();
    assert!(error.cause.contains("only one side"), "{error}");
}
