//! One cell of a table: a number in any of its spellings, or a column's name.

use crate::text::{NOT_UTF_8, is_garbled, read_number};

/// The units that a header may state. Nothing is converted, so they are the survey's own.
const SI_UNITS: &[&str] = &[
    "", "-", "m", "metres", "meters", "s", "sec", "m/s", "kg/m3", "kg/m^3", "kg/m³", "hz", "pa",
    "n", "n/m", "a.u.",
];

/// What may stand between thousands and is never a decimal mark.
const SPACERS: [char; 4] = ['\u{a0}', '\u{202f}', '\u{2009}', '\''];

/// A header's name in lower case, and the unit in brackets after it.
pub fn name_and_unit(cell: &str) -> (String, &str) {
    let bracketed = cell.strip_suffix([')', ']']).and_then(|cell| cell.split_once(['(', '[']));
    let (name, unit) = bracketed.unwrap_or((cell, ""));
    (name.trim_start_matches('#').trim().to_lowercase(), unit)
}

/// Whether a cell of a header names an SI unit, or none.
pub fn is_si_unit(cell: &str) -> bool {
    SI_UNITS.contains(&cell.trim_matches(['(', ')', '[', ']', ' ']).to_lowercase().as_str())
}

/// Whether a cell labels a spreadsheet's row of totals, whose numbers would pass for data.
pub fn is_summary(cell: &str) -> bool {
    ["total", "totals", "sum", "mean", "average"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether a cell is a number whose comma can only be a decimal one.
pub fn has_decimal_comma(cell: &str) -> bool {
    cell.split_once(',')
        .is_some_and(|(whole, rest)| !could_group(whole, rest) && !rest.contains(['.', ',']))
}

/// A cell's number, or what is wrong with it. Either mark may be a decimal one, but that which is
/// not the table's `usual` one is refused where it could stand between thousands.
pub fn number(cell: &str, usual: char) -> Result<f64, &'static str> {
    let is_mark = |c: &char| ['.', ','].contains(c);
    let plain = match cell.chars().rev().find(is_mark) {
        None => ungrouped(cell, &SPACERS),
        Some(mark) => {
            let other = if mark == '.' { ',' } else { '.' };
            let (whole, rest) = cell.rsplit_once(mark).unwrap_or((cell, ""));
            if mark != usual && could_group(whole, rest) {
                return Err(match usual {
                    ',' => "could be thousands or a decimal; in this file, write a decimal comma",
                    _ => "could be thousands or a decimal; in this file, write a decimal point",
                });
            }
            ungrouped(whole, &[&SPACERS[..], &[other]].concat())
                .map(|whole| format!("{whole}.{rest}"))
        }
    };
    plain.as_deref().and_then(read_number).ok_or(match cell {
        _ if is_garbled(cell) => NOT_UTF_8,
        _ => "is not a number",
    })
}

/// Whether a lone mark between these digits could be one between thousands.
fn could_group(before: &str, after: &str) -> bool {
    let before = before.trim_start_matches(['+', '-', '\u{2212}']);
    is_digits(before, 1..=3) && !before.starts_with('0') && is_digits(after, 3..=3)
}

/// The text without its marks between thousands, if they do stand between thousands.
fn ungrouped(text: &str, marks: &[char]) -> Option<String> {
    let mut groups = text.split(marks);
    let first = groups.next()?;
    groups.all(|group| could_group(first, group)).then(|| text.replace(marks, ""))
}

fn is_digits(text: &str, count: std::ops::RangeInclusive<usize>) -> bool {
    count.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
}
