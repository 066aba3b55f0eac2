//! A damaged file gives an error at one of its lines, and never a panic.

use fastrand::Rng;
use lithowave_geometry::{Result, solution, sps, srf, stations};

use crate::fixture::{self, seeded};

type Parser = fn(&str) -> Result<()>;

fn files(rng: &mut Rng) -> [(String, Parser); 6] {
    let spread: Parser = |text| {
        let relations = sps::relations(text)?;
        let spread = sps::Spread::new(&sps::receivers(text)?, relations.clone())?;
        relations.iter().for_each(|relation| drop(spread.patch(relation.source)));
        Ok(())
    };
    [
        (fixture::sps(rng).0, spread),
        (fixture::sps(rng).0.replace("\nR", "\nS"), |text| sps::sources(text).map(drop)),
        (fixture::FORCE.into(), |text| solution::forces(text).map(drop)),
        (fixture::stations(rng).0, |text| stations::parse(text).map(drop)),
        (fixture::moments(rng).0, |text| solution::moments(text).map(drop)),
        (fixture::rupture(rng).0, |text| srf::parse(text).map(drop)),
    ]
}

#[test]
fn any_damage_is_survived() {
    let inserts =
        ["", " ", "\n", "\t", "é", ":", "-", "9999999999", "1e999", "nan", "POINTS 4000000000\n"];
    for mut rng in seeded() {
        for (text, parse) in files(&mut rng) {
            for _ in 0..10 {
                let start = rng.usize(..text.len());
                let end = text.len().min(start + rng.usize(..12));
                let damaged = [&text[..start], rng.choice(inserts).unwrap(), &text[end..]].concat();
                if let Err(error) = parse(&damaged) {
                    assert!(error.line as usize <= damaged.lines().count(), "{error}\n{damaged}");
                }
            }
        }
    }
}

#[test]
fn a_letter_in_a_number_is_found_on_its_line() {
    for mut rng in seeded() {
        let [.., stations, _, rupture] = files(&mut rng);
        for (text, parse) in [stations, rupture] {
            let line = text.lines().count();
            let damaged = format!("{}O\n", text.trim_end());
            assert_eq!(parse(&damaged).unwrap_err().line as usize, line, "{damaged}");
        }
    }
}

#[test]
fn a_file_that_lacks_a_line_or_is_cut_within_a_record_is_refused() {
    for mut rng in seeded() {
        let (rupture, moments) = (fixture::rupture(&mut rng).0, fixture::moments(&mut rng).0);
        let lines: Vec<_> = rupture.lines().collect();
        assert!(srf::parse(&lines[..rng.usize(..lines.len())].join("\n")).is_err(), "{rupture}");
        let mut lines: Vec<_> = moments.lines().collect();
        lines.remove(rng.usize(2..13));
        assert!(solution::moments(&lines.join("\n")).is_err(), "{moments}");

        let (text, points, _) = fixture::sps(&mut rng);
        let record = text.lines().nth(1).unwrap();
        let cut = sps::receivers(&record[..rng.usize(1..71)]);
        assert!(cut.is_err() || cut.unwrap()[0].coordinates == points[0].coordinates, "{record}");
    }
}
