//! Lines and cubes.

use lithowave_segy::foreign::{Format, Traces};

use crate::fixture::{Draft, Field};

fn traces(count: usize, fields: impl Fn(i64) -> Vec<Field>) -> Traces {
    crate::open(&Draft::new(&vec![2150.0; count], 1, fields).segy(), Format::Segy).unwrap()
}

/// Lines of 4 traces that are turned by about 37 degrees, in decimetres.
fn turned(n: i64) -> Vec<Field> {
    let (i, j) = (n % 4, n / 4);
    vec![(71, 2, -10), (181, 4, 6_200_000 + 200 * i - 300 * j), (185, 4, 150 * i + 400 * j)]
}

#[test]
fn a_cube_is_known_by_its_coordinates_or_its_numbers() {
    let placed = traces(12, turned).lattice().unwrap().unwrap();
    assert_eq!((placed.counts, placed.origin, placed.is_placed), ([4, 3], [620_000.0, 0.0], true));
    assert_eq!(placed.steps, [[20.0, 15.0], [-30.0, 40.0]]);

    let numbered = traces(12, |n| vec![(189, 4, 7 + n / 2), (193, 4, 90 - 2 * (n % 2))]);
    let numbered = numbered.lattice().unwrap().unwrap();
    assert_eq!((numbered.counts, numbered.is_placed), ([2, 6], false));
}

#[test]
fn a_line_has_positions_and_no_lattice() {
    let line = traces(3, turned);
    assert!(line.lattice().unwrap().is_none());
    assert_eq!(line.positions().unwrap().unwrap()[2], [620_040.0, 30.0]);
    assert_eq!(traces(3, |_| turned(1)).positions().unwrap(), None);
    assert_eq!(traces(3, |n| [turned(n), vec![(89, 2, 2)]].concat()).positions().unwrap(), None);
}

#[test]
fn ragged_and_winding_cubes_are_refused() {
    let ragged = traces(11, turned).lattice().unwrap_err().to_string();
    assert!(ragged.contains("trace 4 (counted from 0) starts a second line"), "{ragged}");
    let winding = |n: i64| turned(if n / 4 == 1 { 11 - n } else { n });
    assert!(traces(12, winding).lattice().is_err());

    let stray = traces(12, |n| turned(if n == 6 { 7 } else { n }));
    let lattice = stray.lattice().unwrap().unwrap();
    let fits = |&n: &usize| lattice.check(n, &stray.header(n).unwrap()).is_ok();
    assert_eq!((0..12).find(|n| !fits(n)), Some(6));
}
