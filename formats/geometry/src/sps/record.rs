//! Fields in fixed columns, which count from 1 and may touch.

use super::Name;
use super::columns::{Columns, NameColumns, REVISION_1, REVISION_2_1, Span};
use crate::text::{Line, lines};
use crate::{Error, Result};

/// A line of ASCII with no tabs.
pub struct Record<'t>(pub Line<'t>);

/// The records of one kind, and the columns of their fields.
pub fn records(text: &str, kind: char) -> Result<(Vec<Record<'_>>, &'static Columns)> {
    let mut records = Vec::new();
    for line in lines(text) {
        match line.text.chars().next() {
            Some(first) if first == kind => {
                if !line.text.trim_end().bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
                    return Err(line.error("SPS has fixed columns, so no tabs and only ASCII"));
                }
                records.push(Record(Line { text: line.text.trim_end(), ..line }));
            }
            Some('H' | 'C' | 'S' | 'R' | 'X' | '#') => {}
            _ if line.text.trim() == "EOF" => {}
            _ => return Err(line.error("an SPS record starts with H, S, R, X or C in column 1")),
        }
    }
    let none = || Error::new(0, format!("there are no {kind} records here"));
    let columns = revision(text, records.first().ok_or_else(none)?);
    Ok((records, columns))
}

/// Many files have no header H00, or keep an old one over new columns. So unless it says 2.1, the
/// revision is the one in whose fields the first record's numbers stand.
fn revision(text: &str, first: &Record) -> &'static Columns {
    let header = lines(text).find(|line| line.text.starts_with("H00")).map_or("", |line| line.text);
    // A date may follow the revision.
    let stated = header.split(',').next().unwrap_or_default();
    let [old, new] = [&REVISION_1, &REVISION_2_1]
        .map(|columns| if first.0.text.starts_with('X') { columns.source } else { columns.name });
    let is_new = stated.contains("2.1")
        || stated.contains("SPS021")
        || first.is_number(new.line) && first.is_number(new.point);
    if !is_new && first.is_number(old.point) { &REVISION_1 } else { &REVISION_2_1 }
}

impl Record<'_> {
    pub fn is_blank(&self, columns: Span) -> bool {
        self.field(columns).is_empty()
    }

    /// Numbers stand at the right of their fields, so a line that ends within one has been cut.
    pub fn number(&self, columns @ [first, last]: Span, what: &str) -> Result<f64> {
        let word = self.field(columns);
        if !word.is_empty() && self.0.text.len() < last {
            return Err(self
                .0
                .error(format!("the line ends within {what} in columns {first}-{last}")));
        }
        word.parse().ok().filter(|number: &f64| number.abs() < 1e10).ok_or_else(|| {
            self.0.error(format!("expected {what} in columns {first}-{last}, found `{word}`"))
        })
    }

    pub fn whole(&self, columns: Span, what: &str) -> Result<u32> {
        self.0.count(self.number(columns, what)?, what)
    }

    /// An index or an increment, which is 1 if it is blank or 0.
    pub fn digit(&self, column: usize, what: &str) -> Result<u32> {
        if self.is_blank([column; 2]) { Ok(1) } else { Ok(self.whole([column; 2], what)?.max(1)) }
    }

    pub fn name(&self, at: NameColumns, revision: &Columns) -> Result<Name> {
        let hundredths =
            |columns, what| self.number(columns, what).map(|n| (100.0 * n).round() as i64);
        let (line, line_name) = match hundredths(at.line, "a line number") {
            Err(_) if revision.has_line_names => {
                let (name, mut padded) = (self.field(at.line), [b' '; 16]);
                padded[..name.len()].copy_from_slice(name.as_bytes());
                (0, Some(padded))
            }
            number => (number?, None),
        };
        Ok(Name {
            line,
            line_name,
            point: hundredths(at.point, "a point number")?,
            index: self.digit(at.index, "a point index")?,
        })
    }

    /// Whether a field holds a number that reaches its last column.
    fn is_number(&self, columns @ [_, last]: Span) -> bool {
        !self.is_blank([last; 2]) && self.number(columns, "").is_ok()
    }

    fn field(&self, [first, last]: Span) -> &str {
        let text = self.0.text;
        text[(first - 1).min(text.len())..last.min(text.len())].trim()
    }
}
