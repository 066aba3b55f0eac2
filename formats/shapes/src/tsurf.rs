//! GOCAD's triangulated surfaces (TSurf), with their units and their direction of z.

use std::collections::HashMap;

use crate::text::{Record, records};
use crate::{Result, Triangles};

/// Whether text starts as a GOCAD file's does.
pub fn is_gocad(text: &str) -> bool {
    records(text).next().is_some_and(|record| record.is("GOCAD"))
}

/// Reads all the surfaces of a file, in metres and with z up. `unit`, in metres, takes the place of
/// the file's `AXIS_UNIT`.
pub fn parse(text: &str, unit: Option<f64>) -> Result<Triangles> {
    let (mut triangles, mut object) = (Triangles::default(), Object::new(unit));
    for record in records(text) {
        if record.is("GOCAD") {
            check_kind(&record)?;
            object = Object::new(unit);
        } else if record.is("AXIS_UNIT") && unit.is_none() {
            object.units = [read_unit(&record, 0)?, read_unit(&record, 1)?, read_unit(&record, 2)?];
        } else if record.is("ZPOSITIVE") {
            object.up = read_up(&record)?;
        } else if record.is("VRTX") || record.is("PVRTX") {
            let ([x, y, z], [east, north, vertical]) = (record.point(1)?, object.units);
            object.name(&record, triangles.points.len() as u32)?;
            triangles.points.push([x * east, y * north, z * vertical * object.up]);
        } else if record.is("ATOM") || record.is("PATOM") {
            object.name(&record, object.vertex(&record, 1)?)?;
        } else if record.is("TRGL") {
            let corner = |index| object.vertex(&record, index);
            triangles.push([corner(0)?, corner(1)?, corner(2)?], Some(record.line));
        }
    }
    Ok(triangles)
}

/// Each of a file's objects has its own coordinate system, and numbers its vertices afresh.
struct Object {
    units: [f64; 3],
    /// −1 if the file's z is a depth.
    up: f64,
    vertices: HashMap<i64, u32>,
}

impl Object {
    fn new(unit: Option<f64>) -> Self {
        Self { units: [unit.unwrap_or(1.0); 3], up: 1.0, vertices: HashMap::new() }
    }

    /// Gives the record's number to the point at `index`.
    fn name(&mut self, record: &Record, index: u32) -> Result<()> {
        let number = read_number(record, 0)?;
        match self.vertices.insert(number, index) {
            Some(_) => Err(record.error(format!("there is a vertex {number} already"))),
            None => Ok(()),
        }
    }

    fn vertex(&self, record: &Record, word: usize) -> Result<u32> {
        let number = read_number(record, word)?;
        let unknown = || record.error(format!("no vertex {number} comes before this line"));
        self.vertices.get(&number).copied().ok_or_else(unknown)
    }
}

fn check_kind(record: &Record) -> Result<()> {
    let kind = record.word(0, "its kind of object")?;
    match kind.eq_ignore_ascii_case("TSurf") || kind.ends_with("Group") {
        true => Ok(()),
        false => {
            Err(record.error(format!("this is a {kind}; export the body's surface as a TSurf")))
        }
    }
}

fn read_number(record: &Record, word: usize) -> Result<i64> {
    let word = record.word(word, "a vertex's number")?;
    word.parse().map_err(|_| record.error(format!("`{word}` is no vertex's number")))
}

fn read_up(record: &Record) -> Result<f64> {
    match record.word(0, "its direction")?.to_lowercase().trim_matches('"') {
        "elevation" => Ok(1.0),
        "depth" => Ok(-1.0),
        other => Err(record.error(format!("ZPOSITIVE is Elevation or Depth, not `{other}`"))),
    }
}

/// In metres.
fn read_unit(record: &Record, axis: usize) -> Result<f64> {
    match record.word(axis, "a unit for each axis")?.to_lowercase().trim_matches('"') {
        "m" | "meter" | "meters" | "metre" | "metres" => Ok(1.0),
        "km" => Ok(1000.0),
        "ft" | "foot" | "feet" => Ok(0.3048),
        "ftus" | "ft_us" | "us_ft" | "usft" => Ok(1200.0 / 3937.0),
        "s" | "ms" => Err(record.error("this surface is in time; convert it to depth")),
        other => Err(record.error(format!("the unit `{other}` is not m, km or ft; give `units`"))),
    }
}
