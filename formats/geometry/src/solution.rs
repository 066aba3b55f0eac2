//! `CMTSOLUTION`, as the Global CMT project and SPECFEM write it, and SPECFEM's `FORCESOLUTION`.
//!
//! A file holds one or more sources. Each is a title followed by lines of `key: value`.

use crate::text::{Line, statements};
use crate::{Error, Result};

/// N m in a dyne cm.
const DYNE_CM: f64 = 1e-7;

/// A key's spellings, the usual one first.
type Key = &'static [&'static str];

const SHARED: [Key; 5] = [
    &["time shift"],
    &["half duration", "hdurorf0", "f0", "hdur"],
    &["longitude", "longorUTM"],
    &["latitude", "latorUTM"],
    &["depth"],
];
const MOMENT: [Key; 6] = [&["Mrr"], &["Mtt"], &["Mpp"], &["Mrt"], &["Mrp"], &["Mtp"]];
const FORCE: [Key; 4] = [
    &["factor force source"],
    &["component dir vect source E"],
    &["component dir vect source N"],
    &["component dir vect source Z_UP"],
];
const EVENT_NAME: Key = &["event name"];
const FUNCTION: Key = &["source time function"];

/// One source, whose mechanism is `M`.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution<M> {
    /// The line on which it starts.
    pub line: u32,
    /// The middle of its time function, s.
    pub time_shift: f64,
    /// Seconds; for a force's Ricker wavelet, the frequency in Hz.
    pub half_duration: f64,
    /// Longitude and latitude, or x and y.
    pub coordinates: [f64; 2],
    /// As written: km, unless it is a z in m.
    pub depth: f64,
    /// What acts there.
    pub mechanism: M,
}

/// A moment tensor in N m, with x east, y north and z up, in the order xx, yy, zz, yz, xz, xy.
pub type Moment = [f64; 6];

/// A point force.
#[derive(Clone, Debug, PartialEq)]
pub struct Force {
    /// East, north and up, N.
    pub vector: [f64; 3],
    /// SPECFEM's number for its time function; older files have none.
    pub function: Option<u32>,
}

/// The sources of a `CMTSOLUTION`.
pub fn moments(text: &str) -> Result<Vec<Solution<Moment>>> {
    parse(text, &MOMENT, EVENT_NAME, |record| {
        // r is up, t south and p east.
        let [rr, tt, pp, rt, rp, tp] = record.numbers(MOMENT)?;
        Ok([pp, tt, rr, -rt, rp, -tp].map(|moment| moment * DYNE_CM))
    })
}

/// The sources of a `FORCESOLUTION`. As in SPECFEM, a direction's length does not count.
pub fn forces(text: &str) -> Result<Vec<Solution<Force>>> {
    parse(text, &FORCE, FUNCTION, |record| {
        let [factor, east, north, up] = record.numbers(FORCE)?;
        let length = east.hypot(north).hypot(up);
        if !length.is_normal() {
            return Err(Error::new(record.line, "this force has no direction"));
        }
        let function = record.get(FUNCTION).map(|line| {
            let what = "the source time function";
            line.count(line.number(line.text, what)?, what)
        });
        Ok(Force {
            vector: [east, north, up].map(|component| component / length * factor),
            function: function.transpose()?,
        })
    })
}

/// One source's values.
struct Record<'t> {
    line: u32,
    values: Vec<(Key, Line<'t>)>,
}

impl Record<'_> {
    fn get(&self, key: Key) -> Option<Line<'_>> {
        self.values.iter().find(|(own, _)| *own == key).map(|&(_, value)| value)
    }

    fn numbers<const N: usize>(&self, keys: [Key; N]) -> Result<[f64; N]> {
        let mut numbers = [0.0; N];
        for (number, key) in numbers.iter_mut().zip(keys) {
            let missing = || Error::new(self.line, format!("this source has no `{}:`", key[0]));
            let value = self.get(key).ok_or_else(missing)?;
            *number = value.number(value.text, &format!("`{}`", key[0]))?;
        }
        Ok(numbers)
    }
}

fn parse<M>(
    text: &str,
    own: &[Key],
    optional: Key,
    mechanism: impl Fn(&Record) -> Result<M>,
) -> Result<Vec<Solution<M>>> {
    let solution = |record: &Record| {
        if record.values.is_empty() {
            let cause = "expected a source's keys after this title; \
                         if it names a file with a time function, give that as `wavelet` instead";
            return Err(Error::new(record.line, cause));
        }
        let [time_shift, half_duration, east, north, depth] = record.numbers(SHARED)?;
        let (line, coordinates, mechanism) = (record.line, [east, north], mechanism(record)?);
        Ok(Solution { line, time_shift, half_duration, coordinates, depth, mechanism })
    };
    records(text, &[&SHARED, own].concat(), optional)?.iter().map(solution).collect()
}

fn records<'t>(text: &'t str, required: &[Key], optional: Key) -> Result<Vec<Record<'t>>> {
    let mut records = Vec::<Record>::new();
    for line in statements(text) {
        let value = line.text.split_once(':').and_then(|(name, value)| {
            let name = name.split_whitespace().collect::<Vec<_>>().join(" ");
            let is_it = |key: &Key| key.iter().any(|spelling| spelling.eq_ignore_ascii_case(&name));
            let key = required.iter().copied().chain([optional]).find(is_it)?;
            Some((key, Line { text: value.trim(), ..line }))
        });
        let open = records.last().filter(|record| !record.values.is_empty());
        let lacking = open.and_then(|record| required.iter().find(|key| record.get(key).is_none()));
        match (value, records.last_mut(), lacking) {
            (Some((key, _)), Some(record), _) if record.get(key).is_none() => {
                record.values.extend(value);
            }
            (_, _, Some(key)) => {
                return Err(line.error(format!("expected `{}:`, found `{}`", key[0], line.text)));
            }
            _ => records.push(Record { line: line.number, values: value.into_iter().collect() }),
        }
    }
    if records.is_empty() { Err(Error::new(0, "there are no sources here")) } else { Ok(records) }
}
