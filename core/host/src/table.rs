//! CSV files of numbers, as people and spreadsheets write them.

use std::char::REPLACEMENT_CHARACTER;
use std::path::Path;

use csv::{ReaderBuilder, StringRecord, Trim};
use lithowave_sdk::{Entry, Header, Node, Place, Result, Value};

use crate::cell::{has_decimal_comma, is_si_unit, is_summary, name_and_unit, number};
use crate::text::{NOT_UTF_8, is_garbled, read_text};

/// Each row as a map from the names of the wanted `columns`. Other columns are left to the user.
pub fn read(path: &Path, columns: &[&str], header: Header) -> Result<Vec<Node>> {
    let (mut text, file) = (read_text(path)?, Place::file(path));
    let (first_line, delimiter, names) = match (find_header(&mut text, columns), header) {
        (Some((line, delimiter, cells)), _) => {
            (line + 1, delimiter, read_names(&cells, columns, &file.at(line, 0))?)
        }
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
    let mut table = Table { names, columns, delimiter, decimal_mark: '.' };
    // `#1,100,0` is a station and `#REF!,5` an error, so a comment must be alone on its line.
    let is_remark = |cells: &StringRecord| {
        cells.len() == 1 && (cells[0].starts_with('#') || cells[0].starts_with("```"))
    };
    let mut data = rows(&text, delimiter)
        .filter(|(line, cells)| {
            *line >= first_line && !cells.as_slice().is_empty() && !is_remark(cells)
        })
        .peekable();
    data.next_if(|(_, cells)| table.is_units(cells));
    let data: Vec<_> = data.collect();
    let shows_comma =
        |(_, cells): &(u32, _)| table.wanted(cells).any(|(_, c)| has_decimal_comma(c));
    if delimiter == b';' || data.iter().any(shows_comma) {
        table.decimal_mark = ',';
    }
    data.iter().map(|(line, cells)| table.to_node(cells, file.at(*line, 0))).collect()
}

struct Table<'a> {
    /// The names of all the columns.
    names: Vec<String>,
    /// The names that are wanted.
    columns: &'a [&'a str],
    delimiter: u8,
    decimal_mark: char,
}

impl Table<'_> {
    fn wanted<'a>(&'a self, cells: &'a StringRecord) -> impl Iterator<Item = (&'a str, &'a str)> {
        let names = self.names.iter().map(String::as_str);
        names.zip(cells).filter(|(name, _)| self.columns.contains(name))
    }

    /// Whether a row gives the wanted columns' units.
    fn is_units(&self, cells: &StringRecord) -> bool {
        // `A1,-,-` is a station without its numbers, so beside dashes there may be no name.
        let is_unit = |(_, cell): (_, &str)| is_si_unit(cell) && cell.contains(char::is_alphabetic);
        cells.len() >= self.names.len()
            && (self.wanted(cells).all(is_unit) || cells.iter().all(is_si_unit))
    }

    fn to_node(&self, cells: &StringRecord, place: Place) -> Result<Node> {
        let count = self.names.len();
        // A short row cannot be told from one that has lost a cell, unless the rest have no names.
        let named = self.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        if cells.len() < named || cells.iter().skip(count).any(|cell| !cell.is_empty()) {
            let hint = match self.delimiter {
                b',' if cells.len() > count => {
                    "; with decimal commas, put semicolons between cells"
                }
                _ => "",
            };
            let (found, names) = (cells.len(), self.names.join(", "));
            return Err(
                place.error(format!("this row has {found} cells, not {count} ({names}){hint}"))
            );
        }
        if let Some(label) = cells.iter().find(|cell| is_summary(cell)) {
            return Err(
                place.error(format!("`{label}` marks a row that sums up the others; remove it"))
            );
        }
        let to_entry = |(name, cell): (&str, &str)| {
            let number = number(cell, self.decimal_mark).map_err(|cause| match cell {
                "" => place.error(format!("the cell under `{name}` is empty")),
                _ => place.error(format!("`{cell}` under `{name}` {cause}")),
            })?;
            let node = Node { value: Value::Number(number), place: place.clone() };
            Ok(Entry { key: name.into(), place: place.clone(), node })
        };
        let entries = self.wanted(cells).map(to_entry).collect::<Result<_>>()?;
        Ok(Node { value: Value::Map(entries), place })
    }
}

