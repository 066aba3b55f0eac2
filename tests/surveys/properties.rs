//! Random surveys mean the same however they are written, and extreme ones do no harm.

use std::time::Duration;

use fastrand::Rng;
use lithowave_engine::ShotRecord;
use lithowave_sdk::Point;
use tempfile::TempDir;

use crate::*;

/// The z of the domain's top.
const TOP: f64 = 40.0;

/// Writes the same values in ways that are chosen at random.
struct Typist {
    random: Rng,
    folder: TempDir,
}

impl Typist {
    fn number(&mut self, value: f64) -> String {
        match self.random.u8(..4) {
            0 => format!("{value:e}"),
            1 => format!("{value:E}").replace('E', "D"),
            2 => format!("{value:+.3}"),
            _ => value.to_string(),
        }
    }

    fn map(&mut self, mut entries: Vec<(&str, String)>) -> String {
        self.random.shuffle(&mut entries);
        let quote = self.random.choice(["", "\"", "'"]).unwrap();
        let entry = |(key, value)| format!("{quote}{key}{quote}: {value}");
        let separator = self.random.choice([", ", " ,  ", ", # remark\n     "]).unwrap();
        format!("{{{}}}", entries.into_iter().map(entry).collect::<Vec<_>>().join(separator))
    }

    fn columns(&mut self, [x, y, z]: Point, is_depth: bool) -> Vec<(&'static str, String)> {
        let height = if is_depth { ("depth", TOP - z) } else { ("z", z) };
        [("x", x), ("y", y), height].map(|(key, value)| (key, self.number(value))).into()
    }

    fn position(&mut self, point: Point) -> String {
        let is_depth = self.random.bool();
        let columns = self.columns(point, is_depth);
        self.map(columns)
    }

    /// Evenly spaced points as a list, a line or a file.
    fn layout(&mut self, name: &str, points: &[Point]) -> (&'static str, String) {
        let is_depth = self.random.bool();
        match self.random.u8(..3) {
            0 => {
                let list: Vec<_> = points.iter().map(|&point| self.position(point)).collect();
                ("points", format!("[{}]", list.join(", ")))
            }
            1 => {
                let [from, to] = [points[0], points[points.len() - 1]].map(|end| {
                    let columns = self.columns(end, is_depth);
                    self.map(columns)
                });
                let count = points.len().to_string();
                ("line", self.map(vec![("from", from), ("to", to), ("count", count)]))
            }
            _ => {
                let mut text = format!("X,y,{}", if is_depth { "Depth" } else { "z (m)" });
                for &point in points {
                    let cells = self.columns(point, is_depth).into_iter().map(|(_, cell)| cell);
                    text += &format!("\r\n{}", cells.collect::<Vec<_>>().join(","));
                }
                if self.random.bool() {
                    text = text.replace(',', ";").replace('.', ",");
                }
                let path = self.folder.path().join(name);
                std::fs::write(&path, text).unwrap();
                ("file", path.display().to_string())
            }
        }
    }

    /// In eighths of a metre, so that every spelling is exact.
    fn line(&mut self) -> Vec<Point> {
        let mut eighths = |most: i32| f64::from(self.random.i32(-8 * most..8 * most)) / 8.0;
        let (from, step) = ([400, 400, 90].map(&mut eighths), [60, 60, 9].map(&mut eighths));
        let point = |k| [0, 1, 2].map(|a| from[a] + [0.0, 0.0, -200.0][a] + step[a] * f64::from(k));
        (0..self.random.u8(2..6)).map(point).collect()
    }
}

