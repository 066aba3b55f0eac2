//! Fields in fixed columns, which count from 1 and may touch.

use super::Name;
use crate::text::{Line, lines};
use crate::{Error, Result};

/// A line of ASCII with no tabs.
pub struct Record<'t>(pub Line<'t>);

/// The records of one kind, if the file is of revision 2.1 or does not say.
pub fn records(text: &str, kind: char) -> Result<Vec<Record<'_>>> {
    let mut records = Vec::new();
    for line in lines(text) {
        match line.text.chars().next() {
            Some('H') if line.text.starts_with("H00") && !is_revision_two(line.text) => {
                return Err(line.error("this is not SPS 2.1; earlier revisions have other columns"));
            }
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
    match records.is_empty() {
        true => Err(Error::new(0, format!("there are no {kind} records here"))),
        false => Ok(records),
    }
}

fn is_revision_two(header: &str) -> bool {
    header.contains("2.1") || header.contains("SPS021")
}

impl Record<'_> {
    pub fn is_blank(&self, columns: [usize; 2]) -> bool {
        self.field(columns).is_empty()
    }

    /// Numbers stand at the right of their fields, so a line that ends within one has been cut.
    pub fn number(&self, columns @ [first, last]: [usize; 2], what: &str) -> Result<f64> {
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

    pub fn whole(&self, columns: [usize; 2], what: &str) -> Result<u32> {
        self.0.count(self.number(columns, what)?, what)
    }

    /// An index or an increment, which is 1 if it is blank or 0.
    pub fn digit(&self, column: usize, what: &str) -> Result<u32> {
        if self.is_blank([column; 2]) { Ok(1) } else { Ok(self.whole([column; 2], what)?.max(1)) }
    }

    pub fn name(&self, line: [usize; 2], point: [usize; 2], index: usize) -> Result<Name> {
        let hundredths =
            |columns, what| self.number(columns, what).map(|n| (100.0 * n).round() as i64);
        Ok(Name {
            line: hundredths(line, "a line number")?,
            point: hundredths(point, "a point number")?,
            index: self.digit(index, "a point index")?,
        })
    }

    fn field(&self, [first, last]: [usize; 2]) -> &str {
        let text = self.0.text;
        text[(first - 1).min(text.len())..last.min(text.len())].trim()
    }
}
