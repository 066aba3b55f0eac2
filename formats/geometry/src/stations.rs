//! SPECFEM's `STATIONS`.

use crate::text::{Line, statements};
use crate::{Error, Result};

/// One line: `name network latitude longitude elevation burial`.
#[derive(Clone, Debug, PartialEq)]
pub struct Station {
    /// Its line in the file.
    pub line: u32,
    /// The third and fourth columns: latitude and longitude, or y and x; in SPECFEM2D, x and z.
    pub coordinates: [f64; 2],
    /// The ground's height, m.
    pub elevation: f64,
    /// The depth below that, m.
    pub burial: f64,
}

/// A file's stations, of which there is at least one.
pub fn parse(text: &str) -> Result<Vec<Station>> {
    let stations: Vec<_> = statements(text).map(station).collect::<Result<_>>()?;
    if stations.is_empty() {
        Err(Error::new(0, "there are no stations here"))
    } else {
        Ok(stations)
    }
}

fn station(line: Line) -> Result<Station> {
    let words: Vec<_> = line.text.split_whitespace().collect();
    let [_, _, first, second, elevation, burial] = words[..] else {
        return Err(line.error(format!(
            "expected 6 columns (station, network, two coordinates, elevation, burial), found {}",
            words.len()
        )));
    };
    Ok(Station {
        line: line.number,
        coordinates: [line.number(first, "column 3")?, line.number(second, "column 4")?],
        elevation: line.number(elevation, "the elevation")?,
        burial: line.number(burial, "the burial")?,
    })
}
