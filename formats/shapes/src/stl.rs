//! STL, as text and in binary. Its normals are ignored, as writers often leave them at zero.

use crate::text::records;
use crate::{Error, Point, Result, Triangles};

/// The bytes of a binary file's title and count of facets, and of each facet.
const HEADER: usize = 84;
const FACET: usize = 50;

/// Whether text starts as an STL file's does.
pub fn is_text(text: &str) -> bool {
    records(text).next().is_some_and(|record| record.is("solid") || record.is("facet"))
}

/// Whether a file is binary STL, whole or not. Many start with `solid`, as text does. But the high
/// byte of the count of facets is zero, and the only text with zeros is UTF-16, which alternates them.
pub fn is_binary(bytes: &[u8]) -> bool {
    let Some(count) = count(bytes) else { return false };
    let is_utf_16 = [0, 1].iter().any(|&odd| {
        bytes[2..]
            .chunks_exact(2)
            .take(HEADER)
            .filter(|pair| pair[odd] == 0 && pair[1 - odd] != 0)
            .count()
            > HEADER / 2
    });
    bytes.len() == HEADER + FACET * count || (bytes[HEADER - 1] == 0 && !is_utf_16)
}

/// Reads the text of one or several solids.
pub fn parse(text: &str) -> Result<Triangles> {
    let (mut triangles, mut corners) = (Triangles::default(), Vec::new());
    let mut first_line = None;
    for record in records(text) {
        if record.is("vertex") {
            first_line.get_or_insert(record.line);
            corners.push(record.point(0)?);
        } else if record.is("endloop") {
            let count = corners.len();
            let facet = std::mem::take(&mut corners).try_into();
            let facet = facet
                .map_err(|_| record.error(format!("this facet has {count} vertices, not 3")))?;
            add(&mut triangles, facet, first_line.take());
        }
    }
    match first_line {
        None => Ok(triangles),
        line => Err(Error { line, cause: "the file ends inside this facet".into() }),
    }
}

/// Reads a binary file.
pub fn parse_binary(bytes: &[u8]) -> Result<Triangles> {
    let (count, length) = (count(bytes).unwrap_or(0), bytes.len());
    if length < HEADER + FACET * count {
        return Err(Error::whole(format!(
            "binary STL of {count} facets has {} bytes, and this file has {length}; it is damaged, or \
             is not STL",
            HEADER + FACET * count
        )));
    }
    let mut triangles = Triangles::default();
    for (number, facet) in (1..=count).zip(bytes[HEADER..].chunks_exact(FACET)) {
        let (floats, _) = facet.as_chunks();
        let corners =
            [3, 6, 9].map(|k| [0, 1, 2].map(|d| f32::from_le_bytes(floats[k + d]).into()));
        if !corners.as_flattened().iter().all(|c: &f64| c.is_finite()) {
            return Err(Error::whole(format!("facet {number} has the corners {corners:?}")));
        }
        add(&mut triangles, corners, None);
    }
    Ok(triangles)
}

fn count(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(..HEADER)?.last_chunk()?) as usize)
}

fn add(triangles: &mut Triangles, corners: [Point; 3], line: Option<u32>) {
    let first = triangles.points.len() as u32;
    triangles.points.extend(corners);
    triangles.push([first, first + 1, first + 2], line);
}
