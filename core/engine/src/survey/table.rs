//! CSV files of positions.

use std::path::Path;

use csv::{ReaderBuilder, StringRecord, Trim};
use lithowave_host::{POSITION_KEYS, read_text};
use lithowave_sdk::{Entry, Node, Place, Result, Value};

/// Each row as a map from the names of the position columns. Other columns are left to the user.
pub fn read(path: &Path) -> Result<Vec<Node>> {
    let (text, file) = (read_text(path)?, Place::file(path));
    let (header_line, delimiter) = find_header(&text).ok_or_else(|| {
        file.at(1, 0).error("no header row names the columns, as `x,y,depth` would")
    })?;
    let mut rows = rows(&text, delimiter).filter(|&(line, _)| line >= header_line);
    let names: Vec<_> =
        rows.next().iter().flat_map(|(_, names)| names).map(str::to_lowercase).collect();
    let is_position = |name: &String| POSITION_KEYS.iter().any(|key| key.name() == name);
    if let Some(twice) =
        names.iter().find(|&a| is_position(a) && names.iter().filter(|&b| a == b).count() > 1)
    {
        return Err(file.at(header_line, 0).error(format!("two columns are called `{twice}`")));
    }

    let to_node = |(line, cells): (u32, StringRecord)| {
        let place = file.at(line, 0);
        if cells.iter().skip(names.len()).any(|cell| !cell.is_empty()) || cells.len() < names.len()
        {
            return Err(place.error(format!(
                "this row has {} cells, the header {}",
                cells.len(),
                names.len()
            )));
        }
        let entries =
            names.iter().zip(&cells).filter(|(name, _)| is_position(name)).map(|(name, cell)| {
                let number = number(cell, delimiter)
                    .map_err(|cause| place.error(format!("`{cell}` under `{name}` {cause}")))?;
                let node = Node { value: Value::Number(number), place: place.clone() };
                Ok(Entry { key: name.as_str().into(), place: place.clone(), node })
            });
        Ok(Node { value: Value::Map(entries.collect::<Result<_>>()?), place })
    };
    // `#1,100,0` is a station and `#REF!,5` an error, so a comment must be alone on its line.
    let is_comment = |cells: &StringRecord| cells.len() == 1 && cells[0].starts_with('#');
    rows.filter(|(_, cells)| !cells.as_slice().is_empty() && !is_comment(cells))
        .map(to_node)
        .collect()
}

/// The first line that has a column `x` among others, and what separates them.
fn find_header(text: &str) -> Option<(u32, u8)> {
    let names_x = |(_, cells): &(u32, StringRecord)| {
        cells.len() > 1 && cells.iter().any(|c| c.eq_ignore_ascii_case("x"))
    };
    b",;\t"
        .iter()
        .filter_map(|&delimiter| Some((rows(text, delimiter).find(names_x)?.0, delimiter)))
        .min()
}

/// The rows with the lines on which they start. Text is valid as flexible CSV whatever it holds.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = (u32, StringRecord)> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).trim(Trim::All);
    builder.from_reader(text.as_bytes()).into_records().flatten().map(|cells| {
        // The reader's position is before any blank lines that it skipped.
        let (line, byte) =
            cells.position().map_or((0, 0), |at| (at.line() as usize, at.byte() as usize));
        ((line + text[byte..].bytes().take_while(|&b| b == b'\n').count()) as u32, cells)
    })
}

/// A cell's number. Semicolons go with decimal commas, and so with points between thousands.
fn number(cell: &str, delimiter: u8) -> std::result::Result<f64, &'static str> {
    let mut plain = cell.replace(['d', 'D'], "e").replace('\u{2212}', "-");
    if delimiter == b';' {
        let could_group = |(before, after): (&str, &str)| {
            let before = before.trim_start_matches('-');
            (1..=3).contains(&before.len())
                && !before.starts_with('0')
                && after.len() == 3
                && after.parse::<u16>().is_ok()
        };
        if plain.split_once('.').is_some_and(could_group) {
            return Err(
                "could be thousands or a decimal; between semicolons, write a decimal comma",
            );
        }
        plain = plain.replacen(',', ".", 1);
    }
    plain.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("is not a number")
}
