//! Models as they are written, and damaged.

use lithowave_taup::{Format, Row, parse};

const ND: &str = "\
# A crust
 0.0  5.8  3.2  2.6  1456. 600.
24.4  6.8  3.9  2.9  1350. 600.  // Moho
mantle
24.4  8.1  4.5  3.4  1.446d3 80

outer core
";

#[test]
fn names_and_comments_are_passed_over() {
    let rows = parse(ND, Format::Nd).unwrap();
    let quality = Some([1446.0, 80.0]);
    assert_eq!(rows.len(), 3);
    assert_eq!(rows[2], Row { line: 5, depth: 24.4, vp: 8.1, vs: 4.5, density: 3.4, quality });
}

#[test]
fn titles_are_passed_over_but_no_row_is() {
    let rows = "0 5.8 3.36 2.72\n20 5.8 3.36 2.72\n20 6.5 3.75 2.92\n";
    for titles in ["iasp91 P 1991\niasp91 S 1991\n", ""] {
        let found = parse(&format!("{titles}{rows}"), Format::Tvel).unwrap();
        assert_eq!(found.iter().map(|row| row.vs).collect::<Vec<_>>(), [3.36, 3.36, 3.75]);
    }
}

#[test]
fn slips_are_given_their_line() {
    for (good, bad, message) in [
        ("3.9", "3,9", "line 3: `3,9` is not a number"),
        (" 0.0", "O.0", "line 2: `O.0` is not a number"),
        ("6.8", "inf", "line 3: `inf` is not a number"),
        ("2.9  1350. 600.", "", "line 3: a row has depth, vp, vs and density"),
        ("1350. 600.", "", "line 3: Qp and Qs must be in every row"),
    ] {
        let error = parse(&ND.replace(good, bad), Format::Nd).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn a_mutated_model_is_refused_or_finite() {
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(91), 0);
    for _ in 0..20_000 {
        let (mut text, at) = (ND.to_owned(), random.usize(..ND.len() - 4));
        let splice = random.choice(["", "\n", " ", "#", "e999", "nan", "é", "7"]).unwrap();
        text.replace_range(at..at + random.usize(..4), splice);
        match parse(&text, random.choice([Format::Nd, Format::Tvel]).unwrap()) {
            Ok(rows) => {
                accepted += 1;
                let numbers = rows.iter().flat_map(|row| [row.depth, row.vp, row.vs, row.density]);
                assert!(numbers.sum::<f64>().is_finite(), "{text}");
            }
            Err(error) => assert!((1..=text.lines().count()).contains(&error.line), "{text}"),
        }
    }
    assert!((2_000..18_000).contains(&accepted), "{accepted}");
}