#[test]
fn a_geometry_is_the_same_however_it_is_written() {
    for seed in 0..300 {
        let mut typist = Typist { random: Rng::with_seed(seed), folder: TempDir::new().unwrap() };
        let (shots, spread, is_towed) = (typist.line(), typist.line(), typist.random.bool());
        let keys = |pairs: &[(&'static str, &str)]| -> Vec<_> {
            pairs.iter().map(|&(key, value)| (key, value.to_owned())).collect()
        };
        let wavelet = "{type: ricker, frequency: 3}";
        let mut source = keys(&[("type", "explosion"), ("moment", "2"), ("wavelet", wavelet)]);
        source.push(typist.layout("shots", &shots));
        let mut group = keys(&[("type", "hydrophone"), ("name", "a")]);
        group.push(typist.layout("spread", &spread));
        group.extend(is_towed.then(|| ("relative_to", "source".into())));
        let mut sections = [
            format!("domain: {{x: [-2e3, 2e3], y: [-2e3, 2e3], z: [-500, {TOP}]}}"),
            "model:\n  type: isotropic\n  vp: 1490\n  vs: 0\n  rho: 1020".into(),
            "time: {duration: 0.5, sample_interval: 0.25}".into(),
            format!("sources:\n  - {}", typist.map(source)),
            format!("receivers: [{}]", typist.map(group)),
        ];
        typist.random.shuffle(&mut sections);
        let text = sections.join("\n");
        let survey = load(&text, &[]).unwrap_or_else(|error| panic!("{error}\n{text}"));

        assert_eq!(survey.shots(), shots.len());
        for (shot, &[x, y, z]) in shots.iter().enumerate() {
            // Three samples and two moves for each station, and the source's two moves.
            let silence = vec![0.0; 5 * spread.len() + 2];
            let record = ShotRecord::stored(&survey, shot, silence, Duration::ZERO).unwrap();
            let (gather, [east, north]) =
                (record.gather(0), if is_towed { [x, y] } else { [0.0; 2] });
            let stations = gather.stations().iter().chain([gather.source()]);
            let expected = spread.iter().map(|p| [p[0] + east, p[1] + north, p[2]]);
            for (station, expected) in stations.zip(expected.chain([[x, y, z]])) {
                let is_there = (0..3).all(|a| (station.position[a] - expected[a]).abs() < 1e-9);
                assert!(is_there, "{station:?} is not at {expected:?}\n{text}");
            }
        }
    }
}

const VARIED: &str = "
domain: {x: [0, 600], z: [-300, 0]}
model:
  type: layered
  layers:
    - {type: isotropic, vp: 1500, vs: 0, rho: 1000, qp: 200}
    - {top: -100, type: isotropic, vp: 2800, vs: 1500, rho: 2300, qp: 60, qs: 40, reference_frequency: 5}
    - {top: -200, type: anisotropic, rho: 2100, stiffness: [[ 2e10, 6e9, 0], [ 6e9, 16e9, 0], [ 0, 0, 4e9]]}
boundaries: {xmin: {type: pml, thickness: 200, reflection: 0.01}, xmax: rigid, bottom: absorbing}
time: {duration: 0.4, sample_interval: 0.004}
sources: [{type: explosion, moment: 1e9, width: 5, position: {x: 100, depth: 40}, wavelet: {type: ricker, frequency: 4, delay: 0.3}}]
receivers:
  - {name: a, type: hydrophone, relative_to: source, line: {from: {x: 300, depth: 15}, to: {x: 400, depth: 15}, count: 2}}
  - {name: b, type: das, gauge_length: 10, spacing: 40, path: [{x: 450, z: -120}, {x: 500, z: -180}]}
snapshots: {fields: [p], interval: 0.2}
solver: {accuracy: 0.1, order: 3}
";

#[test]
fn any_number_at_any_extreme_is_planned_or_refused_at_a_place() {
    let mut planned = 0;
    for (space, _) in VARIED.match_indices(' ') {
        let (before, rest) = VARIED.split_at(space + 1);
        let (word, after) = rest.split_at(rest.find([',', '}', ']', '\n']).unwrap());
        if word.parse::<f64>().is_err() {
            continue;
        }
        for extreme in ["0", "1e-300", "1e300", "-1e300"] {
            let text = [before, extreme, after].concat();
            match load(&text, &[]).and_then(|survey| Ok(Plan::new(&survey)?.summary())) {
                Ok(summary) => {
                    planned += 1;
                    assert!(summary.time_step.is_normal() && summary.bytes < 1e9, "{text}");
                }
                Err(error) => assert!(
                    error.place().is_some() && !error.message().contains("panicked"),
                    "{error}\n{text}"
                ),
            }
        }
    }
    assert!((20..120).contains(&planned), "{planned}");
}