/// The first line that names the first of `columns`, what separates its cells, and those. Where
/// that is spaces, the text gets tabs for them.
fn find_header(text: &mut String, columns: &[&str]) -> Option<(u32, u8, StringRecord)> {
    let (key, several) = (*columns.first()?, columns.len().min(2));
    let search = |text: &str, delimiter: u8, is_comment: bool, fewest_names: usize| {
        let is_header = |(_, cells): &(u32, StringRecord)| {
            let names = || cells.iter().map(|cell| name_and_unit(cell).0);
            cells.len() >= several
                && cells.as_slice().starts_with('#') == is_comment
                && names().any(|name| name == key)
                && names().filter(|name| columns.contains(&name.as_str())).count() >= fewest_names
        };
        rows(text, delimiter).find(is_header).map(|(line, cells)| (line, delimiter, cells))
    };
    let delimited = |is_comment, fewest_names| {
        let found = b",;\t".iter().filter_map(|&each| search(text, each, is_comment, fewest_names));
        found.min_by_key(|(line, ..)| *line)
    };
    // A comment, or a title of several words, may well mention one of the names.
    delimited(false, 1).or_else(|| delimited(true, several)).or_else(|| {
        let tabbed = with_tabs(text);
        let found = search(&tabbed, b'\t', false, 2)?;
        *text = tabbed;
        Some(found)
    })
}

/// A header's names, of which a wanted one must be there once only, and state no unit but SI.
fn read_names(cells: &StringRecord, columns: &[&str], place: &Place) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for (cell, (name, unit)) in cells.iter().map(|cell| (cell, name_and_unit(cell))) {
        // A code page's no-break space must not hide a wanted column.
        if is_garbled(cell) && columns.contains(&name.replace(REPLACEMENT_CHARACTER, "").trim()) {
            return Err(place.error(format!("`{cell}` {NOT_UTF_8}")));
        }
        if columns.contains(&name.as_str()) {
            if names.contains(&name) {
                return Err(place.error(format!("two columns are called `{name}`")));
            }
            if !is_si_unit(unit) {
                return Err(place.error(format!(
                    "`{cell}` states no SI unit; convert the column, or if that is done or the entry \
                     has `units`, call it `{name}`"
                )));
            }
        }
        names.push(name);
    }
    Ok(names)
}

/// The first line that starts like a number, and what separates its `count` cells. Where that is
/// spaces, the text gets tabs for them.
fn find_numbers(text: &mut String, count: usize) -> Option<(u32, u8)> {
    let is_data = |line: &str| {
        // A letter that a code page has lost may have been a minus sign.
        let lead = |c: char| c.is_whitespace() || "\"+-\u{2212}\u{fffd}.,;".contains(c);
        line.trim_start_matches(lead).starts_with(|c: char| c.is_ascii_digit())
    };
    let (index, line) = text.lines().enumerate().find(|(_, line)| is_data(line))?;
    let delimiter = b";\t,".iter().copied().find(|byte| line.trim().as_bytes().contains(byte));
    if delimiter.is_none() && count > 1 {
        *text = with_tabs(text);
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

/// The text with a tab for each run of spaces, except in comments.
fn with_tabs(text: &str) -> String {
    let tabbed = |line: &str| match line.starts_with('#') {
        true => line.to_owned(),
        false => line.split_ascii_whitespace().collect::<Vec<_>>().join("\t"),
    };
    text.lines().map(tabbed).collect::<Vec<_>>().join("\n")
}
