//! The three formats, whole and damaged.

use lithowave_shapes::{stl, tsurf};

use super::*;

/// A prism 7 m high on an L of 16 m².
const PRISM: &str = "# a comment\nmtllib C:\\models\\\no salt
v 6 2 0\nv 2 2 0\nv 2 4 0\nv 0 4 0\nv 0 0 0\nv 6 0 0 0.5 0.5 0.5
v 6 2 7\nv 2 2 7\nv 2 4 7\nv 0 4 7\nv 0 0 7\nv 6 0 7.0E+00\nvn 0 0 1\nv 99 99 99
f 1 2 3 4 5 6\nf 7/1/1 8/1/1 9/1/1 \\\n 10/1/1 11/1/1 12/1/1
f 1//1 2//1 8//1 7//1\nf 2 3 9 8\nf 3 4 10 9\nf 4 5 11 10\nf 5 6 12 11\nf 6 1 7 12 # the last";

const TSURF: &str = "GOCAD TSurf 1\nHEADER {\nname: salt\n}\nGOCAD_ORIGINAL_COORDINATE_SYSTEM
AXIS_UNIT \"km\" \"m\" \"ft\"\nZPOSITIVE Depth\nEND_ORIGINAL_COORDINATE_SYSTEM
TFACE\nVRTX 10 2 0 1000 CNXYZ\nPVRTX 20 2.5 0 1000 4500\nVRTX 30 2 60 1000\nTRGL 10 20 30
TFACE\nATOM 31 30\nVRTX 32 2.5 0 1000\nVRTX 40 2 0 2000\nTRGL 10 32 40\nTRGL 32 31 40\nTRGL 31 10 40
BSTONE 10\nEND\n";

fn binary_stl(triangles: &[[Point; 3]]) -> Vec<u8> {
    let mut bytes = format!("{:80}", "solid, though binary").into_bytes();
    bytes.extend((triangles.len() as u32).to_le_bytes());
    for corners in triangles {
        let numbers = [0.0; 3].iter().chain(corners.as_flattened());
        bytes.extend(numbers.flat_map(|&number| (number as f32).to_le_bytes()).chain([0, 0]));
    }
    bytes
}

fn text_stl(triangles: &[[Point; 3]]) -> String {
    let facet = |corners: &[Point; 3]| {
        let vertices = corners.map(|[x, y, z]| format!("  VERTEX\t{x:e} {y:e} {z:e}\n")).concat();
        format!("facet normal 0 0 0\n outer loop\n{vertices} endloop\nendfacet\n")
    };
    format!("solid\n{}endsolid\n", triangles.iter().map(facet).collect::<String>())
}

#[test]
fn obj_faces_that_are_not_convex_are_cut_within_themselves() {
    let surface = obj::parse(PRISM).unwrap().close().unwrap();
    assert_eq!((surface.points.len(), surface.triangles.len(), volume(&surface)), (12, 20, 112.0));
    // A triangle across the notch would hold this point.
    assert!(!interior(&surface).contains([2.5, 2.5, 7.0]));
}

#[test]
fn stl_is_the_same_as_text_and_in_binary() {
    let triangles = brick([0.0, -20.0, -90.5], [30.0, 50.0, 70.0]);
    let (bytes, text) = (binary_stl(&triangles), text_stl(&triangles));
    let utf_16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let kinds = [&bytes, &bytes[..300], text.as_bytes(), &utf_16].map(stl::is_binary);
    assert_eq!(kinds, [true, true, false, false]);
    assert!(stl::is_text(&text) && !stl::is_text(PRISM));
    for read in [stl::parse_binary(&bytes), stl::parse(&text)] {
        assert_eq!(volume(&read.unwrap().scaled(2.0).close().unwrap()), 8.0 * 105_000.0);
    }
}

#[test]
fn tsurf_follows_its_units_and_its_direction_of_z() {
    assert!(tsurf::is_gocad(TSURF) && !tsurf::is_gocad(PRISM));
    let read = |text: &str, unit| tsurf::parse(text, unit).unwrap().close().unwrap();
    let surface = read(TSURF, None);
    assert_eq!(surface.points[..2], [[2000.0, 0.0, -304.8], [2500.0, 0.0, -304.8]]);
    assert!((volume(&surface) - 500.0 * 60.0 * 304.8 / 6.0).abs() < 1e-6);
    assert_eq!(read(TSURF, Some(3.0)).points[0], [6.0, 0.0, -3000.0]);

    let plain = TSURF.replace("ZPOSITIVE Depth", "").replace("AXIS_UNIT", "#");
    assert_eq!(read(&format!("{TSURF}{plain}"), None).points[4], [2.0, 0.0, 1000.0]);
}

#[test]
fn damage_is_refused_at_its_line() {
    for (from, to, line, cause) in [
        ("v 2 4 0", "v 2,5 4 0", 6, "`2,5` is not a coordinate; write decimal points"),
        ("v 2 4 0", "v 2 nan 0", 6, "`nan` is not"),
        ("v 2 4 0", "v 2 4", 6, "lacks its z"),
        ("f 2 3 9 8", "f 2 3 14", 22, "no vertex 14: the file has 1 to 13"),
        ("f 2 3 9 8", "f 0 3 9", 22, "no vertex 0"),
        ("f 2 3 9 8", "f 2 3", 22, "lacks its third corner"),
    ] {
        assert_refused(
            obj::parse(&PRISM.replace(from, to)).and_then(|t| t.close()),
            Some(line),
            cause,
        );
    }
    for (from, to, line, cause) in [
        ("TSurf", "PLine", 1, "this is a PLine"),
        ("\"ft\"", "\"ms\"", 6, "in time"),
        ("Depth", "Down", 7, "not `down`"),
        ("VRTX 30", "VRTX 20", 12, "vertex 20 already"),
        ("10 20 30", "10 20 33", 13, "no vertex 33"),
    ] {
        let read = tsurf::parse(&TSURF.replace(from, to), None);
        assert_refused(read.and_then(|t| t.close()), Some(line), cause);
    }
    let triangles = brick(UTM, [8.0; 3]);
    let cut = stl::parse_binary(&binary_stl(&triangles)[..300]);
    assert_refused(cut.and_then(|t| t.close()), None, "has 684 bytes, and this file has 300");
    let text = text_stl(&triangles).replacen("VERTEX", "vortex", 1);
    assert_refused(stl::parse(&text).and_then(|t| t.close()), Some(7), "2 vertices, not 3");
    assert_refused(obj::parse("x,y,z\n1,2,3").and_then(|t| t.close()), None, "no triangles");
}

#[test]
fn no_damage_makes_a_reader_panic() {
    let mut random = fastrand::Rng::with_seed(21);
    let samples = [PRISM.to_owned(), TSURF.to_owned(), text_stl(&brick(UTM, [8.0; 3]))];
    let mut refusals = 0;
    for sample in samples.iter().cycle().take(3000) {
        let mut bytes = sample.clone().into_bytes();
        for _ in 0..3 {
            let at = random.usize(..bytes.len());
            bytes[at] = *random.choice(b"0123456789 \n\\-fe/#").unwrap();
        }
        let text = String::from_utf8(bytes).unwrap();
        for read in [obj::parse(&text), tsurf::parse(&text, None), stl::parse(&text)] {
            refusals += usize::from(read.and_then(|triangles| triangles.close()).is_err());
        }
    }
    assert!((6000..9000).contains(&refusals), "{refusals}");
}
