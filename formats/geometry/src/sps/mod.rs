//! SEG's Shell Processing Support format, revisions 1 and 2.1: sources (S), receivers (R) and
//! the relations (X) between them. The three may share a file.

mod columns;
mod record;
mod spread;

use std::fmt;

use record::{Record, records};
pub use spread::{Patch, Spread};

use crate::text::lines;
use crate::{Error, Result};

/// What a source or a receiver point is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name {
    /// The line's number, in hundredths.
    pub line: i64,
    /// In revision 1, a line's name that is no number, filled up with spaces. `line` is then 0.
    pub line_name: Option<[u8; 16]>,
    /// It goes up each time that a point is moved or shot again.
    pub index: u32,
    /// The point's number, in hundredths.
    pub point: i64,
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [line, point] = [self.line, self.point].map(|hundredths| hundredths as f64 / 100.0);
        let named = |name: [u8; 16]| name.trim_ascii_end().escape_ascii().to_string();
        let line = self.line_name.map_or(line.to_string(), named);
        write!(f, "line {line}, point {point}, index {}", self.index)
    }
}

/// An S or an R record. Lengths are in metres, and 0 where they are blank.
#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    /// Its line in the file.
    pub line: u32,
    /// Its name in relations.
    pub name: Name,
    /// Easting and northing.
    pub coordinates: [f64; 2],
    /// The height of the surface.
    pub elevation: f64,
    /// The depth below that.
    pub depth: f64,
    /// The depth of the water there.
    pub water_depth: f64,
}

/// An X record: a run of a shot's channels, on a run of one line's receivers.
#[derive(Clone, Debug, PartialEq)]
pub struct Relation {
    /// Its line in the file.
    pub line: u32,
    /// The field record's number.
    pub record: u32,
    /// The shot's point.
    pub source: Name,
    /// The first and the last channel.
    pub channels: [u32; 2],
    /// The step between channels.
    pub increment: u32,
    /// The receivers of the first and the last channel.
    pub receivers: [Name; 2],
}

/// A file's S records, of which there is at least one.
pub fn sources(text: &str) -> Result<Vec<Point>> {
    points(text, 'S')
}

/// A file's R records, of which there is at least one.
pub fn receivers(text: &str) -> Result<Vec<Point>> {
    points(text, 'R')
}

/// A file's X records, of which there is at least one.
pub fn relations(text: &str) -> Result<Vec<Relation>> {
    let (records, at) = records(text, 'X')?;
    let relation = |record: Record| {
        let channel = |columns| record.whole(columns, "a channel");
        let channels = [channel(at.channels[0])?, channel(at.channels[1])?];
        let increment = record.digit(at.increment, "the channel increment")?;
        if channels[0].abs_diff(channels[1]) % increment != 0 {
            let [from, to] = channels;
            return Err(record
                .0
                .error(format!("steps of {increment} from channel {from} miss {to}")));
        }
        Ok(Relation {
            line: record.0.number,
            record: record.whole(at.record, "the field record")?,
            source: record.name(at.source, at)?,
            channels,
            increment,
            receivers: [record.name(at.receivers[0], at)?, record.name(at.receivers[1], at)?],
        })
    };
    records.into_iter().map(relation).collect()
}

fn points(text: &str, kind: char) -> Result<Vec<Point>> {
    let ((records, at), unit) = (records(text, kind)?, unit(text)?);
    let point = |record: Record| {
        let length = |columns, what| Ok::<_, Error>(unit * record.number(columns, what)?);
        let optional = |columns, what| match record.is_blank(columns) {
            true => Ok(0.0),
            false => length(columns, what),
        };
        Ok(Point {
            line: record.0.number,
            name: record.name(at.name, at)?,
            coordinates: [length([47, 55], "the easting")?, length([56, 65], "the northing")?],
            elevation: optional([66, 71], "the elevation")?,
            depth: optional(at.depth, "the point depth")?,
            water_depth: optional(at.water_depth, "the water depth")?,
        })
    };
    records.into_iter().map(point).collect()
}

/// The metres in the file's unit of length, from its headers H201 and H20.
fn unit(text: &str) -> Result<f64> {
    let header = |code: &str| {
        let line = lines(text).find(|line| line.text.starts_with(code))?;
        let value = line.text.chars().skip(32).collect::<String>().to_lowercase();
        let value = value.trim_matches(|c: char| c == ';' || c.is_whitespace()).to_owned();
        (!value.is_empty() && value != "n/a").then_some((line, value))
    };
    match (header("H201"), header("H20 ").or(header("H200"))) {
        (Some((line, value)), _) => match line.number(&value, "the factor to metres")? {
            factor if (1e-3..=1e4).contains(&factor) => Ok(factor),
            factor => Err(line.error(format!("the factor to metres is {factor}"))),
        },
        (None, Some((line, name))) => metres_in(&name).ok_or_else(|| {
            line.error(format!(
                "lengths in `{name}` need a header H201 with their factor to metres"
            ))
        }),
        (None, None) => Ok(1.0),
    }
}

/// The size of a unit that H20 names in lower case, unless that is an old national foot or yard.
fn metres_in(unit: &str) -> Option<f64> {
    let unit = unit.replace('.', "");
    let words: Vec<_> =
        unit.split(|c: char| !c.is_alphabetic()).filter(|w| !w.is_empty()).collect();
    let is_foot = |word: &&str| ["feet", "foot", "ft"].contains(word);
    let qualifiers: Vec<_> = words.iter().copied().filter(|word| !is_foot(word)).collect();
    match qualifiers[..] {
        _ if !words.iter().any(is_foot) => {
            (!unit.contains('f') && !unit.contains("yard")).then_some(1.0)
        }
        [] | ["international" | "intl" | "int"] => Some(0.3048),
        ["us" | "american" | "survey"] | ["us", "survey"] => Some(1200.0 / 3937.0),
        _ => None,
    }
}
