//! CSV files of numbers, as people and spreadsheets write them.

use std::path::Path;

use csv::{ReaderBuilder, StringRecord, Trim};
use lithowave_sdk::{Entry, Header, Node, Place, Result, Value};

use crate::read_text;

/// Each row as a map from the names of the wanted `columns`. Other columns are left to the user.
pub fn read(path: &Path, columns: &[&str], header: Header) -> Result<Vec<Node>> {
    let (mut text, file) = (read_text(path)?, Place::file(path));
    let (first_line, delimiter, names) = match (find_header(&text, columns), header) {
        (Some((line, delimiter, names)), _) => (line + 1, delimiter, names),
        (None, Header::Optional) => {
            let (line, delimiter) = find_numbers(&mut text, columns.len())
                .ok_or_else(|| file.error("there are no rows of numbers here"))?;
            (line, delimiter, columns.iter().map(|&name| name.into()).collect())
        }
        (None, Header::Required) => {
            let cause = format!("no header row names the columns ({})", columns.join(", "));
            return Err(file.at(1, 0).error(cause));
        }
    };
    let is_wanted = |name: &String| columns.contains(&name.as_str());
    if let Some(twice) =
        names.iter().find(|&a| is_wanted(a) && names.iter().filter(|&b| a == b).count() > 1)
    {
        return Err(file.at(first_line - 1, 0).error(format!("two columns are called `{twice}`")));
    }

    let to_node = |(line, cells): (u32, StringRecord)| {
        let place = file.at(line, 0);
        if cells.iter().skip(names.len()).any(|cell| !cell.is_empty()) || cells.len() < names.len()
        {
            return Err(place.error(format!(
                "this row has {} cells, not {} ({})",
                cells.len(),
                names.len(),
                names.join(", ")
            )));
        }
        let entries =
            names.iter().zip(&cells).filter(|(name, _)| is_wanted(name)).map(|(name, cell)| {
                let number = number(cell, delimiter)
                    .map_err(|cause| place.error(format!("`{cell}` under `{name}` {cause}")))?;
                let node = Node { value: Value::Number(number), place: place.clone() };
                Ok(Entry { key: name.as_str().into(), place: place.clone(), node })
            });
        Ok(Node { value: Value::Map(entries.collect::<Result<_>>()?), place })
    };
    // `#1,100,0` is a station and `#REF!,5` an error, so a comment must be alone on its line.
    let is_comment = |cells: &StringRecord| cells.len() == 1 && cells[0].starts_with('#');
    rows(&text, delimiter)
        .filter(|(line, cells)| {
            *line >= first_line && !cells.as_slice().is_empty() && !is_comment(cells)
        })
        .map(to_node)
        .collect()
}

/// The first line that names the first of `columns`, what separates its cells, and their names.
fn find_header(text: &str, columns: &[&str]) -> Option<(u32, u8, Vec<String>)> {
    let key = columns.first()?;
    let is_header = |(_, cells): &(u32, StringRecord)| {
        cells.len() >= columns.len().min(2) && cells.iter().any(|c| c.eq_ignore_ascii_case(key))
    };
    let header_with = |&delimiter: &u8| {
        let (line, names) = rows(text, delimiter).find(is_header)?;
        Some((line, delimiter, names.iter().map(str::to_lowercase).collect()))
    };
    b",;\t".iter().filter_map(header_with).min()
}

/// The first line that starts like a number, and what separates its `count` cells. Where that is
/// spaces, the text gets tabs for them.
fn find_numbers(text: &mut String, count: usize) -> Option<(u32, u8)> {
    let is_data = |line: &str| {
        let lead = |c: char| c.is_whitespace() || "\"+-\u{2212}.,;".contains(c);
        line.trim_start_matches(lead).starts_with(|c: char| c.is_ascii_digit())
    };
    let (index, line) = text.lines().enumerate().find(|(_, line)| is_data(line))?;
    let delimiter = b";\t,".iter().copied().find(|byte| line.trim().as_bytes().contains(byte));
    if delimiter.is_none() && count > 1 {
        let with_tabs = |line: &str| match line.starts_with('#') {
            true => line.to_owned(),
            false => line.split_whitespace().collect::<Vec<_>>().join("\t"),
        };
        *text = text.lines().map(with_tabs).collect::<Vec<_>>().join("\n");
    }
    Some((index as u32 + 1, delimiter.unwrap_or(b'\t')))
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
