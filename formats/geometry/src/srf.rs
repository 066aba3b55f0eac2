//! Finite faults in the Standard Rupture Format, versions 1.0 and 2.0.

use crate::text::{Line, statements};
use crate::{Error, Result};

const PLANE: ([&str; 6], [&str; 5]) =
    (["ELON", "ELAT", "NSTK", "NDIP", "LEN", "WID"], ["STK", "DIP", "DTOP", "SHYP", "DHYP"]);
const SITE_1: [&str; 8] = ["LON", "LAT", "DEP", "STK", "DIP", "AREA", "TINIT", "DT"];
const SITE_2: [&str; 10] = ["LON", "LAT", "DEP", "STK", "DIP", "AREA", "TINIT", "DT", "VS", "DEN"];
const SLIPS: [&str; 7] = ["RAKE", "SLIP1", "NT1", "SLIP2", "NT2", "SLIP3", "NT3"];

/// A rupture.
#[derive(Clone, Debug, PartialEq)]
pub struct Rupture {
    /// Those of all its segments.
    pub subfaults: Vec<Subfault>,
    /// The first line after the points that the file announces, if it goes on.
    pub surplus: Option<u32>,
}

/// A small patch of a fault. Angles are in degrees.
#[derive(Clone, Debug, PartialEq)]
pub struct Subfault {
    /// The line on which it starts.
    pub line: u32,
    /// Longitude and latitude.
    pub coordinates: [f64; 2],
    /// Km.
    pub depth: f64,
    /// Clockwise from north, with the fault dipping to the right.
    pub strike: f64,
    /// From the horizontal.
    pub dip: f64,
    /// The direction of the first slip, anticlockwise from the strike.
    pub rake: f64,
    /// m².
    pub area: f64,
    /// The shear modulus in Pa, if the file has it.
    pub rigidity: Option<f64>,
    /// The time of the first samples, s.
    pub start: f64,
    /// The time between samples, s.
    pub interval: f64,
    /// The hanging wall's slip along the rake, along the rake plus 90°, and away from the fault.
    pub slips: [Slip; 3],
}

/// The slip in one direction.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Slip {
    /// The total that the file states, m.
    pub total: f64,
    /// The samples of its rate, m/s.
    pub rates: Vec<f64>,
}

/// Reads a file.
pub fn parse(text: &str) -> Result<Rupture> {
    let mut file = Cursor { lines: statements(text), last: 0, has_material: None };
    let first = file.next("the version")?;
    file.has_material = match first.text {
        "1.0" | "1" => Some(false),
        "2.0" | "2" => None,
        other => return Err(first.error(format!("expected version 1.0 or 2.0, found `{other}`"))),
    };
    let mut subfaults = Vec::new();
    while let Some(line) = file.lines.next() {
        file.last = line.number;
        let (keyword, count) = line.text.split_once(char::is_whitespace).unwrap_or_default();
        let count = || line.count(line.number(count.trim(), "the count")?, "the count");
        match &*keyword.to_uppercase() {
            "PLANE" => {
                for _ in 0..count()? {
                    file.next("a plane")?.numbers(PLANE.0)?;
                    file.next("a plane's second line")?.numbers(PLANE.1)?;
                }
            }
            "POINTS" => {
                for _ in 0..count()? {
                    subfaults.push(file.subfault()?);
                }
            }
            _ if subfaults.is_empty() => return Err(line.error("expected `PLANE` or `POINTS`")),
            _ => return Ok(Rupture { subfaults, surplus: Some(line.number) }),
        }
    }
    match subfaults.is_empty() {
        true => Err(Error::new(file.last, "there are no `POINTS` here")),
        false => Ok(Rupture { subfaults, surplus: None }),
    }
}

struct Cursor<I> {
    lines: I,
    /// The number of the last line read.
    last: u32,
    /// Whether the points have VS and DEN. Some files of version 2.0 leave them out, so there the
    /// first point decides.
    has_material: Option<bool>,
}

impl<'t, I: Iterator<Item = Line<'t>>> Cursor<I> {
    fn next(&mut self, what: &str) -> Result<Line<'t>> {
        let ended = || Error::new(self.last, format!("the file ends here, before {what}"));
        let line = self.lines.next().ok_or_else(ended)?;
        self.last = line.number;
        Ok(line)
    }

    /// Lengths are in cm, and densities in g/cm³.
    fn subfault(&mut self) -> Result<Subfault> {
        let line = self.next("all the points that it announces")?;
        let columns = line.text.split_whitespace().count();
        let has_material = *self.has_material.get_or_insert(columns != SITE_1.len());
        let ([east, north, depth, strike, dip, area, start, interval], rigidity) = if has_material {
            let [site @ .., vs, density] = line.numbers(SITE_2)?;
            // Both are −1 where they are not known.
            (site, (vs > 0.0 && density > 0.0).then_some(1e3 * density * (vs / 100.0).powi(2)))
        } else {
            (line.numbers(SITE_1)?, None)
        };
        let second = self.next("this point's slips")?;
        let [rake, stated @ ..] = second.numbers(SLIPS)?;
        let mut slips: [Slip; 3] = Default::default();
        for (k, slip) in slips.iter_mut().enumerate() {
            let count = second.count(stated[2 * k + 1], SLIPS[2 * k + 2])?;
            if count == 0 && stated[2 * k] != 0.0 {
                return Err(second.error(format!("SLIP{} has no samples of its rate", k + 1)));
            }
            *slip = Slip { total: stated[2 * k] / 100.0, rates: self.rates(count as usize)? };
        }
        if slips.iter().any(|slip| !slip.rates.is_empty()) && (area <= 0.0 || interval <= 0.0) {
            return Err(line.error("AREA and DT must be above 0"));
        }
        let (line, coordinates, area) = (line.number, [east, north], area / 1e4);
        Ok(Subfault {
            line,
            coordinates,
            depth,
            strike,
            dip,
            rake,
            area,
            rigidity,
            start,
            interval,
            slips,
        })
    }

    fn rates(&mut self, count: usize) -> Result<Vec<f64>> {
        let mut rates = Vec::new();
        while rates.len() < count {
            let line = self.next("all of a point's slip rates")?;
            for word in line.text.split_whitespace() {
                rates.push(line.number(word, "a slip rate")? / 100.0);
            }
            if rates.len() > count {
                let found = rates.len();
                return Err(
                    line.error(format!("expected {count} slip rates, and this makes {found}"))
                );
            }
        }
        Ok(rates)
    }
}
