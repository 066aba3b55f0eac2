//! Wavefront OBJ: the `v` and `f` records of all objects and groups.

use crate::face::triangulate;
use crate::text::{Record, records};
use crate::{Result, Triangles};

/// Reads a file's text. Faces of more than three corners are cut into triangles.
pub fn parse(text: &str) -> Result<Triangles> {
    let (mut triangles, mut faces) = (Triangles::default(), Vec::new());
    for record in records(text) {
        if record.is("v") {
            triangles.points.push(record.point(0)?);
        } else if record.is("f") {
            faces.push((record, triangles.points.len()));
        } else if record.is("surf") {
            return Err(record.error("this is a free-form surface; export it as a mesh"));
        }
    }
    for (face, before) in faces {
        face.word(2, "its third corner")?;
        let index = |word: &&str| vertex(&face, word, before, triangles.points.len());
        let corners = face.words.iter().map(index).collect::<Result<_>>()?;
        for triangle in triangulate(&triangles.points, corners) {
            triangles.push(triangle, Some(face.line));
        }
    }
    Ok(triangles)
}

/// The index of a corner such as `7/2/5`. Numbers count from 1, or if negative, back from the
/// vertices that come `before` the face.
fn vertex(face: &Record, corner: &str, before: usize, count: usize) -> Result<u32> {
    let number = corner.split('/').next().unwrap_or_default().parse::<i32>();
    let index = match number.map_err(|_| face.error(format!("`{corner}` is no vertex's number")))? {
        number @ ..0 => before as i64 + i64::from(number),
        number => i64::from(number) - 1,
    };
    match (0..count as i64).contains(&index) {
        true => Ok(index as u32),
        false => Err(face.error(format!("there is no vertex {corner}: the file has 1 to {count}"))),
    }
}
