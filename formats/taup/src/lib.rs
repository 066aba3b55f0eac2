//! 1D earth models in the two formats of the TauP toolkit.
//!
//! Each row gives a depth in km, vp and vs in km/s and density in g/cm³; `.nd` may add Qp and Qs.
//! Values are linear between rows, and a depth that is written twice is a discontinuity. Rows come
//! back as written: whether they descend, and whether any rock is like them, is for the caller to
//! judge.

/// One of the two formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// "Named discontinuities", in which a line such as `mantle` may stand between rows.
    Nd,
    /// That of iasp91 and ak135, which starts with two lines of titles.
    Tvel,
}

/// The model at one depth, in the file's units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row {
    /// Its line, from 1.
    pub line: usize,
    /// km.
    pub depth: f64,
    /// km/s.
    pub vp: f64,
    /// km/s.
    pub vs: f64,
    /// g/cm³.
    pub density: f64,
    /// Qp and Qs.
    pub quality: Option<[f64; 2]>,
}

/// Why a line is not a row.
#[derive(Debug, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct Error {
    /// The line, from 1.
    pub line: usize,
    /// What is wrong.
    pub cause: String,
}

/// Reads a file's text. Comments start with `#` or `//`.
pub fn parse(text: &str, format: Format) -> Result<Vec<Row>, Error> {
    let mut rows: Vec<Row> = Vec::new();
    for (line, text) in (1..).zip(text.lines()) {
        let data = text.split('#').flat_map(|data| data.split("//")).next().unwrap_or_default();
        let words: Vec<_> = data.split_whitespace().collect();
        let row = read_row(line, &words).map_err(|cause| Error { line, cause });
        let is_title = format == Format::Tvel && line <= 2 && row.is_err();
        if is_title || is_name(&words) {
            continue;
        }
        let row = row?;
        if rows.first().is_some_and(|first| first.quality.is_some() != row.quality.is_some()) {
            return Err(Error { line, cause: "Qp and Qs must be in every row, or in none".into() });
        }
        rows.push(row);
    }
    Ok(rows)
}

/// Whether a line is blank or names a discontinuity. A row with one slip in it does neither.
fn is_name(words: &[&str]) -> bool {
    words.len() <= 1 && words.iter().all(|word| word.starts_with(char::is_alphabetic))
        || words.iter().all(|word| !word.contains(|c: char| c.is_ascii_digit()))
}

fn read_row(line: usize, words: &[&str]) -> Result<Row, String> {
    let numbers = words.iter().map(|word| read_number(word)).collect::<Result<Vec<_>, _>>()?;
    let (&[depth, vp, vs, density], quality) = match numbers.split_first_chunk() {
        Some((elastic, [])) => (elastic, None),
        Some((elastic, &[qp, qs])) => (elastic, Some([qp, qs])),
        _ => {
            let found = numbers.len();
            return Err(format!(
                "a row has depth, vp, vs and density, and may add Qp and Qs; this has {found} numbers"
            ));
        }
    };
    Ok(Row { line, depth, vp, vs, density, quality })
}

/// Fortran writes its exponents with `d`.
fn read_number(word: &str) -> Result<f64, String> {
    let number = word.replace(['d', 'D'], "e").parse().ok().filter(|n: &f64| n.is_finite());
    number.ok_or_else(|| {
        let start: String = word.chars().take(40).flat_map(char::escape_debug).collect();
        format!("`{start}` is not a number")
    })
}
