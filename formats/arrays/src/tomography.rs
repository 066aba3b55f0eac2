//! The tomography files of SPECFEM2D and SPECFEM3D.
//!
//! Four lines give the grid's first and last point, its steps, its sizes and the values' ranges.
//! Then each point has a line of its coordinates and values, with x the fastest and z the slowest.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::error::{bad_header, excerpt};
use crate::{Error, Result, describe_sizes};

/// The values after a point's coordinates. A file may lack the last two.
pub const COLUMNS: [&str; 5] = ["vp", "vs", "rho", "qp", "qs"];

/// The header and any comments before it lie within so many bytes.
const GLIMPSE: u64 = 1 << 16;

/// The share of a step by which a point may be off the grid: files round their numbers.
const SLACK: f64 = 0.1;

/// A file's grid. Each list is of x and z, or of x, y and z.
#[derive(Debug)]
pub struct Grid {
    path: PathBuf,
    /// The first point, m.
    pub origin: Vec<f64>,
    /// From one point to the next, m.
    pub steps: Vec<f64>,
    /// The number of points.
    pub sizes: Vec<usize>,
}

/// Reads a file's header. Nothing, if the file does not start as one of these does.
pub fn open(path: &Path) -> Result<Option<Grid>> {
    let start = rows(File::open(path)?.take(GLIMPSE)).take(3).map_while(|row| Some(row.ok()?.1));
    let Ok([corners, steps, sizes]) = <[_; 3]>::try_from(start.collect::<Vec<_>>()) else {
        return Ok(None);
    };
    let (axes, is_count) = (steps.len(), |size: &f64| *size >= 1.0 && size.fract() == 0.0);
    let fits = matches!(axes, 2 | 3) && corners.len() == 2 * axes && sizes.len() == axes;
    Ok((fits && sizes.iter().all(is_count)).then(|| Grid {
        path: path.into(),
        origin: corners[..axes].into(),
        steps,
        sizes: sizes.into_iter().map(|size| size as usize).collect(),
    }))
}

impl Grid {
    /// Appends one of the [`COLUMNS`] in a window, and holds the whole file to its header.
    pub fn read(
        &self,
        column: usize,
        window: &[Range<usize>],
        samples: &mut Vec<f32>,
    ) -> Result<()> {
        let (axes, mut count) = (self.sizes.len(), 0);
        let needed: f64 = self.sizes.iter().map(|&size| size as f64).product();
        let (mut index, mut width) = (vec![0; axes], None);
        for row in rows(File::open(&self.path)?).skip(4) {
            let (line, numbers) = row?;
            count += 1;
            if count as f64 > needed {
                continue;
            }
            self.check(&index, &numbers, *width.get_or_insert(numbers.len()))
                .map_err(|cause| at_line(line, cause))?;
            let lacking = || bad_header(format!("it has no column of {}", COLUMNS[column]));
            let value = numbers.get(axes + column).ok_or_else(lacking)?;
            if index.iter().zip(window).all(|(n, range)| range.contains(n)) {
                samples.push(*value as f32);
            }
            for (n, &size) in index.iter_mut().zip(&self.sizes) {
                *n = (*n + 1) % size;
                if *n > 0 {
                    break;
                }
            }
        }
        let sizes = describe_sizes(&self.sizes);
        match count as f64 == needed {
            true => Ok(()),
            false => Err(bad_header(format!("it has {count} points, but its header has {sizes}"))),
        }
    }

    /// `width` is the number of columns in the first row.
    fn check(&self, index: &[usize], row: &[f64], width: usize) -> std::result::Result<(), String> {
        let axes = index.len();
        if row.len() != width || ![axes + 3, axes + 5].contains(&width) {
            return Err(format!(
                "it has {} numbers, but every point needs {axes} coordinates, vp, vs and rho, and \
                 all or none Qp and Qs",
                row.len()
            ));
        }
        let due = |d: usize| self.origin[d] + self.steps[d] * index[d] as f64;
        if (0..axes).all(|d| (row[d] - due(d)).abs() <= SLACK * self.steps[d].abs()) {
            return Ok(());
        }
        let (found, due) = (&row[..axes], (0..axes).map(due).collect::<Vec<_>>());
        Err(format!("its point is at {found:?}, but by the header, with x the fastest, at {due:?}"))
    }
}

/// Each line that is no comment, with its number, as Fortran would read it.
fn rows(file: impl Read) -> impl Iterator<Item = Result<(usize, Vec<f64>)>> {
    let row = |(line, bytes): (usize, std::io::Result<Vec<u8>>)| {
        let bytes = bytes?;
        let text = String::from_utf8_lossy(&bytes);
        let text = text.split(['#', '!']).next().unwrap_or_default();
        let is_gap = |c: char| c.is_whitespace() || [',', '\u{feff}', '\x1A'].contains(&c);
        let number = |word: &str| {
            let number = word.parse().or_else(|_| word.replace(['d', 'D'], "e").parse());
            number.map_err(|_| at_line(line, format!("`{}` is not a number", excerpt(word))))
        };
        let words = text.split(is_gap).filter(|word| !word.is_empty());
        Ok((line, words.map(number).collect::<Result<Vec<_>>>()?))
    };
    let rows = (1..).zip(BufReader::new(file).split(b'\n')).map(row);
    rows.filter(|row| !row.as_ref().is_ok_and(|(_, numbers)| numbers.is_empty()))
}

fn at_line(line: usize, cause: String) -> Error {
    bad_header(format!("line {line}: {cause}"))
}
