//! Lists of corners.

use lithowave_shapes::{PolygonFault, simple_polygon};

#[test]
fn repeated_corners_count_once() {
    let corners = [[0.0, 0.0], [8.0, 0.0], [8.0, 0.0], [9.0, 0.0], [3.0, 5.0], [1e-14, -1e-15]];
    assert_eq!(simple_polygon(&corners), Ok(vec![[0.0, 0.0], [8.0, 0.0], [9.0, 0.0], [3.0, 5.0]]));
    assert_eq!(simple_polygon(&corners[..3]), Err(PolygonFault::TooFew(2)));
    assert_eq!(simple_polygon(&[]), Err(PolygonFault::TooFew(0)));
}

#[test]
fn sides_that_cross_touch_or_turn_back_are_found() {
    let cases: [(&[[i32; 2]], _, _); 5] = [
        (&[[0, 0], [8, 4], [8, 0], [0, 12]], [0, 2], [6.0, 3.0]),
        (&[[0, 0], [8, 0], [8, 5], [3, 0], [0, 5]], [0, 2], [3.0, 0.0]),
        (&[[0, 0], [8, 0], [5, 0], [5, 5]], [0, 1], [5.0, 0.0]),
        (&[[0, 0], [2, 1], [6, 3]], [0, 2], [2.0, 1.0]),
        (&[[0, 0], [4, 2], [8, 0], [8, 4], [4, 2], [0, 4]], [0, 3], [4.0, 2.0]),
    ];
    for (corners, sides, at) in cases {
        let corners: Vec<_> = corners.iter().map(|corner| corner.map(f64::from)).collect();
        assert_eq!(simple_polygon(&corners), Err(PolygonFault::Crossing { sides, at }));
    }
}
