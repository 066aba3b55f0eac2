//! Random records, and the files that hold them.

use std::fmt::Write;

use fastrand::Rng;
use lithowave_geometry::solution::{Moment, Solution};
use lithowave_geometry::sps::{Name, Point, Relation};
use lithowave_geometry::srf::{Slip, Subfault};
use lithowave_geometry::stations::Station;

pub const FORCE: &str = "\
    FORCE 001\ntime shift: 0.25\nf0: 12\nlatorUTM: 30\nlongorUTM: 70\ndepth: 0.1\n\
    factor force source: 1.4d6\ncomponent dir vect source E: 2\n\
    component dir vect source N: -3.d0\ncomponent dir vect source Z_up: 6\n";

/// A number with one decimal, below `most` in size.
fn tenths(rng: &mut Rng, most: i32) -> f64 {
    f64::from(rng.i32(1 - 10 * most..10 * most)) / 10.0
}

/// The number of the line that comes after a text.
fn next_line(text: &str) -> u32 {
    text.lines().count() as u32 + 1
}

pub fn point_record(kind: char, point: &Point) -> String {
    let Point { name, coordinates: [east, north], elevation, depth, water_depth, .. } = point;
    let [line, number] = [name.line, name.point].map(|hundredths| hundredths as f64 / 100.0);
    format!(
        "{kind}{line:10.2}{number:10.2}  {}G1  -3{depth:4.1} 12018{water_depth:6.1}{east:9.1}{north:10.1}{elevation:6.1}121235959\n",
        name.index
    )
}

pub fn relation_record(relation: &Relation) -> String {
    let Relation {
        record, source, channels: [first, last], increment, receivers: [from, to], ..
    } = relation;
    let number = |hundredths: i64| format!("{:10.2}", hundredths as f64 / 100.0);
    let [line, point, receivers, start, end] =
        [source.line, source.point, from.line, from.point, to.point].map(number);
    format!(
        "X TAPE1{record:8}11{line}{point}{}{first:5}{last:5}{increment}{receivers}{start}{end}{}\n",
        source.index, from.index
    )
}

/// Fields are as wide as their columns at times, and then touch.
pub fn sps(rng: &mut Rng) -> (String, Vec<Point>, Vec<Relation>) {
    let name = |rng: &mut Rng| Name {
        line: rng.i64(0..999_999_999),
        line_name: None,
        index: rng.u32(1..10),
        point: rng.i64(-99_999_999..999_999_999),
    };
    let mut text = String::from("H00 SPS format version number    SPS 2.1\n");
    let (mut points, mut relations) = (Vec::new(), Vec::new());
    for _ in 0..rng.usize(1..6) {
        let point = Point {
            line: next_line(&text),
            name: name(rng),
            coordinates: [tenths(rng, 9_999_999).abs(), tenths(rng, 9_999_999)],
            elevation: tenths(rng, 999),
            depth: tenths(rng, 99).abs(),
            water_depth: tenths(rng, 9999).abs(),
        };
        text += &point_record('R', &point);
        let (first, increment, from) = (rng.u32(1..90_000), rng.u32(1..4), name(rng));
        let relation = Relation {
            line: next_line(&text),
            record: rng.u32(..99_999_999),
            source: name(rng),
            channels: [first, first + increment * rng.u32(..900)],
            increment,
            receivers: [from, Name { point: name(rng).point, ..from }],
        };
        text += &relation_record(&relation);
        points.push(point);
        relations.push(relation);
    }
    (text, points, relations)
}

pub fn stations(rng: &mut Rng) -> (String, Vec<Station>) {
    let mut text = String::from("# name network latitude longitude elevation burial\n");
    let station = |k| {
        let [a, b, elevation, burial] = [90, 180, 4000, 300].map(|most| tenths(rng, most));
        let line = next_line(&text);
        writeln!(text, "S{k}  AA\t{a} {b:e}   {elevation}d0 {burial}").unwrap();
        Station { line, coordinates: [a, b], elevation, burial }
    };
    let stations = (0..4).map(station).collect();
    (text, stations)
}

