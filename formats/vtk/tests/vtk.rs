//! Files written, then decoded from their own declarations.

use std::collections::HashSet;
use std::io::ErrorKind;

use bytemuck::{Pod, pod_collect_to_vec, pod_read_unaligned};
use lithowave_vtk::{Array, Grid, lattice, write_collection};

const GRID: Grid = Grid { dimension: 3, order: 5, cells: 2000, time: 0.125 };

/// A file's XML header and its appended data.
fn split(file: &[u8]) -> (&str, &[u8]) {
    let start = file.windows(2).position(|pair| pair == b"\n_").unwrap();
    (str::from_utf8(&file[..start]).unwrap(), &file[start + 2..])
}

fn decode<T: Pod>(file: &[u8], name: &str) -> Vec<T> {
    let (header, data) = split(file);
    let (_, declaration) = header.split_once(&format!("Name=\"{name}\"")).unwrap();
    let (_, offset) = declaration.split_once("offset=\"").unwrap();
    let offset: usize = offset.split('"').next().unwrap().parse().unwrap();
    let (length, values) = data[offset..].split_at(8);
    pod_collect_to_vec(&values[..pod_read_unaligned::<u64>(length) as usize])
}

#[test]
fn arrays_stream_in_batches_to_their_declared_offsets() {
    let points = GRID.cells * 56;
    let (mut file, mut batches) = (Vec::new(), Vec::new());
    let counting = |name, components| {
        Array::new(name, components, move |cells, values| {
            values.iter_mut().zip(cells.start * 56 * components..).for_each(|(v, n)| *v = n as f32);
        })
    };
    let positions = |cells: std::ops::Range<usize>, nodes: &mut [[f64; 3]]| {
        nodes.iter_mut().zip(cells.start * 56..).for_each(|(node, n)| *node = [n as f64, 2.0, 3.0]);
        batches.push(cells.len());
    };
    GRID.write(&mut file, positions, &mut [counting("stress", 6), counting("<p>", 1)]).unwrap();

    assert!(batches.len() > 1 && batches.iter().sum::<usize>() == GRID.cells);
    assert!(split(&file).0.contains(r#"NumberOfPoints="112000" NumberOfCells="2000""#));
    assert!(split(&file).0.contains(">0.125</DataArray>"));
    let nodes = decode::<[f64; 3]>(&file, "Points");
    assert!(nodes.into_iter().eq((0..points).map(|n| [n as f64, 2.0, 3.0])));
    assert!(decode::<i64>(&file, "connectivity").into_iter().eq(0..points as i64));
    assert!(decode::<i64>(&file, "offsets").into_iter().eq((1..=2000).map(|cell| cell * 56)));
    assert_eq!(decode::<u8>(&file, "types"), [71; 2000]);
    for (name, count) in [("stress", 6 * points), ("&lt;p&gt;", points)] {
        assert!(decode::<f32>(&file, name).into_iter().eq((0..count).map(|n| n as f32)));
    }
}

#[test]
fn bad_arguments_write_nothing() {
    let cases: [(Grid, &[(&str, usize)]); 7] = [
        (Grid { dimension: 1, ..GRID }, &[]),
        (Grid { order: 0, ..GRID }, &[]),
        (Grid { order: 11, ..GRID }, &[]),
        (Grid { time: f64::NAN, ..GRID }, &[]),
        (GRID, &[("v", 2)]),
        (GRID, &[("v", 3), ("v", 1)]),
        (GRID, &[("v\0", 3)]),
    ];
    for (grid, fields) in cases {
        let mut arrays: Vec<_> =
            fields.iter().map(|&(name, count)| Array::new(name, count, |_, _| ())).collect();
        let mut file = Vec::new();
        let error = grid.write(&mut file, |_, _| (), &mut arrays).unwrap_err();
        assert_eq!((error.kind(), file.len()), (ErrorKind::InvalidInput, 0), "{error}");
    }
}

#[test]
fn a_full_disk_is_reported() {
    let error = Grid { cells: 1, ..GRID }.write(&mut [0; 100][..], |_, _| (), &mut []);
    assert_eq!(error.unwrap_err().kind(), ErrorKind::WriteZero);
}

#[test]
fn a_collection_escapes_its_file_names() {
    let mut file = Vec::new();
    write_collection(&mut file, [(0.0, "a.vtu"), (2.5e-7, "\"P&S\".vtu")]).unwrap();
    let steps = r#"<Collection>
<DataSet timestep="0.0" file="a.vtu"/>
<DataSet timestep="2.5e-7" file="&quot;P&amp;S&quot;.vtu"/>
</Collection>"#;
    assert!(String::from_utf8(file).unwrap().contains(steps));
}

#[test]
fn lattices_are_complete_and_in_vtk_order() {
    for p in 1..=10 {
        let distinct = |dimension| HashSet::<_>::from_iter(lattice(dimension, p)).len();
        assert_eq!(2 * distinct(2), (p + 1) * (p + 2));
        assert_eq!(6 * distinct(3), (p + 1) * (p + 2) * (p + 3));
    }
    let decimal = |node: [usize; 4]| node.into_iter().fold(0, |number, digit| 10 * number + digit);
    let edges = [3100, 2200, 1300, 310, 220, 130, 1030, 2020, 3010];
    let triangle = [&[4000, 400, 40][..], &edges, &[2110, 1210, 1120]];
    assert!(lattice(2, 4).into_iter().map(decimal).eq(triangle.concat()));
    let other_edges = [3001, 2002, 1003, 301, 202, 103, 31, 22, 13];
    let faces = [2101, 1201, 1102, 121, 112, 211, 2011, 1012, 1021, 2110, 1120, 1210];
    let tetrahedron = [&[4000, 400, 40, 4][..], &edges, &other_edges, &faces, &[1111]];
    assert!(lattice(3, 4).into_iter().map(decimal).eq(tetrahedron.concat()));
}
