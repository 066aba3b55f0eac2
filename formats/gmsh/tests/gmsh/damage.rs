//! Files that must be refused, with the cause and its place.

use lithowave_gmsh::{Error, Place, lattice, parse};

use crate::fixture::{rectangles, with_elements};

#[track_caller]
fn assert_refused(file: &str, cause: &str) {
    let message = parse(file.as_bytes()).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn other_versions_are_named() {
    assert_refused("$MeshFormat\n4 0 8\n$EndMeshFormat", "version 4 is");
    assert_refused("$NOD\n0\n$ENDNOD", "version 1 is");
    assert_refused("Point(1) = {0, 0, 0};", "line 1: expected a section of a Gmsh mesh");
}

#[test]
fn other_shapes_are_counted_and_located() {
    let hexahedra = ["1 3 0 1 2 3 4", "7 5 0 1 2 3 4 5 6 7 8", "8 5 0 2 3 4 5 6 7 8 9"];
    for cause in ["line 40: hexahedra", "has 2, and the first is element 7 at [4.5, 0.0, 2.0]"] {
        assert_refused(&with_elements(&hexahedra), cause);
    }
    for (record, kind) in [
        ("2 3 0 1 2 3 4", "quadrilaterals"),
        ("2 6 0 1 2 3 4 5 6", "prisms"),
        ("2 7 0 1 2 3 4 5", "pyramids"),
        ("2 20 0 1 2 3 4 5 6 7 8 9", "incomplete high-order triangles"),
    ] {
        assert_refused(&with_elements(&["1 4 0 1 2 3 4", record]), &format!("line 40: {kind}"));
    }
}

#[test]
fn faults_are_given_their_line() {
    let file = with_elements(&["1 2 0 1 2 3"]);
    for (good, bad, cause) in [
        ("\n2 2 0 2", "\n2 nan 0 2", "line 7: node 2 is at [NaN"),
        ("\n2 2 0 2", "\n1 2 0 2", "line 7: node 1 is defined twice"),
        ("\n2 2 0 2", "\n2 2,5 0 2", "line 7: expected a coordinate, found `2,5`"),
        (
            "\n30\n",
            "\n18446744073709551615\n",
            "line 5: 18446744073709551615 nodes are declared, but only",
        ),
        ("\n30\n", "\n31\n", "line 36: expected a node's tag"),
        ("0 1 2 3", "0 1 2 31", "line 39: element 1 uses node 31"),
        ("0 1 2 3", "0 1 2 3 4", "line 39: expected the line's end"),
        ("1 2 0 1 2 3", "1 999 0 1 2 3", "line 39: unknown element type 999"),
        ("1 2 0 1 2 3", "1 1 0 1 2", "no triangles or tetrahedra"),
    ] {
        assert_refused(&file.replace(good, bad), cause);
    }
}

#[test]
fn an_absurd_count_is_refused_with_the_numbers() {
    let file = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 9000000000 1 9\n$EndNodes";
    assert_refused(file, "line 5: 9000000000 nodes are declared, but only 10 bytes follow");
}

#[test]
fn every_cut_file_is_refused() {
    for file in rectangles() {
        for length in 0..file.trim_ascii_end().len() {
            assert!(parse(&file[..length]).is_err(), "{}", file[..length].escape_ascii());
        }
    }
    let binary = rectangles().pop().unwrap();
    let error = parse(&binary[..binary.len() - 16]).unwrap_err();
    let last_tag = Place::Byte(binary.len() - "\n$EndElements\n".len() - 4);
    assert!(matches!(error, Error::Malformed { place, .. } if place == last_tag), "{error}");
}

#[test]
fn a_mutated_file_is_refused_or_consistent() {
    const SPLICES: [&[u8]; 6] = [b"", b"\n", b"-", b"99999999999999", b" nan ", &[0xff; 8]];
    let (mut random, files) = (fastrand::Rng::with_seed(41), rectangles());
    let mut accepted = 0;
    for mut file in files.iter().cycle().take(20_000).cloned() {
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..file.len() - 8);
            match random.u8(..3) {
                0 => file[at] = random.u8(..),
                1 => file[at] = random.digit(10) as u8,
                _ => {
                    let splice = random.choice(SPLICES).unwrap();
                    file.splice(at..at + random.usize(..8), splice.iter().copied());
                }
            }
        }
        let Ok(mesh) = parse(&file) else { continue };
        accepted += 1;
        assert!(mesh.nodes.as_flattened().iter().all(|coordinate| coordinate.is_finite()));
        for element in &mesh.elements {
            assert_eq!(element.nodes.len(), lattice(mesh.dimension, element.order).len());
            assert!(element.nodes.iter().all(|&node| node < mesh.nodes.len()));
            assert!(element.groups.iter().all(|&g| mesh.groups[g].dimension == mesh.dimension));
        }
    }
    assert!((100..10_000).contains(&accepted), "{accepted}");
}