pub fn moments(rng: &mut Rng) -> (String, Vec<Solution<Moment>>) {
    let (mut text, count) = (String::new(), rng.usize(1..4));
    let source = |_| {
        let [time_shift, half_duration, east, north, depth] =
            [9, 9, 180, 90, 700].map(|most| tenths(rng, most));
        let mechanism @ [xx, yy, zz, yz, xz, xy] = [9; 6].map(|most| tenths(rng, most));
        let line = next_line(&text);
        let names = if rng.bool() { ["latitude", "longitude"] } else { ["latorUTM", "longorUTM"] };
        writeln!(text, " PDE 2003 12 26 01:56 29.0 58.3 10.0 6.0 6.8 SOMEWHERE\nevent name: A1")
            .unwrap();
        writeln!(text, "time shift: {time_shift}\nhalf duration:{half_duration} ! s").unwrap();
        writeln!(text, "{}: {north}\n{}: {east}\ndepth: {depth}", names[0], names[1]).unwrap();
        for (name, value) in
            [("rr", zz), ("tt", yy), ("pp", xx), ("rt", -yz), ("rp", xz), ("tp", -xy)]
        {
            writeln!(text, "M{name}:   {value}E+07").unwrap();
        }
        Solution {
            line,
            time_shift,
            half_duration,
            coordinates: [east, north],
            depth,
            mechanism,
            function_file: None,
        }
    };
    let sources = (0..count).map(source).collect();
    (text, sources)
}

pub fn rupture(rng: &mut Rng) -> (String, Vec<Subfault>) {
    let has_material = rng.bool();
    let mut text = format!("{}.0\n# A comment\n", 1 + u8::from(has_material));
    if rng.bool() {
        text += "PLANE 1\n -121.8 37.1 2 1 4.0 1.7\n 128 70 3.8 0.2 1.4\n";
    }
    let (mut subfaults, count) = (Vec::new(), rng.usize(1..4));
    writeln!(text, "POINTS {count}").unwrap();
    for _ in 0..count {
        let [east, north, depth, strike, dip, rake, start] =
            [180, 90, 30, 360, 90, 180, 20].map(|most| tenths(rng, most));
        let line = next_line(&text);
        let material = if has_material { "3.2e5 2.5" } else { "" };
        writeln!(text, "{east} {north} {depth} {strike} {dip} 2.5e9 {start} 0.025 {material}")
            .unwrap();
        let rates = [(); 3].map(|()| {
            (0..rng.usize(..9)).map(|_| f64::from(rng.i32(-50..200))).collect::<Vec<_>>()
        });
        let totals = rates.each_ref().map(|rates| rates.iter().sum::<f64>() / 40.0);
        let stated = [0, 1, 2].map(|k| format!("{} {}", totals[k], rates[k].len()));
        writeln!(text, "{rake} {}", stated.join(" ")).unwrap();
        for row in rates.iter().flat_map(|rates| rates.chunks(6)) {
            writeln!(text, "{}", row.iter().map(|rate| format!(" {rate:.5e}")).collect::<String>())
                .unwrap();
        }
        let slips = [0, 1, 2].map(|k| Slip {
            total: totals[k] / 100.0,
            rates: rates[k].iter().map(|rate| rate / 100.0).collect(),
        });
        let (coordinates, rigidity) =
            ([east, north], has_material.then_some(2500.0 * 3200.0 * 3200.0));
        subfaults.push(Subfault {
            line,
            coordinates,
            depth,
            strike,
            dip,
            rake,
            area: 2.5e5,
            rigidity,
            start,
            interval: 0.025,
            slips,
        });
    }
    (text, subfaults)
}

/// One generator for each of some seeds.
pub fn seeded() -> impl Iterator<Item = Rng> {
    (0..300).map(Rng::with_seed)
}
