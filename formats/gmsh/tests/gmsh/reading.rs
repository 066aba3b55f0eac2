//! Valid meshes, and the order of their nodes.

use std::collections::HashSet;

use lithowave_gmsh::{Group, Place, lattice, parse, read};

use crate::fixture::{rectangles, with_elements};

#[test]
fn every_encoding_gives_the_same_mesh() {
    let group = |dimension, number, name: Option<&str>| Group {
        dimension,
        number,
        name: name.map(str::to_owned),
    };
    let groups = [group(1, 7, Some("sea floor")), group(2, 7, Some("rock")), group(2, 9, None)];
    for file in rectangles() {
        let mesh = parse(&file).unwrap();
        assert_eq!((mesh.dimension, &mesh.groups[..]), (2, &groups[..]));
        assert_eq!(mesh.nodes, [[0.0; 3], [4.0, 0.0, 0.0], [4.0, 3.0, 0.0], [0.0, 3.0, 0.0]]);
        assert_eq!(mesh.node_tags, [10, 30, 2_000_000_000, 20]);
        let elements: Vec<_> =
            mesh.elements.into_iter().map(|e| (e.tag, e.nodes, e.groups)).collect();
        assert_eq!(elements, [(2, vec![0, 1, 2], vec![1, 2]), (3, vec![0, 2, 3], vec![])]);
        let facets: Vec<_> = mesh.facets.into_iter().map(|f| (f.corners, f.groups)).collect();
        assert_eq!(facets, [(vec![0, 1], vec![0])]);
    }
}

#[test]
fn the_highest_elements_set_the_dimension() {
    let records = ["1 15 0 1", "2 1 0 1 2", "3 9 1 5 3 2 1 7 6 5", "8 11 0 1 2 3 4 5 6 7 8 9 10"];
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, with_elements(&records)).unwrap();
    let mesh = read(&file).unwrap();
    let ([element], [facet]) = (&mesh.elements[..], &mesh.facets[..]) else { panic!("{mesh:?}") };
    assert_eq!((mesh.dimension, element.order, element.place), (3, 2, Place::Line(42)));
    assert_eq!(element.nodes, Vec::from_iter(0..10));
    assert_eq!(facet.corners, [2, 1, 0]);
}

#[test]
fn overlapping_elements_are_kept() {
    let file = with_elements(&["1 2 2 5 1 1 2 3", "2 2 2 5 1 1 2 3", "3 2 2 6 2 1 2 3"]);
    assert_eq!(parse(file.as_bytes()).unwrap().elements.len(), 3);
}

#[test]
fn a_lattice_has_every_node_once() {
    for order in 1..=10 {
        let mut count = 1;
        for dimension in 1..=3 {
            count = count * (order + dimension) / dimension;
            let nodes = lattice(dimension, order);
            assert_eq!((nodes.len(), HashSet::<_>::from_iter(&nodes).len()), (count, count));
            assert!(nodes.iter().all(|node| node[..=dimension].iter().sum::<usize>() == order));
        }
    }
}

#[test]
fn the_quartic_tetrahedron_is_in_gmsh_order() {
    let digits = |node: &[usize; 4]| node.map(|weight| weight.to_string()).concat();
    assert_eq!(
        lattice(3, 4).iter().map(digits).collect::<Vec<_>>().join(" "),
        "4000 0400 0040 0004 3100 2200 1300 0310 0220 0130 1030 2020 3010 1003 2002 3001 \
         0013 0022 0031 0103 0202 0301 2110 1120 1210 2101 1201 1102 2011 1012 1021 \
         0112 0211 0121 1111"
    );
}
