//! A file's outline: the format, then sections from `$Name` to `$EndName`.

use std::path::Path;

use crate::builder::Builder;
use crate::cursor::{Cursor, excerpt};
use crate::version4::Entities;
use crate::{Error, Mesh, Result, version2, version4};

#[derive(Clone, Copy)]
enum Version {
    Two,
    Four,
}

/// Reads a `.msh` file.
pub fn read(path: impl AsRef<Path>) -> Result<Mesh> {
    parse(&std::fs::read(path)?)
}

/// Reads the contents of a `.msh` file.
pub fn parse(bytes: &[u8]) -> Result<Mesh> {
    let cursor = &mut Cursor::new(bytes);
    let version = read_format(cursor)?;
    let (mut builder, mut entities) = (Builder::default(), Entities::default());
    while let Some(name) = begin_section(cursor)? {
        let builder = &mut builder;
        match (version, name) {
            (_, b"PhysicalNames") => read_names(cursor, builder)?,
            (Version::Two, b"Nodes") => version2::read_nodes(cursor, builder, false)?,
            (Version::Two, b"ParametricNodes") => version2::read_nodes(cursor, builder, true)?,
            (Version::Two, b"Elements") => version2::read_elements(cursor, builder)?,
            (Version::Four, b"Entities") => entities.read(cursor, builder, false)?,
            (Version::Four, b"PartitionedEntities") => entities.read(cursor, builder, true)?,
            (Version::Four, b"Nodes") => version4::read_nodes(cursor, builder)?,
            (Version::Four, b"Elements") => version4::read_elements(cursor, builder, &entities)?,
            _ => {
                skip_section(cursor, name)?;
                continue;
            }
        }
        end_section(cursor, name)?;
    }
    builder.finish()
}

/// Reads up to the end of `$MeshFormat`, and sets the cursor's encoding.
fn read_format(cursor: &mut Cursor) -> Result<Version> {
    loop {
        match begin_section(cursor)? {
            Some(b"MeshFormat") => break,
            Some(b"NOD" | b"NOE") => return Err(Error::Version("1".into())),
            Some(name) => skip_section(cursor, name)?,
            None => return Err(cursor.expected("`$MeshFormat`", &[])),
        }
    }
    let version = match cursor.word() {
        b"2.2" => Version::Two,
        b"4.1" => Version::Four,
        [] => return Err(cursor.expected("a version", &[])),
        other => return Err(Error::Version(excerpt(other))),
    };
    let is_binary = cursor.int("0 for text or 1 for binary")? != 0;
    let data_size = cursor.int("a size in bytes")?;
    if is_binary {
        // Version 2.2 states the size of a coordinate, and 4.1 that of a count.
        let size_width = match (version, data_size) {
            (Version::Two, 8) | (Version::Four, 4) => 4,
            (Version::Four, 8) => 8,
            _ => return Err(cursor.error(format!("a data size of {data_size} is not supported"))),
        };
        cursor.rest_of_line();
        cursor.begin_binary(size_width)?;
    }
    end_section(cursor, b"MeshFormat")?;
    Ok(version)
}

/// `$PhysicalNames`, which is text in either encoding.
fn read_names(cursor: &mut Cursor, builder: &mut Builder) -> Result<()> {
    for _ in 0..cursor.text::<u64>("a count")? {
        let (dimension, number) = (cursor.text("a dimension")?, cursor.text("a group's number")?);
        let name = String::from_utf8_lossy(cursor.rest_of_line());
        builder.name_group(dimension, number, name.trim_matches('"').to_owned());
    }
    Ok(())
}

/// The next section's name, unless the file ends here.
fn begin_section<'a>(cursor: &mut Cursor<'a>) -> Result<Option<&'a [u8]>> {
    match cursor.word() {
        [] => Ok(None),
        [b'$', name @ ..] => {
            cursor.rest_of_line();
            Ok(Some(name))
        }
        other => Err(cursor.expected("a section of a Gmsh mesh", other)),
    }
}

fn end_section(cursor: &mut Cursor, name: &[u8]) -> Result<()> {
    let word = cursor.word();
    if word.strip_prefix(b"$End") == Some(name) {
        return Ok(());
    }
    Err(cursor.expected(&format!("`$End{}`", excerpt(name)), word))
}

fn skip_section(cursor: &mut Cursor, name: &[u8]) -> Result<()> {
    let end = [b"$End", name].concat();
    loop {
        match cursor.word() {
            [] => return end_section(cursor, name),
            // Binary data may run right up to the marker.
            word if word.ends_with(&end) => return Ok(()),
            _ => {}
        }
    }
}
