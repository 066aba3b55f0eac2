//! CSV files of positions.

use std::path::Path;

use lithowave_host::{POSITION_KEYS, read_text};
use lithowave_sdk::{Entry, Node, Place, Result, Value};

/// Each row as a map from the names of the position columns. Other columns are left to the user.
pub fn read(path: &Path) -> Result<Vec<Node>> {
    let (text, file) = (read_text(path)?, Place::file(path));
    let (header_line, delimiter) = find_header(&text).ok_or_else(|| {
        file.at(1, 0).error("no header row names the columns, as `x,y,depth` would")
    })?;
    let rows = text.lines().zip(1..).skip(header_line);
    let mut rows = rows.map(|(row, line)| (split(row, delimiter), file.at(line, 0)));
    let (names, header) = rows.next().unwrap_or((Vec::new(), file.clone()));
    let names: Vec<_> = names.iter().map(|name| name.to_lowercase()).collect();
    let is_position = |name: &String| POSITION_KEYS.iter().any(|key| key.name() == name);
    if let Some(twice) =
        names.iter().find(|&a| is_position(a) && names.iter().filter(|&b| a == b).count() > 1)
    {
        return Err(header.error(format!("two columns are called `{twice}`")));
    }

    let to_node = |(cells, place): (Vec<String>, Place)| {
        if cells.iter().skip(names.len()).any(|cell| !cell.is_empty()) || cells.len() < names.len()
        {
            return Err(place.error(format!(
                "this row has {} cells, the header {}",
                cells.len(),
                names.len()
            )));
        }
        let entries =
            names.iter().zip(cells).filter(|(name, _)| is_position(name)).map(|(name, cell)| {
                let node = Node { value: number(&cell, delimiter), place: place.clone() };
                Entry { key: name.as_str().into(), place: place.clone(), node }
            });
        Ok(Node { value: Value::Map(entries.collect()), place })
    };
    let is_data =
        |cells: &[String]| cells.iter().any(|cell| !cell.is_empty()) && !cells[0].starts_with('#');
    rows.filter(|(cells, _)| is_data(cells)).map(to_node).collect()
}

/// The index of the first line that has a column `x` among others, and what separates them.
fn find_header(text: &str) -> Option<(usize, u8)> {
    text.lines().enumerate().find_map(|(index, line)| {
        let names_x = |&delimiter: &u8| {
            let cells = split(line, delimiter);
            cells.len() > 1 && cells.iter().any(|cell| cell.eq_ignore_ascii_case("x"))
        };
        Some((index, b",;\t".iter().copied().find(names_x)?))
    })
}

fn split(line: &str, delimiter: u8) -> Vec<String> {
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder.delimiter(delimiter).has_headers(false).from_reader(line.as_bytes());
    let record = reader.records().next().and_then(|record| record.ok()).unwrap_or_default();
    record.iter().map(|cell| cell.trim().to_owned()).collect()
}

/// A cell's number, or its text for the error that follows. Semicolons go with decimal commas.
fn number(cell: &str, delimiter: u8) -> Value {
    let plain = cell.replace(['d', 'D'], "e").replace('\u{2212}', "-");
    let plain = if delimiter == b';' { plain.replacen(',', ".", 1) } else { plain };
    match plain.parse() {
        Ok(number) => Value::Number(number),
        Err(_) if cell.is_empty() => Value::Empty,
        Err(_) => Value::Text(cell.into()),
    }
}
