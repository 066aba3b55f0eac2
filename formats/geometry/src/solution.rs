//! `CMTSOLUTION`, as the Global CMT project and SPECFEM write it, and SPECFEM's `FORCESOLUTION`.
//!
//! A file holds one or more sources. Each is a title followed by lines of `key: value`, and
//! perhaps by the name of a file that holds its time function. SPECFEM goes by a line's position and
//! never reads its key, so its users' files spell the keys in many ways. Here a key that is known
//! counts wherever it stands, and any other is the one that is due at its position.

use crate::text::{Line, statements};
use crate::{Error, Result};

/// N m in a dyne cm.
const DYNE_CM: f64 = 1e-7;

/// A key's spellings, the usual one first.
type Key = &'static [&'static str];

const SHARED: [Key; 5] = [
    &["time shift"],
    &["half duration", "hdurorf0", "f0", "hdur"],
    &["latitude", "latorUTM"],
    &["longitude", "longorUTM"],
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
    /// The line that names a file with its time function, and that name.
    pub function_file: Option<(u32, String)>,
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
    parse(text, &[&[EVENT_NAME][..], &SHARED, &MOMENT].concat(), |record| {
        // r is up, t south and p east.
        let [rr, tt, pp, rt, rp, tp] = record.numbers(MOMENT)?;
        Ok([pp, tt, rr, -rt, rp, -tp].map(|moment| moment * DYNE_CM))
    })
}

/// The sources of a `FORCESOLUTION`. As in SPECFEM, a direction's length does not count.
pub fn forces(text: &str) -> Result<Vec<Solution<Force>>> {
    parse(text, &[&SHARED[..], &[FUNCTION], &FORCE].concat(), |record| {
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
    function_file: Option<Line<'t>>,
}

impl Record<'_> {
    /// The first of `keys` that it must have and does not.
    fn lacking(&self, keys: &[Key]) -> Option<Key> {
        let is_needed = |key: &Key| ![EVENT_NAME, FUNCTION].contains(key);
        keys.iter().copied().filter(is_needed).find(|key| self.get(key).is_none())
    }

    /// The key that SPECFEM would read next, unless the source is whole.
    fn due(&self, keys: &[Key]) -> Option<Key> {
        self.lacking(keys)?;
        let last = self.values.last().and_then(|(last, _)| keys.iter().position(|key| key == last));
        keys.get(last.map_or(0, |last| last + 1)).copied()
    }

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

/// `keys` are in SPECFEM's order.
fn parse<M>(
    text: &str,
    keys: &[Key],
    mechanism: impl Fn(&Record) -> Result<M>,
) -> Result<Vec<Solution<M>>> {
    let solution = |record: &Record| {
        if record.values.is_empty() {
            return Err(Error::new(record.line, "expected a source's keys after this title"));
        }
        let [time_shift, half_duration, north, east, depth] = record.numbers(SHARED)?;
        Ok(Solution {
            line: record.line,
            time_shift,
            half_duration,
            coordinates: [east, north],
            depth,
            mechanism: mechanism(record)?,
            function_file: record.function_file.map(|line| (line.number, line.text.into())),
        })
    };
    records(text, keys)?.iter().map(solution).collect()
}

fn records<'t>(text: &'t str, keys: &[Key]) -> Result<Vec<Record<'t>>> {
    let (mut records, mut lines) = (Vec::<Record>::new(), statements(text).peekable());
    while let Some(line) = lines.next() {
        let due = records.last().and_then(|record| record.due(keys));
        let value = keyed(line, keys, due);
        let open = records.last().filter(|record| !record.values.is_empty());
        let (is_open, lacking) = (open.is_some(), open.and_then(|record| record.lacking(keys)));
        // A title of one word has keys after it, and a file's name a title or nothing.
        let is_title = line.text.contains(char::is_whitespace)
            || lines.peek().is_some_and(|next| keyed(*next, keys, None).is_some());
        match (value, records.last_mut(), lacking) {
            (Some((key, _)), Some(record), _) if record.get(key).is_none() => {
                record.values.extend(value);
            }
            (_, _, Some(key)) => {
                return Err(line.error(format!("expected `{}:`, found `{}`", key[0], line.text)));
            }
            (None, Some(record), _) if is_open && !is_title && record.function_file.is_none() => {
                record.function_file = Some(line);
            }
            _ => {
                let values = value.into_iter().collect();
                records.push(Record { line: line.number, values, function_file: None });
            }
        }
    }
    if records.is_empty() { Err(Error::new(0, "there are no sources here")) } else { Ok(records) }
}

/// A line's key and its value. A key that is none of `keys` stands for the one that is `due`.
fn keyed<'t>(line: Line<'t>, keys: &[Key], due: Option<Key>) -> Option<(Key, Line<'t>)> {
    let (name, value) = line.text.split_once(':')?;
    let name = name.split_whitespace().collect::<Vec<_>>().join(" ");
    let is_it = |key: &Key| key.iter().any(|spelling| spelling.eq_ignore_ascii_case(&name));
    Some((keys.iter().copied().find(is_it).or(due)?, Line { text: value.trim(), ..line }))
}
